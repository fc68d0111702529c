"""A network through its versions, over REST."""

import json
from datetime import date, timedelta

import pytest
from sqlalchemy import select, update

from castplan.network import loads
from castplan.services.accounts import administration
from castplan.services.erasure import apply_retention
from castplan.store.columns import now
from castplan.store.tables.networks import RemovedVersion, StoredNetwork
from tests.support import clinic
from tests.support.calling import as_files, member, ok, queue, result, upload

FIRST = clinic.UPDATES["older-load-is-not-used"]["first"]


@pytest.mark.parametrize("case", clinic.UPDATES.values(), ids=clinic.UPDATES)
def test_update(planner, case):
    network = ok(planner.post("/api/v1/networks", json=case["first"]))

    for changes in case["then"]:
        network = ok(planner.post(f"/api/v1/networks/{network['id']}/versions", json=changes))

    assert network["summary"].items() >= case.get("summary", {}).items()
    if "warns" in case:
        assert any(word in str(network["summary"]["warnings"]).lower() for word in case["warns"])
    if "no_treatment" in case:
        found = result(planner, queue(planner, network["id"], budget=0, methods=["degree"]))
        assert found["no_treatment"]["mean"] == pytest.approx(case["no_treatment"], abs=0.02)


def test_the_clinics_register_and_its_next_quarter(site, planner):
    first = upload(planner, clinic.files(clinic.REGISTER))
    address, files = f"/api/v1/networks/{first}", as_files(clinic.files(clinic.NEXT_QUARTER))

    preview = ok(planner.post(f"{address}/previews", files=files))
    assert ok(planner.get(f"{address}/versions"))["total"] == 1
    second = ok(planner.post(f"{address}/versions", files=files))

    assert ok(planner.get(address))["summary"].items() >= clinic.EXPECTED["register"].items()
    assert second["summary"].items() >= clinic.EXPECTED["next_quarter"].items()
    assert second["changes"].items() >= clinic.EXPECTED["changes"].items()
    assert (preview["summary"], preview["changes"]) == (second["summary"], second["changes"])
    assert ok(site.client("manager").get(f"/api/v1/networks/{second['id']}"))["changes"] is None


def test_results_grow_old_while_a_version_stays_as_it_is(planner, monkeypatch):
    network_id = ok(planner.post("/api/v1/networks", json=FIRST))["id"]

    def old_on(day):
        monkeypatch.setattr(loads, "today", lambda: day)
        return ok(planner.get(f"/api/v1/networks/{network_id}"))["summary"]["viral_loads"]["old"]

    assert (old_on(date(2027, 9, 1)), old_on(date(2027, 9, 2))) == (0, 1)


def test_the_browser_holds_back_unknown_ids_and_does_not_offer_a_strange_file(site, planner):
    pages, network_id = member(site, "p", "planner"), upload(planner, {"j": json.dumps(FIRST)})

    def send(address, lab, **mapping):
        fields = {"updates": network_id, "mapping": json.dumps(mapping)}
        return pages.post(address, files=as_files({"lab.csv": f"id,vl\n{lab}"}), data=fields)

    assert 'data-ready="False"' in ok(send("/upload/review", "Z9,9000"))
    ok(send("/upload", "Z9,9000"), 422)
    for mapping, people in (({}, 2), ({"new_people": "add"}, 3)):
        saved = ok(send("/upload", "A1,<20\nZ9,9000", **mapping))["location"]
        assert ok(planner.get(f"/api/v1{saved}"))["summary"]["people"] == people


def test_a_stored_id_goes_on_working_after_retention_has_removed_its_version(
    site_on_either_database,
):
    site, client = site_on_either_database, site_on_either_database.client()
    address = f"/api/v1/networks/{upload(client, {'j': json.dumps(FIRST)})}"
    ok(client.post(f"{address}/versions", json={"people": [{"id": "B1", "prep": "yes"}]}))
    site.as_operator(administration.set_retention, days=30)
    with site.database.transaction() as session:
        aged = update(StoredNetwork).filter_by(version=1)
        session.execute(aged.values(created_at=now() - timedelta(days=31)))
        apply_retention(session)

    assert ok(client.get(address))["version"] == 2
    third = ok(client.post(f"{address}/versions", json={"people": [{"id": "A1", "vl": "<20"}]}))
    assert (third["version"], third["summary"]["suppressed"]) == (3, 1)
    assert ok(client.post(f"{address}/erasures", json={"person": "A1"}))["versions"] == 2
    ok(client.delete(address), 204)

    ok(client.get(address), 404)
    with site.database.transaction() as session:
        assert [session.scalars(select(t.id)).all() for t in (StoredNetwork, RemovedVersion)] == [
            [],
            [],
        ]
