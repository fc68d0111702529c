"""A good plan for every budget, from one sample of worlds."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Mask, mask_of
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.cuts import Hull, trace_hull
from castplan.core.search.moves import grow, shed
from castplan.core.simulation.batches import Tick, ignore, part_of

_MOST_CANDIDATES_FOR_EVERY_BUDGET = 200
_GRID_STEPS = 40
_MOST_HULLS = 4
_GAP_WORTH_A_HULL = 0.01
_SMALLEST_JUMP = 0.05


class Curve(NamedTuple):
    plans: dict[int, Mask]  # at each budget, or on a grid if there are many candidates
    averted: Ints  # by the best plan found at every budget, on the grid or not


def budget_curve(exposures: Exposures, tick: Tick = ignore) -> Curve:
    """Plans from nobody to everyone.

    Each plan is the start of one of a few orders of the candidates, whichever averts most. The
    orders follow the hull. Where that leaves doubt, a hull is traced again without the sets that
    are too large for the budget, which brings out the groups that do fit.
    """
    everyone = exposures.people
    steps = everyone if everyone <= _MOST_CANDIDATES_FOR_EVERY_BUDGET else _GRID_STEPS
    grid = np.arange(steps + 1) * everyone // max(1, steps)
    orders = [grow(exposures, exposures.nobody, everyone)]
    averted = [exposures.averted_along(orders[0])]
    bounds = np.full(len(grid), exposures.total)
    # A budget that every set fits would only give the first hull again.
    untried = grid < exposures.sizes.max(initial=0)
    last = len(grid) - 1
    for traced in range(_MOST_HULLS):
        budgets = grid[: last + 1]
        affordable, _ = exposures.narrow(~exposures.nobody, places=int(budgets[-1]))
        hull = trace_hull(affordable, budgets, part_of(tick, traced, _MOST_HULLS))
        for order in _orders_along(affordable, hull):
            orders.append(order)
            averted.append(exposures.averted_along(order))
        bounds[: last + 1] = np.minimum(bounds[: last + 1], [hull.bound(b) for b in budgets])
        untried[last] = False
        short = np.max(averted, axis=0)[grid] < (1 - _GAP_WORTH_A_HULL) * bounds
        doubtful = np.flatnonzero(untried & short)
        if not len(doubtful):
            break
        last = int(doubtful[len(doubtful) // 2])

    # A grid would hide where a jump ends, so the largest steps are added to it.
    best = np.max(averted, axis=0)
    leaps = np.flatnonzero(np.diff(best) > _SMALLEST_JUMP * exposures.total)
    winner = np.argmax(averted, axis=0)
    plans = {
        int(budget): mask_of(orders[winner[budget]][:budget], everyone)
        for budget in np.unique(np.concatenate([grid, leaps, leaps + 1]))
    }
    return Curve(plans, best)


def _orders_along(exposures: Exposures, hull: Hull) -> list[Ints]:
    """Two orders that pass through the hull's corners, and grow or shed between them."""
    grown, shrunk = hull.order.copy(), hull.order.copy()
    for first, last in pairwise(hull.sizes):
        if last - first > 1:
            people = np.sort(hull.order[first:last])
            treated = mask_of(hull.order[:first], exposures.people)
            layer, _ = exposures.narrow(mask_of(people, exposures.people), treated)
            grown[first:last] = people[grow(layer, layer.nobody, layer.people)]
            shrunk[first:last] = people[shed(layer, ~layer.nobody)]
    return [grown, shrunk]
