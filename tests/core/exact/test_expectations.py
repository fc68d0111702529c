import numpy as np
import pytest

from castplan.arrays import mask_of
from castplan.core.exact.upstreams import with_small_parts_exact
from castplan.core.exposures.sampling import Sampler
from castplan.core.exposures.weighing import Weighed, sampled_parts, with_exact_parts
from castplan.core.simulation.projection import project
from tests.support import truth
from tests.support.every_world import Model
from tests.support.truth import KEY

PLANS = list(truth.subsets(range(3)))
MASKS = [mask_of(list(plan), 3) for plan in PLANS]


def graph_and_success(model):
    success = (np.array(model.success) - model.anyway) / (1 - model.anyway)
    absence = np.array([model.anyway] * len(success) + list(model.immune.values()))
    coins = {"success": success, "absence": absence, "outside": model.outside}
    return truth.graph_of(len(success), len(absence), model.arcs, **coins), success


def weighed(graph, worlds):
    rest, candidates = sampled_parts(graph)
    return with_exact_parts(graph, Weighed(Sampler(rest, KEY).sample(worlds), worlds), candidates)


@pytest.mark.parametrize("seed", range(16))
def test_small_parts_match_every_world_with_every_coin(seed):
    model = Model.at_random(seed, at_risk=3 + seed % 2, arcs=8)
    graph, success = graph_and_success(model)
    graph = with_small_parts_exact(graph)

    found = project(graph, MASKS, key=KEY, worlds=64, tallied=len(MASKS))
    exposures, unit = weighed(graph, 1).discounted(success)

    assert graph.is_exact
    for row, plan in enumerate(PLANS):
        infections = found.infections[row]
        assert (infections.mean, found.direct[row]) == pytest.approx(model.expect(plan), abs=1e-8)
        assert (infections.margin, found.risks[row].sum()) == (0, pytest.approx(infections.mean))
        assert exposures.averted(MASKS[row]) / unit == pytest.approx(model.averted(plan), abs=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_sampling_the_same_parts_agrees(seed):
    model = Model.at_random(seed)
    graph, success = graph_and_success(model)

    found = project(graph, MASKS, key=KEY, worlds=60_000, tallied=len(MASKS))
    exposures, unit = weighed(graph, 60_000).discounted(success)

    for row, plan in enumerate(PLANS):
        (left, direct), infections = model.expect(plan), found.infections[row]
        assert infections.mean == pytest.approx(left, abs=2.2 * infections.margin + 1e-9)
        assert found.direct[row] == pytest.approx(direct, abs=0.015)
        assert exposures.averted(MASKS[row]) / unit == pytest.approx(model.averted(plan), abs=0.012)


def test_a_network_with_large_and_small_parts_agrees_with_sampling_it_all():
    rng = np.random.default_rng(0)
    arcs = {arc: p / 2 for arc, p in truth.random_arcs(rng, 40, 400, 620).items()}
    whole = truth.graph_of(40, 400, arcs, success=0.8, absence=rng.random(400) / 4, outside=0.01)
    mixed, plans = with_small_parts_exact(whole), [np.zeros(40, bool), np.arange(40) % 2 == 0]

    sampled, partly = (project(g, plans, key=KEY, worlds=30_000, tallied=2) for g in (whole, mixed))

    assert mixed.candidates + 50 < mixed.first_exact < mixed.nodes - 25
    for one, other in zip(sampled.infections, partly.infections, strict=True):
        assert other.mean == pytest.approx(one.mean, abs=3 * one.margin)
        assert 0 < other.margin < one.margin
    by_person = [f.risks[1, np.argsort(g.people)] for f, g in ((sampled, whole), (partly, mixed))]
    assert by_person[1] == pytest.approx(by_person[0], abs=0.02)
    assert partly.direct == pytest.approx(sampled.direct, rel=0.01)
    margins = [weighed(graph, 10_000).margins(plans[1]) for graph in (whole, mixed)]
    assert margins[1] == pytest.approx(margins[0], abs=0.05, rel=0.08)


def test_a_person_whom_very_many_candidates_reach_is_left_to_be_sampled():
    arcs = {(candidate, 70): 0.1 for candidate in range(70)} | {(0, 71): 0.5}

    graph = with_small_parts_exact(truth.graph_of(70, 72, arcs))

    assert graph.people[graph.first_exact :].tolist() == [71]
