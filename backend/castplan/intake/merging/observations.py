"""Turn the rows about people into observations: who, which answer, and where it was written."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats
from castplan.intake.columns.mapped import LOADS
from castplan.intake.layouts.lists import Lists, PeopleList
from castplan.intake.mapping import Mapping, Meaning, Role
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.intake.values.behaviour import read_do_not_contact, read_prep, read_whether_happened
from castplan.intake.values.load_columns import read_loads, refuse_unclear_loads
from castplan.intake.values.statuses import IS_SUPPRESSED, read_meanings, says_suppressed
from castplan.network.evidence import NO, SILENT, YES, Answers, Status
from castplan.text.cells import is_missing

HAS_HIV = {"positive": YES, "unsuppressed": YES, "suppressed": YES, "negative": NO}
STILL_HERE = -1

_DEPARTURES = {"died": Status.DIED, "left": Status.LEFT, "present": STILL_HERE}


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
    prep: list[Said] = field(default_factory=list)
    do_not_contact: list[Said] = field(default_factory=list)
    departures: list[Said] = field(default_factory=list)  # a Status, or STILL_HERE

    @property
    def date_columns(self) -> list[Column]:
        dated = (*self.has_hiv, *self.once_negative, *self.said_suppressed, *self.loads)
        return list(dict.fromkeys(said.dates for said in dated if said.dates is not None))


def observe(lists: Lists, index: PersonIndex, mapping: Mapping, report: Report) -> Observations:
    def columns(role: Role) -> list[Column]:
        return [rows.facts[role] for rows in lists.people if role in rows.facts]

    meanings = read_meanings(columns(Role.STATUS), columns(Role.OUTCOME), mapping, report)
    refuse_unclear_loads(
        [(column, role) for role in LOADS for column in columns(role)], mapping, report
    )
    found = Observations()
    for rows in lists.people:
        who = index.numbers(rows.ids)
        if (status := rows.facts.get(Role.STATUS)) is not None:
            answers = _answers(status, meanings, HAS_HIV)
            found.has_hiv.append(Said(who, answers, status, rows.facts.get(Role.DATE)))
        if (dates := rows.facts.get(Role.NEGATIVE_DATE)) is not None:
            answers = dates.parsed(lambda cell: SILENT if is_missing(cell) else NO, np.int8)
            found.once_negative.append(Said(who, answers, dates, dates))
        found.said_suppressed += _statements(rows, who, meanings)
        _observe_loads(rows, who, found, mapping, report)
        found.departures += _departures(rows, who, meanings)
        if (prep := rows.facts.get(Role.PREP)) is not None:
            found.prep.append(Said(who, read_prep(prep), prep))
        if (flags := rows.facts.get(Role.DO_NOT_CONTACT)) is not None:
            found.do_not_contact.append(Said(who, read_do_not_contact(flags), flags))
    for contacts in lists.contacts:
        if (prep := contacts.facts.get(Role.PREP)) is not None:
            who = index.numbers(contacts.target)
            found.prep.append(Said(who, np.where(who == NOBODY, SILENT, read_prep(prep)), prep))
    return found


def _answers(column: Column, meanings: dict[str, Meaning], table: dict[str, int]) -> Answers:
    return column.parsed(lambda cell: table.get(meanings[cell], SILENT), np.int8)


def _first_of(rows: PeopleList, *roles: Role) -> Column | None:
    return next((rows.facts[role] for role in roles if role in rows.facts), None)


def _statements(
    rows: PeopleList, who: NDArray[np.int32], meanings: dict[str, Meaning]
) -> Iterator[Said]:
    if (status := rows.facts.get(Role.STATUS)) is not None:
        dates = _first_of(rows, Role.SUPPRESSED_DATE, Role.DATE)
        yield Said(who, _answers(status, meanings, IS_SUPPRESSED), status, dates)
    if (flag := rows.facts.get(Role.SUPPRESSED)) is not None:
        dates = _first_of(rows, Role.SUPPRESSED_DATE, Role.VIRAL_LOAD_DATE, Role.DATE)
        yield Said(who, flag.parsed(lambda c: says_suppressed(c, flag), np.int8), flag, dates)


def _observe_loads(
    rows: PeopleList, who: NDArray[np.int32], found: Observations, mapping: Mapping, report: Report
) -> None:
    dates = _first_of(rows, Role.VIRAL_LOAD_DATE, Role.DATE)
    for role in LOADS:
        if (column := rows.facts.get(role)) is not None:
            loads = read_loads(column, role, mapping, report)
            found.loads.append(Said(who, loads.is_suppressed, column, dates, loads.ranges))
            if loads.said_suppressed.any():
                found.said_suppressed.append(Said(who, loads.said_suppressed, column, dates))


def _departures(
    rows: PeopleList, who: NDArray[np.int32], meanings: dict[str, Meaning]
) -> Iterator[Said]:
    # Beside a result, a date is that of the result.
    dates = None if set(rows.facts) & {*LOADS, Role.STATUS} else rows.facts.get(Role.DATE)
    for role in (Role.STATUS, Role.OUTCOME):
        if (column := rows.facts.get(role)) is not None:
            yield Said(who, _answers(column, meanings, _DEPARTURES), column, dates)
    if (column := rows.facts.get(Role.DIED)) is not None:
        has_died = read_whether_happened(column) == YES
        yield Said(who, np.where(has_died, Status.DIED, SILENT).astype(np.int8), column)
