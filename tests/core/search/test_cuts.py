from fractions import Fraction

import numpy as np
import pytest

from castplan.core.search.cuts import best_at_price, trace_hull
from tests.support import truth


@pytest.mark.parametrize("seed", range(60))
def test_the_cut_finds_the_smallest_best_plan_at_any_price(seed):
    exposures, weights = truth.random_instance(seed, most_people=8)
    values = {plan: truth.averted(weights, plan) for plan in truth.subsets(range(exposures.people))}

    for share in (0, Fraction(1, 3), Fraction(5, 7), 1, Fraction(4, 3), 3):
        price = Fraction(exposures.total, exposures.people) * share
        best = max(values, key=lambda plan: (values[plan] - price * len(plan), -len(plan)))
        assert truth.members(best_at_price(exposures, price)) == best


def test_capacities_beyond_32_bits_are_exact():
    weight = 10**13
    exposures = truth.exposures_of(3, {frozenset({0, 1, 2}): weight + 1})

    assert best_at_price(exposures, Fraction(weight, 3)).all()
    assert not best_at_price(exposures, Fraction(weight + 1, 3)).any()


@pytest.mark.parametrize("seed", range(60))
def test_the_hull_is_optimal_at_its_corners_and_a_bound_between_them(seed):
    exposures, weights = truth.random_instance(seed, most_people=9)
    budgets = np.arange(exposures.people + 1)
    best = [truth.best_averted(weights, exposures.people, budget) for budget in budgets]

    hull = trace_hull(exposures, budgets)

    assert hull.averted.tolist() == [best[size] for size in hull.sizes]
    assert exposures.averted_along(hull.order)[hull.sizes].tolist() == hull.averted.tolist()
    for budget in budgets:
        assert trace_hull(exposures, budgets[[budget]]).bound(budget) == hull.bound(budget)
        assert hull.bound(budget) >= best[budget]
