from itertools import product
from math import prod
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import castplan
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.settings import Settings
from castplan.reporting import sentences
from tests.support import truth
from tests.support.shortcuts import example, read

FIGURE_1 = Path(__file__).parents[2] / "intake" / "cases" / "paper-figure-1"
EXAMPLE = read(example())


def by_method(result):
    return {plan.method: plan for plan in result.plans}


def stars(*sizes, probability=1.0):
    """Unsuppressed people s0, s1, ..., each with this many contacts of their own."""
    graph = nx.Graph()
    for star, size in enumerate(sizes):
        graph.add_node(f"s{star}", status="unsuppressed")
        for leaf in range(size):
            graph.add_node(f"n{star}-{leaf}", status="negative")
            graph.add_edge(f"s{star}", f"n{star}-{leaf}", probability=probability)
    return graph


def test_the_papers_figure_1():
    network = castplan.read_network(FIGURE_1 / "contacts.csv", FIGURE_1 / "people.csv")

    plans = by_method(castplan.plan(network, 2))

    assert (sorted(plans["cast"].people), plans["cast"].new_infections.mean) == (["c", "d"], 1)
    assert plans["im"].new_infections.mean >= 2
    assert list(plans) == ["cast-plus", "cast", "greedy", "sandimin", "im", "degree", "random"]


@pytest.mark.parametrize(
    ("sizes", "probability", "budget", "size", "left"),
    [
        ((3, 2), 1, 0, 0, 5),
        ((3, 2), 1, "49%", 0, 5),
        ((3, 2), 1, 9, 2, 0),
        ((3, 0, 0), 1, 2, 2, 0),
        ((3, 2), 0, 1, 1, 0),
        (range(70), 1, 3, 3, sum(range(67))),
    ],
)
def test_edge_cases(sizes, probability, budget, size, left):
    result = castplan.plan(stars(*sizes, probability=probability), budget)

    assert {plan.size for plan in result.plans} == {result.budget} == {size}
    assert (result.recommended_plan.new_infections.mean, result.share_of_bound) == (left, 1)
    assert bool(result.notes) == (budget in (9, "49%"))
    said = sentences.headline(result.headline)
    if not result.no_treatment.mean:
        assert said.startswith("No new infections are projected")
    elif size:
        assert f" {size} of {len(sizes)} " in said
    else:
        assert said == (
            f"With nobody supported, the projection is about {left} new infections, "
            "with no time limit."
        )


@pytest.mark.parametrize("status", ["negative", "unsuppressed", "suppressed"])
def test_a_network_with_nothing_to_plan_gives_an_empty_answer(status):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, status, "status")

    result = castplan.plan(graph, "50%", money_budget=5, cost_per_person=1, exclude=["0"])

    assert sentences.headline(result.headline).startswith("No new infections")


def test_threads_change_nothing_and_the_seed_does():
    one, two, other = (
        castplan.plan(EXAMPLE, 9, threads=t, seed=s) for t, s in ((1, 0), (3, 0), (1, 1))
    )

    assert one == two
    assert one.no_treatment != other.no_treatment


def test_plans_are_projected_on_worlds_that_did_not_choose_them():
    result = castplan.plan(stars(*[1] * 200, probability=0.5), 20, samples=1)

    assert result.recommended_plan.averted.mean == pytest.approx(10, abs=0.1)


def test_on_the_example_the_choice_matters_and_the_curve_shows_why():
    result = castplan.plan(EXAMPLE, "20%")

    plans, (jump,) = by_method(result), result.jumps
    assert plans["cast-plus"].averted.mean > 3 * plans["greedy"].averted.mean
    assert (jump.to_budget, result.budget_to_avert(0.5)) == (6, 6)
    assert [point.budget for point in result.curve] == list(range(46))
    assert result.curve[9].averted == plans["cast-plus"].averted
    assert result.curve[-1].averted == result.no_treatment


def test_shares_subgroups_and_risks_add_up_to_the_total():
    outcome = run_scenario(EXAMPLE, Settings(budget=9))

    result, total = outcome.record, pytest.approx(outcome.record.recommended_plan.averted.mean)
    assert sum(one.averted for one in result.priorities) == total
    assert (outcome.risks[0] - outcome.risks[1]).sum() == total
    assert [b.attribute for b in result.breakdowns] == ["sex", "site"]
    for breakdown in result.breakdowns:
        assert sum(group.averted for group in breakdown.groups) == total
        assert sum(group.selected for group in breakdown.groups) == 9
    assert {len(one.together_with) for one in result.priorities} == {5, 0}


