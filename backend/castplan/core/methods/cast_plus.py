"""cast-plus: the best plan that a search can find, with a proof of how near the best it is."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from castplan.arrays import Mask, mask_of
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.cuts import Hull, trace_hull
from castplan.core.search.moves import grow, shed, swap
from castplan.core.simulation.batches import Tick, ignore

# Work is counted in steps, never in seconds, so that a result repeats on any machine.
_STEPS_TO_PROVE_THE_BEST = 1_000_000
_STEPS_TO_CLOSE_A_GAP = 3_000_000
_STEPS_FOR_ANY_BRANCH = 2_000
_GAP_WORTH_CLOSING = 0.002
# Fewer branches than this hardly move the bound, so a sample too large for them is not split.
_FEWEST_USEFUL_BRANCHES = 5
_SHORTFALL_WORTH_IMPROVING = 0.05
_MOST_PLACES_TO_REGROUP = 64


class BoundedPlan(NamedTuple):
    plan: Mask
    averted: int
    bound: int  # no plan within the budget averts more than this in these worlds


@dataclass(order=True)
class _Branch:
    """The plans that hold all of `treated` and, apart from them, only people in `undecided`."""

    negated_bound: int
    serial: int
    treated: Mask = field(compare=False)
    undecided: Mask = field(compare=False)


def cast_plus(
    exposures: Exposures, budget: int, starts: Sequence[Mask] = (), tick: Tick = ignore
) -> BoundedPlan:
    """A plan that averts at least as much as each of `starts`, and an upper bound on any plan.

    This is branch and bound, with minimum cuts for the bound. The branch with the highest bound
    is always the next to be split, so that bound holds whenever the search stops.
    """
    nobody = exposures.nobody
    exposures, _ = exposures.narrow(~nobody, places=budget)
    best = _best_of(exposures, [_filled(exposures, start, budget) for start in (nobody, *starts)])
    averted = exposures.averted(best)

    serials, steps = count(), 0
    branches = [_Branch(-exposures.total, next(serials), nobody, ~nobody)]
    while branches and _worth_going_on(averted, -branches[0].negated_bound, steps):
        tick(steps / _STEPS_TO_CLOSE_A_GAP)
        branch = heapq.heappop(branches)
        people, places = np.flatnonzero(branch.undecided), budget - int(branch.treated.sum())
        rest, already = exposures.narrow(branch.undecided, branch.treated, places=places)
        hull = trace_hull(rest, np.array([places]))
        bound = already + hull.bound(places)
        steps += len(rest.members) + _STEPS_FOR_ANY_BRANCH
        if len(rest.members) * _FEWEST_USEFUL_BRANCHES > _STEPS_TO_CLOSE_A_GAP:
            steps = _STEPS_TO_CLOSE_A_GAP
        if bound <= averted:
            continue

        found = [
            branch.treated | mask_of(people[plan], exposures.people)
            for plan in _round(rest, hull, places)
        ]
        if branch.serial == 0 or max(map(exposures.averted, found)) > averted:
            best = _regroup(exposures, _best_of(exposures, [best, *found]))
            averted = exposures.averted(best)
        if bound > averted:
            person = mask_of(people[[_most_contested(rest, hull, places)]], exposures.people)
            undecided = branch.undecided & ~person
            for treated in (branch.treated | person, branch.treated):
                if treated.sum() + undecided.sum() >= budget:
                    heapq.heappush(branches, _Branch(-bound, next(serials), treated, undecided))

    open_bound = -branches[0].negated_bound if branches else 0
    return BoundedPlan(best, averted, max(averted, open_bound))


def upper_bound(exposures: Exposures, budget: int) -> int:
    """No plan within the budget averts more than this. `cast_plus` may prove a lower figure."""
    affordable, _ = exposures.narrow(~exposures.nobody, places=budget)
    return trace_hull(affordable, np.array([budget])).bound(budget)


def _worth_going_on(averted: int, bound: int, steps: int) -> bool:
    if bound > averted * (1 + _GAP_WORTH_CLOSING):
        return steps < _STEPS_TO_CLOSE_A_GAP
    return bound > averted and steps < _STEPS_TO_PROVE_THE_BEST


def _best_of(exposures: Exposures, plans: list[Mask]) -> Mask:
    """Improve the plans that are in contention, and take the best."""
    averted = {plan.tobytes(): exposures.averted(plan) for plan in plans}
    enough = (1 - _SHORTFALL_WORTH_IMPROVING) * max(averted.values())
    contenders = [
        np.frombuffer(plan, np.bool_).copy() for plan in averted if averted[plan] >= enough
    ]
    return max(swap(exposures, contenders), key=exposures.averted)


def _filled(exposures: Exposures, plan: Mask, budget: int) -> Mask:
    if plan.sum() == budget:
        return plan
    return plan | mask_of(grow(exposures, plan, budget - int(plan.sum())), exposures.people)


def _round(exposures: Exposures, hull: Hull, budget: int) -> list[Mask]:
    """Plans of the right size, made from the exact ones on either side of the budget."""
    below, above = hull.around(budget)
    if below.sum() == budget:
        return [below]
    cut_down = mask_of(shed(exposures, above, keep=budget)[:budget], exposures.people)
    if not below.any():
        return [cut_down, _filled(exposures, below, budget)]
    return [cut_down, _completed(exposures, below, budget)]


def _completed(exposures: Exposures, plan: Mask, budget: int) -> Mask:
    """Spend the places that are left as a problem of their own, in which only small groups fit."""
    places = budget - int(plan.sum())
    rest, _ = exposures.narrow(~plan, plan, places=places)
    added = max(_round(rest, trace_hull(rest, np.array([places])), places), key=rest.averted)
    return plan | mask_of(np.flatnonzero(~plan)[added], exposures.people)


def _regroup(exposures: Exposures, plan: Mask) -> Mask:
    """Give up the 2, 4, 8, ... least needed places and spend them afresh, on whole groups."""
    places = min(int(plan.sum()), _MOST_PLACES_TO_REGROUP)
    least_needed = shed(exposures, plan, keep=int(plan.sum()) - places)[::-1][:places]
    core = plan & ~mask_of(least_needed, exposures.people)
    rest, _ = exposures.narrow(~core, core, places=places)
    options = [
        _completed(rest, mask_of(least_needed[freed:], exposures.people)[~core], places)
        for freed in (2**power for power in range(1, places.bit_length()))
    ]
    best = max([plan[~core], *options], key=rest.averted)
    regrouped = core | mask_of(np.flatnonzero(~core)[best], exposures.people)
    return plan if np.array_equal(regrouped, plan) else _best_of(exposures, [regrouped])


def _most_contested(exposures: Exposures, hull: Hull, budget: int) -> int:
    """Of the people whom the bound takes only in part, the one on whom most depends."""
    below, above = hull.around(budget)
    reach = exposures.reach(among=exposures.covered(above))
    return int(np.where(above & ~below, reach, -1).argmax())
