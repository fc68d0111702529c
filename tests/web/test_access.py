"""Walk every route as each kind of caller. A new route fails here until it is given a rule."""

import re

import pytest

from castplan.services.accounts.operator import create_workspace
from castplan.web import api, assets, health
from castplan.web.pages.routers import ROUTERS as PAGES
from tests.support.calling import as_files, member, ok, queue, result, upload, visitor
from tests.support.shortcuts import example

MARKER = "SECRET"
ROLES = ["manager", "planner", "admin"]

PUBLIC = """
        GET /healthz; GET /readyz; GET /docs; GET /openapi.json; GET /static/{name}; GET /sign-in;
        POST /sign-in; GET /welcome/{secret}; POST /welcome/{secret}; POST /sign-out;
        GET /sso/start; GET /sso/callback"""
# In each group, the routes that destroy what the others need come last.
LEAST_ROLE = {
    "manager": """
        GET /upload/example/next-quarter.csv;
        GET /; GET /guide; GET /upload/templates/{name}.csv; GET /scenarios; GET /compare;
        GET /compare/progress; GET /networks/{network_id}; GET /networks/{network_id}/plan;
        POST /networks/{network_id}/plan; GET /scenarios/{scenario_id};
        GET /scenarios/{scenario_id}/progress; GET /scenarios/{scenario_id}/brief;
        GET /scenarios/{scenario_id}/export.json; POST /scenarios/{scenario_id}/sensitivity;
        GET /scenarios/{scenario_id}/sensitivity;
        GET /scenarios/{scenario_id}/sensitivity/progress; GET /api/v1/networks;
        GET /api/v1/networks/{network_id}; GET /api/v1/networks/{network_id}/versions;
        POST /api/v1/scenarios; GET /api/v1/scenarios; GET /api/v1/scenarios/{scenario_id};
        GET /api/v1/scenarios/{scenario_id}/export.json;
        POST /api/v1/scenarios/{scenario_id}/sensitivity;
        GET /api/v1/scenarios/{scenario_id}/sensitivity; GET /api/v1/comparisons;
        GET /scenarios/{scenario_id}/groups; GET /scenarios/{scenario_id}/budget;
        GET /scenarios/{scenario_id}/evidence; GET /scenarios/{scenario_id}/methods;
        GET /networks/{network_id}/data;
        GET /networks/{network_id}/programme; GET /api/v1/networks/{network_id}/roster;
        GET /api/v1/networks/{network_id}/programme""",
    # A manager may also change a scenario of their own, and rerun one that names nobody.
    "planner": """
        GET /networks/{network_id}/guesses; POST /networks/{network_id}/guesses;
        GET /upload; POST /upload; POST /upload/review; POST /upload/example;
        POST /networks/{network_id}/edit; GET /networks/{network_id}/export.{form};
        GET /scenarios/{scenario_id}/map;
        POST /scenarios/{scenario_id}/map; GET /scenarios/{scenario_id}/export.{form};
        POST /scenarios/{scenario_id}/sensitivity/adopt; POST /scenarios/{scenario_id}/rerun;
        POST /scenarios/{scenario_id}/edit; POST /scenarios/{scenario_id}/cancel;
        POST /api/v1/networks; POST /api/v1/networks/previews;
        POST /api/v1/networks/{network_id}/previews;
        PATCH /api/v1/networks/{network_id}; POST /api/v1/networks/{network_id}/versions;
        GET /api/v1/networks/{network_id}/export.{form}; GET /api/v1/mappings;
        PUT /api/v1/mappings/{name}; DELETE /api/v1/mappings/{name};
        GET /api/v1/scenarios/{scenario_id}/export.{form}; PATCH /api/v1/scenarios/{scenario_id};
        POST /api/v1/scenarios/{scenario_id}/reruns; POST /api/v1/scenarios/{scenario_id}/cancel;
        POST /scenarios/{scenario_id}/adoption; POST /api/v1/scenarios/{scenario_id}/adoption;
        GET /networks/{network_id}/worklists.zip; GET /api/v1/networks/{network_id}/worklists.zip;
        POST /networks/{network_id}/roster; POST /api/v1/networks/{network_id}/roster;
        POST /networks/{network_id}/worklists; POST /api/v1/networks/{network_id}/worklists;
        GET /networks/{network_id}/settings; GET /networks/{network_id}/people;
        GET /networks/{network_id}/people/{step}; POST /networks/{network_id}/people;
        POST /networks/{network_id}/people/fact; POST /networks/{network_id}/people/correct;
        POST /networks/{network_id}/people/compare; POST /networks/{network_id}/people/join;
        POST /networks/{network_id}/people/part;
        POST /api/v1/networks/{network_id}/joins; POST /api/v1/networks/{network_id}/partings;
        POST /networks/{network_id}/site; POST /api/v1/networks/{network_id}/site;
        POST /networks/{network_id}/erase; POST /api/v1/networks/{network_id}/erasures;
        GET /api/v1/networks/{network_id}/erasures; POST /networks/{network_id}/readmit;
        POST /api/v1/networks/{network_id}/readmissions;
        POST /scenarios/{scenario_id}/delete; DELETE /api/v1/scenarios/{scenario_id};
        POST /networks/{network_id}/delete; DELETE /api/v1/networks/{network_id}""",
    "admin": """
        GET /admin; GET /admin/audit; GET /admin/audit.csv; GET /admin/queue; GET /api/v1/audit;
        POST /admin/invitations; POST /admin/tokens; POST /admin/retention;
        POST /admin/members/{user_id}/reset; POST /admin/members/{user_id}/role;
        POST /admin/members/{user_id}/remove; POST /admin/tokens/{token_id}/revoke;
        POST /admin/invitations/{link_id}/withdraw""",
}


