"""What has come of a programme: by site and quarter, and beside people who were not supported."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable

from pydantic import BaseModel, Field

from castplan.network.people import People
from castplan.planning.schemas.settings import Settings
from castplan.roster.model import Help, Place, Retest, Roster, retest_since
from castplan.roster.prep import site_of
from castplan.roster.worklists import NO_SITE

STEPS = ("offered", "enrolled", "retested", "suppressed")
FEWEST_RETESTS_TO_PLAN_WITH = 20

_Z = 1.959964

# How many steps each place has taken, by quarter and site.
_StepsByCohort = dict[tuple[str, str], list[int]]


class Cohort(BaseModel):
    """The places offered at one site in one quarter. Each count is a part of the one before."""

    quarter: str
    site: str
    offered: int | None = 0
    enrolled: int | None = 0
    retested: int | None = Field(0, description="With a new sample, taken after they enrolled")
    suppressed: int | None = 0


class Rate(BaseModel):
    """Of people who were retested, the share who were suppressed, with its 95% interval."""

    retested: int
    suppressed: int
    share: float
    low: float
    high: float

    @classmethod
    def of(cls, retests: Iterable[Retest]) -> "Rate | None":
        """Wilson's interval, which holds for few people and for shares near 0 or 1."""
        results = [retest.is_suppressed for retest in retests]
        if not (count := len(results)):
            return None
        share, spread = sum(results) / count, _Z**2 / count
        centre = (share + spread / 2) / (1 + spread)
        margin = math.sqrt(spread * (share * (1 - share) + spread / 4)) / (1 + spread)
        low, high = max(0, centre - margin), min(1, centre + margin)
        return cls(retested=count, suppressed=sum(results), share=share, low=low, high=high)


class Progress(BaseModel):
    """This is no trial: those who were supported were chosen, and differ from the rest."""

    cohorts: list[Cohort]
    total: Cohort
    prep_cohorts: list[Cohort] = Field(description="They go no further than `enrolled`")
    prep_total: Cohort
    supported: Rate | None = Field(description="Of those enrolled, and retested after that")
    not_supported: Rate | None = Field(description="Of the unsuppressed who were never enrolled")
    retested_too_soon: int | None = Field(description="Sampled anew, but before they enrolled")


def progress_of(roster: Roster, people: People) -> Progress:
    steps: dict[Help, _StepsByCohort] = {kind: defaultdict(list) for kind in Help}
    supported, ever_enrolled, too_soon = [], set(), 0
    for person, places in roster.places.items():
        known = people.get(person)
        for place in places:
            retest = place.retest or (place.retest_of(known) if place is places[-1] else None)
            cohort = quarter_of(place.offered_on), site_of(person, place, people) or NO_SITE
            steps[place.kind][cohort].append(_steps_taken(place, retest))
            if place.enrolled_on and place.kind is Help.SUPPORT:
                ever_enrolled.add(person)
                if retest:
                    supported.append(retest)
                elif place is places[-1] and retest_since(place.load_date, known):
                    too_soon += 1
    others = [
        retest_since(load_date, people.get(person))
        for person, load_date in roster.first_seen.items()
        if person not in ever_enrolled
    ]
    cohorts, total = _cohorts_and_total(steps[Help.SUPPORT])
    prep_cohorts, prep_total = _cohorts_and_total(steps[Help.PREP])
    return Progress(
        cohorts=cohorts,
        total=total,
        prep_cohorts=prep_cohorts,
        prep_total=prep_total,
        supported=Rate.of(supported),
        not_supported=Rate.of(filter(None, others)),
        retested_too_soon=too_soon,
    )


def with_own_rates(settings: Settings, progress: Progress) -> Settings:
    """The programme's rates, wherever enough people have been retested. Support never harms."""
    success, anyway = (
        round(rate.share, 2) if rate and rate.retested >= FEWEST_RETESTS_TO_PLAN_WITH else None
        for rate in (progress.supported, progress.not_supported)
    )
    if success is None:
        return settings
    anyway = min(success, settings.suppressed_anyway if anyway is None else anyway)
    return settings.model_copy(update={"success_rate": success, "suppressed_anyway": anyway})


def quarter_of(day: datetime.date) -> str:
    """
    >>> quarter_of(datetime.date(2026, 3, 31)), quarter_of(datetime.date(2026, 10, 1))
    ('2026 Q1', '2026 Q4')
    """
    return f"{day.year} Q{(day.month + 2) // 3}"


def _steps_taken(place: Place, retest: Retest | None) -> int:
    if place.enrolled_on is None:
        return 1
    if retest is None:
        return 2
    return 4 if retest.is_suppressed else 3


def _cohorts_and_total(steps: _StepsByCohort) -> tuple[list[Cohort], Cohort]:
    cohorts = [_cohort(quarter, site, taken) for (quarter, site), taken in sorted(steps.items())]
    return cohorts, _cohort("", "", [taken for cohort in steps.values() for taken in cohort])


def _cohort(quarter: str, site: str, steps_taken: list[int]) -> Cohort:
    counts = {step: sum(taken > n for taken in steps_taken) for n, step in enumerate(STEPS)}
    return Cohort(quarter=quarter, site=site, **counts)
