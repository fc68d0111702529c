"""What a column holds, judged by its header and its cells together."""

import re
from collections.abc import Callable

from castplan.intake.columns.contents import Contents
from castplan.intake.columns.mapped import ABOUT_A_CONTACT, MappedTable, plain
from castplan.intake.columns.safety import forbids_contact
from castplan.intake.columns.topics import WHEN, WHO, Header, Topic, as_written, header_of
from castplan.intake.columns.vocabulary import roles_for
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.intake.values.behaviour import has_ended, says_voided
from castplan.intake.values.legends import limit_in
from castplan.intake.values.outcomes import outcome_of, plainly_gone
from castplan.intake.values.status_words import meaning_of
from castplan.network.kinds import is_family_tie, names_a_tie
from castplan.text.cells import yes_or_no

# The roles for which this header is a usual one, each with its tier.
Usual = dict[Role, int]

_OF_ANY_RESULT = (*WHO, *WHEN, Topic.TEST, Topic.RESULT, Topic.OUTCOME, Topic.SAMPLE)
_OF_AN_HIV_RESULT = (*_OF_ANY_RESULT, Topic.HIV, Topic.POSITIVE, Topic.DIAGNOSIS)
_DONE = re.compile("done|tested|accepted|completed|faite?|r[eé]alis[eé]e?|realizad[oa]", re.I)
_NOT_A_RESULT = Topic.OTHER_TEST, Topic.COUNT, Topic.ID, Topic.NUMBER


def usual_roles(column: Column) -> Usual:
    return {plain(role): tier for role, tier in roles_for(as_written(column.name)).items()}


def judge(table: MappedTable, column: Column) -> Role | None:
    """None for dates, which go with a result, and for whatever is left over."""
    header, usual = header_of(column.name), usual_roles(column)
    if (forbids := forbids_contact(header, table.contents(column))) is not False:
        return Role.DO_NOT_CONTACT if forbids else None
    if may_void_rows(table, column):
        return None
    tests: list[Callable[[Header, Contents, Usual], Role | None]] = [_voided]
    if table.lists_contacts:
        tests.append(_of_the_contact)
    if not header.has(Topic.RELATIVE):
        tests += [_departure, _prep, _load, _status]
    return next(filter(None, (test(header, table.contents(column), usual) for test in tests)), None)


def may_void_rows(table: MappedTable, column: Column) -> bool:
    """A yes or no that could withdraw one of a person's rows, or could mean something else."""
    header, ids = header_of(column.name), table.get(Role.ID)
    if not header.has(Topic.VOIDED, Topic.SET_ASIDE) or header.has(Topic.OTHER_EVENT):
        return False
    cells = table.contents(column)
    if ids is None or not cells.are_answers or _voided(header, cells, {}):
        return False
    return not header.has(Topic.LOAD) and not table.contents(ids).is_unique


def _voided(header: Header, cells: Contents, _usual: Usual) -> Role | None:
    of_the_row = (*WHO, Topic.ROW, Topic.RESULT, Topic.SAMPLE, Topic.TEST, Topic.DATE, Topic.LOAD)
    if header.is_about(Topic.VOIDED, Topic.VALID, beside=(Topic.TIE, *of_the_row)):
        return Role.VOIDED if cells.say_whether or cells.each(_is_a_mark) else None
    if cells.are_results or cells.could_be_loads or cells.some(lambda cell: cell[0].isdigit()):
        return None
    # A cancelled appointment is no reason to forget a person.
    is_of_the_row = header.says_only(*of_the_row)
    return Role.VOIDED if cells.some(lambda c: says_voided(c, loosely=is_of_the_row)) else None


def _is_a_mark(cell: str) -> bool:
    return cell.lower() == "x" or says_voided(cell, loosely=True) or yes_or_no(cell) is not None


def _of_the_contact(header: Header, cells: Contents, usual: Usual) -> Role | None:
    of_a_tie = (*WHO, Topic.TIE, Topic.DATE, Topic.RESULT, Topic.ENDED, Topic.ONGOING)
    if header.is_about(Topic.ENDED, Topic.ONGOING, beside=of_a_tie) and cells.say_whether:
        return Role.ENDED
    is_of_the_tie = header.says_only(*of_a_tie) and not header.has(Topic.INDEX, Topic.PERSON)
    if is_of_the_tie and cells.some(has_ended) and cells.each(lambda c: has_ended(c) is not None):
        return Role.ENDED
    if role := next((role for role in ABOUT_A_CONTACT if role in usual), None):
        return None if role is Role.ENDED else role
    if cells.are_answers or cells.are_dates or header.has(Topic.SEX, Topic.RESULT):
        return None
    is_called_a_tie = header.has(Topic.TIE) or {Topic.PARTNER, Topic.TYPE} <= header.topics
    if is_called_a_tie and header.says_only(*WHO, Topic.TIE, Topic.TYPE):
        return None if {"name", "nom", "nome", "nombre"} & set(header.parts) else Role.KIND
    if cells.most(names_a_tie) and (is_called_a_tie or cells.some(is_family_tie)):
        return Role.KIND
    return None


