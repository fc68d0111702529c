"""The attributes of the people in a column of ids, under the names by which they are kept."""

import numpy as np

from castplan.intake.columns.mapped import (
    MappedTable,
)
from castplan.intake.columns.topics import Topic, as_written, header_of
from castplan.intake.columns.vocabulary import ATTRIBUTE_PREFIX, SOURCE_WORDS, TARGET_WORDS
from castplan.intake.mapping import Role
from castplan.intake.report import Report
from castplan.intake.table import Column, blanked
from castplan.text.cells import folded, is_error, words
from castplan.text.wording import counted, quoted

_ALSO_OF_AN_END = {"client", "case", "cas", "caso", "s", "of", "du", "do", "da", "del"}
_END_WORDS = {*SOURCE_WORDS.split(), *TARGET_WORDS.split()}


def attributes_of(table: MappedTable, ids: Column, report: Report) -> dict[str, Column]:
    found = {}
    for column in table.about(ids, Role.ATTRIBUTE, Role.ID_SITE):
        name = _attribute_name(table, column)
        errors = column.parsed(is_error, np.bool_)
        if errors.any() and column not in table.given:
            report.warn(
                f"Left blank, as a spreadsheet's errors: {counted(int(errors.sum()), 'cell')} in "
                f"column {quoted(column.name)} of {column.table}."
            )
            column = blanked(column, errors)
        found[column.name if name in found else name] = column
    return found


def _attribute_name(table: MappedTable, column: Column) -> str:
    """In a register, "Contact 2 sex" and "Index client sex" are both "sex"."""
    if folded(column.name).startswith(ATTRIBUTE_PREFIX):
        return column.name[len(ATTRIBUTE_PREFIX) :]
    if not table.lists_contacts:
        return column.name
    name = as_written(column.name)
    owner = table.owners.get(column)
    of_the_id = [] if owner is None else words(as_written(owner.name))
    marks = _END_WORDS | {w for w in of_the_id if not header_of(w).has(Topic.ID, Topic.NUMBER)}
    parts = words(name)
    if owner is table.roster or not set(parts) & marks:
        return name
    rest = [part for part in parts if part not in marks | _ALSO_OF_AN_END]
    return "_".join(rest) or name
