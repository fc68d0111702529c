"""Walk every route of the app as a manager, looking for text that could name a person."""

import re
from itertools import product

import pytest
from fastapi.routing import iter_route_contexts
from sqlalchemy import update

from castplan.store.tables.jobs import Job, JobStatus
from tests.services.marked import (
    MARKER,
    QUICK,
    as_text,
    erase,
    furnished,
    marked,
    places_holding,
)
from tests.support.calling import member, ok, queue

FORMS = {"networks": ["zip", "graphml"], "scenarios": ["csv", "xlsx"]}
# A random secret may hold the marker's two letters by chance, but none of these.
MARKED = re.compile(rf"{MARKER}(\W?\d{{3}}|priest|judge|island|art-|confessor|plan|note)")


def requests(app, networks, scenarios):
    """For each route, a request about each network and each scenario."""
    for route in iter_route_contexts(app.routes):
        names = re.findall(r"{(\w+)}", route.path)
        forms = FORMS["networks" if "networks" in route.path else "scenarios"]
        known = {"network_id": networks, "scenario_id": scenarios, "form": forms}
        copies = scenarios if route.path.endswith("/plan") else scenarios[:1]
        for method, copy, *values in product(
            route.methods - {"HEAD"}, copies, *(known.get(name, ["people"]) for name in names)
        ):
            address = route.path.format(**dict(zip(names, values, strict=True)))
            options = {"params": {"scenario": scenarios[:2], "copy": copy}}
            # Rules that no network has, since a refusal might list those that it does have.
            if address == "/api/v1/scenarios" and method == "POST":
                body = {"network_id": networks[0], "budget": 3}
                for rule in (
                    {"caps": [{"attribute": "absent", "max_people": 1}]},
                    {"transmission": {"kind_weights": {"absent": 2}}},
                ):
                    yield method, address, {"json": body | rule}
            elif method != "GET":
                options |= {"json": {}} if "/api/" in address else {"data": {"budget": "x"}}
            if address != "/sign-out":
                yield method, address, options


def walk(site, clients, networks, scenarios):
    """What each request gave, with the headers."""
    seen = {}
    for method, address, options in requests(site.app, networks, scenarios):
        reply = clients["/api/" in address].request(method, address, **options)
        assert reply.status_code < 500, (method, address)
        assert reply.status_code != 401 or "sign-in" in address, (method, address)
        seen[method, address, str(options)] = as_text(reply.content) + as_text(reply.headers)
    return seen


def leaks(seen, names):
    for request, text in seen.items():
        for name in names:
            text = text.replace(name.lower(), "")
        if found := MARKED.search(text):
            yield request, text[max(0, found.start() - 60) : found.end() + 30]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 5])
def test_no_marker_reaches_a_manager_before_or_after_an_erasure(site, planner, seed):
    network = marked(seed)
    networks, scenarios = furnished(site, network)
    scenarios.append(queue(planner, networks[0], **QUICK))
    with site.database.transaction() as session:
        failed = {"status": JobStatus.FAILED, "output": None, "error": f"No {network.person}."}
        session.execute(update(Job).filter_by(scenario_id=scenarios[-1]).values(failed))
    clients = {True: site.client("manager"), False: member(site, "manager", "manager")}
    # docs/security.md says that managers see the names of networks and scenarios.
    names = [f"Around {network.person}", f"Without {network.person}"]

    before = walk(site, clients, networks, scenarios)
    erase(planner, networks[1], network.person)
    after = walk(site, clients, networks, scenarios)

    assert not list(leaks(before, names))
    assert not list(leaks(after, []))
    assert not places_holding(site.database, network.person)
    for trace in (network.clinic_number, "zqpriest", "zqconfessor"):
        assert not places_holding(site.database, trace), trace
    # The walk reached results, and would have seen a marker in them.
    assert all(any("trader" in text for text in seen.values()) for seen in (before, after))
    assert MARKED.search(as_text(ok(planner.get(f"/api/v1/scenarios/{scenarios[0]}"))))
