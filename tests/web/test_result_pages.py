"""The result and the brief, for each kind of scenario and each kind of reader."""

import html
import json
import re

import pytest
from sqlalchemy import select

from castplan.store.tables.jobs import Job
from tests.support.calling import member, ok, queue, result, upload

SCENARIOS = {
    "plain": {},
    "evidence": {"basis": "evidence", "samples": None},
    "money": {"budget": None, "money_budget": 950, "cost_per_person": 100},
    "rules": {"caps": [{"attribute": "site", "max_people": 4}]},
    "nobody": {"budget": 0},
}
TABS = ["", "/groups", "/budget", "/evidence", "/methods"]


def words_of(reply):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", ok(reply))).split())


def stars(client, *sizes):
    """s0, s1 and so on each infect so many people for certain, unless they are supported."""
    contacts = [(f"s{n}", f"n{n}-{k}") for n, size in enumerate(sizes) for k in range(size)]
    people = [f"s{n},unsuppressed" for n in range(len(sizes))]
    people += [f"{contact},negative" for _, contact in contacts]
    files = {
        "people.csv": "\n".join(["id,status", *people]),
        "contacts.csv": "\n".join(["from,to,probability", *(f"{a},{b},1" for a, b in contacts)]),
    }
    return upload(client, files)


@pytest.mark.parametrize("name", SCENARIOS)
def test_both_open_with_the_answer_and_only_a_planners_result_names_anyone(site, planner, name):
    scenario_id = queue(planner, upload(planner), **SCENARIOS[name], projection_samples=256)
    people = result(planner, scenario_id)["plans"][0]["people"]

    for role in ("planner", "manager"):
        reader = member(site, role, role)
        page, brief = (
            words_of(reader.get(f"/scenarios/{scenario_id}{end}")) for end in ("", "/brief")
        )

        assert [person in page for person in people] == [role == "planner"] * len(people)
        assert not re.search(r"X\d{3}", brief)
        for tab in TABS[1:]:
            assert not re.search(r"X\d{3}", ok(reader.get(f"/scenarios/{scenario_id}{tab}")))
        status = reader.get(f"/scenarios/{scenario_id}/map").status_code
        assert status == (200 if role == "planner" else 403)
        assert "The request is" in brief
        assert "Greedy" not in brief
        assert "other methods" not in brief
        if people:
            assert "Most contacts at risk first" in brief


def test_a_comparison_tells_namesakes_apart(site, planner):
    network_id = upload(planner)
    both = [queue(planner, network_id, budget=n, name="Q", projection_samples=256) for n in (2, 9)]

    page = words_of(member(site, "m", "manager").get("/compare", params={"scenario": both}))

    assert "Measure Q (1) Q (2)" in page


def test_the_next_plan_says_who_left_and_why_to_a_planner_only(site, planner):
    network_id = upload(planner)
    first = queue(planner, network_id, projection_samples=256)
    declined = result(planner, first)["plans"][0]["people"][0]
    ok(planner.post(f"/api/v1/scenarios/{first}/adoption"))
    outcomes = {"outcomes": [{"person": declined, "state": "declined"}]}
    ok(planner.post(f"/api/v1/networks/{network_id}/roster", json=outcomes))
    address = "/scenarios/" + ok(planner.post(f"/api/v1/scenarios/{first}/reruns", json={}))["id"]

    assert f"Left: 1 person. Declined {declined}" in words_of(
        member(site, "p", "planner").get(address)
    )
    assert "Left:" not in words_of(member(site, "m", "manager").get(address))


def test_a_tab_of_an_unfinished_scenario_leads_to_its_progress(site, planner):
    network_id, reader = upload(planner), member(site, "p", "planner")
    with site.holding_jobs():
        address = f"/scenarios/{queue(planner, network_id)}"

        assert {reader.get(address + tab).headers["location"] for tab in TABS[1:]} == {address}


