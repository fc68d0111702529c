import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from castplan.core.exposures.sampling import Sampler
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.methods import cast_plus as search
from castplan.core.methods.cast import cast, least_reaching_groups
from castplan.core.methods.cast_plus import cast_plus, upper_bound
from castplan.core.methods.greedy import greedy
from castplan.core.methods.influence import influence_maximisation
from castplan.core.methods.random import at_random
from castplan.core.methods.sandimin import sandimin
from castplan.core.search.curve import budget_curve
from castplan.core.search.moves import swap
from tests.support import truth


def least_reaching_by_brute_force(weights, people):
    groups = filter(None, truth.subsets(sorted(people)))
    return min(groups, key=lambda d: (Fraction(truth.reached(weights, d), len(d)), -len(d)))


def one_at_a_time(people, budget, worth):
    plan = frozenset()
    for _ in range(budget):
        plan = max((plan | {v} for v in range(people) if v not in plan), key=worth)
    return plan


@pytest.mark.parametrize("seed", range(80))
def test_casts_groups_are_those_that_brute_force_finds(seed):
    exposures, weights = truth.random_instance(seed)
    left = set(range(exposures.people))

    for group in least_reaching_groups(exposures):
        assert set(group.tolist()) == least_reaching_by_brute_force(weights, left)
        left -= set(group.tolist())
    assert not left


@pytest.mark.parametrize("seed", range(60))
def test_cast_is_algorithm_1_and_keeps_its_promise(seed):
    exposures, weights = truth.random_instance(seed)
    people = exposures.people

    def by_reach(group):
        return sorted(group, key=lambda v: (truth.reached(weights, {v}), v))

    for budget in range(people + 1):
        kept = set(range(people))
        while people - len(kept) < people - budget - math.sqrt(people):
            kept -= set(
                by_reach(least_reaching_by_brute_force(weights, kept))[: len(kept) - budget]
            )
        kept -= set(by_reach(kept)[: len(kept) - budget])

        plan = truth.members(cast(exposures, budget))

        assert plan == kept
        fewest = weights.total() - truth.best_averted(weights, people, budget)
        assert weights.total() - truth.averted(weights, plan) <= 2 * math.sqrt(people) * fewest


@pytest.mark.parametrize("seed", range(40))
def test_greedy_and_im_match_their_definitions(seed):
    exposures, weights = truth.random_instance(seed)

    for budget in range(exposures.people + 1):
        by_definition = one_at_a_time(exposures.people, budget, lambda s: truth.averted(weights, s))
        widest = one_at_a_time(exposures.people, budget, lambda s: truth.reached(weights, s))
        assert truth.members(greedy(exposures, budget)) == by_definition
        assert truth.members(influence_maximisation(exposures, budget)) == widest


def test_greedy_finds_the_best_person_among_hundreds():
    rng = np.random.default_rng(0)
    groups = (frozenset(rng.choice(300, rng.integers(1, 4)).tolist()) for _ in range(500))
    weights = Counter({group: int(rng.integers(1, 1000)) for group in groups})

    plan = greedy(truth.exposures_of(300, weights), 12)

    assert truth.members(plan) == one_at_a_time(300, 12, lambda s: truth.averted(weights, s))


@pytest.mark.parametrize(
    ("arcs", "expected"),
    [
        # Its lower bound wins: 0 and 1 reach the most, but only together.
        (
            {(v, p): 1 for v in (0, 1) for p in (4, 5, 6)} | {(2, 7): 1, (2, 8): 1, (3, 9): 1},
            {2, 3},
        ),
        # Weighted degree wins: it happens to take both of the pair.
        ({(v, p): 1 for v in (0, 1) for p in (4, 5, 6, 7)} | {(2, 8): 1, (3, 9): 1}, {0, 1}),
    ],
)
def test_sandimin_takes_the_best_of_its_three_plans(arcs, expected):
    graph = truth.graph_of(4, 10, arcs)
    exposures = Sampler(graph, truth.KEY).sample(5)

    assert truth.members(sandimin(graph, exposures, 2, seed=0, worlds=5)) == expected


def test_the_random_plan_is_seeded_and_even():
    plans = np.array([at_random(10, 3, seed) for seed in range(2_000)])

    assert np.array_equal(plans[5], at_random(10, 3, 5))
    assert (plans.sum(axis=1) == 3).all()
    assert plans.mean(axis=0) == pytest.approx(0.3, abs=0.04)