def routes_in(text):
    return [tuple(route.split()) for route in text.split(";")]


GUARDED = [(*route, role) for role, text in LEAST_ROLE.items() for route in routes_in(text)]


def test_every_route_has_a_rule(site):
    app, routers = site.app, [health.router, assets.router, *api.ROUTERS, *PAGES]

    actual = {
        (method, route.path)
        for router in routers
        for route in router.routes
        for method in route.methods
    }

    assert len(app.routes) in (1 + len(routers), 1 + len(actual)), (
        "a route is outside these routers"
    )
    assert actual | {("GET", "/openapi.json")} == {
        *routes_in(PUBLIC),
        *(rule[:2] for rule in GUARDED),
    }


@pytest.fixture
def site(new_site):
    made = new_site()
    create_workspace(made.database, "elsewhere")
    made.owner, made.admin = made.client(), member(made, "owner", "admin")
    return made


def with_a_guess(files):
    return files | {"lab.csv": f"id,Most recent VL (c/ml)\n{MARKER}279,54000"}


def furnish(site, caller):
    """Things for the routes to act on, full of ids that must not get out."""
    network_id, named = upload(site.owner, with_a_guess(example(MARKER))), [f"{MARKER}279"]
    naming = {"include": named, "exclude": [f"{MARKER}426"], "own_plans": {"ours": named}}
    scenarios = [
        queue(site.owner, network_id, **naming, projection_samples=128),
        queue(site.owner, network_id, success_rate={named[0]: 0.5}),
    ]
    address = f"/api/v1/scenarios/{scenarios[0]}"
    assert MARKER in str([result(site.owner, scenario_id) for scenario_id in scenarios])
    ok(site.owner.patch(address, json={"note": f"{MARKER}701 declined"}))
    ok(site.owner.post(f"{address}/adoption"))
    ok(site.owner.post(f"{address}/sensitivity"))
    assert ok(site.owner.get(f"{address}/sensitivity"))["status"] == "done"

    member(site, f"0-{caller}", "manager")
    ok(site.admin.post("/admin/tokens", data={"name": "spare", "role": "manager"}))
    page = ok(site.admin.post("/admin/invitations", data={"role": "manager"}))
    kinds = {
        "user_id": f"0-{caller}</th>.*?/members",
        "token_id": "spare</th>.*?/tokens",
        "link_id": "/invitations",
    }
    ids = {
        name: re.search(rf"{before}/(\w+)/", page, re.DOTALL)[1] for name, before in kinds.items()
    }
    return ids | {
        "network_id": network_id,
        "scenario_id": scenarios[0],
        "scenarios": scenarios,
        "name": "people",
        "step": "fact",
    }


def spares(site):
    network_id = upload(site.owner)
    return {"network_id": network_id, "scenario_id": queue(site.owner, network_id)}


