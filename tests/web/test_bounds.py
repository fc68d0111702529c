"""However much is sent, only a little of it is ever found at fault before it is refused."""

import json
import tracemalloc
from typing import get_args

import pytest
from pydantic import BaseModel

from castplan.errors import InputError
from castplan.planning.schemas.settings import Settings
from castplan.web import api
from castplan.web.bounds import refuse_early
from tests.support.calling import as_files, ok, queue, state, upload, visitor
from tests.support.shortcuts import example

MANY = 20_000
BAD_LIST, BAD_OBJECT = [None] * MANY, {f"k{n}": None for n in range(MANY)}
JSON_ROUTES = [
    route
    for router in api.ROUTERS
    for route in router.routes
    if route.body_field and issubclass(route.body_field.field_info.annotation, BaseModel)
]


@pytest.fixture
def faults_listed(monkeypatch):
    """How many faults each validation gathered, which is what costs the time and memory."""
    counts, original = [], InputError.from_faults.__func__

    def counting(cls, reported, *arguments):
        counts.append(len(reported))
        return original(cls, reported, *arguments)

    monkeypatch.setattr(InputError, "from_faults", classmethod(counting))
    return counts


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for part in get_args(annotation) for model in models_in(part)]


def flooded(model):
    """Bodies with a mass of bad entries at each place where the model might take them."""
    yield BAD_OBJECT
    for name, field in model.model_fields.items():
        if any(kind in str(field.annotation) for kind in ("list[", "dict[")):
            yield from ({name: bad} for bad in (BAD_LIST, BAD_OBJECT, {"a": BAD_LIST}))
        for inner in models_in(field.annotation):
            for body in flooded(inner):
                yield {name: body if field.annotation is inner else [body]}


@pytest.mark.parametrize("route", JSON_ROUTES, ids=lambda route: route.name)
def test_no_json_body_has_a_mass_of_faults_listed(route, site, faults_listed):
    client, (method,) = site.client("admin"), route.methods
    path = route.path.format_map(dict.fromkeys(route.param_convertors, "a"))

    for body in flooded(route.body_field.field_info.annotation):
        assert client.request(method, path, json=body).is_client_error

    assert max(faults_listed, default=0) < 20


def test_a_million_bad_methods_take_little_memory_and_the_first_is_named(planner):
    body = json.dumps({"network_id": "a", "budget": 1, "methods": ["x"] * 10**6}, separators=",:")
    tracemalloc.start()

    reply = planner.post(
        "/api/v1/scenarios", content=body, headers={"Content-Type": "application/json"}
    )

    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ok(reply, 422)["field"].startswith("methods")
    assert peak < 20 * len(body)


def test_a_late_fault_in_a_long_list_is_named_by_its_place():
    fields = {"budget": 1, "own_plans": {"ours": ["a"] * 5_432 + [None] * 9}}

    with pytest.raises(InputError) as refusal:
        refuse_early(Settings, fields)

    assert refusal.value.field == "own_plans.ours.5432"


def test_long_lists_that_are_right_are_still_taken(planner):
    settings = {"success_rate": dict.fromkeys(map(str, range(MANY)), 0.5), "include": [1] * MANY}

    refuse_early(Settings, {"budget": 1, **settings})
    scenario_id = queue(planner, upload(planner), own_plans={"ours": ["X279"] * MANY})

    assert state(planner, scenario_id)["status"] == "done"


def test_json_with_more_entries_than_any_request_needs_is_not_parsed(site):
    reply = site.http({"Content-Type": "application/json"}).post(
        "/api/v1/scenarios", content=b"[" + b"[]," * 1_000_000 + b"[]]"
    )

    assert "entries" in ok(reply, 413)["detail"]


@pytest.mark.parametrize("sent_as", ["field", "file", "json"])
def test_a_mapping_beside_an_upload_is_bounded_too(planner, faults_listed, sent_as):
    mapping = {"columns": BAD_OBJECT}
    request = {
        "field": {"files": as_files(example()), "data": {"mapping": json.dumps(mapping)}},
        "file": {"files": [*as_files(example()), ("mapping", ("m.json", json.dumps(mapping)))]},
        "json": {"json": {"people": [], "mapping": mapping}},
    }[sent_as]

    reply = planner.post("/api/v1/networks", **request)

    assert ok(reply, 422)["field"] == "columns.k0"
    assert max(faults_listed) < 20


def test_a_field_that_is_sent_as_a_file_is_no_longer_than_any_other(planner):
    files = [*as_files(example()), ("name", ("name.txt", b"a " * 2_500_000))]

    assert "more than 4 MB" in ok(planner.post("/api/v1/networks", files=files), 422)["detail"]


def test_a_query_has_at_most_a_few_hundred_values(planner):
    reply = planner.get("/api/v1/comparisons?" + "scenario=a&" * 1_000)

    assert "values" in ok(reply, 414)["detail"]


@pytest.mark.parametrize("body", [b"&" * 5_000, b"name=" + b"%41" * 400_000], ids=["many", "long"])
def test_a_small_form_takes_only_a_small_body(site, body):
    form = {"Content-Type": "application/x-www-form-urlencoded"}

    ok(visitor(site).post("/sign-in", content=body, headers=form), 413)
