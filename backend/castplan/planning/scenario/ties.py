"""Apply the rule for equals to a plan, allowing for the noise in its sample."""

import numpy as np

from castplan.arrays import Floats, Mask, mask_of
from castplan.core.exposures.weighing import Weighed
from castplan.core.search.equals import Settled, settle
from castplan.core.simulation.batches import Tick, ignore
from castplan.core.simulation.streams import Purpose
from castplan.core.simulation.worlds import BLOCK
from castplan.planning.scenario.selection import Sample, weigh

# However few the worlds, a person's worth is doubted by no more than this share of itself.
# Otherwise a small sample would hand most of the list to the lottery.
_MOST_DOUBT = 0.05
_STANDARD_ERRORS = 1.96
_MOST_WORLDS_TO_MEASURE_NOISE = 1_024
_NEAR_THE_MARGIN = 3  # times the best worth that is left out
_MEDIAN_OF_A_SQUARED_NORMAL = 0.455


def settle_ties(sample: Sample, plan: Mask, tick: Tick = ignore) -> Settled:
    problem = sample.problem
    doubt = _doubt(sample, plan, tick)
    return settle(sample.exposures, problem.terms.constraints(), plan, problem.claims.turns, doubt)


def _doubt(sample: Sample, plan: Mask, tick: Tick) -> Floats:
    """Half the 95% interval of each person's worth to the plan, as a share of that worth.

    The variance of a count grows in step with its mean. The ratio of the two is measured on the
    people near the margin, by how far their worth moves in a second, smaller sample.
    """
    worth, doubt = Weighed(sample.exposures, sample.unit).margins(plan), np.zeros(len(plan))
    is_noisy = mask_of(sample.problem.sampled.candidates, len(plan)) & (worth > 0)
    near = is_noisy & (worth <= _NEAR_THE_MARGIN * worth[~plan].max(initial=0))
    if not near.any():
        return doubt
    worlds = min(max(BLOCK, sample.worlds // 4), _MOST_WORLDS_TO_MEASURE_NOISE)
    moved = weigh(sample.problem, Purpose.NOISE, worlds, tick).margins(plan) - worth
    ratio = np.median(moved[near] ** 2 / worth[near]) / _MEDIAN_OF_A_SQUARED_NORMAL
    ratio_in_one_world = ratio / (1 / sample.worlds + 1 / worlds)
    relative_error = np.sqrt(ratio_in_one_world / sample.worlds / worth[is_noisy])
    doubt[is_noisy] = np.minimum(_STANDARD_ERRORS * relative_error, _MOST_DOUBT)
    return doubt
