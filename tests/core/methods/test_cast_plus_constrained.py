import numpy as np
import pytest

from castplan.arrays import mask_of
from castplan.core.methods import cast_plus_constrained
from castplan.core.methods.cast_plus_constrained import cast_plus_within
from castplan.core.search.constraints import Constraints
from castplan.core.search.explanation import explain
from tests.support import truth


def random_limits(seed, people):
    """A head count, with each other kind of limit present or not as the seed's bits say."""
    rng = np.random.default_rng(seed)
    places, costs, sites = rng.integers(1, people + 1), *rng.integers(1, 4, (2, people))
    kinds = [
        [Constraints.row(costs * 50, int(rng.integers(100, 150 * people)))],
        [Constraints.row(-1 * (rng.random(people) < 0.5), -int(np.ceil(0.4 * places)))],
        [Constraints.row(sites == site, int(rng.integers(1, 3))) for site in (1, 2, 3)],
        [Constraints.row(-1 * (np.arange(people) == 0), -1)],
        [Constraints.row(np.arange(people) == 1, 0)],
        [Constraints.row(2 - 5 * (rng.random(people) < 0.5), 0)],
    ]
    chosen = [row for bit, rows in enumerate(kinds) if seed >> bit & 1 for row in rows]
    return Constraints.all_of([Constraints.row(np.ones(people, int), int(places)), *chosen])


def allowed_plans(constraints):
    matrix = constraints.matrix.toarray()
    plans = truth.subsets(range(constraints.people))
    return [
        plan for plan in plans if (matrix[:, list(plan)].sum(axis=1) <= constraints.ceiling).all()
    ]


def feasible_cases(seeds):
    for seed in seeds:
        exposures, weights = truth.random_instance(seed // 3, most_people=10)
        constraints = random_limits(seed, exposures.people)
        if allowed := allowed_plans(constraints):
            yield exposures, weights, constraints, allowed


@pytest.mark.parametrize("first", range(0, 192, 16))
def test_the_plan_is_the_best_allowed_under_every_combination_of_limits(first):
    for exposures, weights, constraints, allowed in feasible_cases(range(first, first + 16)):
        found = cast_plus_within(exposures, constraints)

        plan = truth.members(found.plan)
        assert plan in allowed
        assert truth.averted(weights, plan) == max(truth.averted(weights, p) for p in allowed)
        assert found.averted == found.bound == truth.averted(weights, plan)


def test_the_route_for_large_samples_gives_allowed_plans_and_true_bounds(monkeypatch):
    monkeypatch.setattr(cast_plus_constrained, "_MEMBERS_TO_SOLVE_OUTRIGHT", 0)
    shares = []
    for exposures, weights, constraints, allowed in feasible_cases(range(128)):
        found = cast_plus_within(exposures, constraints)

        best = max(truth.averted(weights, plan) for plan in allowed)
        assert truth.members(found.plan) in allowed
        assert found.averted == truth.averted(weights, truth.members(found.plan))
        assert found.bound >= best
        shares.append(found.averted / best if best else 1)
    assert np.mean(shares) > 0.995


@pytest.mark.parametrize("seed", range(64))
def test_limits_know_exactly_when_no_plan_is_allowed(seed):
    constraints = random_limits(seed, 7)

    found = constraints.best_for(np.ones(7))

    allowed = allowed_plans(constraints)
    assert truth.members(found) in allowed if allowed else found is None


def test_explanations_agree_with_trying_every_stand_in():
    for exposures, weights, constraints, allowed in feasible_cases(range(64)):
        plan = max(allowed, key=len)
        whole, members = max(1, truth.averted(weights, plan)), sorted(plan)

        mask, turns = mask_of(members, exposures.people), np.arange(exposures.people)

        told = explain(exposures, constraints, mask, np.array(members), turns)

        for member, explanation in zip(members, told, strict=True):
            rest = plan - {member}
            options = [p for p in allowed if rest < p and len(p) == len(plan) and p != plan]
            left = max(truth.averted(weights, p) for p in options or [rest])
            assert explanation.loss * whole == pytest.approx(truth.averted(weights, plan) - left)
            assert explanation.alone * whole == pytest.approx(weights[frozenset([member])])
            assert (rest | {explanation.stand_in} in options) == bool(options)


def test_people_who_only_help_together_are_each_others_partners():
    weights = {frozenset({0, 1}): 90, frozenset({0}): 5, frozenset({2}): 20, frozenset({1, 2}): 1}
    exposures, constraints = truth.exposures_of(4, weights), Constraints.row(np.ones(4, int), 3)

    told = explain(exposures, constraints, np.arange(4) < 3, np.arange(3), np.arange(4))

    assert [explanation.partners.tolist() for explanation in told] == [[1], [0], []]


@pytest.mark.parametrize("seed", range(20))
def test_discounting_multiplies_each_set_by_its_members_chances(seed):
    exposures, weights = truth.random_instance(seed)
    success = np.random.default_rng(seed).choice([0, 0.46, 0.9, 1], exposures.people)
    success[0] = 0.5
    expected = {group: weight * success[list(group)].prod() for group, weight in weights.items()}

    discounted = truth.weights_of(exposures.discounted(success))

    scale = discounted.total() / (sum(expected.values()) or 1)
    assert dict(discounted) == pytest.approx(
        {g: w * scale for g, w in expected.items() if w}, abs=2
    )
