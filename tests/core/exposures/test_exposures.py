from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from castplan.arrays import mask_of
from castplan.core.exposures import sampling
from castplan.core.exposures.sampling import Sampler
from castplan.errors import InputError
from tests.support import truth
from tests.support.truth import KEY, infections_under


def communities(rng, count, candidates_each, size, arcs_each):
    """Close communities with a few arcs between them, so that large sets meet other large sets."""
    candidates, arcs = count * candidates_each, {}
    for community in range(count):
        first = candidates + community * size
        inside = np.r_[
            community * candidates_each + np.arange(candidates_each), first + np.arange(size)
        ]
        for _ in range(arcs_each):
            arcs[int(rng.choice(inside)), first + int(rng.integers(size))] = rng.uniform(0.3, 1)
    for _ in range(2 * count):
        tail, head = rng.integers(candidates, candidates + count * size, 2).tolist()
        arcs[tail, head] = 0.4
    return truth.graph_of(candidates, candidates + count * size, arcs)


@pytest.mark.parametrize(
    ("count", "candidates", "size", "arcs", "worlds"),
    [
        (1, 4, 8, 20, 130),
        (1, 70, 60, 260, 70),
        (3, 30, 40, 130, 40),
        (24, 22, 8, 70, 12),
        (1, 90, 200, 500, 20),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_the_sets_are_those_that_networkx_finds_in_the_same_worlds(
    seed, count, candidates, size, arcs, worlds
):
    graph = communities(np.random.default_rng(seed), count, candidates, size, arcs)

    exposures = Sampler(graph, KEY).sample(worlds)

    assert truth.weights_of(exposures) == truth.sampled_weights(graph, worlds)


def test_a_network_of_many_regions_agrees_with_the_projection_in_the_same_worlds():
    rng, arcs = np.random.default_rng(0), {}
    for cluster in range(1_500):
        inside = [2 * cluster, 2 * cluster + 1, *range(3_000 + 10 * cluster, 3_010 + 10 * cluster)]
        arcs |= {(rng.choice(inside), rng.choice(inside[2:])): rng.random() for _ in range(30)}
    graph, plans = truth.graph_of(3_000, 18_000, arcs), list(rng.random((4, 3_000)) < 0.6)

    exposures = Sampler(graph, KEY).sample(100)

    left = [exposures.total - exposures.averted(plan) for plan in plans]
    assert left == infections_under(graph, plans, worlds=100).sum(axis=1).tolist()


def test_a_batch_with_more_sets_than_expected_is_traced_again_with_more_room():
    arcs = {(v, person): 0.5 for v in range(12) for person in range(12, 300)}
    graph = truth.graph_of(12, 300, arcs)

    assert truth.weights_of(Sampler(graph, KEY).sample(10)) == truth.sampled_weights(graph, 10)


def test_threads_do_not_change_the_exposures():
    sampler = Sampler(communities(np.random.default_rng(0), 20, 10, 60, 160), KEY)

    one, three = (sampler.sample(9_000, threads=threads) for threads in (1, 3))

    assert len(sampler.batches(9_000)) > 3
    assert all(map(np.array_equal, one, three))


def test_a_sample_that_outgrows_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_MEMBERS", 500)
    sampler = Sampler(communities(np.random.default_rng(0), 1, 70, 60, 260), KEY)

    with pytest.raises(InputError, match="do not fit in memory"):
        sampler.sample(1_000)


def test_a_tick_that_raises_stops_the_sampling():
    ticks = []

    def stop(share_done):
        ticks.append(share_done)
        raise InterruptedError

    with pytest.raises(InterruptedError):
        Sampler(truth.graph_of(1, 2, {(0, 1): 0.5}), KEY).sample(10**8, threads=2, tick=stop)
    assert ticks[0] < 0.01


@pytest.mark.parametrize("seed", range(30))
def test_sums_over_sets_agree_with_the_plain_sets(seed):
    exposures, weights = truth.random_instance(seed)
    order = np.random.default_rng(seed).permutation(exposures.people)
    starts = [frozenset(order[:size].tolist()) for size in range(exposures.people + 1)]

    assert exposures.averted_along(order).tolist() == [truth.averted(weights, s) for s in starts]
    assert exposures.averted(mask_of(order[:3], len(order))) == truth.averted(weights, {*order[:3]})
    assert exposures.reach().tolist() == [truth.reached(weights, {v}) for v in range(len(order))]


@pytest.mark.parametrize("seed", range(30))
def test_narrowing_keeps_exactly_the_choice_that_is_left(seed):
    exposures, weights = truth.random_instance(seed)
    fate = np.random.default_rng(seed).choice(3, exposures.people, p=[0.6, 0.25, 0.15])
    undecided, treated = np.flatnonzero(fate == 0).tolist(), truth.members(fate == 1)

    narrowed, already = exposures.narrow(fate == 0, fate == 1, places=2)

    expected = Counter()
    for group, weight in weights.items():
        if group <= treated | set(undecided) and 0 < len(group - treated) <= 2:
            expected[frozenset(map(undecided.index, group - treated))] += weight
    assert (truth.weights_of(narrowed), already) == (expected, truth.averted(weights, treated))


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_shares_are_shapley_values(seed):
    exposures, weights = truth.random_instance(seed, most_people=6)
    plan, orders = ~exposures.nobody, list(permutations(range(exposures.people)))

    shapley = np.zeros(exposures.people)
    for order in orders:
        steps = [truth.averted(weights, set(order[:size])) for size in range(len(order) + 1)]
        shapley[list(order)] += np.diff(steps) / len(orders)

    assert exposures.shares(plan) == pytest.approx(shapley / weights.total())
