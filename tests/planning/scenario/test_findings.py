"""What a result says beside its list: usual practice, the range, and budgets for a target."""

import networkx as nx
import numpy as np
import pytest

import castplan
from castplan.reporting import sentences
from tests.planning.scenario.test_scenario import EXAMPLE, stars
from tests.support.invented import register


def with_loads(graph, *loads):
    for star, load in enumerate(loads):
        graph.add_node(f"s{star}", viral_load=load)
    return graph


def usual(result):
    return {one.practice: (one.averted.mean, one.gain.mean) for one in result.usual_practice}


def test_the_gain_is_over_the_best_of_the_simple_rules():
    graph = with_loads(stars(3, 1, 2), 2_000, 3_000, 90_000)
    nx.add_path(graph, ["n1-0", *"wxyz"], probability=1)
    graph.add_nodes_from("wxyz", status="negative")

    result = castplan.plan(graph, 1)

    assert usual(result) == {
        "viral_load": (2, 3),
        "contacts_at_risk": (3, 2),
        "contacts_among_high_loads": (3, 2),
    }
    assert "2 more (67%)" in sentences.over_usual_practice(result)
    assert len(result.plans) == 7


def test_it_is_said_plainly_when_the_network_adds_nothing():
    result = castplan.plan(stars(3, 1, 2), 2)

    assert usual(result) == {"contacts_at_risk": (5, 0)}
    assert "adds nothing" in sentences.over_usual_practice(result)


def test_usual_practice_keeps_to_the_same_money_and_rules():
    graph = with_loads(stars(1, 2, 4, 8, 16), 9e5, 8e5, 7e5, 6e5, 5e5)
    nx.set_node_attributes(graph, {f"s{n}": cost for n, cost in enumerate([1, 4, 1, 1, 2])}, "cost")

    result = castplan.plan(graph, money_budget=5, exclude=["s0"])

    assert usual(result) == {
        "viral_load": (6, 22),
        "contacts_at_risk": (28, 0),
        "contacts_among_high_loads": (28, 0),
    }


@pytest.mark.parametrize(("network", "tolerance"), [(register(40), 1e-6), (EXAMPLE, 0.1)])
def test_each_end_of_a_range_is_what_the_list_averts_under_those_settings(network, tolerance):
    result = castplan.plan(network, 9, basis="evidence", transmission={"outside_rate": 0.01})

    own = {"ours": result.recommended_plan.people}
    assert len(result.ranges) >= 5
    for one in result.ranges:
        if one.setting == "transmission.rate" and network is EXAMPLE:
            continue  # Its probabilities are in the file, where no setting scales a hazard.
        unit = 0.036 if one.setting == "transmission.rate" else 1
        for end, claimed in ((one.low, one.averted_at_low), (one.high, one.averted_at_high)):
            settings = result.settings.with_value(one.setting, unit * end).model_dump()
            again = castplan.plan(network, **settings | {"own_plans": own, "methods": ["degree"]})
            assert claimed == pytest.approx(again.plans[-1].averted.mean, rel=tolerance)


def test_the_headline_has_its_period_and_its_range():
    graph = stars(1)
    del graph.edges["s0", "n0-0"]["probability"]

    on_evidence = castplan.plan(graph, 1, basis="evidence", transmission={"years": 2})
    on_paper = castplan.plan(graph, 1)

    assert sentences.headline(on_evidence.headline) == (
        "Supporting this 1 of 1 person is projected to avert about 0.0063 of 0.044 new infections "
        "from 2 years of contact. On other assumptions, it averts 0 to 0.013."
    )
    assert on_evidence.notes == []
    assert "with no time limit" in sentences.headline(on_paper.headline)
    assert "stand-in probability of 0.2" in on_paper.notes[0]
    assert '"evidence"' in on_paper.notes[0]


def test_a_riskier_kind_at_the_usual_rate_is_pointed_out():
    graph = stars(0)
    graph.add_node("n", status="negative")
    graph.add_edge("s0", "n", type="shared needle")

    bare = castplan.plan(graph, 1, basis="evidence")
    rated = castplan.plan(
        graph, 1, basis="evidence", transmission={"kind_rates": {"shared needle": 0.38}}
    )

    assert ('"shared needle"' in bare.notes[0], rated.notes) == (True, [])


@pytest.mark.parametrize(("samples", "slack"), [(None, 0.01), (4_096, 0.02)])
def test_the_budget_for_a_target_is_right_to_within_two_percent(samples, slack):
    sizes = np.random.default_rng(0).geometric(0.4, 900) - 1
    reached = np.cumsum(np.sort(sizes)[::-1]) / sizes.sum()

    result = castplan.plan(
        stars(*sizes, probability=0.5), 100, samples=samples, methods=["cast-plus"]
    )

    for share in np.arange(1, 99) / 100:
        least = 1 + np.searchsorted(reached, share - 1e-9)
        assert result.budget_to_avert(share) == pytest.approx(least, rel=slack, abs=bool(samples))


def test_targets_are_within_reach_where_support_does_little():
    result = castplan.plan(register(40), 5, basis="evidence")

    assert sentences.milestones(result) == [0.01, 0.02, 0.05, 0.1]
    assert sentences.ceiling(result) == "Supporting everyone would avert 14% of new infections."
