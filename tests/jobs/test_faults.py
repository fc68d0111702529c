"""Break real processes, and see that no accepted job is lost, stuck or finished twice."""

import json
import signal
import socket

import pytest

import castplan
from castplan.config import Config
from castplan.jobs.broker import TASK, celery_app
from tests.support.calling import (
    finished,
    held,
    member,
    ok,
    queue,
    result,
    start_of_upload,
    state,
    upload,
    when,
)
from tests.support.gate import HELD
from tests.support.running import PostgreSQL, Server, all_gone, eventually
from tests.support.shortcuts import example, read


@pytest.fixture(scope="module")
def undisturbed():
    return castplan.plan(read(example()), **HELD).model_dump(mode="json")


def endings(*processes):
    lines = [
        json.loads(line)
        for p in processes
        for line in p.output.splitlines()
        if "A job ended" in line
    ]
    return [(line["job"], line["status"]) for line in lines]


def test_a_killed_workers_job_is_picked_up_again_with_the_same_result(
    deployed, started, undisturbed
):
    client, first = deployed.client(), started(deployed.worker())
    held(client, scenario_id := queue(client, upload(client), **HELD))
    children = first.children

    first.kill()
    assert all_gone(children)
    deployed.open_gate()
    second = started(deployed.worker())

    assert result(client, scenario_id) == undisturbed
    assert (endings(first), len(eventually(lambda: endings(second)))) == ([], 1)


def test_a_worker_that_was_given_up_for_dead_cannot_finish_the_job_again(
    deployed, started, undisturbed
):
    client, first = deployed.client(), started(deployed.worker())
    held(client, scenario_id := queue(client, upload(client), **HELD))

    first.process.send_signal(signal.SIGSTOP)
    deployed.open_gate()
    second = started(deployed.worker())
    found = result(client, scenario_id)
    first.process.send_signal(signal.SIGCONT)

    eventually(lambda: endings(first))
    assert [status for _, status in endings(first, second)] == ["let go", "done"]
    assert found == undisturbed == state(client, scenario_id)["result"]


def test_a_worker_that_is_asked_to_stop_gives_its_job_back(deployed, started):
    client, worker = deployed.client(), started(deployed.worker())
    held(client, scenario_id := queue(client, upload(client), **HELD))

    worker.process.terminate()

    assert worker.process.wait(60) == 0
    assert state(client, scenario_id)["status"] == "queued"


def test_a_job_delivered_many_times_finishes_once(deployed, started, redis):
    client, config = deployed.client(), Config(broker_url=redis.url, database_url="unused")
    scenario_id = queue(client, upload(client))
    for _ in range(10):
        celery_app(config).send_task(TASK)

    workers = [started(deployed.worker()) for _ in range(2)]

    assert result(client, scenario_id)
    assert [status for _, status in eventually(lambda: endings(*workers))] == ["done"]


@pytest.mark.parametrize("fault", ["stopped", "silent"])
def test_scenarios_are_accepted_without_redis_and_run_once_it_is_back(
    deployed, started, redis, fault
):
    client = deployed.client()
    started(deployed.worker())
    result(client, queue(client, network_id := upload(client)))

    redis.kill() if fault == "stopped" else redis.process.send_signal(signal.SIGSTOP)
    scenario_id = queue(client, network_id)
    eventually(lambda: ok(client.get("/readyz"))["broker_reachable"] is False)
    assert state(client, scenario_id)["status"] == "queued"
    redis.start() if fault == "stopped" else redis.process.send_signal(signal.SIGCONT)

    assert result(client, scenario_id)


def test_a_message_that_redis_forgot_is_sent_again(deployed, started, redis):
    client = deployed.client()
    scenario_id = queue(client, upload(client))

    redis.kill()
    redis.start()
    started(deployed.worker())

    assert result(client, scenario_id)


@pytest.fixture
def own_postgresql():
    server = PostgreSQL().start()
    yield server
    server.remove()