def test_without_cast_plus_the_best_of_the_rest_is_recommended_with_a_bound():
    result = castplan.plan(EXAMPLE, 9, methods=["random", "greedy"])

    best = castplan.plan(EXAMPLE, 9).recommended_plan.averted.mean
    assert result.recommended == "greedy"
    assert result.share_of_bound <= result.recommended_plan.averted.mean / best + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_support_that_fails_half_the_time_matches_exact_enumeration(seed):
    arcs = truth.random_arcs(np.random.default_rng(seed), 4, 8, 13)
    graph = nx.DiGraph([(u, v, {"probability": p}) for (u, v), p in arcs.items()])
    graph.add_nodes_from((n, {"status": "unsuppressed" if n < 4 else "negative"}) for n in range(8))
    exact = truth.exact_weights(4, arcs)

    def expected(plan):
        outcomes = product([False, True], repeat=len(plan))
        return sum(
            truth.averted(exact, {v for v, ok in zip(plan, works, strict=True) if ok})
            for works in outcomes
        ) * prod([0.5] * len(plan))

    result = castplan.plan(graph, 2, success_rate=0.5)

    for plan in result.plans:
        margin = 2.2 * (plan.averted.high - plan.averted.mean) + 1e-9
        assert plan.averted.mean == pytest.approx(expected([*map(int, plan.people)]), abs=margin)
    best = max(expected(sorted(plan)) for plan in truth.subsets(range(4), 2))
    assert expected([*map(int, result.recommended_plan.people)]) >= 0.97 * best


def test_success_rates_by_person_enter_the_choice():
    graph = stars(10, 4)
    assert castplan.plan(graph, 1, success_rate={"s0": 0.3}).recommended_plan.people == ["s1"]

    graph.nodes["s0"]["success_rate"] = "30%"
    result = castplan.plan(graph, 1, success_rate=0.9)
    assert result.recommended_plan.people == ["s1"]
    assert result.budget_to_avert(0.9) is None


@pytest.mark.parametrize(
    ("transmission", "expected"),
    [
        ({}, 0.75 + 0.2),
        ({"value": 0.6}, 0.75 + 0.6),
        ({"scale": 4}, 1 + 0.8),
        ({"kind_weights": {"Sexual": 0}}, 0.5 + 0.2),
        ({"unknown": "left_out"}, 0.75),
        ({"model": "constant", "value": 0.1}, 0.19 + 0.1),
        ({"model": "uniform", "low": 0.3, "high": 0.3}, 0.51 + 0.3),
        ({"model": "normal", "value": 1, "sd": 0}, 2),
    ],
)
def test_transmission_assumptions(transmission, expected):
    contacts = "source,target,type,probability\na,b,sexual,0.5\na,b,needle,0.5\na,c,,"
    network = read({"p": "id,status\na,unsuppressed\nb,negative\nc,unknown", "c": contacts})

    result = castplan.plan(network, 0, transmission=transmission, projection_samples=40_000)

    assert result.no_treatment.mean == pytest.approx(expected, abs=0.012)
    assert result.unknown == 1


def test_epsilon_and_delta_state_the_count_and_time_before_sampling():
    stages = []

    settings = Settings(budget=1, epsilon=0.1, delta=0.05)
    network = castplan.from_networkx(stars(6, 4, probability=0.5))
    result = run_scenario(network, settings, watcher=lambda *seen: stages.append(seen)).record

    assert result.selection_worlds == np.ceil(10**2 / (2 * 0.1**2) * np.log(2**3 / 0.05))
    assert "Running 25,376 simulations, which should take" in stages[1][1]
    assert [share for share, _ in stages] == pytest.approx(sorted(share for share, _ in stages))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "budget: is required"),
        *(({"budget": bad}, "budget: must be") for bad in (-1, 1.5, "lots", "-5%", True)),
        ({"budget": 1, "methods": ["magic"]}, "methods"),
        ({"budget": 1, "sample": 5}, "sample: Extra"),
        ({"budget": 1, "epsilon": 1}, "go together"),
        ({"budget": 1, "epsilon": 0.001, "delta": 0.1}, "simulations, and the limit"),
        ({"budget": 1, "own_plans": {"cast": []}}, "not that of a method"),
        ({"budget": 1, "transmission": {"kind_weights": {"x": 1}}}, "no contact is of kind"),
    ],
)
def test_bad_settings_are_refused_by_name(settings, message):
    with pytest.raises(castplan.InputError, match=message):
        castplan.plan(EXAMPLE, **settings)


@pytest.mark.parametrize(
    ("share", "words"),
    [(1, "averts more"), (0.9999, "0.1% more"), (0.99, "2% more"), (0.6, "could not prove")],
)
def test_the_gap_to_the_bound_is_never_understated(share, words):
    result = castplan.plan(stars(1), 1).model_copy(update={"share_of_bound": share})

    assert words in sentences.nearness(result)


def test_an_own_plan_that_ties_does_not_shrink_the_recommendation():
    # Three people avert all there is to avert, so a list of those three ties with any five.
    graph = stars(2, 2, 2, 0, 0, 0)
    graph.add_edges_from([("s1", "n0-0"), ("s2", "n0-0"), ("s0", "n1-0")], probability=1)
    graph.add_edges_from([("s0", "n2-0"), ("n0-0", "n0-1"), ("n1-0", "n1-1")], probability=1)

    for own in (["s0", "s1", "s2"], ["s0"], []):
        result = castplan.plan(graph, 5, methods=["cast-plus"], own_plans={"ours": own})

        assert (result.recommended_plan.size, result.notes) == (5, [])
