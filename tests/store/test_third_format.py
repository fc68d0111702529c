"""An invented district, with second ids, sites and stages, as the third stored format holds it."""

import json
import shutil

import pytest
from sqlalchemy import select

from castplan.store.backup import back_up, restore
from castplan.store.tables.jobs import Scenario
from tests.release.test_golden_results import differences
from tests.support.calling import ok, result
from tests.support.stored import KEY, STORED, every_row

THIRD = STORED.with_name("format-3.sqlite3")


@pytest.fixture
def site(new_site, tmp_path):
    shutil.copy(THIRD, tmp_path / "castplan.sqlite3")
    return new_site(tmp_path, encryption_keys=KEY)


@pytest.fixture
def network(planner):
    (newest,) = ok(planner.get("/api/v1/networks"))["items"]
    return f"/api/v1/networks/{newest['id']}"


def places(planner, network):
    entries = ok(planner.get(f"{network}/roster"))["items"]
    return {one["person"]: (one["state"], one["site"], one["need"]) for one in entries}


def test_its_result_reads_as_it_did(site, planner):
    with site.database.transaction() as session:
        (row,) = session.scalars(select(Scenario))
        scenario_id, stored = row.id, json.loads(row.job.output)

    shown = result(planner, scenario_id)

    for field in ("priorities", "curve", "prep", "breakdowns", "settings"):
        assert not list(differences(stored[field], shown[field]))
    assert [one["need"] for one in shown["priorities"]] == ["no_load", "high_load", "interrupted"]


def test_its_roster_knows_people_by_any_of_their_ids(planner, network):
    outcomes = [{"person": "C-201", "state": "enrolled"}]

    assert ok(planner.post(f"{network}/roster", json={"outcomes": outcomes}))["unchanged"] == 1
    assert places(planner, network) == {
        "T/102": ("offered", "Lake", "interrupted"),
        "T/103": ("offered", "Hill", "high_load"),
        "T/109": ("enrolled", "Hill", "not_started"),
        "C-202": ("offered", "Lake", None),
    }


def test_the_two_people_who_were_joined_can_be_parted(planner, network):
    parted = ok(planner.post(f"{network}/partings", json={"people": ["T/103", "T/105"]}))

    assert parted["summary"]["people"] == 11
    assert places(planner, network)["T/103"] == ("offered", "Hill", "no_load")
    assert places(planner, network)["T/105"] == ("offered", "Hill", "high_load")


@pytest.mark.parametrize("erased_id", ["C-206", "T/110"])
def test_someone_erased_stays_out_under_either_id(planner, network, erased_id):
    rows = [{"id": erased_id, "vl": "9000"}]

    updated = ok(planner.post(f"{network}/versions", json={"people": rows}))

    assert (updated["changes"]["erased_left_out"], updated["summary"]["people"]) == (1, 10)


def test_it_goes_through_a_backup_into_either_database(site, empty, tmp_path):
    back_up(site.database, tmp_path / "backup")

    restore(empty, tmp_path / "backup")

    assert every_row(empty) == every_row(site.database)
