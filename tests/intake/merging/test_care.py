"""Which stage of care stands, and what each person then needs."""

from datetime import timedelta
from itertools import combinations

import pytest

from castplan.errors import InputError
from castplan.network.evidence import Care
from castplan.network.loads import today
from tests.support.shortcuts import read, statuses, warned

CONTACTS = {"c.csv": "from,to\nA,B"}
IN_ORDER = ["died", "left", "interrupted", "on_treatment", "started", "not_started"]


def ago(days):
    return today() - timedelta(days)


def person(*updates, **first):
    """A network in which A is positive, with these cells and then each of these updates."""

    def table(cells):
        return ",".join(["id", *cells]) + "\n" + ",".join(["A", *map(str, cells.values())])

    network = read(CONTACTS | {"p.csv": table({"status": "positive"} | first)})
    for cells in updates:
        options = {"correction": True} if cells.pop("correction", False) else {}
        network = read({"u.csv": table(cells)}, network, **options)
    return network


def standing(network):
    return network.need_of(0) or statuses(network)["A"]


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        ({}, "no_load"),
        ({"status": "unsuppressed"}, "high_load"),
        ({"viral_load": 4000}, "high_load"),
        ({"viral_load": "<5000"}, "no_load"),
        ({"viral_load": 40, "care": "on_treatment"}, "suppressed"),
        ({"viral_load": 40, "care": "interrupted"}, "interrupted"),
        ({"viral_load": 4000, "care": "Lost to follow-up"}, "interrupted"),
        ({"viral_load": 40, "ART status": "IIT"}, "interrupted"),
        ({"viral_load": 40, "Outcome": "Stopped treatment"}, "interrupted"),
        ({"viral_load": 40, "Statut TARV": "PDV"}, "interrupted"),
        ({"viral_load": 40, "LTFU": "yes"}, "interrupted"),
        ({"viral_load": 4000, "care": "not_started"}, "not_started"),
        ({"viral_load": 40, "Currently on ART": "No"}, "interrupted"),
        ({"viral_load": 40, "In care": "No"}, "interrupted"),
        ({"viral_load": 40, "Interrupted treatment": "Yes"}, "interrupted"),
        ({"viral_load": 40, "Abandono": "Sim"}, "interrupted"),
        ({"viral_load": 40, "VL date": ago(90), "Date LTFU": ago(30)}, "interrupted"),
        ({"viral_load": 40, "VL date": ago(30), "Date LTFU": ago(90)}, "suppressed"),
        ({"viral_load": 40, "smoking": "stopped"}, "suppressed"),
        ({"Currently on ART": "No"}, "not_started"),
        ({"Iniciou TARV": "Não"}, "not_started"),
        ({"Linked to ART": "N"}, "not_started"),
        ({"Linked to ART": "Y"}, "no_load"),
    ],
)
def test_each_person_has_the_first_need_that_fits(cells, wanted):
    network = person(**cells)

    assert standing(network) == wanted
    assert sum(dict(network.summary.needs).values()) == network.summary.unsuppressed


@pytest.mark.parametrize("day", ["", "2026-03-01"])
@pytest.mark.parametrize(("first", "second"), list(combinations(IN_ORDER, 2)))
def test_where_dates_cannot_tell_the_first_in_order_stands(first, second, day):
    rows = f"id,status,care,care date\nA,positive,{second},{day}\nA,positive,{first},{day}"

    network = read(CONTACTS | {"p.csv": rows})

    stage = (
        statuses(network)["A"]
        if first in ("died", "left")
        else Care(network.evidence.care[0]).label
    )
    assert stage == first


