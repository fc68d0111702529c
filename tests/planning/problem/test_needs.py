"""What each need does to a plan, beside hand arithmetic and every world."""

import math
from itertools import combinations

import numpy as np
import pytest

import castplan
from castplan.planning.analyses.sensitivity import check_sensitivity
from castplan.planning.problem.prepared import Problem
from castplan.planning.schemas.settings import Settings
from tests.support.every_world import Model
from tests.support.in_care import CELLS, clinic
from tests.support.shortcuts import read

CERTAIN = {"model": "constant", "value": 1}
NEEDS = ["interrupted", "not_started", "high_load", "no_load"]


def figures(result):
    return result.no_treatment.mean, result.recommended_plan.averted.mean


def shares(result):
    return {one.need: one.averted for one in result.priorities}


def six_places(expected):
    return pytest.approx(expected, abs=5e-7)


def test_someone_with_no_load_may_be_suppressed_already():
    rates = {"no_load_unsuppressed": 0.2, "success_rate": 0.7, "suppressed_anyway": 0.4}

    result = castplan.plan(clinic(no_load=1), 1, transmission=CERTAIN, **rates)

    assert figures(result) == six_places((0.12, 0.06))


def test_a_need_has_its_own_rates():
    needs = {"not_started": {"success_rate": 0.6, "suppressed_anyway": 0.2}}

    result = castplan.plan(clinic(not_started=1), 1, transmission=CERTAIN, needs=needs)

    assert figures(result) == six_places((0.8, 0.4))


def chain(columns="", cells=""):
    contacts = f"source,target{columns}\na,b{cells}\nb,c{cells}"
    return read({"p.csv": "id,status\na,positive\nb,negative\nc,negative", "c.csv": contacts})


def test_someone_newly_infected_has_part_of_the_period_left():
    transmission = {"model": "rates", "rate": 0.1, "years": 2, "onward_factor": 0.5}

    result = castplan.plan(chain(), 1, transmission=transmission)

    assert figures(result) == six_places((0.198519, 0.198519))


@pytest.mark.parametrize("factor", [0, 0.5])
def test_the_onward_factor_applies_to_acts_and_to_no_other_probability(factor):
    def infections(network):
        return figures(castplan.plan(network, 1, transmission={"onward_factor": factor}))[0]

    escapes = (1 - 0.0063) ** 50

    assert infections(chain(",type,acts", ",needle,50")) == six_places(
        (1 - escapes) * (2 - escapes**factor)
    )
    assert infections(chain(",probability", ",0.5")) == six_places(0.75)
    assert infections(chain()) == six_places(0.24)


@pytest.mark.parametrize(
    ("given", "usual", "not_started"),
    [
        ({}, 0.09, 0.19),
        ({"success_rate": 0.6}, 0.23, 0.25),
        ({"success_rate": 0.46, "suppressed_anyway": 0.37}, 0.09, 0.09),
        ({"success_rate": 0.6, "needs": {"not_started": {"success_rate": 0.9}}}, 0.23, 0.55),
        ({"success_rate": {"high_load-0": 0.5}}, 0.13, 0.19),
    ],
)
def test_a_given_rate_applies_to_every_need_that_has_none_given(given, usual, not_started):
    network = clinic(high_load=1, not_started=1)

    result = castplan.plan(network, 2, basis="evidence", transmission=CERTAIN, **given)
    again = castplan.plan(network, **result.settings.model_dump())

    assert shares(result) == six_places({"high_load": usual, "not_started": not_started})
    assert shares(again) == shares(result)


@pytest.mark.parametrize(
    ("basis", "suppressed", "share"), [("evidence", 40, 0.2), ("evidence", 39, 1), ("paper", 40, 1)]
)
def test_the_share_is_measured_on_fifty_loads_of_people_in_care(basis, suppressed, share):
    network = clinic(high_load=10, suppressed=suppressed, interrupted=7, no_load=1)

    result = castplan.plan(network, 18, basis=basis, transmission=CERTAIN)

    assert result.settings.no_load_unsuppressed == share
    assert shares(result)["no_load"] == six_places(share * shares(result)["high_load"])
    assert any("about 20 are taken" in line for line in result.assumptions) == (share < 1)


def test_a_need_has_its_own_cost():
    needs = {"interrupted": {"cost_per_person": 30}}

    result = castplan.plan(
        clinic(interrupted=2, high_load=2), money_budget=55, cost_per_person=10, needs=needs
    )

    assert {one.need: one.selected for one in result.by_need} == {"interrupted": 1, "high_load": 2}
    assert result.recommended_plan.cost == 50


def test_requiring_a_load_bars_nobody_who_is_off_treatment():
    result = castplan.plan(clinic(**dict.fromkeys(NEEDS, 1)), 4, require_viral_load=True)

    assert set(shares(result)) == set(NEEDS) - {"no_load"}


def test_someone_who_declined_prep_is_not_offered_it():
    people = "id,status,prep\na,positive,\nb,negative,declined\nc,negative,no"
    network = read({"p.csv": people, "c.csv": "source,target\na,b\na,c"})

    result = castplan.plan(network, 0, prep={"places": 2})

    assert result.recommended_plan.prep_people == ["c"]
    assert "Kept off the PrEP list, having declined it: 1 person." in result.notes


