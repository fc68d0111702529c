"""Keep people's ids and personal numbers out of attributes, which managers may see."""

import re

import numpy as np

from castplan.intake.columns.identifiers import header_identifies, may_be_names
from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.columns.leftovers import numbers_the_rows, set_aside
from castplan.intake.columns.mapped import CONTACT_IDS, IDS, MappedTable
from castplan.intake.columns.topics import WHO, Topic, header_of
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.network.mentions import is_distinctive
from castplan.text.wording import quoted

_CODE = re.compile(r"(?=.*[^\W\d_/.-]|.*[/-])[\w/.-]*\d{3}[\w/.-]*|[^\W\d]{2,5} \d{3,}")
_BAND = re.compile(r"\d+-\d+")
_VALUES_TO_SEARCH = 5_000
_LONGEST_TO_SEARCH = 500


def screen_for_ids(table: MappedTable, known: KnownIds, *, has_contacts: bool) -> None:
    """Drop what would name a person to whoever sees an attribute, or ask if it is more contacts."""
    for column in table.all(Role.ATTRIBUTE, Role.IGNORE, Role.IDENTIFYING):
        if column in table.given or header_identifies(column.name):
            continue
        if _holds_other_peoples_ids(table, column, known):
            table.roles[column] = Role.IDENTIFYING
            if table.lists_contacts or not has_contacts:
                problem = "holds people's ids. Are they more contacts?"
                table.ask_about(column, problem, Role.TARGET, Role.IDENTIFYING)
            else:
                because = 'though it holds people\'s ids. To use them, give it the role "target"'
                set_aside(table, column, "contacts", because)
        elif table.roles[column] is Role.ATTRIBUTE and (
            _mentions_ids(table, column, known) or _is_a_personal_number(table, column)
        ):
            table.roles[column] = Role.IDENTIFYING
        elif table.roles[column] is Role.ATTRIBUTE and may_be_names(column):
            table.remarks.append(
                f"Kept, though its cells look like names: {quoted(column.name)} of "
                f"{table.table.name}. If they are people's, mark the column as identifying."
            )


def _holds_other_peoples_ids(table: MappedTable, column: Column, known: KnownIds) -> bool:
    header, cells = header_of(column.name), table.contents(column)
    if not header.topics <= {*WHO, Topic.ID, Topic.NUMBER, Topic.LATER, Topic.TIE, Topic.FILLER}:
        return False
    if cells.are_answers or cells.is_empty or numbers_the_rows(table, column):
        return False
    if cells.are_numbers and not cells.each(is_distinctive):
        return False
    if not cells.each(known.are_all_of):
        return False
    filled = ~column.blank
    own = (ids.take(filled).tolist() for ids in table.all(Role.ID, Role.SOURCE, *CONTACT_IDS))
    return column.take(filled).tolist() not in own


def _mentions_ids(table: MappedTable, column: Column, known: KnownIds) -> bool:
    cells = table.contents(column)
    if cells.are_answers or cells.is_empty:
        return False
    if cells.are_numbers:  # One cost or year may well be someone's id, but not all of them.
        is_telling = cells.each(is_distinctive) or header_of(column.name).parts == ("seed",)
        return is_telling and known.share_of(cells.values) == 1
    spread = column.values[:: max(1, len(column.values) // _VALUES_TO_SEARCH)]
    return any(known.are_mentioned_in(cell[:_LONGEST_TO_SEARCH]) for cell in spread)


def _is_a_personal_number(table: MappedTable, column: Column) -> bool:
    """A clinic or file number: a code of which nearly every person has their own."""
    header, cells = header_of(column.name), table.contents(column)
    is_called_one = header.has(Topic.ID, Topic.NUMBER) and not header.has(Topic.COUNT)
    if is_called_one and cells.are_numbers:
        is_called_one = cells.most(lambda cell: len(cell) > 2)
    if not (is_called_one or cells.most(lambda c: _CODE.fullmatch(c) and not _BAND.fullmatch(c))):
        return False
    if (cells.are_numbers and not is_called_one) or not table.all(*IDS):
        return False
    ids, filled = table.owners.get(column, table.all(*IDS)[0]), ~column.blank
    people = len(np.unique(ids.codes[filled]))
    return 5 * len(np.unique(column.codes[filled])) > 4 * people
