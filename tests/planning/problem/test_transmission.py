"""The model's worked examples, and each of its settings against every world."""

from math import exp

import networkx as nx
import numpy as np
import pytest

import castplan
from tests.support import truth
from tests.support.every_world import Model
from tests.support.shortcuts import read

SUPPORT = {"success_rate": 0.7, "suppressed_anyway": 0.4}
RATES = {"model": "rates", "rate": 0.1, "years": 2, "viral_load_factor": 2.45}
AT_3162 = 1 - exp(-0.2 * 2.45 ** (np.log10(3162) - 4.5))


def planned(people, contacts, **settings):
    files = {
        "p": "id,status,vl,prep\n" + people.replace(" ", "\n"),
        "c": "source,target,probability,type,acts\n" + contacts.replace(" ", "\n"),
    }
    return castplan.plan(read(files), "100%", **settings)


@pytest.mark.parametrize(
    ("people", "contacts", "settings", "infections", "averted"),
    [
        ("a,positive,,", "a,c,1,,", SUPPORT, 0.6, 0.3),
        ("a,positive,, b,positive,,", "a,c,1,, b,c,1,,", SUPPORT, 0.84, 0.33),
        (
            "a,positive,, u,unknown,,",
            "a,u,1,, u,c,1,,",
            {"transmission": {"unknown_positive": 0.25}},
            1.5,
            1.5,
        ),
        (
            "a,positive,,",
            "a,c,0.5,,",
            {"transmission": {"outside_rate": 0.1}},
            1 - 0.5 * exp(-0.1),
            0.5 * exp(-0.1),
        ),
        ("a,positive,3162,", "a,c,,,", {"transmission": RATES}, AT_3162, AT_3162),
    ],
)
def test_the_worked_examples_to_six_places(people, contacts, settings, infections, averted):
    result = planned(f"{people} c,negative,,", contacts, **settings)

    assert result.is_exact
    assert result.no_treatment.mean == pytest.approx(infections, abs=1e-8)
    assert result.recommended_plan.averted.mean == pytest.approx(averted, abs=1e-8)


@pytest.mark.parametrize(
    ("load", "contacts", "changes", "expected"),
    [
        ("", "a,c,,,", {}, 1 - exp(-0.2)),
        ("9000000", "a,c,,,", {}, 1 - exp(-0.2 * 2.45**0.5)),
        (">100000", "a,c,,,", {}, 1 - exp(-0.2 * 2.45**0.5)),
        ("100000", "a,c,0.3,,", {}, 0.3),
        ("100000", "a,c,,needle,10", {}, 1 - (1 - 0.0063) ** (10 * 2.45**0.5)),
        ("100000", "a,c,,needle,10", {"model": "file"}, 1 - (1 - 0.0063) ** (10 * 2.45**0.5)),
        ("100000", "a,c,,,", {"model": "file"}, 0.2),
        ("", "a,c,,anal, a,c,,oral,", {"kind_rates": {"Anal": 0.4}}, 1 - exp(-0.8 - 0.2)),
        ("100000", "a,c,1,, c,d,,,", {}, 2 - exp(-0.2)),
    ],
)
def test_what_a_load_and_a_rate_apply_to(load, contacts, changes, expected):
    people = f"a,positive,{load}, c,negative,, d,negative,,"

    result = planned(people, contacts, transmission=RATES | changes)

    assert result.no_treatment.mean == pytest.approx(expected, abs=1e-8)


def test_prep_protects_a_person_from_everyone_or_from_nobody():
    people, contacts = "a,positive,, b,positive,, c,negative,,yes", "a,c,1,, b,c,1,,"

    found = [
        planned(people, contacts, transmission={"outside_rate": 1}, **settings)
        for settings in (
            {},
            {"basis": "evidence", "suppressed_anyway": 0},
            {"prep": {"protection": 0.3}},
        )
    ]

    assert [result.no_treatment.mean for result in found] == pytest.approx([0.01, 0.4, 0.7])
    assert [result.settings.prep.protection for result in found] == [0.99, 0.6, 0.3]


