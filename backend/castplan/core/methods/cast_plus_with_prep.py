"""cast-plus for support and PrEP together: several starts, each improved by replacement."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from castplan.arrays import Mask
from castplan.core.prep.bound import solve_exactly, upper_bound
from castplan.core.prep.search import Search
from castplan.core.search.equals import ROUNDING, each_alone, settle

# Allowances, in passes over the whole sample. A very large sample gets fewer.
_STEPS_FOR_ANY_SAMPLE = 2_500_000
_FEWEST_PASSES = 8
_MOST_PASSES = 60
_MOVES_TO_IMPROVE = 150
_ROUNDS_TO_FILL_A_START = 4
_FEWEST_ROUNDS = 16
_RECIPIENTS_TIMES_ROUNDS = 8_000_000
_STEPS_FOR_GREEDY = 120_000_000
_SHORTFALL_WORTH_IMPROVING = 0.03
_DOUBT_IN_A_SAMPLE = 0.01


class JointPlan(NamedTuple):
    plan: Mask
    bound: float  # no allowed plan averts more infections than this in the sample


def greedy_with_prep(search: Search) -> Mask | None:
    """Add whoever averts most for the money, one at a time unless the network is very large.

    None if that ends outside the constraints, as it can where floors and caps meet.
    """
    # A round looks at every recipient, and works out again every outbreak that its picks are in.
    steps = sum(ground.steps_for_a_move for ground in search.landscape.grounds)
    rounds = min(_RECIPIENTS_TIMES_ROUNDS / len(search.costs), _STEPS_FOR_GREEDY / max(1, steps))
    search.landscape.move_to(search.forced)
    search.fill(max(_FEWEST_ROUNDS, int(rounds)))
    plan = search.landscape.plan
    return plan if search.constraints.allow(plan) else None


def _by_replacement(search: Search, starts: Sequence[Mask], effort: float) -> Mask:
    """An allowed plan. A start may leave places empty, and is passed over if it is not allowed."""
    landscape, found = search.landscape, {}
    for start in {start.tobytes(): start for start in starts}.values():
        landscape.move_to(start | search.forced)
        search.fill(_ROUNDS_TO_FILL_A_START)
        if search.constraints.allow(landscape.plan):
            found[landscape.plan.tobytes()] = landscape.averted, landscape.plan
    if not found:
        allowed = search.constraints.best_for(landscape.margins)
        if allowed is None:
            raise ArithmeticError("No plan within the constraints was found.")
        found[b""] = 0, allowed

    passes = np.clip(_STEPS_FOR_ANY_SAMPLE / max(1, landscape.size), _FEWEST_PASSES, _MOST_PASSES)
    steps, moves = int(effort * passes * landscape.size), int(effort * _MOVES_TO_IMPROVE)
    contenders = sorted(found.values(), key=lambda one: -one[0])[:2]
    improved = []
    for place, (averted, plan) in enumerate(contenders, start=1):
        if averted >= (1 - _SHORTFALL_WORTH_IMPROVING) * contenders[0][0]:
            landscape.move_to(plan)
            search.improve(steps // place, moves // place)
            improved.append((landscape.averted, landscape.plan))
    return max(improved, key=lambda one: one[0])[1]


def best_with_prep(search: Search, starts: Sequence[Mask], *, effort: float = 1) -> JointPlan:
    """Where every part is exact, an integer program finds the best plan and proves it.

    Otherwise the bound is left infinite.
    """
    ground, *others = search.landscape.grounds
    solved, bound = None, math.inf
    if not others and not len(ground.pieces.flags):
        solved, bound = solve_exactly(ground.tables, search.constraints)
    if solved is None:
        return JointPlan(_by_replacement(search, starts, effort), bound)
    ground.move_to(solved)
    if ground.averted < (1 - ROUNDING / 10) * bound:
        solved = _by_replacement(search, [solved, *starts], effort)
    return JointPlan(solved, bound)


def cast_plus_with_prep(search: Search, starts: Sequence[Mask], is_prep: Mask) -> JointPlan:
    """The best plan found and a bound, with the rule for equals applied to the PrEP list."""
    landscape, (plan, bound) = search.landscape, best_with_prep(search, starts)
    bound = min(bound, upper_bound(landscape.grounds[0], search.constraints, plan))
    landscape.move_to(plan)
    is_idle = plan & is_prep & ~search.forced & (landscape.margins <= 0)
    plan = _unless_worse(search, plan & ~is_idle, tolerance=1e-9)
    return JointPlan(in_turn(search, plan, is_prep), bound)


def in_turn(search: Search, plan: Mask, among: Mask) -> Mask:
    """Apply the rule for equals among these people."""
    landscape = search.landscape
    landscape.move_to(plan)
    margins = landscape.margins[among]
    is_sampled = np.any([ground.is_sampled[among] for ground in landscape.grounds], axis=0)
    doubt = np.where(is_sampled, _DOUBT_IN_A_SAMPLE, ROUNDING)
    worth = np.rint(margins * (2.0**30 / margins.max(initial=1e-9))).astype(np.int64)
    constraints, settled = search.constraints.narrow(among, plan & ~among), plan.copy()
    found = settle(each_alone(worth), constraints, plan[among], search.turns[among], doubt)
    settled[among] = found.plan
    # Margins do not show who overlaps with whom, so the exchanges are checked as a whole.
    return _unless_worse(search, settled, tolerance=(margins * doubt) @ (settled != plan)[among])


def _unless_worse(search: Search, plan: Mask, *, tolerance: float) -> Mask:
    before = search.landscape.plan
    if not search.constraints.allow(plan) or search.landscape.move_to(plan) < -tolerance:
        search.landscape.move_to(before)
    return search.landscape.plan
