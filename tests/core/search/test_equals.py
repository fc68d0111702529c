from collections import Counter

import numpy as np
import pytest

from castplan.arrays import mask_of
from castplan.core.search.constraints import Constraints
from castplan.core.search.equals import NO_RIVAL, ranked, settle
from tests.support import truth


def settled(weights, plan, turns, *, doubt=0.0, rows=()):
    people = len(turns)
    exposures = truth.exposures_of(people, {frozenset(g): w for g, w in weights.items()})
    limits = [Constraints.row(np.array(row), most) for row, most in rows]
    constraints = Constraints.all_of([Constraints.row(np.ones(people, int), len(plan)), *limits])
    start = mask_of(list(plan), people)
    return settle(exposures, constraints, start, np.array(turns), np.full(people, doubt))


def alone(*worth):
    return {(person,): weight for person, weight in enumerate(worth)}


def test_equals_get_places_in_turn_and_nobody_else_is_touched():
    found = settled(alone(9, 5, 5, 5, 5, 1), {0, 1, 2}, [5, 4, 3, 2, 1, 0])

    assert truth.members(found.plan) == {0, 3, 4}
    assert found.rivals.tolist() == [NO_RIVAL, NO_RIVAL, NO_RIVAL, 2, 2, NO_RIVAL]
    assert truth.members(found.passed_over) == {1, 2}


@pytest.mark.parametrize(("doubt", "winner"), [(0, 0), (0.02, 1), (0.2, 3)])
def test_a_place_moves_within_the_doubt_and_never_from_tie_to_tie(doubt, winner):
    found = settled(alone(100, 97, 94, 91), {0}, [3, 2, 1, 0], doubt=doubt)

    assert truth.members(found.plan) == {winner}


def test_a_tie_never_breaks_a_cap():
    found = settled(alone(5, 5, 5, 5), {0, 2}, [3, 2, 1, 0], rows=[([0, 0, 1, 1], 1)])

    assert truth.members(found.plan) == {1, 3}


def test_nobody_takes_the_place_of_the_person_on_whom_their_worth_rests():
    found = settled({(0,): 5, (0, 1): 5}, {0}, [1, 0])

    assert (truth.members(found.plan), found.passed_over.any()) == ({0}, False)


def test_equal_pairs_who_help_together_are_exchanged_whole():
    weights = alone(1, 1, 1, 1) | {(0, 1): 6, (2, 3): 6}

    found = settled(weights, {0, 1}, [1, 2, 3, 0])

    assert (truth.members(found.plan), found.rivals[2:].tolist()) == ({2, 3}, [0, 0])
    assert truth.members(found.passed_over) == {0, 1}


@pytest.mark.parametrize("seed", range(30))
def test_a_best_plan_stays_a_best_plan_and_no_equal_with_an_earlier_turn_is_left_out(seed):
    rng = np.random.default_rng(seed)
    weights = Counter({frozenset([v]): int(rng.integers(3)) for v in range(8)})
    weights.update(frozenset(rng.choice(8, 2, replace=False).tolist()) for _ in range(2))
    best = max(truth.subsets(range(8), 4), key=lambda plan: truth.averted(weights, plan))
    turns, most = rng.permutation(8), truth.averted(weights, best)

    plan = truth.members(settled(weights, best, turns).plan)

    assert (len(plan), truth.averted(weights, plan)) == (4, most)
    for member in plan:
        for other in set(np.flatnonzero(turns < turns[member]).tolist()) - plan:
            assert truth.averted(weights, plan - {member} | {other}) < most


def test_equals_are_ranked_in_turn():
    worth = np.array([1, 2, 2 - 1e-9, 0, 0])

    assert ranked(np.arange(5), worth, np.arange(5)[::-1]).tolist() == [2, 1, 0, 4, 3]
