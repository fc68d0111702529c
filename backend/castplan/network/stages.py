"""Which of several things said of someone's care, or of their leaving, stands."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, best_rows
from castplan.network.evidence import Evidence, Stages

# Beside Status.LEFT and Status.DIED: someone was said to be here, which is more than silence.
HERE = 1


class DatedStages(NamedTuple):
    """A stage, or 0, for each row or person. Where dates cannot tell, the higher stands."""

    stage: Stages
    day: Floats


def prevailing_stages(said: DatedStages, who: Ints, people: int, final: int = 0) -> DatedStages:
    """For each person, their latest stage, unless a higher one has no date or one is `final`."""
    is_undated = np.isnan(said.day)
    found = DatedStages(np.zeros(people, np.uint8), np.full(people, np.nan))
    dated = np.flatnonzero((said.stage > 0) & ~is_undated)
    stage, day = said.stage[dated], said.day[dated]
    latest = dated[best_rows(who[dated], stage == final, day, stage)]
    found.stage[who[latest]], found.day[who[latest]] = said.stage[latest], said.day[latest]

    undated = np.zeros(people, np.uint8)
    np.maximum.at(undated, who[is_undated], said.stage[is_undated])
    found.day[undated > found.stage] = np.nan
    return DatedStages(np.maximum(found.stage, undated), found.day)


def whereabouts_in(evidence: Evidence) -> DatedStages:
    """Who has died, who has left, and who was said on some day to be here."""
    is_here = (evidence.departure == 0) & ~np.isnan(evidence.departure_day)
    return DatedStages(np.where(is_here, HERE, evidence.departure), evidence.departure_day)


def departures_in(whereabouts: DatedStages) -> Stages:
    return np.where(whereabouts.stage == HERE, 0, whereabouts.stage).astype(np.uint8)
