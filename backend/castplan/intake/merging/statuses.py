"""Settle one status for each person, from all the rows that speak of them."""

from collections import Counter
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from castplan.errors import InputError
from castplan.intake.layouts.lists import PeopleList
from castplan.intake.mapping import Mapping, Meaning, Role, ask
from castplan.intake.merging.evidence import NO, SILENT, YES, Evidence
from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.report import Report, StatusReading, ViralLoadReading
from castplan.intake.table import Column
from castplan.intake.values.status_words import meaning_of, status_key
from castplan.intake.values.viral_loads import Verdict, check_not_logarithms, read_range, verdict
from castplan.network.labels import Labels
from castplan.network.model import Status
from castplan.text.cells import is_missing, yes_or_no
from castplan.text.wording import listed, people, quoted

_LIVES_WITH_HIV = {"positive": YES, "unsuppressed": YES, "suppressed": YES, "negative": NO}
_IS_SUPPRESSED = {"suppressed": YES, "unsuppressed": NO}
_MOST_VALUES_SHOWN = 50
_EXAMPLES = 5


@dataclass
class _Findings:
    lives_with_hiv: Evidence
    said_suppressed: Evidence
    measured_suppressed: Evidence
    detected: Evidence


def settle_statuses(
    lists: list[PeopleList],
    index: PersonIndex,
    earlier: NDArray[np.uint8] | None,
    mapping: Mapping,
    report: Report,
) -> NDArray[np.uint8]:
    """An `earlier` status, from the network that these rows update, fills any gap in them."""
    meanings = _read_meanings(lists, mapping, report)
    found = _Findings(*(Evidence(len(index.ids), mapping, report) for _ in range(4)))
    for rows in lists:
        who, date = index.numbers(rows.ids), rows.facts.get(Role.DATE)
        if (status := rows.facts.get(Role.STATUS)) is not None:
            meant = Labels([meanings[value] for value in status.values], status.codes)
            found.lives_with_hiv.add(who, _answers(meant, _LIVES_WITH_HIV), status, date)
            found.said_suppressed.add(who, _answers(meant, _IS_SUPPRESSED), status, date)
        _add_suppression(found, rows, who, mapping, report)

    has_hiv = _with_laboratory_evidence(found, report)
    said, measured = found.said_suppressed.settle(), found.measured_suppressed.settle()
    suppressed = np.where(said == SILENT, measured, said)
    if earlier is None:
        fallback = _assumed(has_hiv == SILENT, lists, index, mapping, report)
    else:
        fallback = Labels([status.label for status in Status], earlier.astype(np.int32))
    has_hiv, suppressed = (
        np.where(now == SILENT, _answers(fallback, table), now)
        for now, table in ((has_hiv, _LIVES_WITH_HIV), (suppressed, _IS_SUPPRESSED))
    )
    statuses = np.select(
        [has_hiv == NO, has_hiv == SILENT, suppressed == YES],
        [Status.NEGATIVE, Status.UNKNOWN, Status.SUPPRESSED],
        Status.UNSUPPRESSED,
    ).astype(np.uint8)

    if count := int(np.sum((has_hiv == YES) & (suppressed == SILENT))):
        report.warn(
            f"Counted as unsuppressed: {people(count)} living with HIV whose viral load is "
            "missing, failed or cannot be placed on one side of the threshold."
        )
    if count := int(np.sum(said * measured < 0)):
        report.warn(
            f"For {people(count)} the status and the viral load disagree; the status stands."
        )
    if report.viral_loads:
        report.assumptions.append(
            f"A viral load of {mapping.viral_load_threshold:,g} copies/mL or less is suppressed."
        )
    return statuses


def _answers(meanings: Labels, table: dict[str, int]) -> NDArray[np.int64]:
    return np.array([table.get(meaning, SILENT) for meaning in meanings.values], int)[
        meanings.codes
    ]


def _read_meanings(lists: list[PeopleList], mapping: Mapping, report: Report) -> dict[str, Meaning]:
    chosen = {status_key(value): meaning for value, meaning in mapping.statuses.items()}
    columns = [rows.facts[Role.STATUS] for rows in lists if Role.STATUS in rows.facts]
    counts: Counter[str] = Counter()
    for column in columns:
        counts.update(dict(zip(column.values, column.counts, strict=True)))
    meanings = {v: chosen.get(status_key(v)) or meaning_of(v) for v in sorted(counts)}

    # Beside a 2, a 1 need not mean positive: the whole code is unknown until the user gives it.
    codes = [v for v in meanings if status_key(v).lstrip("-").isdigit()]
    if "2" in map(status_key, codes):
        meanings.update({code: chosen.get(status_key(code)) for code in codes})
    unclear = [value for value, meaning in meanings.items() if meaning is None]
    shown = sorted(meanings, key=lambda value: meanings[value] is not None)[:_MOST_VALUES_SHOWN]
    report.statuses = [
        StatusReading(value=value, meaning=meanings[value], rows=counts[value])
        for value in sorted(shown)
    ]
    if unclear:
        column = next(column for column in columns if unclear[0] in column.values)
        raise ask(
            f"{column.place_of(unclear[0])}: it is not clear which status is meant by "
            f"{listed(unclear)}.",
            "statuses",
            f'{{{quoted(unclear[0])}: "positive"}}, or any of {", ".join(get_args(Meaning)[1:])}',
        )
    return {value: meaning for value, meaning in meanings.items() if meaning}