def test_on_the_papers_basis_prep_protects_as_the_network_was_read():
    files = {"p": "id,status,prep\na,positive,\nc,negative,yes", "c": "from,to,probability\na,c,1"}

    result = castplan.plan(read(files, risks={"prep_protection": 0.75}), 1)

    assert (result.no_treatment.mean, result.settings.prep.protection) == (0.25, 0.75)


def test_direct_and_onward_infections_are_told_apart():
    result = planned("a,positive,, c,negative,, d,negative,,", "a,c,0.5,, c,d,0.4,,", **SUPPORT)

    assert dict(result.no_treatment_stages) == pytest.approx({"direct": 0.3, "onward": 0.12})
    assert dict(result.averted_stages) == pytest.approx({"direct": 0.15, "onward": 0.06})


def test_support_never_harms_someone_whose_own_rate_is_low():
    people, contacts = "a,positive,, b,positive,, c,negative,, d,negative,,", "a,c,1,, b,d,1,,"

    result = planned(people, contacts, basis="evidence", success_rate={"a": 0.1})

    assert {one.person: one.averted for one in result.priorities} == pytest.approx(
        {"a": 0, "b": 0.46 - 0.37}
    )


def with_every_setting(seed):
    """A network and settings, and the same case for the enumeration, by the formulas."""
    rng = np.random.default_rng(seed)
    model = Model.at_random(seed, candidates=4, at_risk=3, arcs=8)
    graph, loads = nx.DiGraph(), [None, *rng.integers(2_000, 300_000, 3).tolist()]
    for person, load in enumerate(loads):
        graph.add_node(person, status="positive", **({"viral_load": load} if load else {}))
    graph.add_node(4, status="unknown", prep="yes")
    graph.add_node(5, status="unknown")
    graph.add_node(6, status="negative", prep="yes")
    for (tail, head), probability in model.arcs.items():
        kind, load = rng.choice(["anal", "other"]), loads[tail] if tail < 4 else None
        if (head, tail) in model.arcs or rng.random() < 0.3:
            graph.add_edge(tail, head, probability=probability, type="given")
            continue
        graph.add_edge(tail, head, type=str(kind))
        factor = 2.45 ** (np.log10(min(load, 1e5)) - 4.5) if load else 1
        factor *= 0.5 if tail >= 4 else 1  # Someone newly infected has half the period left.
        model.arcs[tail, head] = 1 - exp(-(0.5 if kind == "anal" else 0.2) * 1.5 * factor)
    model.immune, model.outside = {4: 1 - 0.75 * 0.4, 5: 0.25, 6: 0.6}, 1 - exp(-0.05 * 1.5)
    has_anal = "anal" in nx.get_edge_attributes(graph, "type").values()
    transmission = {"rate": 0.2, "years": 1.5, "outside_rate": 0.05}
    settings = {
        "basis": "evidence",
        "success_rate": {str(person): rate for person, rate in enumerate(model.success)},
        "suppressed_anyway": model.anyway,
        "transmission": transmission | {"kind_rates": {"anal": 0.5} if has_anal else {}},
    }
    return castplan.from_networkx(graph), settings, model


@pytest.mark.parametrize("seed", range(12))
def test_with_every_setting_on_figures_plans_and_bounds_match_brute_force(seed):
    network, settings, model = with_every_setting(seed)
    best = max(model.averted(plan) for plan in truth.subsets(range(4), 2))

    result = castplan.plan(network, 2, **settings)
    sampled = castplan.plan(network, 2, samples=20_000, projection_samples=20_000, **settings)

    assert (result.is_exact, result.share_of_bound, sampled.is_exact) == (True, 1, False)
    assert result.recommended_plan.averted.mean == pytest.approx(best, abs=1e-8)
    assert result.no_treatment_stages.direct == pytest.approx(model.expect(())[1], abs=1e-8)
    for plan in (*result.plans, *sampled.plans):
        left, _ = model.expect({int(person) for person in plan.people})
        margin = 2.2 * (plan.new_infections.high - plan.new_infections.mean) + 1e-8
        assert plan.new_infections.mean == pytest.approx(left, abs=margin)
    assert model.averted({int(p) for p in sampled.recommended_plan.people}) >= 0.85 * best
