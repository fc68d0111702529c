"""An erased id is left nowhere, whatever happens meanwhile, and does not come back."""

import json
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import select, update

from castplan.services import network_tasks
from castplan.store.backup import back_up, restore
from castplan.store.database import Database
from castplan.store.keys import new_key
from castplan.store.rotation import re_encrypt
from castplan.store.tables.accounts import IdempotencyKey
from castplan.store.tables.base import Workspace
from castplan.store.tables.jobs import Job
from tests.services.marked import (
    QUICK,
    erase,
    furnished,
    marked,
    places_holding,
    plain_network,
)
from tests.support import clinic
from tests.support.calling import as_files, member, ok, queue, result, state, upload
from tests.support.in_process import Inline
from tests.support.stored import KEY, STORED


@contextmanager
def meanwhile(site, task, interruption, *, skipping=0):
    """Once, just after a child has done this task, and before its answer is used."""
    waiting = [None] * skipping + [interruption]

    class Interrupted(Inline):
        def call(self, work):
            answer = super().call(work)
            if work.func.__name__ == task and waiting and (interrupt := waiting.pop(0)):
                interrupt()
            return answer

    site.state.children = Interrupted()
    try:
        yield
    finally:
        site.state.children = Inline()
    assert not waiting


def send(client, network_id, body, route="versions", **params):
    return client.post(f"/api/v1/networks/{network_id}/{route}", json=body, params=params)


def ids_in(client, network_id):
    return ok(client.get(f"/api/v1/networks/{network_id}/export.graphml"))


@pytest.mark.slow
def test_results_still_work_after_the_id_is_gone_from_them(site_on_either_database):
    site, network = site_on_either_database, marked()
    planner = site.client()
    networks, scenarios = furnished(site, network)
    ok(planner.post(f"/api/v1/scenarios/{scenarios[0]}/sensitivity"))
    before = result(planner, scenarios[0])

    assert erase(planner, networks[0], network.person.swapcase()) == {"versions": 2}

    assert not places_holding(site.database, network.person)
    after = state(planner, scenarios[0])
    assert (after["name"], after["network_name"]) == ("Without [erased]", "Around [erased]")
    assert after["note"] == "zqnote: [erased] declined"
    own = list(after["result"]["settings"]["own_plans"])
    assert own == ["[erased]_list", "[erased]_list (2)", "zqplan"]
    assert [plan["method"] for plan in after["result"]["plans"]] == ["cast-plus", *own]
    assert after["result"]["no_treatment"] == before["no_treatment"]
    for breakdown in after["result"]["breakdowns"]:
        assert sum(group["people"] for group in breakdown["groups"]) == len(network.people)
    for scenario_id in scenarios:
        result(planner, ok(planner.post(f"/api/v1/scenarios/{scenario_id}/reruns"))["id"])
    compared = ok(planner.get("/api/v1/comparisons", params={"scenario": scenarios}))
    assert compared["status"] == "done"


def test_a_scenario_that_is_checked_before_an_erasure_and_stored_after(site_on_either_database):
    site = site_on_either_database
    planner = site.client()

    for settings, status in (
        ({"include": ["P019"]}, 422),
        ({"name": "For p019", "own_plans": {"not P019": ["P020"]}}, 202),
    ):
        network_id = plain_network(planner)
        with meanwhile(site, "check_terms", lambda n=network_id: erase(planner, n, "P019")):
            body = {"network_id": network_id, "budget": 1, **QUICK, **settings}
            ok(planner.post("/api/v1/scenarios", json=body), status)

        assert not places_holding(site.database, "P019")


def test_what_arrives_in_the_middle_of_an_erasure_is_erased_too(site_on_either_database):
    site = site_on_either_database
    planner, made = site.client(), []
    network_id = plain_network(planner)

    def carry_on():
        made.append(queue(planner, network_id, **QUICK, include=["P019"]))
        ok(planner.post(f"/api/v1/scenarios/{made[0]}/sensitivity"))
        ok(send(planner, network_id, {"people": [{"id": "P020", "status": "negative"}]}))

    with meanwhile(site, "erase", carry_on):
        assert erase(planner, network_id, "P019") == {"versions": 2}

    assert not places_holding(site.database, "P019")
    drawn = ok(member(site, "planner", "planner").post(f"/scenarios/{made[0]}/map"))
    assert [person["risk_without"] > 0 for person in drawn["people"]] == [True]


