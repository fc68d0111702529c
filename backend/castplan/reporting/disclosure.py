"""What may be shown to someone who is to see aggregates only: no person, and no small count."""

from collections.abc import Sequence

from castplan.network.summary import LoadCounts, Summary
from castplan.planning.schemas.result import Breakdown, Record, Result, Subgroup
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.planning.schemas.settings import Settings
from castplan.reporting.results import result_of
from castplan.text.wording import counted


class PartialSummary(Summary):
    """A Summary in which a count is null if it is hidden."""

    people: int | None  # type: ignore[assignment]
    contacts: int | None  # type: ignore[assignment]
    unsuppressed: int | None  # type: ignore[assignment]
    suppressed: int | None  # type: ignore[assignment]
    negative: int | None  # type: ignore[assignment]
    unknown: int | None  # type: ignore[assignment]
    died: int | None = 0  # type: ignore[assignment]
    left: int | None = 0  # type: ignore[assignment]


def cells_to_hide(counts: Sequence[int], sensitive: Sequence[bool], least: int) -> set[int]:
    """The sensitive cells, and enough others that the total does not give any of them away.

    >>> sorted(cells_to_hide([40, 2, 9], [False, True, False], 5))
    [1, 2]
    """
    hidden = {cell for cell, is_sensitive in enumerate(sensitive) if is_sensitive}
    # Others are taken by position. Taking the smallest would itself say how large it can be.
    for cell in sorted(set(range(len(counts))) - hidden, reverse=True):
        total = sum(counts[cell] for cell in hidden)
        # A sum at either extreme has only one way of being made up.
        if not hidden or (
            len(hidden) > 1 and total >= least and total != (least - 1) * len(hidden)
        ):
            break
        hidden.add(cell)
    return hidden


def aggregate_summary(summary: Summary, least: int) -> PartialSummary:
    counts = summary.model_dump(exclude={"warnings", "viral_loads"})
    hidden = {name for name, count in counts.items() if 0 < count < least}
    # No result gives these two, so hiding them keeps the total from giving a small count away.
    if hidden - {"contacts"}:
        hidden |= {"negative", "suppressed"}
        if sum(counts[name] for name in hidden - {"contacts"}) < least:
            hidden.add("people")
    warnings = [f"A planner can see {counted(len(summary.warnings), 'warning')}."]
    shown = {name: None if name in hidden else count for name, count in counts.items()}
    return PartialSummary(
        **shown,
        viral_loads=aggregate_loads(summary.viral_loads, summary.unsuppressed, least),
        warnings=warnings if summary.warnings else [],
    )


def aggregate_loads(loads: LoadCounts | None, unsuppressed: int, least: int) -> LoadCounts | None:
    """The counts are parts of one another, so if any part is small they are all hidden."""
    if loads is None:
        return None
    with_load = unsuppressed - loads.missing
    parts = [*loads.model_dump().values(), with_load - loads.high, with_load - loads.old]
    return None if any(0 < part < least for part in parts) else loads


def aggregate_settings(settings: Settings) -> Settings:
    unnamed = {name: Settings.model_fields[name].default for name in settings.naming_people}
    return settings.model_copy(update=unnamed)


def aggregate_result(record: Record, least: int) -> Result:
    shown = result_of(record, least).model_copy(deep=True)
    shown.priorities, shown.settings = [], aggregate_settings(record.settings)
    shown.unknown = None if 0 < (record.unknown or 0) < least else record.unknown
    shown.viral_loads = aggregate_loads(record.viral_loads, record.unsuppressed, least)
    shown.breakdowns = [_aggregate_breakdown(breakdown, least) for breakdown in record.breakdowns]
    for plan in shown.plans:
        plan.people = []
    if shown.completion:
        size = record.recommended_plan.size
        shown.completion.people_changed = part_of_whole(
            shown.completion.people_changed, size, least
        )
    return shown


def aggregate_sensitivity(sensitivity: Sensitivity, plan_size: int, least: int) -> Sensitivity:
    shown = sensitivity.model_copy(deep=True)
    shown.frequencies, shown.robust.people = [], []
    shown.robust.people_changed = part_of_whole(
        shown.robust.people_changed, shown.robust.size, least
    )
    for case in shown.cases:
        case.people_kept = part_of_whole(case.people_kept, plan_size, least)
    return shown


def part_of_whole(part: int | None, whole: int, least: int) -> int | None:
    """A count beside its total, unless it or the rest is small."""
    return None if part is None or 0 < part < least or 0 < whole - part < least else part


def _aggregate_breakdown(breakdown: Breakdown, least: int) -> Breakdown:
    groups = [group.model_copy() for group in breakdown.groups]
    within: list[int] | None = None
    for measure in ("people", "unsuppressed", "selected"):
        counts = [getattr(group, measure) for group in breakdown.groups]
        # Here even a zero says something of everyone in the group, and so does a small remainder.
        rests = (
            [whole - count for whole, count in zip(within, counts, strict=True)]
            if within
            else counts
        )
        sensitive = [min(pair) < least for pair in zip(counts, rests, strict=True)]
        for cell in cells_to_hide(counts, sensitive, least) | cells_to_hide(
            rests, sensitive, least
        ):
            _hide(groups[cell], measure)
        within = counts
    return Breakdown(attribute=breakdown.attribute, groups=groups)


def _hide(group: Subgroup, measure: str) -> None:
    setattr(group, measure, None)
    if measure == "people":
        group.new_infections = group.averted = None
