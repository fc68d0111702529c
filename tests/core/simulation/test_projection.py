import numpy as np
import pytest

from castplan.arrays import mask_of
from castplan.core.simulation.projection import half_width
from tests.support import truth
from tests.support.truth import infections_under


@pytest.mark.parametrize("seed", range(15))
def test_projections_agree_with_exact_enumeration(seed):
    arcs = truth.random_arcs(np.random.default_rng(seed), 3, 7, 12)
    exact, plans = truth.exact_weights(3, arcs), list(truth.subsets(range(3)))
    masks = [mask_of(list(plan), 3) for plan in plans]

    infections = infections_under(truth.graph_of(3, 7, arcs), masks, worlds=20_000)

    for plan, by_world in zip(plans, infections, strict=True):
        expected = exact.total() - truth.averted(exact, plan)
        assert by_world.mean() == pytest.approx(expected, abs=2.2 * half_width(by_world) + 1e-9)


def test_about_95_intervals_in_100_hold_the_true_mean():
    graph = truth.graph_of(1, 3, {(0, 1): 0.5, (1, 2): 0.5})
    runs = infections_under(graph, [np.zeros(1, bool)], worlds=400 * 640)[0].reshape(400, -1)

    held = sum(abs(run.mean() - 0.75) <= half_width(run) for run in runs)

    assert 365 <= held <= 393


def test_a_long_chain_is_followed_against_the_order_of_the_nodes():
    length = 600
    chain = {(i, i + 1): 1 for i in range(2, length)} | {(i + 1, i): 1 for i in range(2, length)}
    graph = truth.graph_of(2, length + 1, chain | {(0, 2): 1, (1, length): 1})

    infections = infections_under(
        graph, [np.array([True, False]), np.array([False, True])], worlds=70
    )

    assert np.array_equal(infections, np.full((2, 70), length - 1))


def test_threads_do_not_change_a_projection():
    graph = truth.graph_of(70, 900, truth.random_arcs(np.random.default_rng(0), 70, 900, 2000))
    plans = [np.arange(70) % step == 0 for step in range(1, 30)]

    one, three = (infections_under(graph, plans, threads=n) for n in (1, 3))

    assert np.array_equal(one, three)


def test_only_a_large_network_stops_early_and_then_within_one_percent():
    def worlds_used(people):
        arcs = {(i % 100, i): 0.5 for i in range(100, people)}
        plans = [np.zeros(100, bool), np.arange(100) < 20]
        return infections_under(truth.graph_of(100, people, arcs), plans, may_stop_early=True)

    small, large = worlds_used(2_000), worlds_used(100_000)

    assert small.shape[1] >= 10_000 > large.shape[1]
    assert half_width(large[0] - large[1]) <= 0.01 * (large[0] - large[1]).mean()
