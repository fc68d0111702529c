"""How the words of a coded column are read in each role, given what its header says of them."""

import math
import re
from collections.abc import Callable

import numpy as np

from castplan.intake.drafting import cell_words as said
from castplan.intake.drafting.cells import Cells, is_code
from castplan.intake.drafting.conditions import is_a_known_safety_flag, speaks_of_forbidding
from castplan.intake.drafting.conditions_of_care import is_an_in_care_flag
from castplan.intake.drafting.entries import ColumnEntry, Resolved
from castplan.intake.drafting.headers import WHEN, header_of
from castplan.intake.drafting.legends import legend_in, limit_in
from castplan.intake.drafting.words import Topic, sense_of
from castplan.intake.mapping import FORBIDS_CONTACT, Role
from castplan.intake.reading.dates import days, month_in
from castplan.intake.reading.facts import NEGATIVE_IF_TESTED
from castplan.intake.reading.viral_loads import CODE_FOR_MISSING
from castplan.intake.table import Column
from castplan.text.cells import is_missing, number, words, yes_or_no

# A cell's meaning; AS_IT_IS for a figure or a date; or None if only the user can say.
Read = Callable[[str], str | None]
AS_IT_IS = "as it is"

_DASHES = "-", "\u2212", "\u2013"
_CONDOM_USE = {"always": "1", "sometimes": "0.5", "never": "0"}
_DIGITS_OF_A_SURE_CODE = 5
_MAY_TURN_A_FLAG = Topic.PERMITS, Topic.CONSENT, Topic.NEGATION, Topic.CONTACTING, Topic.DONE


def reader_for(entry: ColumnEntry, role: Role, column: Column, table: Resolved) -> Read | None:
    """How these cells of a column are read in this role, or None if the role has no codes."""
    match role:
        case Role.STATUS:
            read = _statuses(entry, column, table.beside(entry, Role.STATUS))
        case Role.VIRAL_LOAD | Role.LOG_VIRAL_LOAD:
            read = _loads(entry, role, column, table.beside(entry, role))
        case Role.TEST:
            read = _tests(entry.column, [one.column for one in table.all(Role.TEST_RESULT)])
        case _ if role in _BY_THE_HEADER_ALONE:
            read = _BY_THE_HEADER_ALONE[role](entry)
        case _:
            return None
    legend = legend_in(column.name)
    return _by_the_legend(legend, read) if legend else read


def _by_the_legend(legend: dict[str, str], read: Read) -> Read:
    """A label may say less than its code, as in "1=infected, 0=otherwise"."""
    labelled = {code: meaning for code, label in legend.items() if (meaning := read(label))}
    is_usual = bool(labelled) and all(read(code) == labelled[code] for code in labelled)

    def read_code(cell: str) -> str | None:
        code = said.key_of(cell)
        is_unexplained = (code in legend or code.isdecimal()) and not is_usual
        return labelled.get(code) or (None if is_unexplained else read(cell))

    return read_code


def _answer(cell: str) -> bool | None:
    return True if said.is_tick(cell) else yes_or_no(cell)


def _nothing(cell: str) -> str | None:
    return "unknown" if said.status_in(cell) == "unknown" else None


def _either(yes: str | None, no: str | None, otherwise: Read = _nothing) -> Read:
    """A reader that gives these meanings to yes or a tick, and to no."""
    return lambda c: otherwise(c) if (answer := _answer(c)) is None else yes if answer else no


def _statuses(entry: ColumnEntry, column: Column, others: list[ColumnEntry]) -> Read:
    header = entry.of.header
    # A dash is an empty cell, unless it is the only opposite that a plus has.
    has_minus = "+" in column.values and "negative" not in map(said.status_in, column.values)
    # Beside a 2, a 1 need not mean positive: the whole code is unknown until the user gives it.
    is_coded = "2" in map(said.key_of, column.values) and not legend_in(column.name)

    def read(cell: str) -> str | None:
        if has_minus and cell in _DASHES:
            return "negative"
        status = said.status_in(cell) or said.outcome_in(cell)
        return None if status == "present" else status  # "Active" says nothing of HIV.

    def another_has(topic: Topic) -> bool:
        return any(other.of.header.has(topic) for other in others)

    # To say no in a box for one result is not always to give the other.
    boxed: Read = read
    if header.has(Topic.NEGATIVE) and not header.has(Topic.POSITIVE):
        boxed = _either("negative", "unknown" if another_has(Topic.POSITIVE) else None, read)
    elif header.has(Topic.POSITIVE) and not header.has(Topic.NEGATIVE):
        no = "unknown" if header.has(Topic.EARLIER) or others else "negative"
        is_new = header.has(Topic.NEW) and not another_has(Topic.NEGATIVE)
        boxed = _either("positive", NEGATIVE_IF_TESTED if is_new else no, read)
    return lambda cell: None if is_coded and said.key_of(cell).isdigit() else boxed(cell)


