"""Turn the rows about people into observations: who, which answer, and where it was written."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Mask
from castplan.intake.mapping import FORBIDS_CONTACT, LOADS, STAGES, Mapping, Role
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.reading.dates import days
from castplan.intake.reading.facts import LIVING_WITH_HIV
from castplan.intake.reading.fields import Field
from castplan.intake.reading.records import PeopleList, Records
from castplan.intake.reading.viral_loads import ANYTHING, Verdict, read_range, verdict
from castplan.intake.report import Report, ViralLoadReading
from castplan.intake.table import Column, ask_what_is_meant
from castplan.network.evidence import NO, SILENT, TREATED, YES, Answers, Care, Status
from castplan.network.loads import today
from castplan.network.stages import HERE
from castplan.text.cells import is_missing
from castplan.text.wording import quoted

HAS_HIV = dict.fromkeys(sorted(LIVING_WITH_HIV), YES) | {"negative": NO}
IS_SUPPRESSED = {"suppressed": YES, "unsuppressed": NO}
DECLINED = 2  # beside YES and NO, of PrEP

_STAGES: dict[str, int] = {stage.label: stage for stage in Care if stage}
_TREATED = {stage.label: YES for stage in TREATED}
_DEPARTURES = {"died": Status.DIED, "left": Status.LEFT, "present": HERE}
_DEPARTURES |= {Care.ON_TREATMENT.label: HERE, Care.INTERRUPTED.label: HERE}
_YES_OR_NO = {"yes": YES, "no": NO}
_PREP = _YES_OR_NO | {"declined": DECLINED}
_MEANINGS = {"", "unknown", *HAS_HIV, *_STAGES, *_DEPARTURES, *_PREP, FORBIDS_CONTACT}
_EXAMPLES = 5


@dataclass(frozen=True)
class Said:
    """What one column says of the person in each row. A row may be silent."""

    who: NDArray[np.int32]
    answers: Answers
    column: Column
    dates: Column | None = None
    ranges: Floats | None = None  # of a viral load: the least and the most, or NaN, for each row


@dataclass
class Observations:
    has_hiv: list[Said] = field(default_factory=list)
    once_negative: list[Said] = field(default_factory=list)  # at odds with no positive result
    said_suppressed: list[Said] = field(default_factory=list)
    loads: list[Said] = field(default_factory=list)  # the answer is whether it is suppressed
    once_suppressed: list[Said] = field(default_factory=list)
    care: list[Said] = field(default_factory=list)  # the answer is a stage
    treated: list[Said] = field(default_factory=list)  # for HIV, now or once
    prep: list[Said] = field(default_factory=list)
    do_not_contact: list[Said] = field(default_factory=list)
    departures: list[Said] = field(default_factory=list)  # a Status, or HERE

    @property
    def dates_of_results(self) -> list[Column]:
        of_tests = (*self.has_hiv, *self.once_negative)
        return _dates_in([*of_tests, *self.said_suppressed, *self.once_suppressed, *self.loads])

    @property
    def dates_of_stages(self) -> list[Column]:
        return _dates_in([*self.care, *self.departures])


def _dates_in(columns: list[Said]) -> list[Column]:
    return list(dict.fromkeys(said.dates for said in columns if said.dates is not None))


def observe(records: Records, index: PersonIndex, mapping: Mapping, report: Report) -> Observations:
    found = Observations()
    for rows in records.people:
        for observations, said in _said_in(rows, index.numbers(rows.ids), found, mapping):
            observations.append(said)
    for contacts in records.contacts:
        if prep := contacts.facts.get(Role.PREP):
            who = index.numbers(contacts.target)
            answers = np.where(who == NOBODY, SILENT, _answers(prep, _PREP))
            found.prep.append(Said(who, answers, prep.written))
    _report_loads(found.loads, report)
    return found


def anyone(columns: list[Said], answer: int, people: int) -> Mask:
    """Those of whom any row gives this answer."""
    found = np.zeros(people, np.bool_)
    for said in columns:
        found[said.who[said.answers == answer]] = True
    return found


def whether_happened(fact: Field) -> Answers:
    """Yes or no, from those words or from the date of something such as a death."""

    def answer_in(cell: str) -> int:
        if math.isnan(day := min(days(cell, day_first=first) for first in (True, False))):
            return _YES_OR_NO.get(cell, SILENT)
        return YES if int(day) <= today().toordinal() else NO

    return fact.cells.parsed(answer_in, np.int8)


def _said_in(
    rows: PeopleList, who: NDArray[np.int32], found: Observations, mapping: Mapping
) -> Iterator[tuple[list[Said], Said]]:
    """What each column says, with the list that it belongs in."""
    statement_dates = next((fact.cells for fact in rows.all(Role.SUPPRESSED_DATE)), None)
    for fact in rows.facts:
        written, dates = fact.written, fact.dates
        if fact.role is Role.STATUS:
            yield found.has_hiv, Said(who, _answers(fact, HAS_HIV), written, dates)
            said_on = dates if statement_dates is None else statement_dates
            yield found.said_suppressed, Said(who, _answers(fact, IS_SUPPRESSED), written, said_on)
            # Beside a result, a date is that of the result.
            yield found.departures, Said(who, _answers(fact, _DEPARTURES), written)
        elif fact.role in STAGES:
            yield found.departures, Said(who, _answers(fact, _DEPARTURES), written, dates)
            yield found.care, Said(who, _answers(fact, _STAGES), written, dates)
            if FORBIDS_CONTACT in fact.cells.values:
                yield (
                    found.do_not_contact,
                    Said(who, _answers(fact, {FORBIDS_CONTACT: YES}), written),
                )
            if fact.role is Role.CARE:
                yield found.treated, Said(who, _answers(fact, _TREATED), written, dates)
            if (answers := _answers(fact, HAS_HIV)).any():
                yield found.has_hiv, Said(who, answers, written, dates)
        elif fact.role is Role.DIED:
            answers = np.where(whether_happened(fact) == YES, Status.DIED, SILENT).astype(np.int8)
            yield found.departures, Said(who, answers, written, fact.cells)
        elif fact.role is Role.NEGATIVE_DATE:
            answers = written.parsed(lambda cell: SILENT if is_missing(cell) else NO, np.int8)
            yield found.once_negative, Said(who, answers, written, written)
        elif fact.role is Role.EARLIER_SUPPRESSED_DATE:
            yield (
                found.once_suppressed,
                Said(who, np.full(len(who), YES, np.int8), written, written),
            )
        elif fact.role is Role.PREP:
            yield found.prep, Said(who, _answers(fact, _PREP), written)
        elif fact.role is Role.DO_NOT_CONTACT:
            yield found.do_not_contact, Said(who, _answers(fact, _YES_OR_NO), written)
        elif fact.role in LOADS:
            yield found.loads, _loads(fact, who, mapping.viral_load_threshold)
        if fact.role in (Role.SUPPRESSED, *LOADS) and set(IS_SUPPRESSED) & set(fact.cells.values):
            yield found.said_suppressed, Said(who, _answers(fact, IS_SUPPRESSED), written, dates)


def _answers(fact: Field, answers: dict[str, int]) -> Answers:
    unclear = [cell for cell in fact.cells.values if cell not in _MEANINGS]
    if unclear and fact.role not in LOADS:  # Only a mapping that was written by hand leaves any.
        problem = f"{fact.cells.place_of(unclear[0])}: {quoted(unclear[0])} has no meaning here."
        raise ask_what_is_meant(fact.cells, unclear, problem, list(answers))
    return fact.cells.parsed(lambda meaning: answers.get(meaning, SILENT), np.int8)


def _loads(fact: Field, who: NDArray[np.int32], threshold: float) -> Said:
    ranges, answers = [], []
    for cell in fact.cells.values:
        copies = read_range(cell, logarithmic=fact.role is Role.LOG_VIRAL_LOAD)
        if copies == ANYTHING and cell not in _MEANINGS:  # With its unit, as in "500 IU/mL".
            problem = f"{fact.cells.place_of(cell)}: it is not clear which viral load is meant "
            problem += f"by {quoted(cell)}."
            choices = ["unknown", 'a load like "<40"']
            raise ask_what_is_meant(fact.cells, [cell], problem, choices, "viral_loads")
        ranges.append((math.nan, math.nan) if copies == ANYTHING else copies)
        answers.append(IS_SUPPRESSED.get(verdict(copies, threshold), SILENT))
    codes = fact.cells.codes
    figures = np.array(ranges, np.float64).reshape(-1, 2).T[:, codes]
    return Said(who, np.array(answers, np.int8)[codes], fact.written, fact.dates, figures)


def _report_loads(loads: list[Said], report: Report) -> None:
    for meaning in sorted(get_args(Verdict)):
        cells = [
            said.column.take(
                (said.answers == IS_SUPPRESSED.get(meaning, SILENT)) & ~said.column.blank
            )
            for said in loads
        ]
        # Words such as "LDL" are the examples worth checking.
        examples = sorted(dict.fromkeys(v for c in cells for v in c.values), key=str.isdecimal)
        if rows := sum(map(len, cells)):
            report.viral_loads.append(
                ViralLoadReading(meaning=meaning, rows=rows, examples=examples[:_EXAMPLES])
            )
