"""JSON: a node-link graph, a MicrobeTrace session's lists, or a FHIR Bundle."""

import json
from typing import Any

from castplan.errors import InputError
from castplan.intake.formats import fhir
from castplan.intake.formats.records import table_from_records
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Role
from castplan.intake.report import Report
from castplan.intake.table import Table

_NODE_LISTS = ("nodes", "people")
_EDGE_LISTS = ("links", "edges", "contacts")
_ENDS = ("source", "target")


def read(upload: Upload, text: str, report: Report) -> list[Table]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{upload.name}, line {error.lineno}: not JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{upload.name} is nested too deeply, or holds an endless number."
        ) from None

    if isinstance(document, list):
        return [table_from_records(upload.name, "entries", _records(upload, document), {})]
    if "resourceType" in document:
        return fhir.read(upload, document, report)
    for wrapper in ("session", "data"):
        if isinstance(document.get(wrapper), dict):
            document = document[wrapper]
    return _node_link(upload, document)


def _node_link(upload: Upload, document: dict[str, Any]) -> list[Table]:
    nodes, edges = (
        next((_records(upload, document[name]) for name in names if name in document), None)
        for names in (_NODE_LISTS, _EDGE_LISTS)
    )
    if nodes is None and edges is None:
        raise InputError(
            f'{upload.name} is JSON, but it is not a FHIR Bundle and has no list of "people" and '
            '"contacts", or of "nodes" and "links".'
        )
    nodes, edges = nodes or [], edges or []
    key = next((key for key in ("id", "_id") if not nodes or key in nodes[0]), None)
    if key and _refer_by_position(edges, nodes, key):
        edges = [edge | {end: nodes[edge[end]].get(key) for end in _ENDS} for edge in edges]
    directed = document.get("directed") is True
    ends = {} if edges else {"source": Role.SOURCE, "target": Role.TARGET}
    return [
        table_from_records(upload.name, "nodes", nodes, {key: Role.ID} if key else {}),
        table_from_records(upload.name, "edges", edges, ends, directed=directed),
    ]


def _refer_by_position(edges: list[dict[str, Any]], nodes: list[dict[str, Any]], key: str) -> bool:
    """d3 and older networkx number the ends of a link by their places in the list of nodes."""
    ends = [edge.get(end) for edge in edges for end in _ENDS]
    named = all(isinstance(n.get(key), str) and not n[key].isdecimal() for n in nodes)
    return named and all(type(end) is int and 0 <= end < len(nodes) for end in ends)


def _records(upload: Upload, entries: object) -> list[dict[str, Any]]:
    """Flat records. A nested value could hide anything, so only an id is taken from one."""
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{upload.name}: nodes and links must be lists of objects.")
    return [{field: _flat(value) for field, value in entry.items()} for entry in entries]


def _flat(value: object) -> object:
    if isinstance(value, dict):
        value = value.get("id", value.get("_id"))
    return None if isinstance(value, dict | list) else value
