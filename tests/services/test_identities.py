"""The roster and erasure work through any of a person's ids, and a join can be undone."""

import io
import json
import random
import zipfile
from itertools import combinations

import openpyxl
import pytest

from castplan.services import network_tasks
from tests.services.marked import QUICK, erase, places_holding
from tests.support.calling import as_files, member, ok, queue, result, upload
from tests.support.histories import files_of, histories, rows_of
from tests.support.in_process import Inline

REGISTER = """Facility,Index ART no,Index viral load,Contact no,Contact HIV status,Contact ART no
Lake,T/101,5000,C-201,positive,T/109
Lake,T/101,5000,C-202,negative,
Lake,T/102,7000,C-203,negative,
Hill,T/103,9000,C-204,negative,
Hill,T/109,9000,C-205,negative,
"""


@pytest.fixture
def network_id(planner):
    return upload(planner, {"r.csv": REGISTER})


def post(client, network_id, route, status=None, **body):
    return ok(client.post(f"/api/v1/networks/{network_id}/{route}", json=body), status)


def adopt(client, network_id, **settings):
    scenario = queue(client, network_id, **QUICK | {"budget": 4} | settings)
    return ok(client.post(f"/api/v1/scenarios/{scenario}/adoption"))


def record(client, network_id, person, state):
    return post(client, network_id, "roster", outcomes=[{"person": person, "state": state}])


def roster(client, network_id):
    items = ok(client.get(f"/api/v1/networks/{network_id}/roster"))["items"]
    return {entry["person"]: entry for entry in items}


def states(client, network_id):
    return {person: entry["state"] for person, entry in roster(client, network_id).items()}


def test_an_outcome_under_a_contact_number_reaches_the_place(planner, network_id):
    adopt(planner, network_id)

    record(planner, network_id, "C-201", "enrolled")
    returned = as_files({"w.csv": "Id,Outcome\nC-201,enrolled"})

    assert ok(planner.post(f"/api/v1/networks/{network_id}/worklists", files=returned))["unchanged"]
    assert states(planner, network_id)["T/109"] == "enrolled"
    assert len(states(planner, network_id)) == 4


def test_a_place_follows_someone_who_gains_a_treatment_number(planner, network_id):
    adopt(planner, network_id, budget=1, prep={"places": 4})
    record(planner, network_id, "C-202", "enrolled")

    row = {"id": "C-202", "status": "positive", "ART no": "T/110", "care": "not_started"}
    mapping = {"columns": {"ART no": "other_id"}}
    newest = post(planner, network_id, "versions", people=[row], mapping=mapping)["id"]

    entry = roster(planner, network_id)["T/110"]
    assert (entry["kind"], entry["state"], entry["need"]) == ("prep", "enrolled", "not_started")
    assert adopt(planner, newest, budget=5)["freed"] == 1
    assert roster(planner, network_id)["T/110"]["kind"] == "support"


def test_a_comparison_knows_someone_whose_shown_id_has_changed(planner, network_id):
    newer = post(
        planner,
        network_id,
        "versions",
        people=[{"id": "T/101", "ART no": "T/900"}],
        mapping={"columns": {"ART no": "other_id"}},
    )
    both = [queue(planner, one, **QUICK, budget=4) for one in (network_id, newer["id"])]

    compared = ok(planner.get("/api/v1/comparisons", params={"scenario": both}))

    assert sorted(compared["people_in_all"]) == ["T/102", "T/103", "T/109", "T/900"]


