"""A bound on what any plan within constraints averts, found by putting a price on each limit.

For any prices at or above zero, no allowed plan averts more than the priced ceilings plus the best
profit at those prices, which is a minimum cut. Good prices come from a linear programme that mixes
the plans found so far (Dantzig and Wolfe). The bound itself is worked out in whole numbers.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from castplan.arrays import Floats, Ints, Mask
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.constraints import Constraints
from castplan.core.search.cuts import best_at_prices
from castplan.core.simulation.batches import Tick, ignore

_MOST_ROUNDS = 150
_FEWEST_ROUNDS = 15
_STEPS = 30_000_000
_CLOSE_ENOUGH = 0.001
# Prices that swing from round to round converge slowly, so each stays near the best so far.
_STEADINESS = 0.5


class Pricing(NamedTuple):
    bound: int
    prices: Floats  # of each person
    mix: Floats  # each person's share in the best mix of plans


def price_constraints(
    exposures: Exposures, constraints: Constraints, allowed: Mask, tick: Tick = ignore
) -> Pricing:
    """`allowed` is any plan within the constraints."""
    # Prices are whole numbers of 1 / denominator, and as fine as 64-bit capacities allow.
    denominator = max(1, 2**56 // (exposures.total + 1) // (exposures.people + 1))
    denominator = min(denominator, 2**30)
    plans, averted = [allowed], [exposures.averted(allowed)]
    best, best_rates = exposures.total, np.zeros(len(constraints.ceiling))
    rounds = min(max(_FEWEST_ROUNDS, _STEPS // len(exposures.members)), _MOST_ROUNDS)
    for done in range(rounds):
        tick(done / rounds)
        value, rates, mix = _best_mix(plans, averted, constraints)
        if best - value <= _CLOSE_ENOUGH * best:
            break
        rates = _STEADINESS * best_rates + (1 - _STEADINESS) * rates
        whole_rates = _as_whole_rates(rates, constraints, exposures.total, denominator)
        plan = best_at_prices(exposures, constraints.matrix.T @ whole_rates, denominator)
        plans.append(plan)
        averted.append(exposures.averted(plan))
        worth_of_slack = np.dot(whole_rates.astype(object), constraints.slack(plan).astype(object))
        if (bound := averted[-1] + worth_of_slack // denominator) < best:
            best, best_rates = int(bound), rates
    return Pricing(best, constraints.matrix.T @ best_rates, mix)


def _best_mix(
    plans: list[Mask], averted: list[int], constraints: Constraints
) -> tuple[float, Floats, Floats]:
    """What the best mix of these plans averts, each limit's price in it, and the mix by person."""
    used = -np.column_stack([constraints.slack(plan) for plan in plans])
    row_scale, scale = np.maximum(1, abs(used).max(axis=1)), max(1, *averted)
    mixed = linprog(
        -np.array(averted) / scale,
        A_ub=used / row_scale[:, np.newaxis],
        b_ub=np.zeros(len(used)),
        A_eq=np.ones((1, len(plans))),
        b_eq=[1],
    )
    rates = np.maximum(0, -mixed.ineqlin.marginals) * scale / row_scale
    return -mixed.fun * scale, rates, mixed.x @ np.array(plans)


def _as_whole_rates(rates: Floats, constraints: Constraints, total: int, denominator: int) -> Ints:
    """Any rates give a true bound, so they may be rounded, and capped to rule out overflow."""
    cap = total / abs(constraints.matrix).max(axis=1).toarray().clip(min=1)
    return np.floor(np.minimum(rates, cap) * denominator).astype(np.int64)