@pytest.mark.parametrize(
    ("updates", "wanted"),
    [
        ([{"care": "on_treatment"}], "suppressed"),
        ([{"Outcome": "Active"}], "suppressed"),
        ([{"care": "started"}], "interrupted"),
        ([{"care": "not_started"}], "interrupted"),
        ([{"care": "not_started", "correction": True}], "suppressed"),
        ([{"Outcome": "alive"}], "interrupted"),
        ([{"viral_load": 40, "date": ago(500)}], "interrupted"),  # the same result again
        ([{"viral_load": 30, "date": ago(400)}], "interrupted"),  # later, but long ago
        ([{"viral_load": 9000, "date": ago(5)}], "interrupted"),
        ([{"viral_load": 40, "date": ago(5)}], "suppressed"),
        ([{"viral_load": 40, "date": ago(50)}, {"viral_load": 9000, "date": ago(5)}], "high_load"),
        ([{"viral_load": 40, "date": ago(5)}, {"care": "interrupted"}], "interrupted"),
    ],
)
def test_what_ends_an_interruption_that_has_no_date(updates, wanted):
    network = person(*updates, care="interrupted", viral_load=40, viral_load_date=ago(500))

    assert standing(network) == wanted


def test_a_move_that_is_older_than_what_is_held_changes_nothing():
    moved = {"care": "left", "date": ago(90)}

    assert standing(person(dict(moved), care="on_treatment", care_date=ago(30))) == "no_load"
    assert standing(person(dict(moved), care="on_treatment", care_date=ago(99))) == "left"


def test_only_a_correction_undoes_a_death():
    back = {"care": "on_treatment", "date": ago(1)}

    assert standing(person(dict(back), care="died", care_date=ago(30))) == "died"
    assert standing(person(back | {"correction": True}, care="died")) == "no_load"


def test_dates_that_read_two_ways_are_asked_about_if_they_decide_an_interruption():
    cells = {"care": "interrupted", "care_date": "03/04/2026", "viral_load": 40}

    with pytest.raises(InputError, match="day_first"):
        person(**cells, viral_load_date="04/03/2026")


def test_an_unknown_word_in_a_column_of_care_is_asked_about():
    rows = "id,status,ART status\nA,positive,Active\nB,positive,Missed twice"

    with pytest.raises(InputError, match='which stage of care is meant by "Missed twice"'):
        read(CONTACTS | {"p.csv": rows})


def test_treatment_shows_hiv_but_what_is_written_beside_a_negative_contact_does_not():
    register = """Index ID,Contact ID,Contact HIV status,Contact linked to ART,Contact outcome
A,B,,Y,
A,C,negative,N,Lost to follow-up
A,D,,N,Lost to follow-up"""

    network = read({"r.csv": register}, living_with_hiv=["r.csv"])
    later = read({"u.csv": "id,status\nC,positive"}, network)

    assert [statuses(network)[one] for one in "BCD"] == ["unsuppressed", "negative", "unknown"]
    assert later.need_of(later.number_of("C")) == "no_load"


@pytest.mark.parametrize(
    ("later", "wanted"),
    [([], (0, 1)), (["no"], (0, 1)), (["On PrEP"], (1, 0)), (["yes", "Discontinued"], (0, 0))],
)
def test_a_refusal_of_prep_stands_until_they_start_it(later, wanted):
    network = person(*({"prep": cell} for cell in later), status="negative", prep="Declined")

    assert (network.evidence.on_prep[0], network.evidence.declined_prep[0]) == wanted


def test_to_be_lost_to_follow_up_gives_nobody_hiv():
    rows = "Index ID,Contact ID,Contact HIV status,Contact lost to follow up\nA,B,,Yes\nA,C,,No"

    assert read({"r.csv": rows}, living_with_hiv=["r.csv"]).summary.unknown == 2


def test_treatment_yields_to_a_later_negative_test_with_a_warning():
    network = person(status="negative", test_date=ago(9), care="interrupted", care_date=ago(90))

    assert standing(network) == "negative"
    assert warned(network, "Still counted as HIV-negative: 1 person")


def test_a_stage_from_before_someone_acquired_hiv_is_not_about_treatment():
    lost = {"Outcome": "Lost to follow-up", "Outcome date": ago(200)}

    network = person(lost, {"status": "positive", "date": ago(9)}, status="negative", date=ago(300))

    assert standing(network) == "no_load"


def test_inactive_is_asked_about():
    with pytest.raises(InputError, match='meant by "Inactive"'):
        person(viral_load=40, Outcome="Inactive")


def test_a_rule_can_still_name_a_column_of_stages():
    assert person(**{"On ART": "No"}).attributes["On ART"][0] == "No"
