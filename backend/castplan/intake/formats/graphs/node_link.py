"""Plain JSON: a list of records, or lists of nodes and links as d3 and networkx write them."""

from typing import Any

from castplan.errors import InputError
from castplan.intake.formats.containers.json_text import Document, Record, objects
from castplan.intake.formats.graphs.builder import NODES
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, table_from_records
from castplan.intake.mapping import Role
from castplan.intake.table import Table
from castplan.text.cells import text_of
from castplan.text.wording import listed

_NODE_LISTS = ("nodes", "people")
_EDGE_LISTS = ("links", "edges", "contacts")
_ENDS = ("source", "target")


def fits(_content: Any) -> bool:
    """This format is tried last, and says what is wrong with JSON that none can read."""
    return True


def read(documents: list[Document], reading: Reading) -> list[Table]:
    return [table for document in documents for table in _tables_in(document, reading)]


def flat_records(entries: object, file: str, what: str, reading: Reading) -> list[Record]:
    """A nested object could hide anything, so only an id is taken from one."""
    records, nested = [], set()
    for entry in objects(entries, file, what):
        records.append({field: _flat(value) for field, value in entry.items()})
        nested |= {field for field, value in entry.items() if value and records[-1][field] is None}
    if nested:
        reading.warn(f"Not used from {file}, as they are nested: {listed(sorted(nested))}.")
    return records


def unwrapped(content: Any) -> Record:
    for wrapper in ("session", "data"):
        if isinstance(content, dict) and isinstance(content.get(wrapper), dict):
            content = content[wrapper]
    return content if isinstance(content, dict) else {}


def _tables_in(document: Document, reading: Reading) -> list[Table]:
    file, content = document.name, document.content
    if isinstance(content, list):
        entries = flat_records(content, file, "the entries", reading)
        return [table_from_records(file, "entries", entries, {})] if entries else []
    content = unwrapped(content)
    if not any(name in content for name in (*_NODE_LISTS, *_EDGE_LISTS)):
        raise InputError(
            f'{file} is JSON, but it has no list of "people" and "contacts", or of "nodes" and '
            '"links", and is not from FHIR, DHIS2, Go.Data, MicrobeTrace or HIV-TRACE.'
        )
    nodes, edges = (
        next((flat_records(content[n], file, n, reading) for n in names if n in content), [])
        for names in (_NODE_LISTS, _EDGE_LISTS)
    )
    key = next((key for key in ("id", "_id") if not nodes or key in nodes[0]), None)
    if key and _refer_by_position(edges, nodes, key):
        edges = [edge | {end: nodes[edge[end]].get(key) for end in _ENDS} for edge in edges]
    directed = content.get("directed") is True
    return [
        table_from_records(file, NODES, nodes, {key: Role.ID} if key else {}),
        table_from_records(file, "edges", edges, {} if edges else EDGE_ROLES, directed=directed),
    ]


def _refer_by_position(edges: list[Record], nodes: list[Record], key: str) -> bool:
    """d3 and older networkx number the ends of a link by their places in the list of nodes."""
    ends = [edge.get(end) for edge in edges for end in _ENDS]
    named = all(isinstance(n.get(key), str) and not n[key].isdecimal() for n in nodes)
    return named and all(type(end) is int and 0 <= end < len(nodes) for end in ends)


def _flat(value: object) -> object:
    if isinstance(value, dict):
        value = value.get("id", value.get("_id"))
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
        return "; ".join(map(text_of, value))
    return None if isinstance(value, dict | list) else value
