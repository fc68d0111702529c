"""Simpler plans of support and PrEP. The search starts from them, and is set beside them."""

import numpy as np

from castplan.arrays import Floats, Ints, Mask, descending
from castplan.core.methods.cast_plus_with_prep import greedy_with_prep
from castplan.core.prep.search import Search
from castplan.core.simulation.graph import CERTAIN
from castplan.planning.problem.prepared import Problem
from castplan.planning.scenario.selection import draw_sample
from castplan.planning.schemas.methods import Alternative

_SPLITS = 8
_THINNING_FOR_SUPPORT_ALONE = 2


def support_alone(problem: Problem, search: Search) -> Mask:
    """cast-plus with no PrEP but what the rules demand. It sees people who only help together."""
    plan, rest = search.forced.copy(), problem.given_prep(search.forced)
    has_a_choice = rest.terms.places and rest.terms.constraints().is_possible()
    if has_a_choice:
        sample = draw_sample(rest, thinning=_THINNING_FOR_SUPPORT_ALONE)
        plan[~problem.terms.is_prep] = sample.best_plan().plan
    return plan


def alternatives(problem: Problem, search: Search, supported: Mask) -> dict[Alternative, Mask]:
    """A PrEP rule has the whole of one purse, or else its places beside the support-alone list."""
    start = search.forced if problem.settings.has_one_purse else supported
    # One fixed lottery among equals, so that no seed moves the yardstick.
    eligible = np.random.default_rng(0).permutation(np.flatnonzero(problem.terms.is_prep))
    people = problem.terms.recipients[eligible]
    plans: dict[Alternative, Mask] = {
        "support_alone": supported,
        "prep_by_risk": search.in_order(
            start, eligible[descending(_direct_risks(problem)[people])]
        ),
        "prep_by_contacts": search.in_order(
            start, eligible[descending(_contacts(problem)[people])]
        ),
    }
    if (greedy := greedy_with_prep(search)) is not None:
        plans["greedy"] = greedy
    return plans


def splits(problem: Problem, search: Search, supported: Mask) -> list[tuple[Mask, float]]:
    """From support alone, move the money to PrEP a part at a time, giving up the weakest support.

    Each plan comes with what it averts in the sample.
    """
    purse, is_prep, landscape = (
        problem.settings.money_budget,
        problem.terms.is_prep,
        search.landscape,
    )
    if purse is None or not problem.settings.has_one_purse:
        return []
    landscape.move_to(supported)
    found, spent = [(supported, landscape.averted)], search.costs[supported & ~is_prep].sum()
    for part in range(1, _SPLITS + 1):
        weakest = search.weakest_first(~is_prep)
        excess = search.costs[landscape.plan & ~is_prep].sum() - spent * (1 - part / _SPLITS)
        costs_before = np.cumsum(search.costs[weakest]) - search.costs[weakest]
        search.replace(weakest[costs_before < excess - 1e-6], among=is_prep, rounds=2)
        found.append((landscape.plan, landscape.averted))
    return [(plan, averted) for plan, averted in found if search.constraints.allow(plan)]


def _direct_risks(problem: Problem) -> Floats:
    """Each person's chance of infection from those who are unsuppressed today."""
    graph, escapes = problem.graph, np.ones(problem.graph.nodes)
    presence, arcs = graph.presence, slice(graph.first_arc[graph.candidates])
    passes = graph.chances[arcs] / CERTAIN * presence[graph.tails[arcs]]
    np.multiply.at(escapes, graph.heads[arcs], 1 - passes)
    risks = np.zeros(len(problem.network.ids))
    risks[graph.people] = presence * (1 - escapes)
    return risks


def _contacts(problem: Problem) -> Ints:
    ends = np.concatenate([problem.arcs.first, problem.arcs.second])
    return np.bincount(ends, minlength=len(problem.network.ids))
