import csv
import io
import json
import socket
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

import castplan
from castplan.jobs.kinds.comparison import ComparisonPayload
from castplan.processes import OverLimitError
from tests.support.calling import (
    as_files,
    finished,
    member,
    ok,
    queue,
    result,
    sampling,
    start_of_upload,
    state,
    upload,
)
from tests.support.shortcuts import contents, example, read

SMALL = {
    "name": "From a clinic",
    "people": [{"id": "a", "status": "unsuppressed"}, {"id": "=1+1", "status": "unsuppressed"}],
    "contacts": [
        {"source": "a", "target": "b", "probability": 0.5},
        {"source": "=1+1", "target": "c", "probability": 1},
    ],
}


def problem(reply, status):
    assert reply.headers["content-type"] == "application/problem+json"
    return ok(reply, status)


def test_the_main_job_gives_the_same_result_in_both_modes_as_in_python(either_mode):
    client = either_mode.client()
    network_id = upload(client)

    found = result(client, queue(client, network_id, budget="20%", samples=None))

    network = read(example())
    assert (
        ok(client.get(f"/api/v1/networks/{network_id}"))["summary"] == network.summary.model_dump()
    )
    assert found == castplan.plan(network, "20%").model_dump(mode="json")


def test_a_bad_file_names_its_place_and_nothing_is_stored(site):
    client, files = (
        site.client(),
        example() | {"contacts.csv": b"source,target,probability\nX000,X211,7"},
    )

    refusal = problem(client.post("/api/v1/networks", files=as_files(files)), 422)

    assert refusal["detail"].startswith('contacts.csv, row 2, column "probability": "7"')
    assert refusal["field"] == "percentages"
    assert ok(client.get("/api/v1/networks"))["total"] == 0


@pytest.mark.parametrize(
    ("body", "status", "field"),
    [
        ({"budget": "many"}, 422, "budget"),
        ({}, 422, "budget"),
        (
            {"budget": 1, "equity": [{"attribute": "sex", "value": "male", "min_share": 2}]},
            422,
            "equity.0.min_share",
        ),
        ({"budget": 1, "include": ["X279", "X701"]}, 422, "include"),
        ({"budget": 1, "epsilon": 0.001, "delta": 0.1}, 422, "epsilon"),
        ({"budget": 1, "network_id": "absent"}, 404, None),
    ],
)
def test_a_bad_scenario_is_refused_at_once_with_the_field_at_fault(planner, body, status, field):
    reply = planner.post("/api/v1/scenarios", json={"network_id": upload(planner), **body})

    assert problem(reply, status)["field"] == field


def test_an_oversized_upload_is_refused_before_its_body_is_sent(embedded):
    planner = embedded.client()
    with socket.create_connection(("127.0.0.1", embedded.port), timeout=60) as connection:
        connection.sendall(start_of_upload(planner, length=300_000_000))

        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    problem(planner.post("/api/v1/scenarios", content=iter([b" " * 1_000_000] * 9)), 413)


def test_a_preview_stores_nothing_and_a_saved_mapping_settles_its_question(planner):
    files = as_files({"p.csv": "id,hiv,phone\na,1,555\nb,2,556", "c.csv": "from,to\na,b"})

    preview = ok(planner.post("/api/v1/networks/previews", files=files))
    ok(planner.put("/api/v1/mappings/ours", json={"statuses": {"1": "negative", "2": "positive"}}))
    stored = ok(planner.post("/api/v1/networks", files=files, data={"mapping": "ours"}))

    assert (preview["field"], preview["summary"]) == ("statuses", None)
    assert "555" not in json.dumps(preview)
    assert stored["summary"]["unsuppressed"] == 1
    ok(planner.delete("/api/v1/mappings/ours"), 204)
    assert ok(planner.get("/api/v1/mappings"))["items"] == []


def test_changes_make_a_new_version_and_a_rerun_shows_who_entered_and_left(planner):
    first = ok(planner.post("/api/v1/networks", json=SMALL), 201)
    scenario_id = queue(planner, first["id"], budget=1)
    before = result(planner, scenario_id)

    changes = {"people": [{"id": "=1+1", "viral_load": "<20"}]}
    second = ok(planner.post(f"/api/v1/networks/{first['id']}/versions", json=changes), 201)
    rerun = finished(
        planner, ok(planner.post(f"/api/v1/scenarios/{scenario_id}/reruns"), 202)["id"]
    )

    assert (second["name"], second["version"], second["summary"]["suppressed"]) == (
        "From a clinic",
        2,
        1,
    )
    assert (rerun["network_id"], rerun["changes"]) == (
        second["id"],
        {"entered": ["a"], "left": ["=1+1"]},
    )
    assert state(planner, scenario_id)["result"] == before
    page = ok(
        planner.get(f"/api/v1/networks/{first['id']}/versions", params={"limit": 1, "offset": 1})
    )
    assert (page["total"], page["items"]) == (2, [first])


def test_exports_keep_ids_as_text(planner):
    network_id = ok(planner.post("/api/v1/networks", json=SMALL))["id"]
    scenario_id = queue(planner, network_id, budget=1, own_plans={"=cmd()": ["a"]})
    found, address = result(planner, scenario_id), f"/api/v1/scenarios/{scenario_id}/export"

    rows = list(
        csv.DictReader(io.StringIO(planner.get(f"{address}.csv").content.decode("utf-8-sig")))
    )
    book = openpyxl.load_workbook(io.BytesIO(planner.get(f"{address}.xlsx").content))

    assert [(row["id"], row["stand_in"]) for row in rows] == [("'=1+1", "a")]
    assert book["Prioritised"]["B2"].value == "=1+1"
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert ok(planner.get(f"{address}.json")) == found
    exported = planner.get(f"/api/v1/networks/{network_id}/export.zip").content
    assert contents(read({"z": exported})) == contents(read({"j": json.dumps(SMALL)}))


