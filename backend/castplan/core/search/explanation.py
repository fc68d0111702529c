"""Why each person is in a plan, and who could take their place."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Mask, descending
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.constraints import Constraints
from castplan.core.search.equals import ROUNDING
from castplan.core.simulation.batches import Tick, ignore

_STEPS = 200_000_000
_FEWEST_EXPLAINED = 50
_MOST_PARTNERS = 5
_SHARE_THAT_MAKES_A_PARTNER = 0.25


class Explanation(NamedTuple):
    """Amounts are shares of what the whole plan averts."""

    alone: float
    partners: Ints  # other members, without each of whom a good part of this one's effect is lost
    stand_in: int | None
    loss: float  # if this member declines and the stand-in, if any, takes the place


def explain(
    exposures: Exposures,
    constraints: Constraints,
    plan: Mask,
    members: Ints,
    turns: Ints,
    tick: Tick = ignore,
) -> list[Explanation]:
    """Explain these members in turn. Each takes a pass over the sets, so a vast plan is cut off.

    Of equal stand-ins, the one with the earliest of `turns` is named.
    """
    near, _ = exposures.narrow(~exposures.nobody, among=exposures.sums(~plan) <= 1)
    whole, covered = max(1, near.averted(plan)), near.covered(plan)
    gains = near.reach(among=~covered)
    steps_for_each = len(near.members) + 10 * near.people + 1
    members = members[: max(_FEWEST_EXPLAINED, _STEPS // steps_for_each)]
    explanations = []
    for done, member in enumerate(members):
        tick(done / len(members))
        without = plan.copy()
        without[member] = False
        holding = ~near.covered(np.arange(near.people) != member)
        shared = near.reach(among=holding & covered)
        lost, shared[member] = int(shared[member]), 0
        partners = descending(shared)[:_MOST_PARTNERS]
        partners = partners[shared[partners] > _SHARE_THAT_MAKES_A_PARTNER * lost]

        eligible = constraints.allow_adding(without) & ~plan
        offers = np.where(eligible, gains - near.reach(among=holding & ~covered), -1)
        equals = np.flatnonzero(eligible & (offers >= (1 - ROUNDING) * offers.max()))
        stand_in = int(equals[turns[equals].argmin()]) if len(equals) else None
        loss = lost - max(0, int(offers.max()))
        explanations.append(
            Explanation(near.alone[member] / whole, partners, stand_in, loss / whole)
        )
    return explanations
