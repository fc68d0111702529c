"""Sum up projected counts, and the budget curve."""

from itertools import groupby, pairwise

import numpy as np

from castplan.arrays import Ints
from castplan.core.simulation.projection import Infections
from castplan.planning.schemas.result import CurvePoint, Estimate, Jump

_STEEPER_BY = 3
_SMALLEST_JUMP = 0.05
_FINE_STEP = 1.01


def estimate(infections: Infections) -> Estimate:
    mean, margin = infections.mean, infections.margin
    p5, p95 = np.percentile(infections.by_world, [5, 95], method="inverted_cdf")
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


def fine_curve(projected: dict[int, float], in_selection: Ints) -> list[tuple[int, float]]:
    """Fill in between the budgets that were projected, in the shape that the selection gave.

    The selection has a figure for every budget. Where it is exact, so is this.
    """
    known, filled, budget = sorted(projected), [], 1
    for below, above in pairwise(known):
        rise = max(1, in_selection[above] - in_selection[below])
        while budget < above:
            if budget > below:
                part = (in_selection[budget] - in_selection[below]) / rise
                averted = projected[below] + part * (projected[above] - projected[below])
                filled.append((budget, float(averted)))
            budget = max(budget + 1, int(budget * _FINE_STEP))
    return filled
