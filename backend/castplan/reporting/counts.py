"""Hide a network's small counts, and those from which they could be worked out."""

from castplan.network.summary import LoadCounts, NeedCounts, Summary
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


_STATUSES = ("unsuppressed", "suppressed", "negative", "unknown", "died", "left")
_COUNTS = ("people", "contacts", *_STATUSES)


def hidden_counts(summary: Summary, least: int) -> set[str]:
    hidden = {name for name in _COUNTS if 0 < getattr(summary, name) < least}
    if hidden & {"died", "left"}:
        hidden |= {"died", "left"}  # A result gives their sum.
    if hidden - {"contacts"}:
        # No result gives these two, so hiding them keeps the total from giving a small count away.
        hidden |= {"negative", "suppressed"}
        if sum(getattr(summary, name) for name in hidden & set(_STATUSES)) < least:
            hidden.add("people")
    return hidden


def aggregate_summary(summary: Summary, least: int) -> PartialSummary:
    hidden = hidden_counts(summary, least)
    warnings = [f"A planner can see {counted(len(summary.warnings), 'warning')}."]
    return PartialSummary(
        **{name: None if name in hidden else getattr(summary, name) for name in _COUNTS},
        needs=aggregate_needs(summary.needs, summary.viral_loads, least),
        sites=summary.sites,
        viral_loads=aggregate_loads(
            summary.viral_loads, summary.unsuppressed, summary.suppressed, least
        ),
        warnings=warnings if summary.warnings else [],
    )


def aggregate_loads(
    loads: LoadCounts | None, unsuppressed: int, suppressed: int, least: int
) -> LoadCounts | None:
    """The counts are parts of one another, so if any part is small they are all hidden."""
    if loads is None:
        return None
    with_load = unsuppressed - loads.missing
    parts = [*loads.model_dump().values(), with_load, with_load - loads.high, with_load - loads.old]
    if loads.old_suppressed:
        parts.append(suppressed - loads.old_suppressed)
    return None if any(0 < part < least for part in parts) else loads


def aggregate_needs(
    needs: NeedCounts | None, loads: LoadCounts | None, least: int
) -> NeedCounts | None:
    """The counts, or None if one is small, or differs by only a few from a count of loads."""
    if needs is None:
        return None
    parts = [*needs.model_dump().values()]
    if loads is not None:
        parts += [abs(loads.high - needs.high_load), abs(loads.missing - needs.no_load)]
    return None if any(0 < part < least for part in parts) else needs


def part_of_whole(part: int | None, whole: int, least: int) -> int | None:
    """A count beside its total, unless it or the rest is small."""
    return None if part is None or 0 < part < least or 0 < whole - part < least else part