def _add_suppression(
    found: _Findings, rows: PeopleList, who: NDArray[np.int32], mapping: Mapping, report: Report
) -> None:
    date = rows.facts.get(Role.VIRAL_LOAD_DATE, rows.facts.get(Role.DATE))
    if (flag := rows.facts.get(Role.SUPPRESSED)) is not None:
        answers = flag.parsed(lambda cell: _suppression_flag(cell, flag), int)
        found.said_suppressed.add(who, answers, flag, date)
    for role in (Role.VIRAL_LOAD, Role.LOG_VIRAL_LOAD):
        if (loads := rows.facts.get(role)) is None:
            continue
        if role is Role.VIRAL_LOAD and role not in mapping.columns.values():
            check_not_logarithms(loads)
        ranges = [read_range(c, logarithmic=role is Role.LOG_VIRAL_LOAD) for c in loads.values]
        verdicts = [verdict(copies, mapping.viral_load_threshold) for copies in ranges]
        answers = np.array([_IS_SUPPRESSED.get(v, SILENT) for v in verdicts], int)
        found.measured_suppressed.add(who, answers[loads.codes], loads, date)
        detected = np.array([YES if least > 0 else SILENT for least, _ in ranges], int)
        found.detected.add(who, detected[loads.codes], loads, None)
        _report_loads(loads, verdicts, report)


def _suppression_flag(cell: str, column: Column) -> int:
    answer, meaning = yes_or_no(cell), meaning_of(cell)
    if answer is not None:
        return YES if answer else NO
    if meaning not in ("suppressed", "unsuppressed", "unknown"):
        raise ask(
            f"{column.place_of(cell)}: {quoted(cell)} does not say whether someone is suppressed.",
            "columns",
            f'{{"{column.name}": "ignore"}}',
        )
    return _IS_SUPPRESSED.get(meaning, SILENT)


def _report_loads(loads: Column, verdicts: list[Verdict], report: Report) -> None:
    readings = {reading.meaning: reading for reading in report.viral_loads}
    for cell, meaning, rows in sorted(zip(loads.values, verdicts, loads.counts, strict=True)):
        if not is_missing(cell):
            blank = ViralLoadReading(meaning=meaning, rows=0, examples=[])
            reading = readings.setdefault(meaning, blank)
            reading.rows += rows
            reading.examples = [*reading.examples, cell][:_EXAMPLES]
    report.viral_loads = [readings[meaning] for meaning in sorted(readings)]


def _with_laboratory_evidence(found: _Findings, report: Report) -> NDArray[np.int8]:
    """Who lives with HIV. A detected virus shows that someone does, even with no status given."""
    has_hiv, detected = found.lives_with_hiv.settle(), found.detected.settle() == YES
    if len(at_odds := np.flatnonzero(detected & (has_hiv == NO))):
        raise InputError(
            f"{found.detected.cite(at_odds[0], YES)} is a detected viral load, in conflict with "
            f"the negative status at {found.lives_with_hiv.cite(at_odds[0], NO)}."
        )
    if count := int(np.sum(detected & (has_hiv == SILENT))):
        report.warn(f"Counted as living with HIV: {people(count)} with a viral load but no status.")
    return np.where(detected, YES, has_hiv).astype(np.int8)


def _assumed(
    unsettled: NDArray[np.bool_],
    lists: list[PeopleList],
    index: PersonIndex,
    mapping: Mapping,
    report: Report,
) -> Labels:
    """`assume_status` for those who are listed only where there is no status column."""
    with_status = [rows for rows in lists if Role.STATUS in rows.facts]
    uncovered = np.full(len(unsettled), not with_status)
    for rows in lists:
        uncovered[index.numbers(rows.ids)] |= rows.needs_status
    for rows in with_status:
        uncovered[index.numbers(rows.ids)] = False
    uncovered &= unsettled
    if not (count := int(uncovered.sum())):
        return Labels(["unknown"], uncovered.astype(np.int32))
    if mapping.assume_status is None:
        raise ask(
            f"No column gives the HIV status of {people(count)}. If a column does, "
            "say which. Otherwise, say what to assume.",
            "assume_status",
            '"unknown", or "positive" for the index clients of a register; '
            'or "columns", as in {"<header>": "status"}',
        )
    report.warn(f"Taken as {mapping.assume_status}, having no status column: {people(count)}.")
    return Labels(["unknown", mapping.assume_status], uncovered.astype(np.int32))
