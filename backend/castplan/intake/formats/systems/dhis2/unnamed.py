"""Columns that are known only by a uid. One may hold viral loads, and the next one surnames."""

import re
from dataclasses import replace

from castplan.intake.drafting.cell_words import load_in, status_in
from castplan.intake.formats.reading import Reading
from castplan.intake.mapping import Role, ask
from castplan.intake.table import Column, Table
from castplan.text.cells import number, yes_or_no
from castplan.text.wording import listed, quoted

_SHORT_CODE = re.compile(r"[A-Z\d_]{1,2}|male|female", re.IGNORECASE)
_LONG_NUMBER = re.compile(r"[+\d][\d .-]{7,}|-?\d+\.\d{4,}")  # a phone, an id or a coordinate
# No age, weight or CD4 count is so high.
_FIGURE_OF_A_LOAD = 3_000


def with_unnamed_columns_held_back(table: Table, unnamed: set[str], reading: Reading) -> Table:
    """None is kept until the mapping says what it is, and any that looks like results is asked."""
    columns = [column for column in table.columns if column.name in unnamed]
    waiting = [column for column in columns if not reading.chosen(table.key, column.name)]
    roles = {c.name: Role.IGNORE if _is_safe_to_show(c) else Role.IDENTIFYING for c in waiting}
    is_unseen = len(waiting) == len(columns)
    asked = [
        column.name
        for column in waiting
        if roles[column.name] is Role.IGNORE and (is_unseen or any(map(is_result, column.values)))
    ]
    table = replace(table, roles=table.roles | roles)
    if not asked:
        return table
    problem = f"{table.name}: DHIS2 gives only a uid for {listed(asked)}, which may hold results."
    example = f'{{{quoted(asked[0])}: "status"}}, or "viral_load", or "ignore"'
    return replace(table, doubts=[ask(problem, "columns", example)])


def _is_load(cell: str) -> bool:
    return load_in(cell) not in (None, "unknown")


def _is_safe_to_show(column: Column) -> bool:
    values = [value for value in column.values if value]
    plain = sum(bool(status_in(v) or _is_load(v) or _SHORT_CODE.fullmatch(v)) for v in values)
    are_long_numbers = all(_LONG_NUMBER.fullmatch(value) for value in values)
    return 2 * plain > len(values) and not are_long_numbers


def is_result(cell: str) -> bool:
    """Whether a cell can hardly be anything but an HIV status or a viral load."""
    is_status = status_in(cell) not in (None, "unknown") and yes_or_no(cell) is None
    return is_status or (_is_load(cell) and not number(cell) < _FIGURE_OF_A_LOAD)
