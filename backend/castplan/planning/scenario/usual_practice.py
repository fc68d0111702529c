"""The lists that a programme would make without castplan, within the same budget and rules."""

import numpy as np

from castplan.arrays import Ints, Mask, descending
from castplan.core.methods.in_order import first_in_order
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.turns import Claims
from castplan.planning.schemas.methods import Practice


def usual_plans(problem: Problem) -> dict[Practice, Mask]:
    """Equals go by load and then by one fixed lottery, so that no seed moves the yardstick."""
    network, terms = problem.network, problem.terms
    tickets = np.random.default_rng(0).permutation(len(terms.candidates)).astype(np.uint64)
    claims = Claims(problem.nobody, problem.loads, tickets)
    by_load = claims.order
    orders: dict[Practice, Ints] = {}
    if not np.isnan(claims.loads).all():
        orders["viral_load"] = by_load
    by_contacts = by_load[descending(problem.contacts_at_risk[by_load])]
    orders["contacts_at_risk"] = by_contacts
    is_high = network.evidence.has_high_load(network.choices.viral_load_threshold)[terms.candidates]
    if is_high.any():  # Places that they leave over go to the rest.
        orders["contacts_among_high_loads"] = by_contacts[
            np.argsort(~is_high[by_contacts], kind="stable")
        ]
    constraints, costs = terms.constraints(), terms.costs if terms.money else None
    plans = {name: first_in_order(order, constraints, costs) for name, order in orders.items()}
    return {name: plan for name, plan in plans.items() if plan is not None}