def _loads(entry: ColumnEntry, role: Role, column: Column, others: list[ColumnEntry]) -> Read:
    if (limit := limit_in(column.name)) and entry.of.cells.are_answers:
        return _either(*limit)
    codes = _codes_for_missing(column)

    def read(cell: str) -> str | None:
        if cell in codes:
            return None
        if load := said.load_in(cell, logarithmic=role is Role.LOG_VIRAL_LOAD):
            return AS_IT_IS if load == cell and cell not in said.STATEMENTS else load
        if not others or not sense_of(cell, "detected"):
            return None
        rows = entry.column.among([cell])  # It says nothing where the figure stands beside it.
        has_figure = [other.column.take(rows).parsed(said.is_load, bool) for other in others]
        return "unknown" if np.any(has_figure, axis=0).all() else None

    return read


def _codes_for_missing(column: Column) -> set[str]:
    """999999 is hardly a measurement. 999 may be one, unless it is the commonest figure."""
    found = (CODE_FOR_MISSING.fullmatch(cell) for cell in column.values if cell[:1] in "789")
    if not (digits := {match[0]: len(match[1]) for match in found if match}):
        return set()
    rows = dict(zip(column.values, column.counts, strict=True))
    usual = max([2, *(n for cell, n in rows.items() if number(cell) > 50 and cell not in digits)])
    return {cell for cell in digits if digits[cell] >= _DIGITS_OF_A_SURE_CODE or rows[cell] > usual}


def _tests(names: Column, results: list[Column]) -> Read:
    are_all_for_hiv = not any(header_of(name).has(Topic.OTHER_TEST) for name in names.values)
    rows = np.split(np.argsort(names.codes, kind="stable"), np.cumsum(names.counts))
    rows_of = dict(zip(names.values, rows, strict=False))

    def read(name: str) -> str | None:
        test = header_of(name)
        if test.has(Topic.OTHER_TEST):
            return None if test.has(Topic.HIV) and not test.has(Topic.OF_THE_VIRUS) else "ignore"
        if test.has(Topic.LOAD) and not test.has(Topic.QUALITATIVE):
            return "log_viral_load" if test.has(Topic.LOG) else "viral_load"
        if test.has(Topic.HIV):
            return "status"
        # A test that does not say what it is for is another, unless its results could be ours.
        found = [Cells(column.take(rows_of[name])) for column in results]
        if any(cells.are_results for cells in found):  # "Rapid" and "ELISA" are ways of testing.
            return "status" if are_all_for_hiv and test.is_about(Topic.TEST, beside=WHEN) else None
        is_vague = not test.unknown and not test.has(Topic.QUANTITY)
        ours = (c.are_worded_loads or c.spread_like_loads or (is_vague and c.values) for c in found)
        return None if any(ours) else "ignore"

    return read


def _stage_or_outcome(cell: str) -> str | None:
    phrase = header_of(cell)
    is_bare = len(phrase.terms) == 1 and cell[-1].isalpha()  # "IPV-" and "IPV 0" may deny it.
    if is_bare and phrase.has(Topic.FORBIDS):
        return FORBIDS_CONTACT
    return said.stage_in(cell) or said.outcome_in(cell) or _nothing(cell)


def _care(entry: ColumnEntry) -> Read:
    """A reader that knows only whole stages, since any other word here could decide a need."""
    header = entry.of.header
    if header.has(Topic.INTERRUPTED):
        return _either("interrupted", "on_treatment", _stage_or_outcome)
    if header.has(Topic.START, Topic.LINKED, Topic.EARLIER):
        return _either("started", "not_started", _stage_or_outcome)
    if header.has(Topic.RESULT, Topic.OUTCOME) or not header.has(Topic.CARE):
        return _stage_or_outcome  # Here 1 and 0 are codes.
    return _either("on_treatment", "not_on_treatment", _stage_or_outcome)


def _outcomes(entry: ColumnEntry) -> Read:
    header = entry.of.header

    def read(cell: str) -> str | None:
        """Such a column holds much else, from "linked to care" to "declined", that says nothing."""
        if outcome := _stage_or_outcome(cell):
            return outcome
        if speaks_of_forbidding(cell) or header_of(cell).has(Topic.DANGER):
            return None
        return (
            None
            if is_code(cell) or said.mentions(cell, "died", "left", "may_have_left", "inactive")
            else "unknown"
        )

    if is_an_in_care_flag(header, entry.of.cells):
        return _either("on_treatment", "not_on_treatment", read)
    if header.has(Topic.INTERRUPTED):  # That a contact was not lost says nothing of their care.
        yes, no = "interrupted", "present" if entry.end is Role.TARGET else "on_treatment"
    elif header.has(Topic.ALIVE) == header.has(Topic.DIED, Topic.LEFT, Topic.TRANSFER):
        return read
    elif header.has(Topic.ALIVE):
        return _either("unknown", "died", read)
    else:
        yes, no = ("died", "unknown") if header.has(Topic.DIED) else ("left", "present")
    if entry.of.cells.some(said.is_date):  # Each date says that it happened, and when.
        entry.details |= {"otherwise": yes, "date": entry.details.get("date") or entry.of.name}
    return _either(yes, no, lambda cell: AS_IT_IS if said.is_date(cell) else read(cell))


