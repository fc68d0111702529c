"""Under a money budget: what other sums would avert, and why any of this one is left."""

import numpy as np

from castplan.arrays import Mask, descending, mask_of
from castplan.core.search.curve import Curve
from castplan.planning.problem.prepared import Problem
from castplan.planning.scenario.selection import Sample
from castplan.planning.schemas.result import Unspent

_SUMS_TRIED = 24
_CENT = 0.01


def plans_by_cost(sample: Sample, curve: Curve) -> dict[float, Mask]:
    """For sums from nothing to the cost of everyone, the better of two plans that the sum buys: one
    from the curve of head counts, which sees groups, and one in order of worth for money.
    """
    costs, exposures = sample.problem.terms.costs, sample.exposures
    if sample.problem.terms.money is None or costs is None:
        return {}
    order = descending(exposures.shares(~exposures.nobody) / np.maximum(costs, _CENT))
    running_cost = np.cumsum(costs[order])
    priced = [(float(costs[plan].sum()), plan) for plan in curve.plans.values()]
    plans = {}
    for money in np.linspace(0, running_cost[-1], _SUMS_TRIED + 1) + _CENT / 2:
        by_worth = mask_of(order[running_cost <= money], len(costs))
        by_head = [plan for cost, plan in priced if cost <= money][-1]
        best = max(by_worth, by_head, key=exposures.averted)
        plans[round(float(costs[best].sum()) + sample.problem.terms.spent_on_prep, 2)] = best
    return dict(sorted(plans.items()))


def unspent(problem: Problem, plan: Mask) -> Unspent | None:
    terms, purse = problem.terms, problem.settings.money_budget
    if purse is None or terms.costs is None:
        return None
    amount = round(purse - float(terms.costs[plan].sum()) - terms.spent_on_prep, 2)
    if amount <= 0:
        return None
    if plan.all():
        return Unspent(amount=amount, reason="everyone_has_a_place")
    if amount < terms.costs[~plan].min():
        return Unspent(amount=amount, reason="too_little_for_one_more")
    return Unspent(amount=amount, reason="head_count" if plan.sum() >= terms.places else "rules")
