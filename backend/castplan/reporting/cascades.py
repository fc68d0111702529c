"""A cascade as it is shown: whole for a planner, and for a manager without any small count.

The steps that are shown cut the cascade into parts, such as "tested, but not positive". A manager
also knows how many people are in each of some states, from the summary or a result. Every count
that can be had from these by subtraction is a sum of parts and of remainders, where a remainder
is some states less the parts within them. So it is enough that no part or remainder is small.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from castplan.network.cascade import STEPS, Cascade, CascadeCounts
from castplan.network.needs import Need
from castplan.network.subgroups import ALL_OTHERS
from castplan.network.summary import Summary
from castplan.reporting.audience import Audience
from castplan.reporting.counts import aggregate_needs, hidden_counts
from castplan.reporting.pooling import is_telling

NEEDS = tuple(need.value for need in Need)

ShownCounts = dict[str, int]  # A count that is hidden has no entry.
_States = frozenset[str]

# The states of those who reach each step and go no further.
_STOPPING_AT = {
    "named": {"unknown"},
    "tested": {"negative"},
    "positive": {"interrupted", "not_started", "no_load"},
    "on_treatment": {"high_load", "no_load"},
    "suppressed": {"suppressed"},
}
_STATUSES = ("unknown", "negative", "suppressed")
# The columns that a table of sites may do without, so that fewer sites need be pooled.
_SPARE_STEPS = [(), ("on_treatment",), ("on_treatment", "suppressed"), STEPS[2:], STEPS]
_SPARE_NEEDS = [(), NEEDS[:2], NEEDS[2:], NEEDS]


@dataclass(frozen=True)
class ShownCascade:
    is_of_contacts: bool
    steps: Sequence[str]  # those of which the network can tell, hidden or not
    titles: dict[str, str]
    total: ShownCounts
    sites: dict[str, ShownCounts]  # all with the same entries


class CountedVersion(NamedTuple):
    cascade: Cascade
    summary: Summary


def whole_cascade(cascade: Cascade) -> ShownCascade:
    names = ["people", "index_clients", *cascade.steps, "unsuppressed", *NEEDS]
    sites = {site: _only(counts, names) for site, counts in cascade.sites.items()}
    return _shown(cascade, names, sites)


def differs_by_a_few(one: Cascade, other: Cascade, least: int) -> bool:
    """Whether the two, side by side, would tell what became of only a few people."""
    pairs = zip(dict(one.total).values(), dict(other.total).values(), strict=True)
    return 0 < max(abs(ours - theirs) for ours, theirs in pairs) < least


def aggregate_cascades(
    versions: Sequence[CountedVersion], audience: Audience
) -> list[ShownCascade]:
    """Each version for a manager. The newest comes last, and `audience` is of that one.

    A count often stays the same from one version to the next, so what one version must hide is
    hidden in all, and only the newest has its sites.
    """
    least = audience.least
    steps = next(
        steps
        for steps in _choices_among(STEPS)
        if all(_may_show_in_total(version, steps, least) for version in versions)
    )
    names = list(steps)
    if not any("unsuppressed" in hidden_counts(summary, least) for _, summary in versions):
        names.append("unsuppressed")
    if all(_shows_needs(summary, least) for _, summary in versions):
        names += NEEDS
    shown = []
    for number, (cascade, _) in enumerate(versions, start=1):
        told = [name for name in names if name in cascade.steps or name not in STEPS]
        sites = _aggregate_sites(cascade, told, audience) if number == len(versions) else {}
        shown.append(_shown(cascade, told, sites))
    return shown


def _shown(cascade: Cascade, names: Sequence[str], sites: dict[str, ShownCounts]) -> ShownCascade:
    total = _only(cascade.total, names)
    return ShownCascade(cascade.is_of_contacts, cascade.steps, cascade.titles, total, sites)


def _only(counts: CascadeCounts, names: Iterable[str]) -> ShownCounts:
    return {name: getattr(counts, name) for name in names}


def _choices_among(items: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Every subset, the largest first, and of those the ones that keep the earliest items."""
    for size in range(len(items), -1, -1):
        yield from combinations(items, size)


def _shows_needs(summary: Summary, least: int) -> bool:
    return aggregate_needs(summary.needs, summary.viral_loads, least) is not None


