"""The result and the brief, for each kind of scenario and each kind of reader."""

import html
import re

import pytest

from tests.support.calling import member, ok, queue, result, upload

SCENARIOS = {
    "plain": {},
    "evidence": {"basis": "evidence", "samples": None},
    "money": {"budget": None, "money_budget": 950, "cost_per_person": 100},
    "rules": {"caps": [{"attribute": "site", "max_people": 4}]},
    "nobody": {"budget": 0},
}


def words_of(reply):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", ok(reply))).split())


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
