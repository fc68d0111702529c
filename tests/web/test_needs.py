"""Needs over REST and on the pages, for planners and for managers."""

import csv
import io
import json

import pytest
from sqlalchemy import select

from castplan.store.tables.jobs import Scenario
from tests.support.calling import member, ok, queue, result, upload
from tests.support.in_care import MAPPING, clinic_files
from tests.web.test_result_pages import words_of

SIZES = {"interrupted": 12, "not_started": 10, "high_load": 15, "no_load": 20, "suppressed": 45}


def planned(client, budget=25, **sizes):
    network_id = upload(client, clinic_files(**SIZES | sizes), mapping=json.dumps(MAPPING))
    settings = {"basis": "evidence", "samples": None, "methods": ["cast-plus"]}
    return network_id, queue(client, network_id, budget=budget, **settings)


def rerun(client, scenario_id):
    return result(client, ok(client.post(f"/api/v1/scenarios/{scenario_id}/reruns"))["id"])


def test_every_list_says_what_each_person_needs(site, planner):
    network_id, scenario_id = planned(planner)
    reader = member(site, "p", "planner")

    listed = {one["person"]: one["action"] for one in result(planner, scenario_id)["priorities"]}
    rows = csv.DictReader(io.StringIO(ok(reader.get(f"/scenarios/{scenario_id}/export.csv"))))
    page = " ".join(words_of(reader.get(f"/scenarios/{scenario_id}?page={n}")) for n in (1, 2))

    assert set(listed.values()) == {"Start treatment", "Adherence support"}
    assert {row["id"]: row["need"] for row in rows} == listed
    assert all(f"{person} {action}" in page for person, action in listed.items())
    assert "Take a viral load 20 0 0" in words_of(reader.get(f"/scenarios/{scenario_id}/brief"))
    assert "Bring back to care 12" in words_of(reader.get(f"/networks/{network_id}"))


def test_a_rerun_measures_the_share_afresh(planner):
    network_id, scenario_id = planned(planner)
    rows = [{"id": f"no_load-{number}", "viral load": 20} for number in range(15)]
    ok(planner.post(f"/api/v1/networks/{network_id}/versions", json={"people": rows}))

    assert result(planner, scenario_id)["settings"]["no_load_unsuppressed"] == 15 / 60
    assert rerun(planner, scenario_id)["settings"]["no_load_unsuppressed"] == 15 / 75


def test_a_scenario_stored_without_the_settings_runs_again_at_their_neutral_values(site, planner):
    _, scenario_id = planned(planner)
    with site.database.transaction() as session:
        stored = session.scalars(select(Scenario)).one()
        fields = json.loads(stored.settings)
        del fields["needs"], fields["no_load_unsuppressed"], fields["transmission"]["onward_factor"]
        stored.settings = json.dumps(fields)

    settings = rerun(planner, scenario_id)["settings"]

    assert (settings["no_load_unsuppressed"], settings["transmission"]["onward_factor"]) == (1, 1)
    assert set(settings["needs"]["not_started"].values()) == {None}


def test_a_manager_sees_large_needs_and_a_rounded_share(site, planner):
    network_id, scenario_id = planned(planner, suppressed=46)
    manager = site.client("manager")

    shown = result(manager, scenario_id)

    assert ok(manager.get(f"/api/v1/networks/{network_id}"))["summary"]["needs"]["no_load"] == 20
    assert [group["selected"] for group in shown["by_need"]] == [0, 10, 15, 0]
    assert any("about 25 are taken" in line for line in shown["assumptions"])
    assert shown["settings"]["no_load_unsuppressed"] is None


def test_a_manager_gets_no_small_count_of_a_need_or_of_high_loads(site, planner):
    network_id, scenario_id = planned(planner, high_load=2, suppressed=48)
    manager = site.client("manager")

    shown = result(manager, scenario_id)

    assert ok(manager.get(f"/api/v1/networks/{network_id}"))["summary"]["needs"] is None
    assert shown["by_need"] == []
    assert any("A planner can see the share" in line for line in shown["assumptions"])
    assert not any("about 4 are" in line for line in shown["assumptions"])


@pytest.mark.parametrize("budget", [12, 23])
def test_a_few_chosen_or_left_with_one_need_are_hidden_with_another_need(site, planner, budget):
    _, scenario_id = planned(planner, budget)

    groups = result(site.client("manager"), scenario_id)["by_need"]

    hidden = [g["need"] for g in groups if g["selected"] is g["averted_by_support"] is None]
    assert "high_load" in hidden
    assert len(hidden) > 1


def test_only_a_planner_gives_a_need_its_own_cost(site, planner):
    network_id, _ = planned(planner)
    body = {"network_id": network_id, "budget": 9, "needs": {"no_load": {"cost_per_person": 1}}}

    assert site.client("manager").post("/api/v1/scenarios", json=body).status_code == 422
    assert planner.post("/api/v1/scenarios", json=body).status_code == 202


def test_only_one_page_counts_both_needs_and_loads_and_it_tells_them_apart(site, planner):
    address, reader = f"/scenarios/{planned(planner)[1]}", member(site, "p", "planner")

    first, brief, groups = (
        words_of(reader.get(address + end)) for end in ("", "/brief", "/groups")
    )

    assert "no load at all" not in first + brief
    assert "Take a viral load 20" in groups
    assert "no load at all" in groups
    assert "These count laboratory records, and the table counts needs." in groups
