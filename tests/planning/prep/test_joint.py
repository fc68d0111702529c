"""Scenarios with PrEP, against every world and every plan."""

import networkx as nx
import numpy as np
import pytest

import castplan
from castplan.planning.analyses.comparison import Entry, score_under_each
from castplan.planning.analyses.sensitivity import check_sensitivity
from castplan.planning.problem.prepared import Problem
from castplan.planning.progress import unwatched
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.reporting import sentences
from tests.planning.scenario.test_scenario import EXAMPLE, stars
from tests.support import truth
from tests.support.every_world import Model
from tests.support.invented import register
from tests.support.shortcuts import read

PURSE = {"money_budget": 5, "cost_per_person": 3, "prep": {"cost_per_person": 2, "protection": 0.8}}
PLACES = {"budget": 1, "prep": {"places": 1, "protection": 0.8}}
LIMITS = {
    "places": (PLACES, lambda support, prep: len(support) <= 1 and len(prep) <= 1),
    "purse": (PURSE, lambda support, prep: 3 * len(support) + 2 * len(prep) <= 5),
    "purse and lists": (
        PURSE | {"money_budget": 7, "include": ["4"], "exclude": ["0", "5"]},
        lambda s, p: 3 * len(s) + 2 * len(p) <= 7 and 4 in p and not {0, 5} & (s | p),
    ),
    "places and a floor": (
        PLACES | {"budget": 2, "equity": [{"attribute": "side", "value": "odd", "min_share": 0.6}]},
        lambda s, p: len(s) <= 2 and len(p) <= 1 and sum(v % 2 for v in s | p) >= 2,
    ),
    "purse and caps": (
        PURSE | {"money_budget": 9, "caps": [{"attribute": "side", "max_people": 1}]},
        lambda s, p: all(sum(v % 2 == side for v in s | p) <= 1 for side in (0, 1)),
    ),
}


def small_case(seed):
    """Three people are unsuppressed, one is untested and two are negative."""
    model = Model.at_random(seed, arcs=8)
    model.immune = {3: 0.25, 4: 0, 5: 0}
    graph = nx.DiGraph([(u, v, {"probability": p}) for (u, v), p in model.arcs.items()])
    for person, status in enumerate(["positive"] * 3 + ["unknown", "negative", "negative"]):
        graph.add_node(person, status=status, side=["even", "odd"][person % 2])
    settings = {
        "success_rate": {str(person): rate for person, rate in enumerate(model.success)},
        "suppressed_anyway": model.anyway,
        "transmission": {"unknown_positive": 0.25, "outside_rate": -np.log1p(-model.outside)},
    }
    return castplan.from_networkx(graph), settings, model


def numbers(plan):
    return {int(person) for person in plan.people}, {int(person) for person in plan.prep_people}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("limit", LIMITS)
def test_plans_figures_and_bounds_match_brute_force(seed, limit):
    (network, settings, model), (limits, is_allowed) = small_case(seed), LIMITS[limit]
    untreated = model.expect(())[0]

    def averted(plan):
        return untreated - model.left_under(plan, protection=0.8)

    allowed = [p for p in truth.subsets(range(6)) if is_allowed(p & {0, 1, 2}, p & {3, 4, 5})]
    best = max(map(averted, allowed))

    exact = castplan.plan(network, **settings | limits)
    sampled = castplan.plan(network, samples=8_192, **settings | limits)

    assert (exact.is_exact, exact.share_of_bound) == (True, 1)
    assert exact.recommended_plan.averted.mean == pytest.approx(best, abs=1e-7)
    assert exact.prep.support.averted + exact.prep.prep.averted == pytest.approx(best, abs=1e-7)
    for plan in (*exact.plans, *sampled.plans):
        margin = 2.2 * (plan.averted.high - plan.averted.mean) + 1e-7
        assert plan.averted.mean == pytest.approx(averted(set.union(*numbers(plan))), abs=margin)
    for result in (exact, sampled):
        assert is_allowed(*numbers(result.recommended_plan))
    found = averted(set.union(*numbers(sampled.recommended_plan)))
    assert found >= 0.95 * best
    assert found / sampled.share_of_bound >= 0.95 * best


def bottleneck():
    """Three people reach a community of six through one gate, and one has two contacts."""
    graph = stars(2, 0, 0, 0)
    graph.add_nodes_from(["gate", *"abcdef"], status="negative")
    graph.add_edges_from([(f"s{n}", "gate") for n in (1, 2, 3)], probability=0.5)
    nx.add_star(graph, ["gate", *"abcdef"], probability=1)
    return graph