def _departure(header: Header, cells: Contents, usual: Usual) -> Role | None:
    of_a_life = (*WHO, *WHEN, Topic.DATE, Topic.RESULT, Topic.CARE, Topic.OUTCOME)
    if header.is_about(Topic.DIED, beside=(*of_a_life, Topic.YEAR)) and cells.say_whether:
        return Role.DIED
    if header.is_about(Topic.ALIVE, Topic.LEFT, beside=of_a_life) and cells.say_whether:
        return Role.OUTCOME
    if cells.are_results or cells.could_be_loads or header.has(Topic.HIV, Topic.OTHER_TEST):
        return None
    if Role.STATUS in usual and cells.each(lambda cell: meaning_of(cell) or plainly_gone(cell)):
        return None  # "Deceased" may stand in place of a status.
    is_called_one = header.has(Topic.OUTCOME, Topic.CARE, Topic.RESULT, Topic.DIED, Topic.ALIVE)
    if cells.some(plainly_gone):
        is_outcome = cells.most(outcome_of) or (is_called_one and not header.has(Topic.OTHER_EVENT))
    elif cells.some(lambda cell: outcome_of(cell) in ("died", "left")):
        is_outcome = is_called_one and cells.most(outcome_of)
    else:
        is_outcome = Role.OUTCOME in usual and cells.each(outcome_of)
    return Role.OUTCOME if is_outcome else None


def _prep(header: Header, cells: Contents, usual: Usual) -> Role | None:
    """Being offered PrEP, or eligible for it, is not taking it."""
    if Role.PREP in usual:
        return Role.PREP
    if header.has(Topic.PREP) and header.says_only(*WHO, Topic.PREP, Topic.LATER, Topic.RESULT):
        return Role.PREP if cells.is_empty or cells.are_answers else None
    return None


def _load(header: Header, cells: Contents, usual: Usual) -> Role | None:
    if cells.are_signs and not header.has(Topic.OTHER_TEST, Topic.AGE):
        return Role.LOAD_SIGN
    if header.has(*_NOT_A_RESULT) and not usual:
        return None
    if cells.are_units:
        return Role.LOAD_UNIT
    if Role.SUPPRESSED in usual:
        return Role.SUPPRESSED
    if header.has(Topic.DATE, Topic.OTHER_TEST) or cells.are_dates:
        return None
    is_of_suppression = header.has(Topic.SUPPRESSED, Topic.UNSUPPRESSED) and not header.unknown
    if is_of_suppression and (cells.are_answers or cells.are_statements):
        return Role.SUPPRESSED
    load = Role.LOG_VIRAL_LOAD if header.has(Topic.LOG) else Role.VIRAL_LOAD
    if load in usual:
        return load
    if header.has(Topic.LOAD):
        if cells.are_answers and limit_in(header.text) and not header.has(Topic.SUPPRESSED):
            return load
        if cells.are_statements:
            return Role.SUPPRESSED
        is_plain = header.says_only(*_OF_AN_HIV_RESULT, Topic.LOAD, Topic.LOG)
        is_a_limit = bool({"limit", "lod", "loq", "lloq", "threshold"} & set(header.parts))
        if (cells.could_be_loads and not is_a_limit) or (is_plain and cells.is_empty):
            return load
    is_any_result = header.has(Topic.RESULT) and header.says_only(*_OF_AN_HIV_RESULT)
    return load if is_any_result and cells.are_worded_loads and not cells.are_results else None


def _status(header: Header, cells: Contents, usual: Usual) -> Role | None:
    if header.has(Topic.OTHER_TEST, Topic.DATE, Topic.LOAD, Topic.PREP) or cells.are_dates:
        return None
    if (cells.are_answers or cells.each(_DONE.fullmatch)) and asks_whether_tested(header):
        return None
    if Role.STATUS in usual and (header.has(Topic.HIV) or not header.has_odd_note):
        return Role.STATUS
    if cells.are_ticks and header.is_about(
        Topic.POSITIVE, Topic.NEGATIVE, beside=_OF_AN_HIV_RESULT
    ):
        return Role.STATUS
    is_of_hiv = header.has(Topic.HIV) and header.says_only(*_OF_AN_HIV_RESULT)
    if cells.are_results:
        is_any_result = bool(header.topics) and header.says_only(*_OF_AN_HIV_RESULT, Topic.CARE)
        names_hiv = header.has(Topic.HIV) or cells.some(lambda cell: "hiv" in cell.lower())
        return Role.STATUS if names_hiv or is_any_result else None
    if is_of_hiv and (header.has(Topic.RESULT, Topic.POSITIVE) or cells.each(meaning_of)):
        return Role.STATUS
    return None


def asks_whether_tested(header: Header) -> bool:
    return header.has(Topic.TEST) and not header.has(Topic.RESULT, Topic.POSITIVE, Topic.OUTCOME)
