"""Gather the small groups of a breakdown into one, and choose which counts to hide."""

from collections.abc import Collection, Sequence

from castplan.network.subgroups import ALL_OTHERS, NOT_RECORDED
from castplan.planning.schemas.result import Breakdown, NeedGroup, Subgroup

_MEASURES = [name for name in Subgroup.model_fields if name != "value"]


def pooled(breakdown: Breakdown, values: Collection[str], into: str) -> Breakdown:
    """With these groups, and any that is already called `into`, summed in a last row."""
    parts = [group for group in breakdown.groups if group.value in values or group.value == into]
    sums = {name: sum(getattr(group, name) or 0 for group in parts) for name in _MEASURES}
    if all(group.averted_by_support is None for group in parts):
        del sums["averted_by_support"]  # Format 1 did not keep it.
    others = [group for group in breakdown.groups if group not in parts]
    groups = [*others, Subgroup.model_validate({"value": into, **sums})]
    return breakdown.model_copy(update={"groups": groups})


def values_to_pool(sizes: dict[str, int], least: int) -> set[str]:
    """The small groups. If even together they are few, the smallest other group joins them.

    >>> sorted(values_to_pool({"farmer": 40, "judge": 1, "priest": 1, "trader": 9}, 5))
    ['judge', 'priest', 'trader']
    """
    pool = {value for value, size in sizes.items() if size < least or value == ALL_OTHERS}
    others = sorted(set(sizes) - pool, key=lambda v: (v != NOT_RECORDED, sizes[v], v))
    if 0 < sum(sizes[value] for value in pool) < least:
        pool.update(others[:1])
    return pool


def aggregate_breakdown(breakdown: Breakdown, least: int) -> Breakdown | None:
    """With no rare value and no small count. None if that leaves no value to show."""
    if pool := values_to_pool({g.value: g.people or 0 for g in breakdown.groups}, least):
        breakdown = pooled(breakdown, pool, ALL_OTHERS)
    if all(group.value in (ALL_OTHERS, NOT_RECORDED) for group in breakdown.groups):
        return None
    groups = [group.model_copy() for group in breakdown.groups]
    wholes = [group.people or 0 for group in groups]
    for measure in ("unsuppressed", "selected"):
        counts = [getattr(group, measure) for group in breakdown.groups]
        rests = [whole - count for whole, count in zip(wholes, counts, strict=True)]
        sensitive = [
            is_telling(count, whole, least) and not is_harmless_zero(group.value, count)
            for count, whole, group in zip(counts, wholes, breakdown.groups, strict=True)
        ]
        hidden = cells_to_hide(counts, sensitive, least) | cells_to_hide(rests, sensitive, least)
        for cell in hidden:
            setattr(groups[cell], measure, None)
            if measure == "selected":
                groups[cell].averted_by_support = None  # It would show whether anyone is.
        wholes = counts
    return breakdown.model_copy(update={"groups": groups})


def aggregate_need_groups(groups: list[NeedGroup], least: int) -> list[NeedGroup]:
    """With no small count of those selected, or of those left. Nobody knows a person's need from
    outside, so a zero tells nothing."""
    selected = [group.selected or 0 for group in groups]
    rests = [group.people - count for group, count in zip(groups, selected, strict=True)]
    sensitive = [any(0 < n < least for n in pair) for pair in zip(selected, rests, strict=True)]
    hidden = cells_to_hide(selected, sensitive, least) | cells_to_hide(rests, sensitive, least)
    blank = {"selected": None, "averted_by_support": None}
    return [g.model_copy(update=blank) if n in hidden else g for n, g in enumerate(groups)]


def is_telling(part: int, whole: int, least: int) -> bool:
    """Within a group even a zero says something of everyone, and so does a small remainder."""
    return min(part, whole - part) < least


def is_harmless_zero(value: str, count: int | None) -> bool:
    """A register often records a clinic for its clients only, and that is no secret."""
    return value == NOT_RECORDED and count == 0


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
        is_ambiguous = len(hidden) > 1 and total >= least and total != (least - 1) * len(hidden)
        if not hidden or is_ambiguous:
            break
        hidden.add(cell)
    return hidden
