"""An invented clinic, one quarter into a programme, as the second stored format holds it."""

import io
import json
import shutil
import zipfile

import pytest
from sqlalchemy import select

from castplan.store.backup import back_up, restore
from castplan.store.tables.jobs import Scenario
from tests.release.test_golden_results import differences
from tests.support.calling import as_files, ok, result, state
from tests.support.stored import KEY, STORED, every_row

SECOND = STORED.with_name("format-2.sqlite3")


@pytest.fixture
def site(new_site, tmp_path):
    shutil.copy(SECOND, tmp_path / "castplan.sqlite3")
    return new_site(tmp_path, encryption_keys=KEY)


@pytest.fixture
def network(planner):
    (newest,) = ok(planner.get("/api/v1/networks"))["items"]
    return f"/api/v1/networks/{newest['id']}"


def test_its_results_read_as_they_did(site, planner):
    later, first = (one["id"] for one in ok(planner.get("/api/v1/scenarios"))["items"])
    with site.database.transaction() as session:
        outputs = {row.id: json.loads(row.job.output) for row in session.scalars(select(Scenario))}

    for scenario_id, stored in outputs.items():
        shown = result(planner, scenario_id)
        for field in ("priorities", "curve", "ranges", "prep", "breakdowns", "settings"):
            assert not list(differences(stored[field], shown[field]))
    plan = result(planner, first)["plans"][0]
    assert (plan["people"], plan["prep_people"]) == (["IX-3", "IX-2", "IX-1"], ["CT-1", "CT-2"])
    assert "Kept off the PrEP list" in result(planner, first)["notes"][0]
    assert state(planner, later)["reasons"]["IX-1"] == "declined"
    with site.holding_jobs():
        assert ok(planner.get(f"/api/v1/scenarios/{later}/sensitivity"))["status"] == "done"
        assert ok(planner.get("/api/v1/comparisons", params={"scenario": [first, later]}))["scores"]


def test_its_roster_is_whole(planner, network):
    entries = {one["person"]: one for one in ok(planner.get(f"{network}/roster"))["items"]}
    put_right_before = as_files({"old.csv": "Id,Outcome\nIX-2,not found"})

    assert {person: (one["kind"], one["state"]) for person, one in entries.items()} == {
        "IX-1": ("support", "declined"),
        "IX-2": ("support", "enrolled"),
        "IX-3": ("support", "enrolled"),
        "CT-1": ("prep", "enrolled"),
        "CT-2": ("prep", "offered"),
    }
    assert (entries["IX-3"]["viral_load"], entries["IX-3"]["site"]) == ("<20", "South")
    assert ok(planner.get(f"{network}/programme"))["supported"]["suppressed"] == 1
    assert ok(planner.post(f"{network}/worklists", files=put_right_before))["unchanged"] == 1


def test_its_dates_and_erasures_still_govern_an_update(planner, network):
    rows = [{"id": "IX-3", "vl": "70000", "vl date": "2026-05-01"}, {"id": "CT-8", "vl": "9000"}]

    updated = ok(planner.post(f"{network}/versions", json={"people": rows}))

    changes = updated["changes"]
    assert (changes["older_than_what_is_held"], changes["erased_left_out"]) == (1, 1)
    assert (updated["summary"]["people"], updated["summary"]["unsuppressed"]) == (14, 4)


def test_it_has_needs_and_keeps_its_guessed_site_until_a_planner_chooses_another(planner, network):
    def worklists():
        archive = zipfile.ZipFile(io.BytesIO(planner.get(f"{network}/worklists.zip").content))
        return sorted(name for name in archive.namelist() if name.startswith("Worklist"))

    summary, before = ok(planner.get(network))["summary"], worklists()
    rows = [{"id": "IX-3", "other_id": "T/3", "care": "interrupted", "Clinic name": "Port"}]
    updated = ok(planner.post(f"{network}/versions", json={"people": rows}))["summary"]
    after_the_update = worklists()
    chosen = ok(planner.post(f"{network}/site", json={"attribute": "Clinic name"}))["summary"]

    assert (sum(summary["needs"].values()), summary["sites"]) == (summary["unsuppressed"], 2)
    assert (updated["needs"]["interrupted"], updated["sites"], after_the_update) == (1, 2, before)
    assert (chosen["sites"], worklists()[-1]) == (1, "Worklist Port.xlsx")
    outcomes = [{"person": "T/3", "state": "enrolled"}]
    assert ok(planner.post(f"{network}/roster", json={"outcomes": outcomes}))["unchanged"] == 1


def test_it_goes_through_a_backup_into_either_database(site, empty, tmp_path):
    back_up(site.database, tmp_path / "backup")

    restore(empty, tmp_path / "backup")

    assert every_row(empty) == every_row(site.database)
    assert every_row(empty)["rosters"]
