"""Call a running service as a clinic system or a signed-in browser would."""

import re

from castplan.services.accounts import administration
from castplan.store.tables.accounts import AccessRole
from tests.support.browsing import PASSWORD
from tests.support.gate import AT_THE_GATE
from tests.support.running import eventually
from tests.support.shortcuts import example


def ok(reply, status=None):
    assert reply.status_code == status if status else reply.is_success, reply.text
    return reply.json() if "json" in reply.headers.get("content-type", "") else reply.text


def as_files(files):
    return [("files", (name, content)) for name, content in files.items()]


def upload(client, files=None, **fields):
    return ok(
        client.post("/api/v1/networks", files=as_files(files or example()), data=fields), 201
    )["id"]


def start_of_upload(client, length):
    """A request's head, for tests that decide for themselves how much of the body to send."""
    lines = ["POST /api/v1/networks HTTP/1.1", "Host: localhost", "Content-Type: application/json"]
    lines += [f"Authorization: {client.headers['Authorization']}", f"Content-Length: {length}"]
    return "\r\n".join([*lines, "", ""]).encode()


def queue(client, network_id, **settings):
    body = {"network_id": network_id, "budget": 9, "samples": 256, **settings}
    return ok(client.post("/api/v1/scenarios", json=body), 202)["id"]


def state(client, scenario_id, wait=0):
    return ok(client.get(f"/api/v1/scenarios/{scenario_id}", params={"wait": wait}))


def when(client, scenario_id, condition):
    return eventually(lambda: condition(seen := state(client, scenario_id)) and seen)


def finished(client, scenario_id):
    return when(client, scenario_id, lambda seen: seen["status"] not in ("queued", "running"))


def held(client, scenario_id):
    return when(client, scenario_id, lambda seen: seen["stage"] == AT_THE_GATE)


def sampling(client, scenario_id):
    return when(client, scenario_id, lambda seen: seen["stage"].startswith("Running"))


def result(client, scenario_id):
    seen = finished(client, scenario_id)
    assert seen["status"] == "done", seen["error"]
    return seen["result"]


def visitor(server):
    return server.http({"Accept": "text/html"})


def member(server, name, role, workspace="default"):
    """A client with the cookie of a new member."""
    secret, client = (
        server.as_operator(administration.invite, workspace, role=AccessRole(role)),
        visitor(server),
    )
    ok(client.post(f"/welcome/{secret}", data={"name": name, "password": PASSWORD}), 303)
    return client


def path_of(text):
    return re.search(r"/welcome/[\w-]+", text)[0]