def _may_show_in_total(version: CountedVersion, steps: Sequence[str], least: int) -> bool:
    cascade, summary = version
    steps = [step for step in steps if step in cascade.steps]
    shows_needs = _shows_needs(summary, least)
    if "on_treatment" in steps and not (shows_needs or cascade.is_of_contacts):
        return False  # Of everyone, it is a sum of needs, or nearly.
    if steps and "negative" in hidden_counts(summary, least):
        # The summary hides the negative and the suppressed. All the negative may be contacts.
        others_suppressed = summary.suppressed - cascade.total.suppressed
        if steps[0] in ("named", "tested") or others_suppressed < least:
            return False
    known = {frozenset([status]): getattr(summary, status) for status in _STATUSES}
    known |= _known_needs(cascade.total, NEEDS if shows_needs else ())
    return _leaves_nothing_small(cascade.total, steps, known, least)


def _aggregate_sites(
    cascade: Cascade, in_total: Sequence[str], audience: Audience
) -> dict[str, ShownCounts]:
    """The sites that may stand alone and a row for all others, with the columns that show most."""
    if "unsuppressed" not in in_total or "people" in audience.hidden_counts:
        return {}
    named = audience.groups.get(audience.census.site_attribute or "", [])
    best: dict[str, ShownCounts] = {}
    most_cells = 0
    for spare_steps, spare_needs in product(_SPARE_STEPS, _SPARE_NEEDS):
        names = [name for name in in_total if name not in (*spare_steps, *spare_needs)]
        alone = _sites_to_show(cascade, named, names, audience.least)
        if (cells := len(alone) * len(names)) > most_cells:
            rows = {site: counts for site, counts in cascade.sites.items() if site in alone}
            if others := [counts for site, counts in cascade.sites.items() if site not in alone]:
                rows[ALL_OTHERS] = CascadeCounts.sum_of(others)
            best, most_cells = {site: _only(row, names) for site, row in rows.items()}, cells
    return best


def _sites_to_show(
    cascade: Cascade, named: Sequence[str], names: Sequence[str], least: int
) -> list[str]:
    """Those that are safe alone, less the smallest for as long as all the others are not."""
    sites = cascade.sites
    alone = [s for s in sites if s in named and _may_show_at_a_site(sites[s], names, least)]
    alone.sort(key=lambda site: -sites[site].people)
    while alone and len(alone) < len(sites):
        others = CascadeCounts.sum_of(sites[site] for site in sites if site not in alone)
        if _may_show_at_a_site(others, names, least):
            break
        alone.pop()
    return alone


def _may_show_at_a_site(counts: CascadeCounts, names: Sequence[str], least: int) -> bool:
    steps = [step for step in STEPS if step in names]
    wholes = [getattr(counts, step) for step in steps if step in ("named", "tested")]
    # That all of a site's contacts have HIV, or none, says something of each of them.
    if "positive" in steps and any(n and is_telling(counts.positive, n, least) for n in wholes):
        return False
    with_hiv = [getattr(counts, step) for step in steps if step in ("on_treatment", "suppressed")]
    if any(part and is_telling(part, whole, least) for part, whole in product(with_hiv, wholes)):
        return False
    known = {frozenset(_STATUSES): counts.people - counts.unsuppressed}
    known |= _known_needs(counts, [need for need in NEEDS if need in names])
    is_any_small = any(0 < count < least for count in known.values())
    return not is_any_small and _leaves_nothing_small(counts, steps, known, least)


def _known_needs(counts: CascadeCounts, shown: Sequence[str]) -> dict[_States, int]:
    """The count of each need that is shown, and that of the rest together."""
    groups = [frozenset([need]) for need in shown] + [frozenset(NEEDS).difference(shown)]
    return {needs: sum(getattr(counts, need) for need in needs) for needs in groups if needs}


def _leaves_nothing_small(
    counts: CascadeCounts, steps: Sequence[str], known: dict[_States, int], least: int
) -> bool:
    """Whether no part or remainder is small, given these steps and the counts of these states."""
    sizes, states = {}, {}
    for step, following in zip(steps, [*steps[1:], None], strict=False):
        sizes[step] = getattr(counts, step) - (getattr(counts, following) if following else 0)
        within = STEPS[STEPS.index(step) : STEPS.index(following) if following else None]
        states[step] = {state for one in within for state in _STOPPING_AT[one]}
    for parts in _choices_among(steps):
        size = sum(sizes[step] for step in parts)
        theirs = {state for step in parts for state in states[step]}
        others = {state for step in steps if step not in parts for state in states[step]}
        around = sum(count for group, count in known.items() if group & theirs)
        # If hardly anyone is outside the cascade, states lie within parts as well.
        inside = sum(n for group, n in known.items() if group & theirs and not group & others)
        if any(0 < count < least for count in (size, around - size, size - inside)):
            return False
    return True