@pytest.mark.parametrize("seed", range(30))
def test_no_single_exchange_improves_a_swapped_plan(seed):
    exposures, weights = truth.random_instance(seed)
    start = at_random(exposures.people, exposures.people // 2, seed)

    plan = truth.members(swap(exposures, [start])[0])

    others = set(range(exposures.people)) - plan
    neighbours = [plan - {out} | {into} for out in plan for into in others]
    assert len(plan) == start.sum()
    assert truth.averted(weights, plan) >= max(truth.averted(weights, p) for p in neighbours)


@pytest.mark.parametrize("seed", range(120))
def test_cast_plus_is_optimal_on_small_instances_and_proves_it(seed):
    exposures, weights = truth.random_instance(seed, most_people=13)

    for budget in range(exposures.people + 1):
        found, best = (
            cast_plus(exposures, budget),
            truth.best_averted(weights, exposures.people, budget),
        )

        assert found.plan.sum() == budget
        assert truth.averted(weights, truth.members(found.plan)) == best
        assert found.averted == found.bound == best <= upper_bound(exposures, budget)


@pytest.mark.parametrize("steps", [1, 5_000, 12_000])
def test_the_bound_holds_wherever_the_search_is_cut_short(monkeypatch, steps):
    monkeypatch.setattr(search, "_STEPS_TO_PROVE_THE_BEST", steps)
    monkeypatch.setattr(search, "_STEPS_TO_CLOSE_A_GAP", steps)
    gaps_left = 0
    for seed in range(0, 80, 2):
        exposures, weights = truth.random_instance(seed, most_people=12)
        budget = exposures.people // 2
        rivals = [cast(exposures, budget), influence_maximisation(exposures, budget)]

        found = cast_plus(exposures, budget, rivals)

        assert found.bound >= truth.best_averted(weights, exposures.people, budget)
        assert exposures.averted(found.plan) >= max(map(exposures.averted, rivals))
        gaps_left += found.bound > found.averted
    assert gaps_left


def many_communities(seed, people=150):
    """Groups who only help together, of many sizes: a knapsack that one-at-a-time cannot see."""
    rng = np.random.default_rng(seed)
    weights = Counter({frozenset([v]): int(rng.integers(1, 40)) for v in range(people)})
    for group in np.split(np.arange(people), np.sort(rng.choice(people, 25, replace=False))):
        for _ in range(3 * bool(len(group))):
            most = frozenset(group[rng.random(len(group)) < 0.9].tolist()) or frozenset(
                group.tolist()
            )
            weights[most] += int(rng.integers(10, 40)) * len(group)
    return weights


def best_by_integer_programming(weights, people, budget):
    rows = [(people + s, v) for s, group in enumerate(weights) for v in group]
    needs = np.zeros((len(rows), people + len(weights)))
    for row, (s, v) in enumerate(rows):
        needs[row, [s, v]] = 1, -1
    places = np.r_[np.ones(people), np.zeros(len(weights))]
    solved = milp(
        -np.r_[np.zeros(people), list(weights.values())],
        constraints=[LinearConstraint(needs, ub=0), LinearConstraint(places, ub=budget)],
        integrality=places,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return round(-solved.fun)


@pytest.mark.parametrize("seed", range(4))
def test_cast_plus_and_the_curve_are_near_the_optimum_among_many_communities(seed):
    weights = many_communities(seed)
    exposures = truth.exposures_of(150, weights)
    curve = budget_curve(exposures).plans

    for budget in (9, 30, 61):
        found, best = (
            cast_plus(exposures, budget),
            best_by_integer_programming(weights, 150, budget),
        )

        assert 0.998 * best <= found.averted <= best <= found.bound
        assert exposures.averted(curve[budget]) >= 0.9 * best


@pytest.mark.parametrize("seed", range(30))
def test_the_curve_has_a_plan_of_each_size_that_is_no_worse_than_greedy(seed):
    exposures, _ = truth.random_instance(seed)

    curve = budget_curve(exposures).plans

    assert [plan.sum() for plan in curve.values()] == list(curve) == [*range(exposures.people + 1)]
    for budget, plan in curve.items():
        assert exposures.averted(plan) >= exposures.averted(greedy(exposures, budget))


def test_the_grid_of_a_large_network_shows_exactly_where_a_jump_ends():
    weights = Counter({frozenset([v]): 1 for v in range(400)}) + Counter(
        {frozenset(range(13)): 500}
    )

    curve = budget_curve(truth.exposures_of(400, weights)).plans

    assert len(curve) < 50
    assert {0, 12, 13, 400} <= set(curve)
    assert truth.members(curve[13]) == set(range(13))


@pytest.mark.parametrize("seed", range(20))
def test_on_a_register_cast_leaves_out_whom_its_groups_would_one_by_one(seed):
    rng = np.random.default_rng(seed)
    weights = Counter({frozenset([v]): int(rng.integers(30)) for v in range(80)})
    weights.update({frozenset(rng.choice(80, 2, replace=False).tolist()): 9 for _ in range(25)})
    exposures, budget = truth.exposures_of(80, weights), int(rng.integers(1, 60))

    reach, left_out, groups = exposures.reach(), [], least_reaching_groups(exposures)
    while (80 - budget - len(left_out)) ** 2 > 80 and len(left_out) < 80 - budget:
        left_out += sorted(next(groups), key=lambda v: (reach[v], v))
    left_out += sorted(set(range(80)) - set(left_out), key=lambda v: (reach[v], v))

    assert truth.members(cast(exposures, budget)) == set(left_out[80 - budget :])


def test_greedy_finds_the_best_among_thousands():
    worth = np.random.default_rng(0).permutation(5_000)
    alone = np.arange(5_000, dtype=np.uint32)
    exposures = Exposures(5_000, np.full(5_000, -1, np.int32), np.arange(5_001), alone, worth)

    assert np.array_equal(greedy(exposures, 700), worth >= 4_300)
