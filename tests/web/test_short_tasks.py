"""On a real server, a task stops when its client goes, and slow uploads hold up no other page."""

import json
import socket

import pytest

from tests.support.calling import as_files, ok, upload
from tests.support.running import Server, all_gone, eventually
from tests.support.shortcuts import example

NETWORKS = "/api/v1/networks"
MORE_THAN_THE_THREADS = 80


@pytest.fixture
def server(started, tmp_path):
    running = Server(tmp_path / "server", workers=1, requests_per_minute=100_000)
    running.env["STALLED_SECONDS"] = "1"
    yield started(running)
    running.open_gate()


@pytest.fixture
def send(server):
    """Sends a request, and returns its connection without waiting for the reply."""
    client, connections = server.client(), []

    def start(method, path, **options):
        request = client.build_request(method, path, **options)
        head = [f"{method} {path} HTTP/1.1", *map(": ".join, request.headers.items()), "", ""]
        connections.append(socket.create_connection(("127.0.0.1", server.port), timeout=120))
        connections[-1].sendall("\r\n".join(head).encode() + request.read())
        return connections[-1]

    yield start
    for connection in connections:
        connection.close()


def at_the_gate(server, count):
    return eventually(lambda: len(found := server.at_the_gate) == count and found)


def statuses(server, route):
    lines = [json.loads(line) for line in server.output.splitlines() if f'"{route}"' in line]
    return [line["status"] for line in lines]


def test_a_task_stops_when_its_client_goes_and_nothing_is_stored(server, send):
    client, files = server.client(), as_files(example())
    network_id = upload(client)
    network, settings = f"{NETWORKS}/{network_id}", {"network_id": network_id, "budget": 3}
    requests = [
        ("review", "POST", f"{NETWORKS}/previews", {"files": files}),
        ("read", "POST", f"{network}/versions", {"files": files}),
        ("export", "GET", f"{network}/export.zip", {}),
        ("check_terms", "POST", "/api/v1/scenarios", {"json": settings}),
    ]

    for task, method, path, options in requests:
        server.hold(task)
        connection = send(method, path, **options)
        (grandchild,) = at_the_gate(server, 1)
        child = grandchild.parent()
        connection.close()
        assert all_gone([child, grandchild]), task
    server.open_gate()

    assert eventually(lambda: statuses(server, f"{NETWORKS}/{{network_id}}/versions")) == [400]
    assert ok(client.get(f"{network}/versions"))["total"] == 1
    assert ok(client.get("/api/v1/scenarios"))["total"] == 0
    assert '"ERROR"' not in server.output
    upload(client)


def test_an_erasure_goes_on_without_its_client(server, send):
    client = server.client()
    network = f"{NETWORKS}/{upload(client)}"
    server.hold("erase")
    server.hold("export")
    erasing = send("POST", f"{network}/erasures", json={"person": "X279"})
    at_the_gate(server, 1)

    erasing.close()
    # Once a later task has been stopped, the erasure has had every chance to be.
    exporting = send("GET", f"{network}/export.zip")
    at_the_gate(server, 2)
    exporting.close()
    eventually(lambda: statuses(server, f"{NETWORKS}/{{network_id}}/export.{{form}}"))
    server.open_gate()

    assert eventually(lambda: statuses(server, f"{NETWORKS}/{{network_id}}/erasures")) == [200]
    assert "X279" not in client.get(f"{network}/export.graphml").text


def test_slow_uploads_wait_their_turn_and_hold_up_no_page(server, send):
    client = server.client()
    network = f"{NETWORKS}/{upload(client)}"
    server.hold("read")

    def uploads_waiting():
        return ok(client.get("/readyz"))["uploads_waiting"]

    bodies = [{"files": as_files(example())}, {"json": {"people": []}}]
    slow = [send("POST", NETWORKS, **bodies[0]) for _ in range(3)]
    at_the_gate(server, 3)
    behind = [send("POST", NETWORKS, **bodies[n % 2]) for n in range(MORE_THAN_THE_THREADS)]
    eventually(lambda: uploads_waiting() == len(behind))

    assert ok(client.get(f"{network}/roster"))["items"] == []
    assert len(server.at_the_gate) == 3

    for connection in behind[1:]:
        connection.close()
    eventually(lambda: uploads_waiting() == 1)
    server.open_gate()

    assert {connection.recv(12) for connection in [*slow, behind[0]]} == {b"HTTP/1.1 201"}
    assert ok(client.get(NETWORKS))["total"] == 5


def test_the_server_is_not_ready_while_pages_wait_for_a_child(server, send):
    client = server.client()
    export = f"{NETWORKS}/{upload(client)}/export.zip"
    server.hold("export")
    running = [send("GET", export) for _ in range(4)]
    at_the_gate(server, len(running))
    ok(client.get("/readyz"))

    first = send("GET", export)
    eventually(lambda: client.get("/readyz").status_code == 503)
    waiting = [first, *(send("GET", export) for _ in range(MORE_THAN_THE_THREADS))]

    assert "Pages are held up" in ok(client.get("/readyz"), 503)["detail"]
    for connection in waiting:
        connection.close()
    eventually(lambda: client.get("/readyz").is_success)
    assert len(server.at_the_gate) == len(running)
