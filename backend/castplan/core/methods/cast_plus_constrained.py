"""cast-plus under linear constraints: costs, floors, caps, and people to include or exclude."""

from collections.abc import Sequence

import numpy as np

from castplan.arrays import Floats, Ints, Mask, descending, mask_of
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.methods.cast_plus import BoundedPlan, cast_plus
from castplan.core.search.constraints import Constraints
from castplan.core.search.integer_program import solve_integer_program
from castplan.core.search.pricing import price_constraints
from castplan.core.simulation.batches import Tick, ignore, part_of

# Work is counted in members and nodes, never in seconds, so that a result repeats.
_MEMBERS_TO_SOLVE_OUTRIGHT = 2_500
_NODES_TO_SOLVE_OUTRIGHT = 2_000
_PEOPLE_IN_A_NEIGHBOURHOOD = 36
_SETS_IN_A_NEIGHBOURHOOD = 200
_NODES_IN_A_NEIGHBOURHOOD = 100
_NEIGHBOURHOODS = 12
_ROWS_TO_RULE_SETS_OUT = 24
_MOST_LINEAR_STEPS = 12
_GAP_WORTH_CLOSING = 0.002


def cast_plus_within(
    exposures: Exposures, constraints: Constraints, starts: Sequence[Mask] = (), tick: Tick = ignore
) -> BoundedPlan:
    """An allowed plan, no worse than any allowed start, and a bound on all allowed plans.

    Some plan must be allowed.
    """
    treated, barred = constraints.forced()
    undecided = ~treated & ~barred
    rest_constraints = constraints.narrow(undecided, treated)
    rest, already = exposures.narrow(undecided, treated)
    rest = _affordable(rest, rest_constraints)
    starts = [start[undecided] for start in starts]

    if not len(rest_constraints.ceiling):
        found = BoundedPlan(~rest.nobody, rest.total, rest.total)
    elif rest_constraints.matrix.shape[0] == 1 and np.all(rest_constraints.matrix.toarray() == 1):
        places = int(rest_constraints.ceiling[0])
        found = cast_plus(rest, places, [start for start in starts if start.sum() <= places], tick)
    else:
        found = _search(rest, rest_constraints, starts, tick)
    plan = treated | mask_of(np.flatnonzero(undecided)[found.plan], exposures.people)
    return BoundedPlan(plan, already + found.averted, already + found.bound)


def _affordable(exposures: Exposures, constraints: Constraints) -> Exposures:
    """Without the sets that break a budget or a cap all by themselves."""
    fits = np.ones(len(exposures.base), np.bool_)
    # Each row costs a pass over the sets, so only the widest are tried.
    widest = descending(np.diff(constraints.matrix.indptr))[:_ROWS_TO_RULE_SETS_OUT]
    rows, ceilings = constraints.matrix[widest].toarray(), constraints.ceiling[widest]
    places = min(
        (c for row, c in zip(rows, ceilings, strict=True) if np.all(row == 1)), default=None
    )
    for row, ceiling in zip(rows, ceilings, strict=True):
        # Added to the head count, a floor for some people becomes a cap on all the others.
        shift = max(0, -row.min())
        if not shift or places is not None:
            fits &= exposures.sums(row + shift) <= ceiling + shift * (places or 0)
    return exposures if fits.all() else exposures.narrow(~exposures.nobody, among=fits)[0]