@pytest.mark.parametrize("follows", ["roster", "earlier list"])
def test_a_rerun_in_the_middle_of_an_erasure_does_not_say_who_left(site, planner, follows):
    first = queue(planner, network_id := plain_network(planner), **QUICK)
    ok(send(planner, network_id, {"people": [{"id": "P020", "status": "negative"}]}))
    if follows == "roster":
        ok(planner.post(f"/api/v1/scenarios/{first}/adoption"))

    # By then the newer version is done, and the older one and its list are not.
    with meanwhile(
        site, "erase", lambda: ok(planner.post(f"/api/v1/scenarios/{first}/reruns")), skipping=1
    ):
        erase(planner, network_id, "P019")

    assert not places_holding(site.database, "P019")


def test_an_upload_that_was_read_before_an_erasure_is_refused(site_on_either_database):
    site = site_on_either_database
    planner = site.client()
    network_id = plain_network(planner)

    with meanwhile(site, "read", lambda: erase(planner, network_id, "P019")):
        ok(send(planner, network_id, {"people": [{"id": "P019", "status": "suppressed"}]}), 409)

    assert not places_holding(site.database, "P019")


def test_two_erasures_at_once_do_not_undo_each_other(site_on_either_database):
    site = site_on_either_database
    planner = site.client()
    queue(planner, network_id := plain_network(planner), **QUICK, own_plans={"a": ["P019", "P020"]})

    with meanwhile(site, "erase", lambda: erase(planner, network_id, "P020")):
        erase(planner, network_id, "P019")

    assert not places_holding(site.database, "P019") | places_holding(site.database, "P020")


@pytest.mark.parametrize("task", ["people_with", "erase", "erase_from_detail"])
@pytest.mark.slow
def test_no_lock_is_held_while_a_child_works(site, planner, task):
    network = marked()
    networks, _ = furnished(site, network)

    def write_at_once():
        with site.database.engine.begin() as connection:
            connection.exec_driver_sql("PRAGMA busy_timeout = 0")
            connection.execute(update(Workspace).values(retention_days=None))

    with meanwhile(site, task, write_at_once, skipping=1):
        erase(planner, networks[0], network.person)


@pytest.mark.slow
def test_an_erasure_that_is_cut_short_says_so_and_can_be_finished(site, planner):
    network, pages = marked(), member(site, "planner", "planner")
    networks, _ = furnished(site, network)
    address = f"/api/v1/networks/{networks[0]}/erasures"

    def run_out_of_time():
        raise network_tasks.InputError("Too long.")

    with meanwhile(site, "erase", run_out_of_time, skipping=1):
        erase(planner, networks[0], network.person, 422)

    assert ok(planner.get(address)) == {"people": 1, "unfinished": 1}
    assert "did not finish" in ok(pages.get(f"/networks/{networks[0]}"))
    assert erase(planner, networks[0], network.person) == {"versions": 1}
    assert ok(planner.get(address)) == {"people": 1, "unfinished": 0}
    assert not places_holding(site.database, network.person)


def test_erasing_again_is_allowed_and_a_mistyped_id_is_not(site, planner):
    network_id = plain_network(planner)
    ok(planner.patch(f"/api/v1/networks/{network_id}", json={"name": "Sent by P777"}))

    assert [erase(planner, network_id, "P019")["versions"] for _ in range(2)] == [1, 0]
    erase(planner, network_id, "P777", 422)
    assert places_holding(site.database, "P777")
    erase(planner, network_id, " ", 422, even_if_absent=True)
    assert erase(planner, network_id, "P777", even_if_absent=True) == {"versions": 0}
    assert not places_holding(site.database, "P777")


def test_others_whose_ids_look_alike_are_untouched(planner):
    ids = ["Ab1", "ab1", "Ab1-2", "Ab12"]
    people = [{"id": person, "status": "unsuppressed"} for person in ids]
    contacts = [{"source": person, "target": "c"} for person in ids]
    body = {"people": people, "contacts": contacts}
    network_id = ok(planner.post("/api/v1/networks", json=body))["id"]
    scenario_id = queue(planner, network_id, **QUICK, include=ids, name=" and ".join(ids))

    erase(planner, network_id, "AB1", 422)
    assert [erase(planner, network_id, "Ab1")["versions"] for _ in range(2)] == [1, 0]

    seen = state(planner, scenario_id)
    assert seen["name"] == "[erased] and ab1 and Ab1-2 and Ab12"
    assert sorted(seen["result"]["plans"][0]["people"]) == sorted(ids[1:])
    again = ok(send(planner, network_id, body))
    assert (again["summary"]["people"], again["changes"]["erased_left_out"]) == (4, 1)


