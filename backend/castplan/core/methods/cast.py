"""CAST, Algorithm 1 of Kangaslahti, Choo, Tambe, van Heerden and Johnson.

It chooses whom to leave out, with the Minimum-k-Union algorithm of Chlamtáč, Dinitz, Konrad,
Kortsarz and Rabanca ("The Densest k-Subhypergraph Problem").
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.cuts import best_at_price
from castplan.core.simulation.batches import Tick, ignore


def cast(exposures: Exposures, budget: int, tick: Tick = ignore) -> Mask:
    """A plan that leaves at most 2 * sqrt(candidates) times the fewest infections possible."""
    plan, reach = ~exposures.nobody, exposures.reach()
    to_leave_out = still_to_go = exposures.people - budget

    def leave_out(people: Ints) -> int:
        chosen = people[np.argsort(reach[people], kind="stable")[:still_to_go]]
        plan[chosen] = False
        return len(chosen)

    still_to_go -= leave_out(np.flatnonzero(_surely_left_out(exposures, reach, to_leave_out)))
    groups = least_reaching_groups(exposures, plan.copy())
    while still_to_go**2 > exposures.people:
        tick(1 - still_to_go / to_leave_out)
        still_to_go -= leave_out(next(groups))
    leave_out(np.flatnonzero(plan))
    return plan


def _surely_left_out(exposures: Exposures, reach: Ints, to_leave_out: int) -> Mask:
    """Those whom the loop over groups would leave out anyway: on a register, nearly all of them.

    Groups come in order of ratio, and a member's `alone` is at most their group's ratio. That gives
    a ratio which the loop is sure to pass. By then it has taken everyone whose own reach is lower,
    and nobody whose `alone` is higher. A cluster with nobody in between needs no cut.
    """
    in_whole_groups = to_leave_out - math.isqrt(exposures.people) - 1
    if in_whole_groups <= 0:
        return exposures.nobody
    ratio = np.partition(exposures.alone, in_whole_groups)[in_whole_groups]
    is_below = reach < ratio
    if not is_below.any():
        return is_below
    cluster = exposures.clusters()[: exposures.people]
    return is_below & ~np.isin(cluster, cluster[(exposures.alone < ratio) & ~is_below])


@dataclass
class _Pool:
    """Some of the people who are left, among whom is every group whose ratio is within `limit`."""

    exposures: Exposures
    people: Ints
    limit: Fraction

    def only(self, kept: Mask, limit: Fraction) -> "_Pool":
        # Taking the others out of every set leaves the reach of any group of the kept unchanged.
        return _Pool(self.exposures.narrow(kept, ~kept)[0], self.people[kept], limit)


def least_reaching_groups(exposures: Exposures, among: Mask | None = None) -> Iterator[Ints]:
    """Again and again, the largest group of the rest with the least joint reach per member.

    A cut at any ratio r marks off people among whom lies every later group of ratio r or less,
    because reach is submodular. So one cut on everyone serves many groups, and the cuts that then
    tell those groups apart are small.
    """
    left = ~exposures.nobody if among is None else among
    pools = [_Pool(exposures, np.arange(exposures.people), Fraction(exposures.total))]
    while pools:
        pool = pools.pop()
        if not left[pool.people].any():
            continue
        if not left[pool.people].all():
            pool = pool.only(left[pool.people], pool.limit)
        ratio = Fraction(pool.exposures.total, len(pool.people))
        price = min(ratio, pool.limit)
        within = ~best_at_price(pool.exposures, price)
        if within.all():
            left[pool.people] = False
            yield pool.people
            continue
        if price < pool.limit:
            pools.append(pool)
        pools.append(pool.only(within, price))