def _suppression(entry: ColumnEntry) -> Read:
    header, limit = entry.of.header, limit_in(entry.of.name)
    is_over = limit is not None and limit[0].startswith(">") and not header.has(Topic.SUPPRESSED)
    yes, no = said.STATEMENTS[:: -1 if header.has(Topic.UNSUPPRESSED) or is_over else 1]
    allowed = (*said.STATEMENTS, "unknown")
    return _either(yes, no, lambda c: status if (status := said.status_in(c)) in allowed else None)


def _safety(entry: ColumnEntry) -> Read:
    """Which answer forbids contact comes from a known header, or from the user."""
    header = entry.of.header
    # Where only consent is ever marked, an empty cell may be a refusal.
    empty = None if entry.of.cells.each(_answer) else "unknown"
    is_plain = len(header.terms) == 1 or header.has(Topic.FORBIDS, Topic.DANGER, Topic.REFUSED)
    is_plain &= not header.has(*_MAY_TURN_A_FLAG)
    if not (is_plain or is_a_known_safety_flag(header, entry.of.cells)):
        return lambda cell: empty if is_missing(cell) else None

    # Otherwise, to give a column this role is to say that yes forbids.
    def read(cell: str) -> str | None:
        if sense_of(cell, "danger"):
            return "yes"
        if header.has(Topic.PERMITS):
            return _either("no", "yes")(cell) if cell else empty
        if said.is_result(cell):  # of a screening for violence
            return "no" if said.status_in(cell) == "negative" else "yes"
        return _either("yes", "no")(cell) or ("no" if sense_of(cell, "no_danger") else None)

    return read


def _voided(entry: ColumnEntry) -> Read:
    is_of_validity = entry.of.header.has(Topic.VALID)

    def read(cell: str) -> str:
        if not is_of_validity and not math.isnan(days(cell)):
            return AS_IT_IS
        return "yes" if sense_of(cell, "voided", "perhaps_voided") else "no"

    return _either("no", "yes", read) if is_of_validity else _either("yes", "no", read)


def _whether_it_happened(entry: ColumnEntry) -> Read:
    def read(cell: str) -> str | None:
        if sense := sense_of(cell, "ended", "ongoing"):
            return "yes" if sense == "ended" else "no"
        return _nothing(cell) if math.isnan(days(cell)) else AS_IT_IS

    goes_on = entry.role is Role.ENDED and entry.of.header.has(Topic.ONGOING, Topic.ACTIVE)
    return _either("no", "yes", read) if goes_on else _either("yes", "no", read)


def _first_months(entry: ColumnEntry) -> Read:
    def read(cell: str) -> str:
        if month := next(filter(None, map(month_in, words(cell[:40]))), None):
            return str(month)
        if not (digits := re.search(r"\d\d?", cell)):
            return AS_IT_IS
        is_a_quarter = entry.of.header.has(Topic.QUARTER) or re.match(r"(?i)[QT][1-4]", cell)
        return str(3 * int(digits[0]) - 2 if is_a_quarter else int(digits[0]))

    return read


def _condom_use(cell: str) -> str:
    return _CONDOM_USE.get(sense_of(cell, *_CONDOM_USE) or "", AS_IT_IS)


def _tested(cell: str) -> str | None:
    return "yes" if sense_of(cell, "tested") else _nothing(cell)


_BY_THE_HEADER_ALONE: dict[Role, Callable[[ColumnEntry], Read]] = {
    Role.CARE: _care,
    Role.OUTCOME: _outcomes,
    Role.SUPPRESSED: _suppression,
    Role.DO_NOT_CONTACT: _safety,
    Role.VOIDED: _voided,
    Role.DIED: _whether_it_happened,
    Role.ENDED: _whether_it_happened,
    Role.MONTH: _first_months,
    Role.PREP: lambda _: _either("yes", "no", lambda c: said.prep_in(c) or _nothing(c)),
    Role.TESTED: lambda _: _either("yes", "no", _tested),
    Role.CONDOM_USE: lambda _: _either("1", "0", _condom_use),
    Role.LOAD_SIGN: lambda _: lambda cell: said.sign_in(cell) or said.load_in(cell) or AS_IT_IS,
}
