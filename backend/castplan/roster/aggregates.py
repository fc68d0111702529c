"""A roster and its progress as a manager may see them: no person, and no small count."""

from collections import defaultdict
from collections.abc import Collection

from castplan.reporting.pooling import cells_to_hide
from castplan.roster.model import State
from castplan.roster.progress import STEPS, Cohort, Progress, Rate
from castplan.roster.worklists import NO_SITE

OTHER_SITES = "Other sites"


def aggregate_totals(totals: dict[State, int], least: int) -> dict[State, int | None]:
    counts = list(totals.values())
    hidden = cells_to_hide(counts, [0 < count < least for count in counts], least)
    return {state: None if n in hidden else totals[state] for n, state in enumerate(totals)}


def aggregate_progress(progress: Progress, least: int, sites: Collection[str]) -> Progress:
    """`sites` are the names that a manager may read."""
    cohorts, total = _hiding(_pooled(progress.cohorts, least, sites), progress.total, least)
    prep_cohorts, prep_total = _hiding(
        _pooled(progress.prep_cohorts, least, sites), progress.prep_total, least
    )
    return Progress(
        cohorts=cohorts,
        total=total,
        prep_cohorts=prep_cohorts,
        prep_total=prep_total,
        supported=None if total.retested is None else _large_enough(progress.supported, least),
        not_supported=_large_enough(progress.not_supported, least),
        retested_too_soon=None,
    )


def _hiding(whole: list[Cohort], total: Cohort, least: int) -> tuple[list[Cohort], Cohort]:
    shown, total = [cohort.model_copy() for cohort in whole], total.model_copy()
    before: list[int] | None = None
    for step in STEPS:
        counts = [getattr(cohort, step) for cohort in whole]
        # Those who did not take a step are a count too.
        rests = [a - b for a, b in zip(before, counts, strict=True)] if before else counts
        small = [_is_telling(step, *pair, least) for pair in zip(counts, rests, strict=True)]
        for cell in cells_to_hide(counts, small, least) | cells_to_hide(rests, small, least):
            setattr(shown[cell], step, None)
        if _is_telling(step, sum(counts), sum(rests), least):
            setattr(total, step, None)
        before = counts
    return shown if total.offered else [], total


def _is_telling(step: str, count: int, rest: int, least: int) -> bool:
    """That none of the retested is suppressed, or that all are, would give each one's status."""
    if step == "suppressed" and count + rest:
        return min(count, rest) < least
    return 0 < count < least or 0 < rest < least


def _large_enough(rate: Rate | None, least: int) -> Rate | None:
    if rate is None or min(rate.suppressed, rate.retested - rate.suppressed) < least:
        return None
    return rate


def _pooled(cohorts: list[Cohort], least: int, sites: Collection[str]) -> list[Cohort]:
    """A site with few places is not even named."""
    groups: defaultdict[tuple[str, bool, str], list[Cohort]] = defaultdict(list)
    for cohort in cohorts:
        is_few = (cohort.offered or 0) < least or cohort.site not in (*sites, NO_SITE)
        groups[cohort.quarter, is_few, OTHER_SITES if is_few else cohort.site].append(cohort)
    return [
        Cohort(
            quarter=quarter,
            site=site,
            **{step: sum(getattr(cohort, step) for cohort in group) for step in STEPS},
        )
        for (quarter, _, site), group in sorted(groups.items())
    ]
