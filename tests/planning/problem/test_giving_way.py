"""Planning again: those who hold a place keep it, and rules that no longer fit give way."""

import random
from itertools import combinations

import pytest

from castplan.errors import InputError
from castplan.planning.scenario.run import run_scenario
from castplan.planning.scenario.turnover import Before
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.reporting.results import result_of
from tests.support.shortcuts import read

# Each of s1 to s6 has that many contacts of their own. The odd ones are at the North site.
PEOPLE = "id,status,site,cost\n" + "".join(
    f"s{n},unsuppressed,{'North' if n % 2 else 'South'},{10 * n}\n" for n in range(1, 7)
)
CONTACTS = "from,to,probability,type\n" + "".join(
    f"s{n},c{n}{k},1,sexual\n" for n in range(1, 7) for k in range(n)
)
NETWORK = read({"p": PEOPLE, "c": CONTACTS})


def planned(standing=None, network=NETWORK, before=None, **settings):
    standing = Standing(**standing or {})
    return run_scenario(network, Settings(**settings), standing=standing, before=before).record


def notes(record):
    return " ".join(result_of(record).notes)


def test_holders_stay_those_who_declined_are_left_out_and_the_rest_wait_in_order():
    record = planned({"holding": ["s1", "gone"], "declined": ["s6"]}, budget=2, exclude=["s3"])

    assert (record.recommended_plan.people, record.waiting) == (["s5", "s1"], ["s4", "s2"])
    assert [one.holds_place for one in record.priorities] == [False, True]


@pytest.mark.parametrize("seed", range(10))
def test_the_free_places_are_filled_in_the_light_of_who_is_already_supported(seed):
    rng, people = random.Random(seed), [f"s{n}" for n in range(7)]
    exposed = {f"c{n}": set(rng.sample(people, rng.randint(1, 3))) for n in range(14)}
    rows = [f"{one},{contact},1" for contact, group in exposed.items() for one in group]
    listed = "id,status\n" + "".join(f"{person},unsuppressed\n" for person in people)
    network = read({"p": listed, "c": "\n".join(["from,to,probability", *rows])})

    record = planned({"holding": people[:2], "not_found": people[2:3]}, network, budget=4)

    options = [{*people[:2], *others} for others in combinations(people[3:], 2)]
    assert set(record.recommended_plan.people) in options
    best = max(sum(group <= plan for group in exposed.values()) for plan in options)
    assert record.recommended_plan.averted.mean == best


@pytest.mark.parametrize("budget", [{"budget": 1}, {"money_budget": 15}])
def test_nobody_loses_a_place_to_a_budget_that_has_shrunk(budget):
    record = planned({"holding": ["s1", "s2"]}, **budget)

    assert (record.recommended_plan.people, "more than this budget" in notes(record)) == (
        ["s2", "s1"],
        True,
    )


@pytest.mark.parametrize(
    ("rules", "people"),
    [
        ({"caps": [{"attribute": "site", "max_people": 1}]}, {"s1", "s3", "s6"}),
        ({"equity": [{"attribute": "site", "value": "South", "min_share": 1}]}, {"s1", "s3", "s6"}),
        ({"include": ["s2", "s4"]}, {"s1", "s3", "s4"}),
    ],
)
def test_a_rule_that_the_holders_break_is_eased_no_further_than_need_be(rules, people):
    record = planned({"holding": ["s1", "s3"]}, budget=3, **rules)

    assert (set(record.recommended_plan.people), "Eased" in notes(record)) == (people, True)


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ({"include": ["s2"]}, "included has lost 1 person"),
        ({"include": ["gone"]}, "included has lost 1 person"),
        ({"equity": [{"attribute": "site", "value": "South", "min_share": 0.5}]}, "Set aside"),
        ({"caps": [{"attribute": "ward", "max_people": 1}]}, "Set aside"),
        ({"money_budget": 60}, "average cost, having none: 1 person"),
        ({"exclude": ["gone"], "own_plans": {"ours": ["gone"]}, "success_rate": {"gone": 0}}, ""),
        ({"transmission": {"kind_weights": {"needle": 2}}}, ""),
    ],
)
def test_a_rule_that_new_data_has_made_moot_is_noted_where_it_would_have_been_refused(rules, said):
    newer = read({"lab": "id,vl\ns2,<20\ns4,<20\ns6,<20\nc11,9000"}, NETWORK)
    with pytest.raises(InputError):
        run_scenario(newer, Settings(budget=1, **rules))

    record = planned(network=newer, budget=1, **rules)

    assert (record.recommended_plan.people, said in notes(record)) == (["s5"], True)


def test_it_says_who_entered_and_left_and_why():
    changes = {"lab": "id,vl,outcome\ns6,<20,\ns5,,died\nnew,9000,", "c": "from,to\nnew,c11"}
    before = Before(["s1", "s4", "s5", "s6", "gone"], NETWORK)

    record = planned(
        {"declined": ["s4"]}, read(changes, NETWORK), before, budget=3, include=["s2", "new"]
    )

    moves = [record.turnover.entered, record.turnover.left]
    assert [{move.person: move.reason for move in each} for each in moves] == [
        {"new": "newly_unsuppressed", "s2": "included", "s3": "next_in_line"},
        {
            "s1": "outranked",
            "s4": "declined",
            "s5": "died",
            "s6": "suppressed",
        },
    ]


def test_a_site_is_credited_with_what_supporting_its_people_averts():
    (by_site,) = planned(budget=3).breakdowns

    found = {group.value: (group.averted_by_support, group.averted) for group in by_site.groups}
    assert found == {
        "North": pytest.approx((5, 0)),
        "South": pytest.approx((10, 0)),
        "not recorded": (0, 15),
    }


@pytest.mark.parametrize(
    ("settings", "amount", "reason"),
    [
        ({"money_budget": 65}, 5, "too_little_for_one_more"),
        ({"money_budget": 300}, 90, "everyone_has_a_place"),
        ({"money_budget": 100, "budget": 1}, 40, "head_count"),
        ({"money_budget": 200, "caps": [{"attribute": "site", "max_people": 1}]}, 90, "rules"),
    ],
)
def test_money_that_is_left_is_explained_and_the_curve_is_in_money(settings, amount, reason):
    record = planned(**settings)

    assert (record.unspent.amount, record.unspent.reason) == (amount, reason)
    # Here everyone averts one infection for each 10 that they cost.
    assert [averted for _, averted in record.money_curve] == [
        cost / 10 for cost, _ in record.money_curve
    ]
    assert (record.money_curve[0][0], record.money_curve[-1][0]) == (0, 210)