def test_each_range_moves_only_those_whom_it_is_about():
    network = clinic(high_load=1, not_started=1, no_load=1)
    given = {"basis": "evidence", "no_load_unsuppressed": 0.6, "transmission": CERTAIN}

    result = castplan.plan(network, 3, **given)
    problem = Problem.of(network, Settings(budget=3, **given))
    check = check_sensitivity(problem, result.recommended_plan.people)

    ends = {one.setting: (one.averted_at_low, one.averted_at_high) for one in result.ranges}
    assert ends["suppressed_anyway"] == six_places((0.19 + 1.6 * 0.18, 0.19))
    assert ends["needs.not_started.success_rate"] == six_places((0.144 + 0.163, 0.144 + 0.226))
    assert ends["no_load_unsuppressed"] == six_places((0.19 + 1.3 * 0.09, 0.19 + 2 * 0.09))
    assert {swing.setting for swing in check.swings} >= set(ends)
    assert {one.person: one.action for one in check.frequencies} == {
        "high_load-0": "Adherence support",
        "not_started-0": "Start treatment",
        "no_load-0": "Take a viral load",
    }


def test_usual_practice_takes_the_most_contacts_among_high_loads():
    people = "id,status,vl\nhighest,positive,90000\nhigh,positive,2000\nnone,positive,\n"
    people += "".join(f"n{number},negative,\n" for number in range(6))
    contacts = "source,target\nhighest,n0\nhigh,n1\nhigh,n2\nnone,n3\nnone,n4\nnone,n5"

    result = castplan.plan(read({"p.csv": people, "c.csv": contacts}), 1, transmission=CERTAIN)

    assert {one.practice: one.averted.mean for one in result.usual_practice} == {
        "viral_load": 1,
        "contacts_among_high_loads": 2,
        "contacts_at_risk": 3,
    }


def at_random(seed):
    """A network of five clients and three partners, settings for it, and the same as a Model."""
    rng = np.random.default_rng(seed)
    clients = [(need, *CELLS[need]) for need in NEEDS] + [("interrupted", "interrupted", 8_000)]
    pairs = [(client, int(rng.integers(5, 8))) for client in range(5)] + [(5, 6), (6, 7)]
    rates = {need: sorted(rng.uniform(0.1, 0.9, 2)) for need in NEEDS}
    no_load, onward = rng.uniform(0.1, 0.9, 2)
    people = [f"p{n},positive,{care},{load}" for n, (_, care, load) in enumerate(clients)]
    people += [f"p{n},negative,," for n in range(5, 8)]
    files = {
        "people.csv": "\n".join(["id,status,care,viral load", *people]),
        "contacts.csv": "\n".join(["source,target", *(f"p{u},p{v}" for u, v in pairs)]),
    }
    settings = {
        "needs": {n: {"suppressed_anyway": a, "success_rate": s} for n, (a, s) in rates.items()},
        "no_load_unsuppressed": no_load,
        "transmission": {
            "model": "rates",
            "rate": 0.8,
            "viral_load_factor": 2,
            "onward_factor": onward,
        },
    }

    factors = [2 ** (math.log10(load) - 4.5) if (load or 0) > 1000 else 1 for *_, load in clients]
    factors += [onward] * 3
    ways = [*pairs, (6, 5), (7, 6)]
    anyway, success = (
        [1 - (no_load if need == "no_load" else 1) * (1 - rates[need][end]) for need, *_ in clients]
        for end in (0, 1)
    )
    arcs = {(u, v): 1 - math.exp(-0.8 * factors[u]) for u, v in ways}
    model = Model(arcs, success, anyway, immune=dict.fromkeys(range(5, 8), 0), outside=0)
    return read(files, columns={"care": "care"}), settings, model


def numbers(ids):
    return {int(person[1:]) for person in ids}


@pytest.mark.parametrize("seed", range(6))
def test_every_plan_matches_every_world_and_the_best_matches_brute_force(seed):
    network, settings, model = at_random(seed)

    result = castplan.plan(network, 2, **settings)

    assert result.no_treatment.mean == six_places(model.expect(())[0])
    for plan in result.plans:
        assert plan.averted.mean == six_places(model.averted(numbers(plan.people)))
    assert figures(result)[1] == six_places(max(map(model.averted, combinations(range(5), 2))))


@pytest.mark.parametrize("seed", range(3))
def test_sampled_worlds_agree_with_every_world(seed):
    network, settings, model = at_random(seed)

    plan = castplan.plan(
        network, 2, samples=50_000, projection_samples=200_000, methods=["cast-plus"], **settings
    ).recommended_plan

    margin = plan.averted.high - plan.averted.low
    assert plan.averted.mean == pytest.approx(model.averted(numbers(plan.people)), abs=margin)
    assert plan.averted.mean > 0.95 * max(map(model.averted, combinations(range(5), 2)))


@pytest.mark.parametrize("seed", range(3))
def test_support_and_prep_together_match_brute_force(seed):
    network, settings, model = at_random(seed)

    result = castplan.plan(network, 1, prep={"places": 1, "protection": 0.6}, **settings)

    left = [model.left_under({c, v}, protection=0.6) for c in range(5) for v in range(5, 8)]
    assert result.recommended_plan.new_infections.mean == six_places(min(left))
