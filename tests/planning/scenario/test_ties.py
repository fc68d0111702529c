from collections import defaultdict

import networkx as nx
import pytest

import castplan
from castplan.planning.problem.prepared import Problem
from castplan.planning.scenario.run import run_scenario
from castplan.planning.scenario.selection import draw_sample
from castplan.planning.scenario.ties import settle_ties
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.reporting import sentences
from tests.planning.scenario.test_scenario import stars
from tests.support import clinic
from tests.support.shortcuts import read

COLUMNS = {
    "Last viral load": "source_viral_load",
    "VL date": "source_viral_load_date",
    "Contact on PrEP": "target_prep",
}


@pytest.fixture(scope="module")
def network():
    return read(clinic.files(clinic.REGISTER), columns=COLUMNS)


def equal_stars(count, loads=(), size=2):
    graph = stars(*[size] * count, probability=0.3)
    for star, load in enumerate(loads):
        graph.add_node(f"s{star}", viral_load=load)
    return graph


def test_on_the_clinic_equals_have_equal_figures_and_the_higher_load_goes_first(network):
    result = castplan.plan(network, 100)
    everyone = {one.person: one for one in castplan.plan(network, "100%").priorities}

    # Two clients are equal if their contacts at risk are alike, and each is theirs alone.
    graph, chosen = (
        nx.Graph(zip(*network.contacts.pairs, strict=True)),
        set(result.recommended_plan.people),
    )
    alike = defaultdict(list)
    for person, one in everyone.items():
        number = network.number_of(person)
        exposed = [c for c in graph.adj.get(number, ()) if network.status[c] < 2]
        if all(graph.degree[contact] == 1 for contact in exposed):
            alike[tuple(sorted(network.evidence.on_prep[exposed]))].append(one)
    split = 0
    for equals in alike.values():
        assert len({one.averted for one in equals}) == 1
        on, off = (
            [one.viral_load or 0 for one in equals if (one.person in chosen) == side]
            for side in (True, False)
        )
        if on and off:
            split += 1
            assert min(on) >= max(off)
            assert {one.person for one in equals} - chosen == set(result.tied_left_out)
    assert (split, result.is_exact, result.share_of_bound) == (1, True, 1)
    assert "the best there is" in sentences.nearness(result)


@pytest.mark.parametrize(("basis", "budget"), [("paper", 100), ("paper", 250), ("evidence", 174)])
def test_on_the_clinic_a_new_seed_changes_only_lottery_places(network, basis, budget):
    first, second = (castplan.plan(network, budget, basis=basis, seed=seed) for seed in (0, 1))

    settled, resettled = (
        {one.person for one in result.priorities if one.tie_decided_by != "lottery"}
        for result in (first, second)
    )
    assert settled == resettled
    differs = set(first.recommended_plan.people) != set(second.recommended_plan.people)
    assert differs == (len(settled) < budget) == (budget == 100)
    assert first.no_treatment == second.no_treatment
    assert first.recommended_plan.averted.mean == pytest.approx(
        second.recommended_plan.averted.mean
    )


def test_a_place_held_comes_before_a_load_and_a_load_before_the_lottery():
    network = castplan.from_networkx(equal_stars(6, [2_000, 90_000, 5_000]))

    def reasons(budget):
        standing = Standing(holding=["s0", "gone"])
        record = run_scenario(network, Settings(budget=budget), standing=standing).record
        return [(one.person, one.tie_decided_by) for one in record.priorities], record.tied_left_out

    listed, left_out = reasons(2)
    assert (listed, left_out[0], len(left_out)) == (
        [("s0", None), ("s1", "viral_load")],  # a place that is held is in no tie
        "s2",
        4,
    )
    assert [reason for _, reason in reasons(4)[0]] == [
        None,
        "viral_load",
        "viral_load",
        "lottery",
    ]


def test_holding_a_place_never_outweighs_a_real_difference():
    network = castplan.from_networkx(stars(3, 2, probability=0.3))

    sample = draw_sample(Problem.of(network, Settings(budget=1)).held_by(["s1"]))

    settled = settle_ties(sample, sample.best_plan().plan)

    assert (settled.plan.tolist(), settled.passed_over.any()) == ([True, False], False)


def test_the_lottery_keeps_its_order_when_the_network_changes():
    before, after = equal_stars(30), equal_stars(45)
    after.remove_node("s3")

    first, second = (castplan.plan(graph, 10, seed=4) for graph in (before, after))

    orders = [[*r.recommended_plan.people, *r.tied_left_out] for r in (first, second)]
    assert [p for p in orders[0] if p != "s3"] == [p for p in orders[1] if p in before]
    assert {one.stand_in for one in first.priorities} == {first.tied_left_out[0]}
    assert "10 went by lottery" in sentences.ties(first)


def test_simulation_noise_costs_no_equal_their_place():
    graph = equal_stars(60, range(2_000, 62_000, 1_000))

    result = castplan.plan(graph, 20, samples=8_192)

    highest = {f"s{star}" for star in range(40, 60)}
    by_method = {plan.method: set(plan.people) for plan in result.plans}
    assert len(by_method["cast-plus"] & highest) >= 19
    assert len(by_method["greedy"] & highest) < 13
    assert "too close to tell apart" in sentences.ties(result)


def test_ties_are_settled_within_a_cap():
    graph = equal_stars(6, [9_000, 8_000, 7_000, 4_000, 6_000, 5_000])
    nx.set_node_attributes(graph, {f"s{star}": "NS"[star // 3] for star in range(6)}, "site")

    result = castplan.plan(graph, 3, caps=[{"attribute": "site", "max_people": 2}])

    assert result.recommended_plan.people == ["s0", "s1", "s4"]
