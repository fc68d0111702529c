"""Sum up simulated counts."""

from itertools import groupby, pairwise

import numpy as np

from castplan.arrays import Ints
from castplan.core.simulation.projection import half_width
from castplan.planning.schemas.result import CurvePoint, Estimate, Jump

_STEEPER_BY = 3
_SMALLEST_JUMP = 0.05


def estimate(by_world: Ints) -> Estimate:
    mean, margin = float(by_world.mean()), half_width(by_world)
    p5, p95 = np.percentile(by_world, [5, 95], method="inverted_cdf")
    return Estimate(mean=mean, low=mean - margin, high=mean + margin, p5=p5, p95=p95)


def find_jumps(curve: list[CurvePoint]) -> list[Jump]:
    """The stretches where a place averts far more than an earlier place did, and more than most."""
    total, everyone = curve[-1].averted.mean, curve[-1].budget
    flattest, steps = np.inf, []
    for before, after in pairwise(curve):
        slope = (after.averted.mean - before.averted.mean) / (after.budget - before.budget)
        steps.append((slope > max(_STEEPER_BY * flattest, total / everyone), before, after))
        flattest = min(flattest, slope)

    jumps = []
    for steep, run in groupby(steps, key=lambda step: step[0]):
        stretch = list(run)
        first, last = stretch[0][1], stretch[-1][2]
        rise = last.averted.mean - first.averted.mean
        if steep and rise > _SMALLEST_JUMP * total:
            jumps.append(Jump(from_budget=first.budget, to_budget=last.budget, averted=rise))
    return jumps
