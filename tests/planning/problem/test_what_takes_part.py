"""What a scenario makes of PrEP, deaths, ended contacts, family ties and missing loads."""

import pytest

import castplan
from tests.support.shortcuts import read


def infections(person="negative,", contact="sexual,", **settings):
    files = {
        "p": f"id,status,prep\na,unsuppressed,\nb,{person}\nc,negative,",
        "c": f"source,target,probability,type,ended\na,b,1,{contact}\nb,c,1,sexual,",
    }
    return castplan.plan(read(files), 0, **settings).no_treatment.mean


def test_a_chain_stops_at_whoever_or_whatever_takes_no_part():
    assert infections() == 2
    assert infections(person="deceased,") == infections(person="transferred out,") == 0
    assert infections(contact="sexual,yes") == infections(contact="Mother,") == 0


def test_a_scenario_can_ask_for_family_ties():
    assert infections(contact="child,", transmission={"kind_weights": {"Child": 1}}) == 2


@pytest.mark.parametrize("transmission", [{}, {"model": "constant", "value": 1}])
def test_recorded_prep_protects_whatever_the_source_of_the_probabilities(transmission):
    found = infections(person="negative,yes", transmission=transmission)

    assert found == pytest.approx(2 * 0.01, abs=0.008)


def test_those_with_no_load_can_be_left_out_at_a_price():
    people = "id,status,vl\na,positive,\nb,positive,9000\nx,negative,\ny,negative,\nz,negative,"
    network = read({"p": people, "c": "source,target,probability\na,x,1\na,y,1\nb,z,1"})

    usual, strict = (castplan.plan(network, 1, require_viral_load=on) for on in (False, True))

    assert (usual.recommended_plan.people, strict.recommended_plan.people) == (["a"], ["b"])
    assert (strict.viral_loads.high, strict.viral_loads.missing) == (1, 1)
    assert [(p.rule, p.averted_lost.mean) for p in strict.rule_prices] == [
        ("leave out 1 person with no viral load, who need a test first", 1)
    ]
