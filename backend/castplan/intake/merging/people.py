"""Settle what is known of each person, from their rows and from any earlier version."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from castplan.arrays import Floats, Mask
from castplan.errors import InputError
from castplan.intake.mapping import LOADS, Mapping, Role, ask
from castplan.intake.merging.departures import settle_departures
from castplan.intake.merging.observations import (
    HAS_HIV,
    IS_SUPPRESSED,
    Observations,
    Said,
    anyone,
    observe,
)
from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.merging.remarks import remark_on
from castplan.intake.merging.results import Merged, merge_results
from castplan.intake.reading.dates import days, orders_shown, reads_two_ways
from castplan.intake.reading.records import Records
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.network.evidence import NO, SILENT, YES, Evidence
from castplan.network.loads import today
from castplan.text.cells import is_missing
from castplan.text.wording import counted, people, quoted


@dataclass(frozen=True)
class Settled:
    evidence: Evidence
    older_results: int


def settle_people(
    records: Records, index: PersonIndex, held: Evidence | None, mapping: Mapping, report: Report
) -> Settled:
    """`held` is what the version that these rows update knows, under the index's numbers."""
    observed = observe(records, index, mapping, report)
    before = held or Evidence.of_nobody(len(index.ids))
    in_care = index.named_in(rows.ids for rows in records.people if rows.live_with_hiv)
    before = replace(before, has_hiv=np.where(in_care, YES, before.has_hiv).astype(np.int8))
    merged = _under_either_order_of_dates(before, observed, mapping, report)
    evidence = _with_assumed_status(merged.evidence, records, index, held is None, mapping, report)
    evidence = replace(
        evidence,
        on_prep=_until_denied(before.on_prep, observed.prep),
        must_not_contact=_until_denied(before.must_not_contact, observed.do_not_contact),
        departure=settle_departures(before.departure, observed.departures, mapping),
    )
    remark_on(evidence, merged.remarks, observed, mapping, report)
    return Settled(evidence, merged.remarks.older)


def _until_denied(before: Mask, columns: list[Said]) -> Mask:
    """Within one upload any yes wins. A later upload's no clears it."""
    return anyone(columns, YES, len(before)) | (before & ~anyone(columns, NO, len(before)))


def _under_either_order_of_dates(
    held: Evidence, observed: Observations, mapping: Mapping, report: Report
) -> Merged:
    """01/02/2026 is asked about only where the other reading would keep another result."""
    columns = observed.date_columns
    shown_by_any = orders_shown(columns)

    def order_of(column: Column) -> bool | None:
        for shown in (orders_shown([column]), {mapping.day_first} - {None}, shown_by_any):
            if len(shown) == 1:
                return next(iter(shown))
        return None

    @cache
    def days_of(column: Column, *, otherwise: bool) -> Floats:
        order = order_of(column)
        day_first = otherwise if order is None else order
        return column.parsed(partial(days, day_first=day_first), np.float64)

    def merged(*, day_first: bool) -> Merged:
        return merge_results(held, observed, partial(days_of, otherwise=day_first), mapping)

    for column in columns:
        _warn_of_odd_dates(column, days_of(column, otherwise=True), report)
    unclear = [column for column in columns if order_of(column) is None and reads_two_ways(column)]
    if not unclear:
        return merged(day_first=True)

    place = f"column {quoted(unclear[0].name)} of {unclear[0].table}"
    outcomes: list[Merged | InputError] = []
    for day_first in (True, False):
        try:
            outcomes.append(merged(day_first=day_first))
        except InputError as refusal:
            outcomes.append(refusal)
    match outcomes:
        case [InputError() as either_way, InputError()]:
            raise either_way
        case [Merged() as one, Merged() as other] if _keep_the_same_results(one, other):
            report.warn(
                f"The dates in {place} were read with the day first, and no status depends on it. "
                'If the month comes first, set the mapping option "day_first" to false.'
            )
            return one
    raise ask(
        f"The dates in {place} can be read with the day or the month first, and that decides "
        "which of someone's results is the latest.",
        "day_first",
        "true or false",
    )


def _keep_the_same_results(one: Merged, other: Merged) -> bool:
    return one.remarks == other.remarks and all(
        np.array_equal(column, other.evidence.columns[name], equal_nan=True)
        for name, column in one.evidence.columns.items()
        if not name.endswith("_day")
    )


def _warn_of_odd_dates(column: Column, day: Floats, report: Report) -> None:
    place = f"column {quoted(column.name)} of {column.table}"
    if count := int(np.sum(np.isnan(day) & ~column.parsed(is_missing, np.bool_))):
        report.warn(f"Not dates: {counted(count, 'cell')} in {place}. Those results are undated.")
    if count := int(np.sum(day > today().toordinal() + 2)):
        report.warn(
            f"In the future: {counted(count, 'date')} in {place}. Check them, since no result "
            "before such a date can replace it."
        )


def _with_assumed_status(
    evidence: Evidence,
    records: Records,
    index: PersonIndex,
    is_new_network: bool,
    mapping: Mapping,
    report: Report,
) -> Evidence:
    """`assume_status`, for those who are listed only where there is no column of statuses."""
    with_status = [rows for rows in records.people if rows.all(Role.STATUS)]
    uncovered = np.full(len(index.ids), is_new_network and not records.people)
    for rows in (rows for rows in records.people if not rows.is_spared_assumptions):
        is_meant = rows.needs_status or not with_status
        # What the user assumes holds for a list of loads, even if another list has statuses.
        is_meant |= mapping.assume_status is not None and bool(rows.all(*LOADS))
        uncovered[index.numbers(rows.ids)] |= is_meant
    for rows in with_status:
        uncovered[index.numbers(rows.ids)] = False
    uncovered &= (evidence.has_hiv == SILENT) & ~index.is_held
    count = int(uncovered.sum())
    if not count or (mapping.assume_status is None and not is_new_network):
        return evidence
    if mapping.assume_status is None:
        raise ask(
            f"No column gives the HIV status of {people(count)}, such as "
            f"{quoted(index.ids[int(uncovered.argmax())])}. If a column does, say which. "
            "Otherwise, say what to assume.",
            "assume_status",
            '"unknown", or "positive" for the index clients of a register; '
            'or "columns", as in {"<header>": "status"}; '
            'or "living_with_hiv", as in ["<file>"], for a list of people in care',
        )
    report.warn(f"Taken as {mapping.assume_status}, having no status column: {people(count)}.")
    has_hiv, said = evidence.has_hiv.copy(), evidence.said_suppressed.copy()
    has_hiv[uncovered] = HAS_HIV.get(mapping.assume_status, SILENT)
    has_no_result = (said == SILENT) & ~evidence.has_load
    said[uncovered & has_no_result] = IS_SUPPRESSED.get(mapping.assume_status, SILENT)
    return replace(evidence, has_hiv=has_hiv, said_suppressed=said)