def test_joined_people_hold_one_place_and_get_their_own_back_when_parted(planner, network_id):
    adopt(planner, network_id)
    record(planner, network_id, "T/102", "enrolled")
    before = roster(planner, network_id)

    joined = post(planner, network_id, "joins", 201, people=["T/102", "C-201"])
    record(planner, network_id, "T/101", "declined")  # so that the joined roster is stored
    (together,) = set(states(planner, network_id)) - {"T/101", "T/103"}
    history = [
        event["ending"] or event["state"]
        for event in roster(planner, network_id)[together]["history"]
    ]
    plan = result(planner, queue(planner, joined["id"], **QUICK, budget=1))["plans"][0]
    post(planner, network_id, "partings", 201, people=["T/109", "T/102"])

    assert (joined["summary"]["people"], joined["changes"]["joined"]) == (7, 1)
    assert history == ["offered", "joined", "offered", "enrolled"]
    assert sorted(plan["people"]) == sorted([together, "T/103"])
    assert roster(planner, network_id) | {"T/101": before["T/101"]} == before


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("joins", {"people": ["T/101", "T/999"]}, 'nobody with the id "T/999"'),
        ("joins", {"people": ["C-201", "T/109"]}, "one person already"),
        ("partings", {"people": ["T/101", "T/102"]}, "two people already"),
        ("partings", {"people": ["T/101", "T/101"]}, "both one person and two"),
        ("site", {"attribute": "ward"}, 'no attribute "ward"'),
        ("site", {"attribute": "site"}, "holds the sites already"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(site, planner, network_id, route, body, cause):
    assert cause in post(planner, network_id, route, 422, **body)["detail"]
    post(site.client("manager"), network_id, route, 403, **body)
    assert ok(planner.get(f"/api/v1/networks/{network_id}/versions"))["total"] == 1


def test_a_planner_joins_and_parts_on_a_persons_page(site, network_id):
    browser, ids = member(site, "Planner", "planner"), {"one": " C-202", "other": "C-203"}

    for action, told in (("join", "Joined"), ("part", "Parted")):
        assert told in ok(browser.post(f"/networks/{network_id}/people/{action}", data=ids))


def test_a_worklist_says_what_each_person_needs(planner, network_id):
    stages = [{"id": "T/101", "care": "interrupted"}, {"id": "C-203", "status": "positive"}]
    stages.append({"id": "C-202", "status": "positive", "care": "not_started"})
    adopt(planner, post(planner, network_id, "versions", people=stages)["id"], budget=6)

    archive = zipfile.ZipFile(
        io.BytesIO(planner.get(f"/api/v1/networks/{network_id}/worklists.zip").content)
    )
    sheet = openpyxl.load_workbook(io.BytesIO(archive.read("Worklist Lake.xlsx")))["Worklist"]

    assert {row[0]: row[1] for row in sheet.values} == {
        "Id": "Need",
        "T/101": "Bring back to care",
        "C-202": "Start treatment",
        "T/102": "Adherence support",
        "C-203": "Take a viral load",
    }


@pytest.mark.parametrize("seed", range(6))
def test_erasing_by_one_id_leaves_no_trace_of_the_others(site, planner, seed):
    draw = random.Random(seed)
    people = histories(draw)
    rows = rows_of(people, draw.sample(list(combinations(people, 2)), 30), draw.choice)
    links = [row for row in rows if "ART no" in row[1] and draw.random() < 0.7]
    said = {"columns": {"ART no": "other_id"}, "assume_status": "unknown", "loose_ids": True}
    first = upload(planner, files_of([r for r in rows if r not in links]), mapping=json.dumps(said))
    adopt(planner, first, budget=50)
    newest = ok(planner.post(f"/api/v1/networks/{first}/versions", files=as_files(files_of(links))))
    them, other = draw.sample([one for one in people if len(one.ids) > 1], 2)
    queue(
        planner, newest["id"], **QUICK, exclude=[draw.choice(them.ids)], name=f"Not {them.ids[-1]}"
    )
    post(planner, first, "joins", people=[them.ids[-1], other.ids[0]])
    post(planner, first, "partings", people=[them.ids[0], other.ids[-1]])

    erase(planner, first, draw.choice(them.ids).replace("-", " ").lower())
    respelt = {name: text.replace("ZQC-", "zqc.") for name, text in files_of(rows).items()}
    again = ok(planner.post(f"/api/v1/networks/{first}/versions", files=as_files(respelt)))

    for person in them.ids:
        assert not places_holding(site.database, person)
        assert not places_holding(site.database, person.replace("-", "."))
    assert (again["summary"]["people"], again["changes"]["erased_left_out"]) == (len(people) - 1, 1)
    assert again["changes"]["new_people"] == 0
    assert ok(planner.get(f"/api/v1/networks/{first}/erasures")) == {"people": 1, "unfinished": 0}


def test_any_id_lets_an_erased_person_back_in(planner, network_id):
    erase(planner, network_id, "C-201")
    row = {"id": "T/109", "viral load": "40"}
    assert post(planner, network_id, "versions", people=[row])["changes"]["erased_left_out"] == 1

    post(planner, network_id, "readmissions", 204, person="T/109")

    assert post(planner, network_id, "versions", people=[row])["changes"]["new_people"] == 1


def test_a_new_id_beside_an_erased_one_is_left_out_too(site, planner, network_id):
    erase(planner, network_id, "C-202")
    rows = [{"id": "T/777", "other_id": "C-202", "viral load": "9000"}, {"id": "T/101"}]

    post(planner, network_id, "versions", people=rows)

    assert not places_holding(site.database, "T/777")


def test_an_erasure_that_is_cut_short_still_knows_the_ids_that_it_has_unlinked(site, planner):
    first = upload(planner, {"r.csv": REGISTER.replace("positive,T/109", "positive,")})
    post(planner, first, "joins", people=["C-201", "T/109"])
    erased_from = []

    class CutShort(Inline):
        def call(self, work):
            if (
                work.func is network_tasks.erase
                and erased_from.append(1) is None
                and erased_from[1:]
            ):
                raise TimeoutError
            return super().call(work)

    site.state.children = CutShort()
    erase(planner, first, "C-201", 500)
    site.state.children = Inline()
    erase(planner, first, "C-201")

    assert not places_holding(site.database, "T/109")


def test_a_numbered_contact_with_a_treatment_number_outlives_their_index_client(site, planner):
    register = "Index ID,Index viral load,Contact HIV status,Contact ART no,Contact viral load\n"
    register += "ZQ-1,5000,positive,T/109,8000\nZQ-1,5000,negative,,\nT/109,8000,negative,,"
    network_id = upload(
        planner,
        {"r.csv": register},
        mapping=json.dumps({"columns": {"Contact ART no": "target_other_id"}}),
    )
    adopt(planner, network_id)

    erase(planner, network_id, "ZQ-1")
    updated = post(planner, network_id, "versions", people=[{"id": "T/109", "sex": "F"}])

    assert not places_holding(site.database, "ZQ-1")
    assert (updated["summary"]["people"], updated["summary"]["needs"]["high_load"]) == (2, 1)
    assert states(planner, network_id) == {"T/109": "offered"}


@pytest.mark.parametrize("dead", ["T/101", "T/103"])
def test_a_death_that_was_reported_while_two_were_joined_stays_with_its_id(
    planner, network_id, dead
):
    adopt(planner, network_id)
    post(planner, network_id, "joins", people=["T/101", "T/103"])
    record(planner, network_id, dead, "died")

    post(planner, network_id, "partings", people=["T/101", "T/103"])

    entries = roster(planner, network_id)
    (living,) = {"T/101", "T/103"} - {dead}
    assert (entries[dead]["status"], entries[living]["status"]) == ("died", "unsuppressed")
    assert entries[living]["state"] == "offered"


def test_someone_who_has_since_declined_prep_is_on_no_worklist(planner, network_id):
    adopt(planner, network_id, budget=1, prep={"places": 4})

    post(planner, network_id, "versions", people=[{"id": "C-202", "prep": "declined"}])

    assert roster(planner, network_id)["C-202"]["note"].startswith("On no worklist")


def test_erasing_a_number_that_was_a_slip_spares_whoever_it_was_given_to(planner, network_id):
    corrected = REGISTER.replace("positive,T/109", "positive,T/190").replace(
        "Hill,T/109", "Hill,T/104"
    )
    address = f"/api/v1/networks/{network_id}/versions?replace=true"
    newest = ok(planner.post(address, files=as_files({"r.csv": corrected})))

    assert erase(planner, network_id, "T/109") == {"versions": 1}

    assert ok(planner.get(f"/api/v1/networks/{newest['id']}"))["summary"] == newest["summary"]


def test_erasure_finds_a_loose_id_as_a_planner_typed_it(site, planner):
    network_id = upload(planner, {"r.csv": REGISTER}, mapping='{"loose_ids": true}')
    queue(planner, network_id, **QUICK, exclude=["T-102"], name="Without t 102")
    post(planner, network_id, "joins", people=["T.102", "T103"])
    post(planner, network_id, "partings", 422, people=["T.102", "T/103"])
    post(planner, network_id, "joins", 422, people=["T\0", "T/103"])

    erase(planner, network_id, "T/102")

    for spelling in ("T-102", "t 102", "T.102", "T103", "T/103"):
        assert not places_holding(site.database, spelling)


def test_erasure_keeps_the_rest_of_a_join_and_knows_an_id_that_is_yet_to_come(planner):
    same = {"same_people": [["C-202", "C-203", "C-204"], ["C-205", "T/555"]]}
    network_id = upload(planner, {"r.csv": REGISTER}, mapping=json.dumps(same))
    post(planner, network_id, "partings", people=["C-202", "C-204"])

    for person in ("C-204", "C-205"):
        erase(planner, network_id, person)
    rows = [{"id": "T/555", "viral load": "40"}, {"id": "T/101", "viral load": "40"}]
    changes = post(planner, network_id, "versions", people=rows)["changes"]

    assert (changes["parted"], changes["new_people"], changes["erased_left_out"]) == (0, 0, 1)


def test_a_manager_cannot_count_a_hidden_need_by_giving_it_a_rate(site, planner):
    network_id = upload(planner)
    rows = [{"id": "X279", "care": "interrupted"}]
    newest = post(planner, network_id, "versions", people=rows)["id"]
    body = {"network_id": newest, "budget": 9, "basis": "evidence", **QUICK}
    manager = site.client("manager")

    for own in ({"needs": {"interrupted": {"success_rate": 1}}}, {"no_load_unsuppressed": 0}):
        assert (
            "hidden count" in ok(manager.post("/api/v1/scenarios", json=body | own), 422)["detail"]
        )
    ok(manager.post("/api/v1/scenarios", json=body), 202)
