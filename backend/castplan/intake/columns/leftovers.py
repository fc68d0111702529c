"""Account for every column that has no role: one that may matter is never a silent attribute."""

import re

import numpy as np

from castplan.intake.columns.identifiers import header_identifies, values_identify
from castplan.intake.columns.judging import asks_whether_tested, usual_roles
from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.columns.mapped import CONTACT_IDS, IDS, LOADS, RESULTS, MappedTable, at_end
from castplan.intake.columns.safety import forbids_contact
from castplan.intake.columns.topics import WHO, Topic, header_of
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.intake.values.status_words import meaning_of
from castplan.network.mentions import is_distinctive
from castplan.text.cells import is_missing
from castplan.text.wording import quoted

_CODE = re.compile(r"(?=.*[^\W\d_/.-]|.*[/-])[\w/.-]*\d{3}[\w/.-]*|[^\W\d]{2,5} \d{3,}")
_BAND = re.compile(r"\d+-\d+")
_VALUES_TO_SEARCH = 5_000
_LONGEST_TO_SEARCH = 500


def settle_leftover(table: MappedTable, column: Column, *, describes_people: bool) -> None:
    if header_identifies(column.name):
        table.roles[column] = Role.IDENTIFYING
    elif _numbers_the_rows(table, column):
        table.roles[column] = Role.IGNORE
    elif not table.all(*IDS) or not _is_questioned(table, column):
        if describes_people and values_identify(column):
            table.roles[column] = Role.IDENTIFYING
        else:
            table.roles[column] = Role.ATTRIBUTE if describes_people else Role.IGNORE


def set_aside(table: MappedTable, column: Column, looks_like: str, because: str) -> None:
    table.remarks.append(
        f"Not read as {looks_like}: {quoted(column.name)} of {table.table.name}, {because}."
    )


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


def _numbers_the_rows(table: MappedTable, column: Column) -> bool:
    header, cells = header_of(column.name), table.contents(column)
    if header.parts and header.says_only(Topic.NUMBER, Topic.ROW) and cells.are_numbers:
        return cells.is_unique or header.has(Topic.ROW) or table.place(column) == 0
    return not header.has(Topic.QUANTITY, Topic.AGE) and cells.counts_rows


def _is_questioned(table: MappedTable, column: Column) -> bool:
    """Ask about what looks like results or loads, unless the header or the user has answered."""
    header, cells = header_of(column.name), table.contents(column)
    if forbids_contact(header, cells) is None:
        table.roles[column] = Role.IGNORE
        problem = "may say who must not be contacted. Does it?"
        table.ask_about(column, problem, Role.DO_NOT_CONTACT, Role.IGNORE)
        return True
    if cells.are_answers and Role.STATUS in usual_roles(column) and asks_whether_tested(header):
        if table.all(Role.STATUS):
            return False
        role, problem = Role.STATUS, "may say who was tested, or who was positive."
    elif cells.are_results:
        role, problem = Role.STATUS, "looks like test results. Are they results for HIV?"
    elif _looks_like_loads(table, column):
        role, problem = Role.VIRAL_LOAD, "looks like viral loads. Is that what it holds?"
    elif cells.are_answers and header.has(Topic.LOAD) and header.number:
        role, problem = Role.SUPPRESSED, "may say who is suppressed. Does yes mean suppressed?"
    else:
        return False

    what = "HIV results" if role is Role.STATUS else "viral loads"
    if header.has(Topic.OTHER_TEST):
        set_aside(table, column, what, "whose header names another test")
    elif header.has(Topic.RELATIVE):
        set_aside(table, column, what, "which is about a relative")
    elif any(table.given.get(other) for other in table.all(role)) and not table.lists_contacts:
        set_aside(table, column, what, "since another column was chosen for them")
    else:
        table.roles[column] = Role.IGNORE
        ends = [Role.SOURCE, Role.TARGET] if table.lists_contacts else [None]
        roles = [at_end(role, end) for end in ends]
        table.ask_about(column, problem, *roles, Role.ATTRIBUTE, Role.IGNORE)
    return column in table.roles


def _looks_like_loads(table: MappedTable, column: Column) -> bool:
    header, cells = header_of(column.name), table.contents(column)
    if header.has(Topic.AGE, Topic.QUANTITY, Topic.COUNT) and not header.has(Topic.LOAD):
        return False
    if cells.are_worded_loads:
        return True
    is_named = header.has(Topic.ID, Topic.NUMBER, Topic.ROW, Topic.DATE, Topic.OTHER_TEST)
    if is_named or header.has(Topic.SITE) or not cells.spread_like_loads or values_identify(column):
        return False
    # Bare numbers are something else if those who are negative have them too.
    if not table.lists_contacts and (status := table.get(Role.STATUS)) is not None:
        is_negative = status.parsed(lambda cell: meaning_of(cell) == "negative", np.bool_)
        has_figure = column.parsed(lambda cell: not is_missing(cell) and cell != "0", np.bool_)
        if 2 * np.sum(is_negative & has_figure) > is_negative.sum():
            if not table.all(*LOADS):
                set_aside(table, column, "viral loads", "since negative people have such figures")
            return False
    return not table.lists_contacts or bool(table.all(*RESULTS))


def _holds_other_peoples_ids(table: MappedTable, column: Column, known: KnownIds) -> bool:
    header, cells = header_of(column.name), table.contents(column)
    if not header.topics <= {*WHO, Topic.ID, Topic.NUMBER, Topic.LATER, Topic.TIE, Topic.FILLER}:
        return False
    if cells.are_answers or cells.is_empty or _numbers_the_rows(table, column):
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
        return cells.each(is_distinctive) and known.share_of(cells.values) == 1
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
