import json

import psycopg
import redis as redis_client

from tests.support.calling import (
    as_files,
    finished,
    held,
    member,
    ok,
    queue,
    result,
    state,
    upload,
)
from tests.support.gate import HELD
from tests.support.shortcuts import example

MARKER = "ZQMARK"


def test_no_id_name_or_token_is_found_in_files_logs_or_redis(either_mode, tmp_path, request):
    client, files = either_mode.client(), example(MARKER)
    # Large enough that a web framework would spool it to disk.
    files["names.csv"] = "id,full_name\n" + f"{MARKER}279,{MARKER} Invented\n" * 60_000
    scenario_id = queue(
        client, upload(client, files), include=[f"{MARKER}279"], name=f"{MARKER}701"
    )
    assert MARKER in json.dumps(result(client, scenario_id))
    client.get(f"/api/v1/scenarios/{scenario_id}/export.xlsx")
    client.get(f"/api/v1/scenarios/{MARKER}279?{MARKER}=1")
    ok(
        client.post("/api/v1/networks", files=as_files({"bad": f"id,status\n{MARKER},{MARKER}"})),
        422,
    )

    places = [path for path in tmp_path.rglob("*") if path.is_file()]
    if url := either_mode.env.get("CASTPLAN_DATABASE_URL"):
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute("CHECKPOINT")
            (oid,) = connection.execute(
                "SELECT oid FROM pg_database WHERE datname = current_database()"
            ).fetchone()
        folder = request.getfixturevalue("postgresql").folder
        places += [folder / "log", *(folder / "data" / "base" / str(oid)).iterdir()]
        broker = redis_client.Redis.from_url(either_mode.env["CASTPLAN_BROKER_URL"])
        assert not any(MARKER.encode() in broker.dump(key) for key in broker.scan_iter())

    stored = b"".join(path.read_bytes() for path in places)
    assert scenario_id.encode() in stored
    assert MARKER.encode() not in stored
    assert client.headers["Authorization"].split()[1].encode() not in stored
    logged = [json.loads(line) for line in either_mode.output.splitlines() if line.startswith("{")]
    requests = [line["request_id"] for line in logged if line["message"] == "request"]
    assert len(set(requests)) == len(requests) > 5


def test_an_erased_person_is_gone_from_every_version_and_result(embedded):
    client, pages, person = embedded.client(), member(embedded, "eraser", "planner"), "X279"
    first = upload(client)
    second = ok(
        client.post(f"/api/v1/networks/{first}/versions", json={"people": [{"id": "new"}]})
    )["id"]
    done = [
        queue(client, first, include=[person], own_plans={"a": [person]}),
        queue(client, second),
    ]
    before = [result(client, scenario_id) for scenario_id in done]
    ok(client.patch(f"/api/v1/scenarios/{done[0]}", json={"note": f"{person} asked to leave"}))
    ok(client.get("/api/v1/comparisons", params={"scenario": done}))
    blocking, waiting = queue(client, first, **HELD), queue(client, first, include=[person])
    held(client, blocking)

    assert ok(client.post(f"/api/v1/networks/{second}/erasures", json={"person": person})) == {
        "versions": 2
    }
    ok(client.post(f"/api/v1/scenarios/{blocking}/cancel"))

    seen = [finished(client, scenario_id) for scenario_id in (*done, waiting)]
    seen += [
        ok(client.get(f"/api/v1/networks/{version}/export.graphml")) for version in (first, second)
    ]
    seen += [
        ok(client.get("/api/v1/comparisons", params={"scenario": done})),
        ok(pages.post(f"/scenarios/{done[0]}/map")),
    ]
    assert person not in json.dumps(seen)
    assert seen[0]["result"]["plans"][0]["people"] == [
        p for p in before[0]["plans"][0]["people"] if p != person
    ]
    assert (seen[0]["note"], seen[2]["result"]["unsuppressed"]) == ("[erased] asked to leave", 44)
    assert all(p["risk_without"] == 0 for p in seen[-1]["people"] if p["status"] == "unsuppressed")
    again = ok(client.post(f"/api/v1/networks/{first}/erasures", json={"person": person}))
    assert again == {"versions": 0}


def test_the_audit_log_records_who_saw_and_did_what(site):
    admin, client = member(site, "auditor", "admin"), site.client()
    network_id = upload(client)
    result(client, scenario_id := queue(client, network_id))
    state(site.client("manager"), scenario_id)
    client.get(f"/api/v1/scenarios/{scenario_id}/export.csv")
    client.delete(f"/api/v1/networks/{network_id}")
    admin.post("/sign-in", data={"name": "auditor", "password": "wrong"})

    log = ok(admin.get("/admin/audit.csv"))

    for event in (
        "auditor,signed in",
        "auditor,failed to sign in",
        f"uploaded a network,{network_id}",
        f"exported a list of people,{scenario_id}",
        f"token tests,deleted a network,{network_id}",
    ):
        assert event in log
    assert log.count("viewed a list of people") == 1


def test_even_the_last_person_can_be_erased(planner):
    network_id = upload(
        planner, {"p": "id,status\na,unsuppressed\nb,negative", "c": "from,to\na,b"}
    )

    for person in "ab":
        ok(planner.post(f"/api/v1/networks/{network_id}/erasures", json={"person": person}))

    assert ok(planner.get(f"/api/v1/networks/{network_id}"))["summary"]["people"] == 0