def test_a_postgresql_restart_gives_503_meanwhile_and_all_goes_on(
    own_postgresql, started, tmp_path, redis, undisturbed
):
    urls = {"database_url": own_postgresql.url(), "broker_url": redis.url}
    server = started(Server(tmp_path / "web", **urls, encryption_keys="a" * 43 + "="))
    client = server.client()
    started(server.worker())
    held(client, scenario_id := queue(client, network_id := upload(client), **HELD))

    own_postgresql.stop()
    refused = client.get(f"/api/v1/scenarios/{scenario_id}")
    health = client.get("/healthz").status_code, client.get("/readyz").status_code
    own_postgresql.start()
    server.open_gate()

    assert "database cannot be reached" in ok(refused, 503)["detail"]
    assert health == (200, 503)
    assert result(client, scenario_id) == undisturbed
    assert result(client, queue(client, network_id))


def test_a_killed_embedded_server_resumes_with_nothing_half_stored_and_no_orphan(
    embedded, undisturbed
):
    client = embedded.client()
    held(client, scenario_id := queue(client, upload(client), **HELD))
    children = embedded.children
    with socket.create_connection(("127.0.0.1", embedded.port)) as uploading:
        uploading.sendall(start_of_upload(client, length=999) + b'{"people": [')

        embedded.kill()

    assert len(children) > 1
    assert all_gone(children)
    embedded.open_gate()
    embedded.start()
    assert result(client, scenario_id) == undisturbed
    assert ok(client.get("/api/v1/networks"))["total"] == 1


def test_a_job_that_keeps_dying_fails_with_a_reason_and_harms_no_other(deployed, started):
    client, worker = deployed.client(), started(deployed.worker(job_attempts=2))
    network_id = upload(client)
    doomed, innocent = queue(client, network_id, **HELD), queue(client, network_id)

    for death in (1, 2):
        held(client, doomed)
        max(worker.children, key=lambda child: child.memory_info().rss).kill()
        eventually(lambda death=death: len(endings(worker)) >= death)

    assert "died 2 times" in finished(client, doomed)["error"]
    assert result(client, innocent)


@pytest.mark.parametrize(
    ("limit", "reason"),
    [({"job_seconds": 1}, "took longer"), ({"job_megabytes": 50}, "more memory")],
)
def test_a_job_over_its_limit_fails_with_the_reason(deployed, started, limit, reason):
    client, worker = deployed.client(), started(deployed.worker(**limit))
    network_id = upload(client)

    failed = finished(client, queue(client, network_id, **HELD))

    assert (failed["status"], reason in failed["error"]) == ("failed", True)
    assert worker.process.poll() is None


def test_deleting_a_network_under_a_running_job_is_safe(either_mode):
    client = either_mode.client()
    doomed, kept = upload(client), upload(client)
    held(client, scenario_id := queue(client, doomed, **HELD))

    ok(client.delete(f"/api/v1/networks/{doomed}"), 204)

    ok(client.get(f"/api/v1/scenarios/{scenario_id}"), 404)
    assert result(client, queue(client, kept))
    assert '"level": "ERROR"' not in either_mode.output


def test_a_small_scenario_is_not_stuck_behind_another_workspaces_queue(embedded):
    embedded.run("workspace", "create", "small")
    busy, small = embedded.client(), embedded.client(workspace="small")
    network_id = upload(busy)
    running, *behind = [queue(busy, network_id, **HELD) for _ in range(4)]
    held(busy, running)
    scenario_id = queue(small, upload(small))

    ok(busy.post(f"/api/v1/scenarios/{running}/cancel"))

    assert result(small, scenario_id)
    when(busy, behind[0], lambda seen: seen["status"] == "running")


def test_the_sensitivity_check_spreads_across_workers_whom_an_admin_can_see(deployed, started):
    client, admin = deployed.client(), member(deployed, "watcher", "admin")
    workers = [started(deployed.worker(threads=1)) for _ in range(2)]
    eventually(lambda: all(f":{w.process.pid}<" in ok(admin.get("/admin/queue")) for w in workers))
    result(client, scenario_id := queue(client, upload(client), samples=200_000))
    before = [len(endings(worker)) for worker in workers]

    ok(client.post(f"/api/v1/scenarios/{scenario_id}/sensitivity"), 202)

    check = eventually(
        lambda: ok(client.get(f"/api/v1/scenarios/{scenario_id}/sensitivity?wait=5"))["result"]
    )
    assert len(check["cases"]) == 15
    assert all(
        len(endings(worker)) > count + 1 for worker, count in zip(workers, before, strict=True)
    )
