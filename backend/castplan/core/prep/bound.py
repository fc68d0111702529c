"""A limit on what any allowed plan of support and PrEP averts in a sample.

An infection is averted only if the plan cuts every path to it, and so any one path. Take a tree of
paths in each piece, and credit each person with all who hang below them: no plan averts more than
the sum of its credits. That sum is then bounded by putting a price on each constraint.
"""

import math

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array, hstack

from castplan.arrays import Floats, Ints, Mask
from castplan.core.compiled import kernel
from castplan.core.prep.landscape import Ground
from castplan.core.prep.pieces import AT_RISK, HELP_WORKS, NOBODY, STARTS, Pieces, first_arc_of
from castplan.core.prep.tables import UNIT, Tables, greatest_margins
from castplan.core.search.constraints import Constraints

_TREES = 3
_ROUNDS_OF_PRICING = 3
_MOST_CHOICES_TO_SOLVE = 40_000
_CHOICES_TIMES_NODES = 2_000_000
_SCALE = 1e6


def upper_bound(ground: Ground, constraints: Constraints, plan: Mask) -> float:
    """The first tree goes round the plan's people, and each later one round the best credited."""
    in_tables = greatest_margins(ground.tables, len(plan)) / UNIT
    best, credits, avoided = ground.avertable, np.zeros(len(plan)), plan
    for trees in range(1, _TREES + 1 if len(ground.pieces.flags) else 2):
        credits += _credits(ground.pieces, avoided) / ground.worlds
        bound, in_profit = _priced(credits / trees + in_tables, constraints)
        best, avoided = min(best, bound), avoided | in_profit
    return best


def solve_exactly(tables: Tables, constraints: Constraints) -> tuple[Mask | None, float]:
    """Where all is in tables: the best plan that an integer program finds, if any, and a bound.

    Each part takes a mix of its choices, in which each person's share is their place in the plan.
    """
    choices, recipients = len(tables.averted), constraints.people
    if not 0 < choices <= _MOST_CHOICES_TO_SOLVE:
        return None, math.inf
    part = np.repeat(np.arange(len(tables.start) - 1), np.diff(tables.first_choice))
    choice = np.arange(choices) - tables.first_choice[part]
    bit, holding = np.nonzero(choice >> np.arange(np.diff(tables.start).max())[:, np.newaxis] & 1)
    slots = len(tables.recipient)
    shares = csr_array(
        (np.ones(len(bit)), (tables.start[part[holding]] + bit, holding)), (slots, choices)
    )
    known = np.flatnonzero(tables.recipient != NOBODY)
    places = csr_array((np.ones(len(known)), (known, tables.recipient[known])), (slots, recipients))
    one_each = csr_array((np.ones(choices), (part, recipients + np.arange(choices))))
    within = hstack([constraints.matrix, csr_array((len(constraints.ceiling), choices))])
    unit = max(1, tables.averted.max()) / _SCALE
    solved = milp(
        np.r_[np.zeros(recipients), -tables.averted / unit],
        constraints=[
            LinearConstraint(hstack([-places, shares]), 0, 0),
            LinearConstraint(one_each, 1, 1),
            LinearConstraint(within, ub=constraints.ceiling),
        ],
        integrality=np.arange(recipients + choices) < recipients,
        bounds=(0, 1),
        options={"node_limit": _CHOICES_TIMES_NODES // choices, "mip_rel_gap": 0},
    )
    if solved.x is None or not constraints.allow(plan := solved.x[:recipients] > 0.5):
        return None, math.inf
    return plan, -solved.mip_dual_bound * unit / UNIT


def _priced(worth: Floats, constraints: Constraints) -> tuple[float, Mask]:
    """A bound on the worth of any allowed plan, and who is worth more than their price.

    Any prices give a true bound. Each row's is set in turn to the best, given the others'.
    """
    matrix, prices, profit = constraints.matrix, np.zeros(len(constraints.ceiling)), worth.copy()
    for row in np.tile(np.arange(len(prices)), _ROUNDS_OF_PRICING):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        people, uses = matrix.indices[entries], matrix.data[entries]
        unpriced = profit[people] + prices[row] * uses
        prices[row] = _best_price(unpriced, uses, constraints.ceiling[row])
        profit[people] = unpriced - prices[row] * uses
    return float(prices @ constraints.ceiling + np.maximum(profit, 0).sum()), profit > 0


def _best_price(profit: Floats, uses: Ints, ceiling: int) -> float:
    """The least price at which those still in profit keep to the ceiling."""
    excess = uses[profit > 0].sum() - ceiling
    turning = np.flatnonzero((profit > 0) == (uses > 0))
    turning = turning[np.argsort(profit[turning] / uses[turning])]
    enough = np.searchsorted(np.cumsum(abs(uses[turning])), excess)
    if excess <= 0 or enough == len(turning):
        return 0
    return float(profit[turning[enough]] / uses[turning[enough]])


@kernel
def _credits(pieces: Pieces, avoided: Mask) -> Ints:
    """Over breadth-first trees that go through those `avoided` only when nothing else is left."""
    credits = np.zeros(len(avoided), np.int64)
    most = np.diff(pieces.start).max() if len(pieces.flags) else 0
    order, waiting = np.empty(most, np.int32), np.empty(most, np.int32)
    parent, below = np.empty(most, np.int32), np.empty(most, np.int32)
    put_off = [0 for _ in range(0)]
    for piece in range(len(pieces.start) - 1):
        first, size = pieces.start[piece], pieces.start[piece + 1] - pieces.start[piece]
        flags, recipient = pieces.flags[first:], pieces.recipient[first:]
        arc_end, heads = pieces.arc_end[first:], pieces.heads[pieces.arc_start[piece] :]
        met = 0
        for slot in range(size):
            parent[slot], below[slot] = -1, flags[slot] & AT_RISK
            if flags[slot] & STARTS:
                parent[slot], waiting[met] = slot, slot
                met += 1
        # `waiting` is a queue of all who were met. `order` puts the avoided among them last.
        listed = looked_at = 0
        while looked_at < met or put_off:
            if looked_at < met:
                slot = waiting[looked_at]
                looked_at += 1
                if (
                    recipient[slot] != NOBODY
                    and flags[slot] & HELP_WORKS
                    and avoided[recipient[slot]]
                ):
                    put_off.append(slot)
                    continue
            else:
                slot = put_off.pop()
            order[listed] = slot
            listed += 1
            for head in heads[first_arc_of(arc_end, slot) : arc_end[slot]]:
                if parent[head] < 0:
                    parent[head], waiting[met] = slot, head
                    met += 1
        for slot in order[:size][::-1]:
            if recipient[slot] != NOBODY and flags[slot] & HELP_WORKS:
                credits[recipient[slot]] += below[slot]
            if parent[slot] != slot:
                below[parent[slot]] += below[slot]
    return credits
