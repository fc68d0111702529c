"""Nothing that a release offered has gone, and nothing that it left optional is now required."""

import json
from contextlib import closing
from pathlib import Path

import pytest

import castplan
from castplan.config import Config
from castplan.store.database import open_database
from castplan.web.app import create_app
from castplan.web.pages.routers import ROUTERS
from castplan.web.state import ServerState
from tests.release import surface
from tests.support.shortcuts import example, read

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
PROSE = {"description", "summary", "title", "example", "examples", "info"}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def released(request):
    return lambda name: json.loads((request.param / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    config = Config(data_dir=tmp_path_factory.mktemp("data"))
    with closing(open_database(config)) as database:
        return create_app(ServerState(database, config)).openapi()


def lost(released, now, place=""):
    """The parts of a released OpenAPI document that today's does not hold."""
    if isinstance(released, dict) and isinstance(now, dict):
        for name, part in released.items():
            if name not in PROSE or place.endswith("/properties"):
                yield from lost(part, now.get(name, "absent"), f"{place}/{name}")
    elif isinstance(released, list) and isinstance(now, list):
        for part in released:
            if all(list(lost(part, other)) for other in now):
                yield f"{place}: {part}"
    elif released != now:
        yield f"{place}: {released} is now {now}"


def demanded(document):
    """All that a request must hold: parameters, and fields of the schemas that bodies use."""
    schemas, found, waiting = document["components"]["schemas"], set(), []
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            parameters = operation.get("parameters", [])
            found |= {(f"{method} {path}", p["name"]) for p in parameters if p.get("required")}
            waiting.append(json.dumps(operation.get("requestBody")))
    seen = set()
    while waiting:
        text = waiting.pop()
        for name in {name for name in schemas if f'/{name}"' in text} - seen:
            seen.add(name)
            found |= {(name, field) for field in schemas[name].get("required", [])}
            waiting.append(json.dumps(schemas[name]))
    return found


def test_the_openapi_document_still_holds_all_that_it_did(released, document):
    assert list(lost(released("openapi"), document)) == []


def test_no_released_request_needs_more_than_it_did(released, document):
    before = released("openapi")
    operations = {f"{method} {path}" for path, each in before["paths"].items() for method in each}
    known = operations | set(before["components"]["schemas"])

    assert {need for need in demanded(document) if need[0] in known} <= demanded(before)


def test_a_lost_field_or_value_is_noticed():
    released = {"properties": {"title": {"enum": ["a", "b"]}}, "description": "old"}

    assert not list(lost(released, {"properties": {"title": {"enum": ["b", "c", "a"]}, "x": {}}}))
    assert list(lost(released, {"properties": {"title": {"enum": ["a"]}}}))
    assert list(lost(released, {"properties": {}}))


def test_every_command_and_flag_is_still_there(released):
    now = surface.commands()

    for command, flags in released("surface")["commands"].items():
        assert list(lost(flags, now[command])) == [], command
        assert {flag for flag, about in now[command].items() if about["required"]} <= set(flags)


def test_every_python_name_is_still_there_with_its_parameters(released):
    now = surface.python_names()

    for name, parameters in released("surface")["python"].items():
        assert [one for one in now[name] if one in parameters] == parameters
        assert all("=" in one for one in now[name] if one not in parameters)


def test_the_public_classes_still_offer_what_the_manual_promised():
    network = read(example())
    result = castplan.plan(network, 9, samples=64, projection_samples=64)

    assert isinstance(network, castplan.Network)
    assert (len(network.ids), network.summary.unsuppressed) == (network.summary.people, 45)
    assert isinstance(result, castplan.Result)
    assert (result.recommended_plan.size, result.budget_to_avert(0)) == (9, 0)
    with pytest.raises(ValueError, match="budget") as refusal:
        castplan.plan(network, -1)
    assert (type(refusal.value), refusal.value.field) == (castplan.InputError, "budget")


def test_every_variable_and_page_is_still_there(released):
    assert set(released("surface")["variables"]) <= set(surface.variables())
    assert set(released("surface")["pages"]) <= set(surface.page_routes(ROUTERS))
