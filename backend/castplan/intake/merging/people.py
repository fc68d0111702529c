"""Settle what is known of each person, from their rows and from any earlier version."""

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Mask
from castplan.intake.mapping import LOADS, Mapping, Role, ask
from castplan.intake.merging.observations import (
    DECLINED,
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
from castplan.intake.report import Advised, Report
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
    records: Records,
    index: PersonIndex,
    held: Evidence | None,
    mapping: Mapping,
    report: Report,
    *,
    may_ask: bool = True,
) -> Settled:
    """Everyone's evidence. `held` is that of the version being updated, under the index's numbers.

    Without `may_ask`, whatever is unclear or in conflict is settled in the usual way.
    """
    observed = observe(records, index, mapping, report)
    before = held or Evidence.of_nobody(len(index.ids))
    in_care = index.named_in(rows.ids for rows in records.people if rows.live_with_hiv)
    before = replace(before, has_hiv=np.where(in_care, YES, before.has_hiv).astype(np.int8))
    merged = _under_either_order_of_dates(before, observed, mapping, report, may_ask=may_ask)
    if may_ask and merged.conflicts:
        raise merged.conflicts[0]
    evidence = _with_prep(merged.evidence, observed.prep, mapping)
    if may_ask or mapping.assume_status:
        evidence = _with_assumed_status(evidence, records, index, held is None, mapping, report)
    evidence = replace(
        evidence, must_not_contact=_until_denied(before.must_not_contact, observed.do_not_contact)
    )
    remark_on(evidence, merged.remarks, observed, mapping, report)
    return Settled(evidence, merged.remarks.older)


def _with_prep(evidence: Evidence, columns: list[Said], mapping: Mapping) -> Evidence:
    """The evidence with who takes PrEP, and who has declined it and not started since."""
    takes_it, does_not, declined = (
        anyone(columns, answer, len(evidence.on_prep)) for answer in (YES, NO, DECLINED)
    )
    had_declined = evidence.declined_prep & ~(does_not & mapping.correction)
    return replace(
        evidence,
        on_prep=_until_denied(evidence.on_prep & ~declined, columns),
        declined_prep=(had_declined | declined) & ~takes_it,
    )


def _until_denied(before: Mask, columns: list[Said]) -> Mask:
    """Within one upload any yes wins. A later upload's no clears it."""
    return anyone(columns, YES, len(before)) | (before & ~anyone(columns, NO, len(before)))


def _under_either_order_of_dates(
    held: Evidence, observed: Observations, mapping: Mapping, report: Report, *, may_ask: bool
) -> Merged:
    """01/02/2026 is asked about only where the other reading would keep another result."""
    columns = list(dict.fromkeys(observed.dates_of_results + observed.dates_of_stages))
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

    for column in observed.dates_of_results:
        _warn_of_odd_dates(column, days_of(column, otherwise=True), report)
    unclear = [column for column in columns if order_of(column) is None and reads_two_ways(column)]
    one = merged(day_first=True)
    if not (unclear and may_ask):
        return one

    place = f"column {quoted(unclear[0].name)} of {unclear[0].table}"
    other = merged(day_first=False)
    if one.conflicts and other.conflicts:
        return one
    if _keep_the_same_results(one, other, mapping.viral_load_threshold):
        report.warn(
            Advised.of(
                f"The dates in {place} were read with the day first, and no status depends on it.",
                'If the month comes first, set the mapping option "day_first" to false.',
            )
        )
        return one
    raise ask(
        f"The dates in {place} can be read with the day or the month first, and that decides "
        "which of someone's results or stages of care is the latest.",
        "day_first",
        "true or false",
    )


def _keep_the_same_results(one: Merged, other: Merged, threshold: float) -> bool:
    def undated(evidence: Evidence) -> list[NDArray[Any]]:
        columns = (column for name, column in evidence.columns.items() if not name.endswith("_day"))
        return [*columns, evidence.is_off_treatment(threshold)]

    if one.conflicts or other.conflicts or one.remarks != other.remarks:
        return False
    pairs = zip(undated(one.evidence), undated(other.evidence), strict=True)
    return all(np.array_equal(ours, theirs, equal_nan=True) for ours, theirs in pairs)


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