def test_a_comparison_is_paired_and_says_when_it_is_not_like_for_like(planner):
    network_id = upload(planner)
    settings = [{}, {"seed": 1}, {"budget": 12}, {"transmission": {"scale": 0.3}}]
    base, reseeded, larger, lower = ids = [queue(planner, network_id, **s) for s in settings]
    results = [result(planner, scenario_id) for scenario_id in ids]

    def compare(*chosen):
        return ok(planner.get("/api/v1/comparisons", params={"scenario": chosen, "wait": 60}))

    same, unlike = compare(base, reseeded, larger), compare(base, lower)

    scores, totals = same["scores"]["rows"][0], [r["plans"][0]["averted"] for r in results]
    assert (same["like_for_like"], set(same["differing_settings"])) == (True, {"Budget", "Seed"})
    assert scores[2]["difference"]["mean"] == pytest.approx(totals[2]["mean"] - totals[0]["mean"])
    assert (
        scores[2]["difference"]["high"] - scores[2]["difference"]["low"]
        < totals[0]["high"] - totals[0]["low"]
    )
    assert (scores[0]["too_small_to_tell"], scores[2]["too_small_to_tell"]) == (True, False)
    assert set(same["people_in_all"]) == set.intersection(
        *(set(r["plans"][0]["people"]) for r in results[:3])
    )
    own = {"base": results[0]["plans"][0]["people"]}
    expected = (
        castplan.plan(read(example()), 9, samples=256, own_plans=own, **settings[3])
        .plans[-1]
        .averted
    )
    assert not unlike["like_for_like"]
    assert unlike["scores"]["rows"][1][0]["averted"] == expected.model_dump()
    problem(planner.get("/api/v1/comparisons", params={"scenario": [base, base]}), 422)


def test_a_failed_comparison_says_why_and_is_run_again_at_the_next_asking(planner, monkeypatch):
    network_id = upload(planner)
    chosen = {"scenario": [queue(planner, network_id, budget=budget) for budget in (3, 9)]}

    def run(*_):
        raise OverLimitError("This needed more memory than the machine has.")

    with monkeypatch.context() as patched:
        patched.setattr(ComparisonPayload, "run", run)
        failed = ok(planner.get("/api/v1/comparisons", params=chosen))
    again = ok(planner.get("/api/v1/comparisons", params=chosen))

    assert (failed["status"], "more memory" in failed["error"]) == ("failed", True)
    assert (again["status"], len(again["scores"]["rows"])) == ("done", 2)


def test_completion_learns_from_the_networks_marked_as_complete(site):
    client = site.client()
    other, network_id = upload(client, example("Y"), name="Traced"), upload(client)
    assert result(client, queue(client, network_id, complete_forest=True))["completion"] is None

    ok(client.patch(f"/api/v1/networks/{other}", json={"is_complete": True}))
    scenario_id = queue(client, network_id, complete_forest=True, completion_threshold=0.01)
    found, drawn = (
        result(client, scenario_id),
        ok(member(site, "m", "planner").post(f"/scenarios/{scenario_id}/map")),
    )

    assert found["completion"]["trained_on"][0].startswith("Traced")
    assert found["completion"]["predicted_contacts"] == len(drawn["predicted"]) > 0
    assert len(drawn["recorded"]) == read(example()).summary.contacts


def test_twenty_posts_with_one_idempotency_key_make_one_scenario(either_mode):
    client, key = either_mode.client(), {"Idempotency-Key": "once"}
    sent = [
        ok(
            client.post(
                "/api/v1/networks", files=as_files(example()), headers={"Idempotency-Key": "n"}
            )
        )
        for _ in "12"
    ]
    body = {"network_id": sent[0]["id"], "budget": 3}

    with ThreadPoolExecutor(20) as pool:
        replies = list(
            pool.map(lambda _: client.post("/api/v1/scenarios", json=body, headers=key), range(20))
        )

    assert sent[0] == sent[1]
    assert (
        len({ok(reply, 202)["id"] for reply in replies})
        == 1
        == ok(client.get("/api/v1/scenarios"))["total"]
    )
    reused = client.post("/api/v1/scenarios", json=body | {"budget": 4}, headers=key)
    assert problem(reused, 422)["field"] == "Idempotency-Key"


def test_queue_and_rate_limits_say_when_to_come_back(new_site):
    site = new_site(queue_limit=2, requests_per_minute=10)
    client = site.client()
    network_id = upload(client)

    with site.holding_jobs():
        queue(client, network_id)
        queue(client, network_id)
        full = client.post("/api/v1/scenarios", json={"network_id": network_id, "budget": 1})
    hurried = [client.get("/api/v1/networks") for _ in range(10)][-1]

    assert "jobs waiting" in problem(full, 429)["detail"]
    assert "too many requests" in problem(hurried, 429)["detail"]
    assert all(int(reply.headers["Retry-After"]) > 0 for reply in (full, hurried))


def test_a_running_job_shows_progress_can_be_cancelled_and_frees_its_worker(either_mode):
    client = either_mode.client()
    network_id = upload(client)
    endless = queue(client, network_id, samples=100_000_000)
    waiting = queue(client, network_id)
    seen = sampling(client, endless)

    assert "100,000,000 simulations, which should take" in seen["stage"]
    assert 0 < seen["progress"] < 1
    assert state(client, waiting, wait=0.5)["status"] == "queued"
    assert ok(client.post(f"/api/v1/scenarios/{endless}/cancel"))["status"] == "cancelled"
    assert result(client, waiting)
    assert state(client, endless)["status"] == "cancelled"