@pytest.mark.parametrize(
    ("own", "said", "row"),
    [
        (["s2"], "about 70 more (233%) than the programme's list", "30 +70"),
        (["s1"], "does about as well.", "99 too small to matter"),
        (["s0", "s2"], "averts about 30 more, but does not keep to the budget", "130 -30"),
    ],
)
def test_an_own_list_stands_beside_usual_practice(site, planner, own, said, row):
    network_id = stars(planner, 100, 99, 30, 1, 1)
    address = f"/scenarios/{queue(planner, network_id, budget=1, own_plans={'Nurses': own})}"

    page, managers = (words_of(member(site, r, r).get(address)) for r in ("planner", "manager"))

    assert said in page
    assert re.search(rf"Nurses[ *]+own list (\d )?{re.escape(row)} Most contacts at risk", page)
    assert ("Nurses" in managers, "Own list 1" in managers) == (False, True)


def test_a_result_stored_without_margins_still_sets_an_own_list_beside_the_plan(site, planner):
    scenario_id = queue(planner, stars(planner, 9, 2), budget=1, own_plans={"Nurses": ["s1"]})
    with site.database.transaction() as session:
        job = session.scalars(select(Job)).one()
        record = json.loads(job.output)
        del record["settings"]["currency"]
        for plan in record["plans"]:
            del plan["gain_margin"]
        job.output = json.dumps(record)

    page = words_of(member(site, "p", "planner").get(f"/scenarios/{scenario_id}"))

    assert "Nurses own list 2 +7" in page


@pytest.mark.parametrize(
    ("second", "said"),
    [
        (99, 'the difference between "A" and "B" is too small to matter.'),
        (97, '"A" averts the most: about 3 more infections than "B".'),
    ],
)
def test_a_comparison_names_a_winner_only_if_the_difference_matters(site, planner, second, said):
    network_id = stars(planner, 100, second)
    both = [
        queue(planner, network_id, budget=1, name="A"),
        queue(planner, network_id, budget=1, name="B", exclude=["s0"]),
    ]
    reader = member(site, "p", "planner")
    ok(reader.get("/compare", params={"scenario": both}))

    assert said in words_of(reader.get("/compare", params={"scenario": both}))


def test_the_methods_are_shown_by_budget_from_scenarios_that_differ_in_nothing_else(site, planner):
    network_id = stars(planner, 8, 4, 2, 1, 1)
    first, *_ = (queue(planner, network_id, budget=budget) for budget in (2, 1, 3, 3))
    queue(planner, network_id, budget=4, success_rate=0.5)
    ruled = [queue(planner, network_id, budget=budget, exclude=["s0"]) for budget in (1, 4)]
    reader = member(site, "m", "manager")

    page = words_of(reader.get(f"/scenarios/{first}/methods"))

    assert "1 person 2 people 3 people CAST plus 8 4 2 " in page
    assert "Greedy 8 4 2 " in page
    assert "the difference between CAST and the best baseline is too small to matter" in page
    assert "by budget" not in words_of(reader.get(f"/scenarios/{ruled[0]}/methods"))


def test_every_sum_has_its_currency(site, planner):
    network_id, reader = stars(planner, 8, 4, 2, 1, 1), member(site, "m", "manager")
    money = {"budget": None, "money_budget": 2_500, "cost_per_person": 1_200}
    too_many = {"own_plans": {"All": ["s0", "s1", "s2"]}}
    shillings = queue(planner, network_id, currency="kes", **money, **too_many)
    unnamed = queue(planner, network_id, **money)

    page, budget, brief = (
        words_of(reader.get(f"/scenarios/{shillings}{end}")) for end in ("", "/budget", "/brief")
    )
    compared = words_of(reader.get("/compare", params={"scenario": [shillings, unnamed]}))

    assert "costs KES 2,400, or about KES 200 for each infection averted. KES 100 is left" in page
    assert "Spend up to KES 2,500" in page
    assert "a cost of at most KES 2,500" in page
    assert "KES 3,600 14" in budget
    assert "to spend up to KES 2,500" in brief
    assert "Cost KES 2,400 2,400 Cost per infection averted KES 200 200" in compared


@pytest.mark.parametrize("currency", ["", "$", "X279", "shillings", 404])
def test_a_currency_is_three_letters_and_nothing_else(planner, currency):
    body = {"network_id": upload(planner), "budget": 1, "currency": currency}

    assert "currency" in str(ok(planner.post("/api/v1/scenarios", json=body), 422))