def request_for(method, path, ids):
    fields = {"name": "Named", "role": "manager", "budget": "3", "methods": "cast", "samples": "64"}
    fields |= {"state": "finished", "attribute": "sex"}
    fields |= {"one": f"{MARKER}426", "other": f"{MARKER}701"}
    if "/people/" in path:
        fields |= {"topic": "do_not_contact", "attribute": "", "value": "yes"}
    pair = {"people": [fields["one"], fields["other"]]}
    person = {"person": f"{MARKER}{'000' if 'api' in path else '211'}"}
    bodies = {
        "scenarios": {"network_id": ids["network_id"], "budget": 3, "samples": 64},
        "joins": pair,
        "partings": pair,
        "site": {"attribute": "site"},
        "erasures": person,
        "readmissions": person,
        "roster": {"outcomes": [{"person": f"{MARKER}279", "state": "enrolled"}]},
    }
    last = path.rpartition("/")[2]
    options = {"params": {"scenario": ids["scenarios"], "copy": ids["scenario_id"]}}
    if method == "POST" and last in ("networks", "previews", "versions", "upload", "review"):
        options["files"] = as_files(example(MARKER))
    elif method == "POST" and last == "worklists":
        options["files"] = as_files({"back.csv": f"Id,Outcome\n{MARKER}279,enrolled"})
    elif method != "GET":
        options |= {"json": bodies.get(last, {})} if "/api/" in path else {"data": fields | person}
    return path.format(**ids, form="zip" if "networks" in path else "csv"), options


@pytest.mark.parametrize("caller", ["nobody", "outsider", *ROLES])
def test_each_caller_gets_what_their_role_allows_and_no_more(site, caller):
    role, workspace = ("admin", "elsewhere") if caller == "outsider" else (caller, "default")
    if caller == "nobody":
        by_token = by_cookie = visitor(site)
    else:
        by_token, by_cookie = site.client(role, workspace), member(site, caller, role, workspace)
    ids = furnish(site, caller)

    for method, path, least in GUARDED:
        # The page's route has just deleted what this one would, so it is given another.
        is_a_second_delete = method == "DELETE" and "_id}" in path
        address, options = request_for(
            method, path, ids | spares(site) if is_a_second_delete else ids
        )
        reply = (by_token if "/api/" in path else by_cookie).request(method, address, **options)

        about_ours = (
            "_id}" in path or "compar" in path or (method, path) == ("POST", "/api/v1/scenarios")
        )
        if caller == "nobody":
            assert reply.status_code == 401 or reply.headers["location"].startswith("/sign-in"), (
                path
            )
        elif caller == "outsider" and about_ours:
            assert reply.status_code == 404, path
        elif ROLES.index(role) < ROLES.index(least):
            assert reply.status_code == 403, path
        else:
            assert reply.status_code < 400, (path, reply.text)
        if is_a_second_delete:
            was_allowed = caller in ("planner", "admin")
            assert site.owner.get(address).status_code == (404 if was_allowed else 200), path
        sent_it_themselves = path.endswith(("/review", "/networks/previews"))
        if caller in ("nobody", "manager") or (caller == "outsider" and not sent_it_themselves):
            assert MARKER not in reply.text + str(reply.headers), path
        assert reply.headers["cache-control"] == "no-store"


def test_a_manager_cannot_name_people_or_see_a_tiny_networks_result(site):
    manager, network_id = site.client("manager"), upload(site.owner)
    tiny = upload(site.owner, {"p": "id,status\na,unsuppressed\nb,negative", "c": "from,to\na,b"})
    result(site.owner, tiny_scenario := queue(site.owner, tiny))

    for naming in (
        {"include": ["X279"]},
        {"exclude": ["absent"]},
        {"own_plans": {"a": []}},
        {"success_rate": {"X279": 0}},
    ):
        ok(
            manager.post(
                "/api/v1/scenarios", json={"network_id": network_id, "budget": 3, **naming}
            ),
            403,
        )
    ok(manager.get(f"/api/v1/scenarios/{tiny_scenario}"), 403)
    assert ok(manager.get(f"/api/v1/networks/{tiny}"))["summary"]["unsuppressed"] is None
    ok(manager.delete(f"/api/v1/scenarios/{queue(manager, network_id)}"), 204)
