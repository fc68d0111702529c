"""Account for every column that has no role: one that may matter is never a silent attribute."""

import numpy as np

from castplan.intake.columns.identifiers import (
    header_identifies,
    names_other_people,
    values_identify,
)
from castplan.intake.columns.judging import asks_whether_tested, may_void_rows, usual_roles
from castplan.intake.columns.mapped import IDS, LOADS, RESULTS, MappedTable, at_end
from castplan.intake.columns.safety import forbids_contact
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.intake.values.outcomes import plainly_gone
from castplan.intake.values.status_words import meaning_of
from castplan.text.cells import is_missing, number
from castplan.text.wording import quoted


def settle_leftover(table: MappedTable, column: Column, *, describes_people: bool) -> None:
    if header_identifies(column.name):
        table.roles[column] = Role.IDENTIFYING
    elif numbers_the_rows(table, column):
        table.roles[column] = Role.IGNORE
    elif not table.all(*IDS) or not _is_questioned(table, column):
        if describes_people and (values_identify(column) or names_other_people(column)):
            table.roles[column] = Role.IDENTIFYING
        else:
            table.roles[column] = Role.ATTRIBUTE if describes_people else Role.IGNORE


def set_aside(table: MappedTable, column: Column, looks_like: str, because: str) -> None:
    table.remarks.append(
        f"Not read as {looks_like}: {quoted(column.name)} of {table.table.name}, {because}."
    )


def numbers_the_rows(table: MappedTable, column: Column) -> bool:
    header, cells = header_of(column.name), table.contents(column)
    if header.parts and header.says_only(Topic.NUMBER, Topic.ROW) and cells.are_numbers:
        return cells.is_unique or header.has(Topic.ROW) or table.place(column) == 0
    return not header.has(Topic.QUANTITY, Topic.AGE) and cells.counts_rows


def _is_questioned(table: MappedTable, column: Column) -> bool:
    """Ask about a column that may matter, unless its header or the user has already answered."""
    if not (suspicion := _suspicion(table, column)):
        return False
    role, problem = suspicion
    if role in RESULTS and (reason := _answer_at_hand(table, column, role)):
        set_aside(table, column, "HIV results" if role is Role.STATUS else "viral loads", reason)
        return False
    table.roles[column] = Role.IGNORE
    ends = [Role.SOURCE, Role.TARGET] if table.lists_contacts else [None]
    roles = dict.fromkeys(at_end(role, end) for end in ends)
    table.ask_about(column, problem, *roles, Role.ATTRIBUTE, Role.IGNORE)
    return True


def _suspicion(table: MappedTable, column: Column) -> tuple[Role, str] | None:
    header, cells = header_of(column.name), table.contents(column)
    if forbids_contact(header, cells) is None:
        return Role.DO_NOT_CONTACT, "may say who must not be contacted. Does it?"
    if may_void_rows(table, column):
        return Role.VOIDED, "may mark the rows that do not count. Does it?"
    if cells.are_answers and Role.STATUS in usual_roles(column) and asks_whether_tested(header):
        problem = "may say who was tested, or who was positive."
        return None if table.all(Role.STATUS) else (Role.STATUS, problem)
    if cells.are_results:
        return Role.STATUS, "looks like test results. Are they results for HIV?"
    if _looks_like_loads(table, column):
        return Role.VIRAL_LOAD, "looks like viral loads. Is that what it holds?"
    if cells.are_answers and header.has(Topic.LOAD) and header.number:
        return Role.SUPPRESSED, (
            "may say who is suppressed. Does yes mean suppressed? If it means the opposite, call "
            "the column a viral load, and you will be asked what yes and no mean."
        )
    is_of_another = header.has(Topic.RELATIVE, Topic.PARTNER) and not table.lists_contacts
    if not is_of_another and not table.all(Role.OUTCOME, Role.DIED) and cells.some(plainly_gone):
        return Role.OUTCOME, "says that someone has died or left. Is it about these people?"
    return None


def _answer_at_hand(table: MappedTable, column: Column, role: Role) -> str | None:
    header, rivals = header_of(column.name), table.all(role)
    is_beside_hiv = any(header_of(rival.name).has(Topic.HIV) for rival in rivals)
    if header.has(Topic.OTHER_TEST) or (header.has_odd_note and is_beside_hiv):
        return "whose header names another test"
    if header.has(Topic.RELATIVE):
        return "which is about a relative"
    if not table.lists_contacts and any(rival in table.given for rival in rivals):
        return "since another column was chosen for them"
    return None


def _looks_like_loads(table: MappedTable, column: Column) -> bool:
    header, cells = header_of(column.name), table.contents(column)
    is_named = header.has(Topic.ID, Topic.ROW, Topic.COUNT, Topic.OTHER_TEST)
    if header.has(Topic.LOAD) and not is_named and not table.all(*LOADS):
        return cells.could_be_loads and not (header.has(Topic.DATE) and cells.could_be_dates)
    if header.has(Topic.AGE, Topic.QUANTITY, Topic.YEAR, Topic.COUNT):
        return False
    if cells.are_worded_loads:
        return True
    is_named |= header.has(Topic.NUMBER, Topic.DATE, Topic.SITE, Topic.CARE)
    if is_named or not cells.could_be_loads or values_identify(column):
        return False
    if table.lists_contacts or (status := table.get(Role.STATUS)) is None:
        return cells.spread_like_loads and (not table.lists_contacts or table.describes_people)

    # Bare numbers are something else if those who are negative have them too.
    is_negative = status.parsed(lambda cell: meaning_of(cell) == "negative", np.bool_)
    has_figure = column.parsed(lambda cell: not is_missing(cell) and cell != "0", np.bool_)
    if 2 * np.sum(is_negative & has_figure) <= is_negative.sum():
        is_only_of_positives = bool(is_negative.any()) and not table.all(*LOADS)
        return cells.spread_like_loads or (is_only_of_positives and cells.some(_is_in_the_hundreds))
    if cells.spread_like_loads and not table.all(*LOADS):
        set_aside(table, column, "viral loads", "since negative people have such figures")
    return False


def _is_in_the_hundreds(cell: str) -> bool:
    return 150 < number(cell) <= 1_000