@pytest.mark.parametrize("person", ["2", "cast", "file", "f"])
@pytest.mark.slow
def test_an_id_that_is_also_a_word_or_a_number_spoils_nothing(planner, person):
    people = [
        {"id": one, "status": "unsuppressed", "sex": "f", "grade": "2"} for one in (person, "other")
    ]
    body = {"people": people, "contacts": [{"source": person, "target": "third"}]}
    network_id = ok(planner.post("/api/v1/networks", json=body))["id"]
    scenario_id = queue(planner, network_id, budget=2, methods=["cast"], name="Support 2 people")

    erase(planner, network_id, person)

    seen = state(planner, scenario_id)
    assert (seen["name"], seen["result"]["recommended"]) == ("Support 2 people", "cast")
    assert seen["result"]["plans"][0]["people"] == ["other"]
    again = result(planner, ok(planner.post(f"/api/v1/scenarios/{scenario_id}/reruns"))["id"])
    assert [b["groups"][0]["value"] for b in again["breakdowns"]] == ["2", "f"]


def test_the_id_goes_from_mappings_choices_warnings_and_fingerprints(site, planner):
    mapping = {"columns": {"seen with P019": "ignore"}, "acts": {"via p019": "anal"}}
    files = {
        "p019.csv": "id,status,seen with P019\nP019,positive,x\nP020,negative,y\nP021,negative,",
        "c": "from,to,type,acts\nP019,P020,regular,1\nP020,P021,via p019,2",
    }
    network_id = upload(planner, files, mapping=json.dumps(mapping))
    ok(planner.put("/api/v1/mappings/for P019", json=mapping | {"day_first": True}))
    post = {"json": {"network_id": network_id, "budget": 1, "include": ["P019"], **QUICK}}
    post["headers"] = {"Idempotency-Key": "one"}
    first = ok(planner.post("/api/v1/scenarios", **post))["id"]

    erase(planner, network_id, "P019")

    assert not places_holding(site.database, "P019")
    (saved,) = ok(planner.get("/api/v1/mappings"))["items"]
    assert (saved["name"], saved["mapping"]["day_first"]) == ("for [erased]", True)
    with site.database.transaction() as session:
        assert session.scalars(select(IdempotencyKey.fingerprint)).all() == [""]
    assert ok(planner.post("/api/v1/scenarios", **post))["id"] == first


@pytest.mark.slow
def test_the_id_goes_from_the_names_of_networks_that_others_learned_from(site, planner):
    teacher, pupil = plain_network(planner), upload(planner)
    ok(planner.patch(f"/api/v1/networks/{teacher}", json={"is_complete": True}))
    scenario_id = queue(planner, pupil, **QUICK, complete_forest=True)
    with site.database.transaction() as session:
        job = session.scalars(select(Job)).one()
        record = json.loads(job.output)
        record["completion"] = {
            "predicted_contacts": 0,
            "trained_on": ["Around P019, version 1"],
            "accuracy": None,
            "people_changed": 0,
            "averted_without": record["no_treatment"],
        }
        job.output = json.dumps(record)

    erase(planner, teacher, "P019")

    trained_on = result(planner, scenario_id)["completion"]["trained_on"]
    assert trained_on == ["Around [erased], version 1"]


@pytest.mark.parametrize("replace", [False, True])
@pytest.mark.slow
def test_an_erased_person_is_left_out_of_updates_until_a_planner_lifts_it(site, planner, replace):
    network = marked()
    network_id, body = network.store(planner), network.body
    erase(planner, network_id, network.person)
    respelled = json.loads(json.dumps(body).replace(network.person, network.person.swapcase()))

    for sent in (body, respelled):
        preview = ok(send(planner, network_id, sent, "previews", replace=replace))
        version = ok(send(planner, network_id, sent, replace=replace))
        for seen in (preview, version):
            changes = seen["changes"]
            assert (changes["erased_left_out"], changes["new_people"]) == (1, 0)
            assert seen["summary"]["people"] == len(network.people) - 1
        assert not places_holding(site.database, network.person)

    lift = {"person": network.person.lower()}
    ok(send(site.client("manager"), network_id, lift, "readmissions"), 403)
    ok(send(planner, network_id, lift, "readmissions"), 204)
    ok(send(planner, network_id, lift, "readmissions"), 422)
    assert network.person in ids_in(planner, ok(send(planner, network_id, body))["id"])