@pytest.mark.parametrize("samples", [None, 2_048])
def test_prep_goes_where_it_cuts_paths_and_the_result_says_what_each_part_buys(samples):
    outcome = run_scenario(
        castplan.from_networkx(bottleneck()),
        Settings(**PURSE | {"prep": {"cost_per_person": 2, "protection": 1}}, samples=samples),
    )

    result, plan = outcome.record, outcome.record.recommended_plan
    assert (plan.people, plan.prep_people, plan.cost) == (["s0"], ["gate"], 5)
    parts = result.prep.support.averted, result.prep.prep.averted
    assert parts == pytest.approx((2, 7 * 0.875), rel=0.02)
    assert (outcome.risks[0] - outcome.risks[1]).sum() == pytest.approx(sum(parts))
    others = {other.name: other.averted.mean for other in result.prep.alternatives}
    assert (others["support_alone"], others["prep_by_risk"]) == (2, 2)
    assert [split.prep_cost for split in result.prep.splits] == [0, 2, 4]
    assert result.averted_stages.direct == pytest.approx(2.875, rel=0.02)
    assert ", with PrEP for 1 person at risk, is" in sentences.headline(result.headline)


def test_people_who_only_help_together_are_still_found():
    settings = {"money_budget": 90, "cost_per_person": 10}

    alone = castplan.plan(EXAMPLE, **settings).recommended_plan.averted
    mixed = castplan.plan(EXAMPLE, prep={"cost_per_person": 30, "protection": 0.5}, **settings)

    assert mixed.recommended_plan.averted.high >= alone.low
    assert max(s.averted.low for s in mixed.prep.splits) <= mixed.recommended_plan.averted.high


def test_prep_is_offered_only_to_those_who_can_use_it_and_may_be_contacted():
    people = "id,status,prep,do_not_contact\ns,positive,,\na,negative,,\nb,unknown,,\n"
    people += "c,negative,yes,\nd,negative,,yes\ne,suppressed,,\nf,negative,,"
    network = read({"p": people, "c": "from,to\n" + "\n".join(f"s,{other}" for other in "abcde")})

    def offered(**transmission):
        return castplan.plan(network, 0, prep={"places": 9}, transmission=transmission)

    assert offered().recommended_plan.prep_people == ["a", "b"]
    assert offered(unknown="left_out").recommended_plan.prep_people == ["a"]
    assert offered(outside_rate=0.01).recommended_plan.prep_people == ["a", "b", "f"]
    assert "partner violence: 1 person" in offered().notes[0]
    with pytest.raises(castplan.InputError, match="eligible for PrEP"):
        castplan.plan(network, 0, prep={"places": 9}, include=["d"])


def test_with_no_places_and_no_share_in_a_purse_nothing_changes():
    plain = castplan.plan(EXAMPLE, 5, samples=128)

    for prep in ({"places": 0}, {"cost_per_person": 4}):
        result = castplan.plan(EXAMPLE, 5, samples=128, prep=prep)

        assert (result.prep, result.plans) == (None, plain.plans)


def test_equals_get_prep_by_a_lottery_that_threads_do_not_change_and_a_place_held_is_kept():
    network = castplan.from_networkx(stars(*[1] * 30, probability=0.3))

    def offered(seed, threads=1, holding=()):
        settings = Settings(budget=0, prep={"places": 5}, seed=seed)
        standing = Standing(holding=list(holding))
        found = run_scenario(network, settings, threads=threads, standing=standing)
        return found.record.recommended_plan.prep_people

    first = offered(0)
    outsider = next(f"n{star}-0" for star in range(30) if f"n{star}-0" not in first)
    assert sorted(first) == first == offered(0, threads=3) != offered(1)
    assert set(offered(0, holding=[outsider])) - set(first) == {outsider}


def test_a_comparison_scores_prep_under_a_scenario_that_planned_none():
    network = castplan.from_networkx(bottleneck())
    results = [castplan.plan(network, 1, prep={"places": places}) for places in (0, 1)]
    plans = [result.recommended_plan for result in results]
    entries = [
        Entry(Problem.of(network, result.settings), plan.people, plan.prep_people)
        for result, plan in zip(results, plans, strict=True)
    ]

    for row in score_under_each(entries, unwatched).rows:
        assert [score.averted.mean for score in row] == pytest.approx([2, 2 + 0.99 * 7 * 0.875])
        assert all(score.all_people_apply for score in row)


@pytest.mark.parametrize("samples", [None, 512])
def test_how_sure_plans_both_lists_again_and_ranks_nobody_for_prep(samples):
    network = register(25)
    result = castplan.plan(network, 3, basis="evidence", prep={"places": 4}, samples=samples)
    plan = result.recommended_plan

    found = check_sensitivity(Problem.of(network, result.settings), plan.people + plan.prep_people)

    assert found.as_planned == plan.averted
    assert (len(found.robust.people), len(found.robust.prep_people)) == (3, 4)
    assert all("-" not in one.person for one in found.frequencies)
    assert "prep.protection" in {case.setting for case in found.cases}
    if samples is None:
        assert min(case.loss.mean for case in found.cases) > -1e-9
        assert found.shares_of_best("robust")[0] >= found.shares_of_best("chosen")[0]
