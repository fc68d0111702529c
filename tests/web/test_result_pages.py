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
        if people:
            assert "Most contacts at risk first" in brief