def test_a_label_cannot_bring_an_erased_person_back(planner):
    network_id = plain_network(planner)
    erase(planner, network_id, "P019")
    files = {
        "p": "id,shown,status\n1,P019,unsuppressed\n2,P020,negative\n3,P021,negative",
        "c": "from,to\n1,2\n2,3",
    }
    mapping = {"mapping": json.dumps({"columns": {"shown": "label"}})}

    address = f"/api/v1/networks/{network_id}/versions?replace=true"
    version = ok(planner.post(address, files=as_files(files), data=mapping))

    assert (version["summary"]["people"], version["changes"]["erased_left_out"]) == (2, 1)


@pytest.mark.slow
def test_the_clinics_next_results_are_reviewed_without_the_erased(site, planner):
    pages, files = member(site, "planner", "planner"), as_files(clinic.files(clinic.NEXT_QUARTER))
    network_id = upload(planner, clinic.files(clinic.REGISTER))
    preview = ok(planner.post(f"/api/v1/networks/{network_id}/previews", files=files))
    columns = preview["report"]["tables"][0]["columns"]
    person = next(column["sample"][0] for column in columns if column["role"] == "id")
    ok(pages.post(f"/networks/{network_id}/erase", data={"person": person}), 303)

    def review():
        return ok(pages.post("/upload/review", files=files, data={"updates": network_id}))

    assert "Left out, as they were erased: 1 person." in review()
    ok(pages.post(f"/networks/{network_id}/readmit", data={"person": person}), 303)
    assert "Left out, as they were erased" not in review()


@pytest.mark.slow
def test_the_digest_outlives_a_new_key_and_a_restore_but_not_its_network(new_site, tmp_path):
    old, new = new_key(), new_key()
    site = new_site(encryption_keys=old)
    erase(site.client(), network_id := plain_network(site.client()), "P019")
    with closing(Database(site.database.engine.url, [new, old])) as under_both:
        re_encrypt(under_both)
        back_up(under_both, tmp_path / "backup")
    restored = new_site(encryption_keys=new)
    restore(restored.database, tmp_path / "backup")
    planner = restored.client()

    version = ok(send(planner, network_id, {"people": [{"id": "P019", "status": "positive"}]}))

    assert (version["summary"]["people"], version["changes"]["erased_left_out"]) == (1, 1)
    assert places_holding(restored.database, "default") == {"workspaces.name"}
    ok(planner.delete(f"/api/v1/networks/{network_id}"), 204)
    with restored.database.engine.connect() as connection:
        assert not connection.exec_driver_sql("SELECT * FROM erased_people").all()


@pytest.mark.parametrize("removal", ["erasure", "deletion"])
@pytest.mark.slow
def test_the_first_format_is_erased_from_and_its_copy_goes(new_site, tmp_path, removal):
    (tmp_path / "castplan.sqlite3").write_bytes(STORED.read_bytes())
    planner = new_site(tmp_path, encryption_keys=KEY).client()
    first = ok(planner.get("/api/v1/scenarios"))["items"][-1]
    assert list(tmp_path.glob("before-upgrade*"))

    if removal == "erasure":
        assert erase(planner, first["network_id"], "d") == {"versions": 2}
        assert result(planner, first["id"])["plans"][0]["people"] == ["c"]
    else:
        ok(planner.delete(f"/api/v1/networks/{first['network_id']}"), 204)

    assert not list(tmp_path.glob("before-upgrade*"))


def test_numbered_contacts_go_with_their_index_client_and_stay_out(site, planner):
    rows = [f"{client},positive,{n},negative" for client in ("QX71", "QX72") for n in (1, 2)]
    header = "Index ID,Index HIV status,Contact number,Contact HIV status"
    files = {"register.csv": "\n".join([header, *rows])}
    network_id = upload(planner, files)
    assert "QX71 contact 2" in ids_in(planner, network_id)

    erase(planner, network_id, "QX71")
    again = planner.post(f"/api/v1/networks/{network_id}/versions", files=as_files(files))

    for version in (network_id, ok(again)["id"]):
        assert "QX71" not in ids_in(planner, version)
        assert "QX72 contact 2" in ids_in(planner, version)