def _search(
    exposures: Exposures, constraints: Constraints, starts: list[Mask], tick: Tick
) -> BoundedPlan:
    plans = [start for start in starts if constraints.allow(start)]
    for start in [exposures.nobody, *_best_two(exposures, starts)]:
        plans += _allowed_near(start, exposures.margins(start), constraints, loyalty=1)
    if not plans:
        raise ArithmeticError("No plan within the constraints was found.")
    best, bound = max(plans, key=exposures.averted), exposures.total

    if len(exposures.members) <= _MEMBERS_TO_SOLVE_OUTRIGHT:
        solved, bound = solve_integer_program(
            exposures, constraints, nodes=_NODES_TO_SOLVE_OUTRIGHT
        )
        best = max([best] if solved is None else [solved, best], key=exposures.averted)
    if bound > exposures.averted(best):
        pricing = price_constraints(exposures, constraints, best, part_of(tick, 0, 2))
        bound = min(bound, pricing.bound)
        for start in (pricing.mix > 0.99, pricing.mix > 0.5, pricing.mix > 0.01):
            plans += _allowed_near(start, exposures.margins(start), constraints, loyalty=1)
        climbed = (
            _climb(exposures, constraints, plan) for plan in _best_two(exposures, [best, *plans])
        )
        best = max(climbed, key=exposures.averted)
        for attempt in range(_NEIGHBOURHOODS):
            tick((1 + attempt / _NEIGHBOURHOODS) / 2)
            if bound <= exposures.averted(best) * (1 + _GAP_WORTH_CLOSING):
                break
            best = _solve_neighbourhood(exposures, constraints, best, pricing.prices, attempt)

    best = _topped_up(exposures, constraints, best)
    return BoundedPlan(best, exposures.averted(best), max(bound, exposures.averted(best)))


def _best_two(exposures: Exposures, plans: list[Mask]) -> list[Mask]:
    distinct = {plan.tobytes(): plan for plan in plans}
    return sorted(distinct.values(), key=exposures.averted, reverse=True)[:2]


def _allowed_near(
    plan: Mask, margins: Ints, constraints: Constraints, loyalty: float
) -> list[Mask]:
    """The allowed plan that would be best if margins added up, leaning towards this plan."""
    found = constraints.best_for(margins * (1.0 + loyalty * plan))
    return [] if found is None else [found]


def _climb(exposures: Exposures, constraints: Constraints, plan: Mask) -> Mask:
    """Margins hold only near the plan, so after a step that fails, take a shorter one."""
    loyalty = 0.0
    for _ in range(_MOST_LINEAR_STEPS):
        step = _allowed_near(plan, exposures.margins(plan), constraints, loyalty)
        if not step or np.array_equal(step[0], plan):
            break
        if exposures.averted(step[0]) > exposures.averted(plan):
            plan = step[0]
        else:
            loyalty = 2 * loyalty + 0.05
    return plan


def _solve_neighbourhood(
    exposures: Exposures, constraints: Constraints, plan: Mask, prices: Floats, attempt: int
) -> Mask:
    """Choose afresh among the members who barely earn their price and the others who nearly do."""
    # People who only help together have no margin, so they are credited with a part of each set.
    missing = exposures.sums(~plan)
    promise = exposures._replace(weight=exposures.weight // np.maximum(1, missing).astype(np.int64))
    worth = np.where(plan, exposures.margins(plan), promise.reach(among=missing <= 1 + attempt % 4))
    profit = worth * np.random.default_rng(attempt).lognormal(0, 0.04 * attempt, len(plan)) - prices

    members, others = np.flatnonzero(plan), np.flatnonzero(~plan)
    half = _PEOPLE_IN_A_NEIGHBOURHOOD // 2
    nearest = [
        members[descending(-profit[members])[:half]],
        others[descending(profit[others])[:half]],
    ]
    free = mask_of(np.concatenate(nearest), len(plan))
    part, _ = exposures.narrow(free, plan & ~free)
    part = part.heaviest(_SETS_IN_A_NEIGHBOURHOOD)
    part_constraints = constraints.narrow(free, plan & ~free)
    solved, _ = solve_integer_program(part, part_constraints, nodes=_NODES_IN_A_NEIGHBOURHOOD)
    if solved is None:
        return plan
    changed = plan & ~free | mask_of(np.flatnonzero(free)[solved], len(plan))
    return max([plan, changed], key=exposures.averted)


def _topped_up(exposures: Exposures, constraints: Constraints, plan: Mask) -> Mask:
    """A place that is paid for should not stand empty, even if filling it averts nothing."""
    spare = constraints.narrow(~plan, plan).best_for(exposures.margins(plan)[~plan] + 1)
    return plan if spare is None else plan | mask_of(np.flatnonzero(~plan)[spare], len(plan))
