"""A saved MicrobeTrace session, and its exported lists.

MicrobeTrace saves the links that its threshold hides, and the files that were loaded into it.
Only what was on view is read, and the links that a list of contacts gave.
"""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from castplan.intake.drafting import roles_named_by
from castplan.intake.formats.containers.json_text import Document, Record, first_object, objects
from castplan.intake.formats.graphs.builder import NODES
from castplan.intake.formats.graphs.node_link import flat_records, unwrapped
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import (
    EDGE_ROLES,
    NODE_ROLES,
    column_called,
    records_of,
    table_from_records,
)
from castplan.intake.mapping import Role
from castplan.intake.table import Table
from castplan.text.cells import text_of, yes_or_no

# With those that start with an underscore, these are the program's own fields.
_OWN_FIELDS = frozenset(
    """id index selected visible degree origin originAll hasDistance distance distanceOrigin
    distanceOrigins directed bidirectional nn seq data x y fx fy vx vy foci nodeSize""".split()  # noqa: SIM905
)
_HIDDEN_LINKS = "links that MicrobeTrace hid"


def fits(content: Any) -> bool:
    data = unwrapped(content)
    first = first_object(data.get("links")) or first_object(data.get("nodes"))
    return "nodes" in data and "links" in data and ("visible" in first or "origin" in first)


def read(documents: list[Document], reading: Reading) -> list[Table]:
    return [table for document in documents for table in _session(document, reading)]


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    return [_visible_links(table, reading) for table in tables]


def _session(document: Document, reading: Reading) -> list[Table]:
    file, data, left_out = document.name, unwrapped(document.content), Counter[str]()
    people, hidden = [], set()
    for node in objects(data["nodes"], file, "nodes"):
        if _is_hidden(node):
            hidden.add(_id_of(node))
        else:
            people.append({"id": _id_of(node)} | _given_fields(node))

    named, genetic = [], []
    for link in objects(data["links"], file, "links"):
        ends = {end: _id_of(link.get(end)) for end in EDGE_ROLES}
        if _is_cut(link) or hidden.intersection(ends.values()):
            left_out[_HIDDEN_LINKS] += 1
        elif _is_only_genetic(link):
            genetic.append(ends | {"type": "genetic"})
        else:
            named.append({k: v for k, v in _given_fields(link).items() if k != "cluster"} | ends)
    left_out["people whom MicrobeTrace hid"] = len(hidden)
    reading.left_out(file, left_out)

    people, named = (flat_records(rows, file, "the lists", reading) for rows in (people, named))
    links = [
        table_from_records(file, "edges", named, EDGE_ROLES),
        table_from_records(file, "genetic links", genetic, EDGE_ROLES),
    ]
    return [
        table_from_records(file, NODES, people, NODE_ROLES),
        *(list(filter(len, links)) or links[:1]),
    ]


def _is_hidden(item: Record) -> bool:
    return yes_or_no(text_of(item.get("visible"))) is False


def _id_of(node: object) -> str:
    return text_of(node.get("_id", node.get("id")) if isinstance(node, dict) else node)


def _given_fields(item: Record) -> Record:
    return {k: v for k, v in item.items() if k not in _OWN_FIELDS and not k.startswith("_")}


def _is_only_genetic(link: Record) -> bool:
    """Every link has a distance, if only 0. One that a list of contacts gave is not genetic."""
    if any(Role.KIND in roles_named_by(field) and value for field, value in link.items()):
        return False
    origins, of_distance = _origins(link)
    return origins <= of_distance and bool(origins or link.get("hasDistance", "distance" in link))


def _origins(link: Record) -> tuple[set[str], set[str]]:
    """The files that a link came from, and those that give distances."""

    def names(field: str) -> set[str]:
        given = link.get(field)
        parts = given if isinstance(given, list) else re.split("[,;]", text_of(given))
        return {text_of(part).strip(' "[]') for part in parts} - {""}

    return names("origin"), {
        "Genetic Distance",
        *names("distanceOrigin"),
        *names("distanceOrigins"),
    }


def _is_cut(link: Record) -> bool:
    """Whether a link is hidden and may rest on distance alone. No threshold cuts any other."""
    if not _is_hidden(link):
        return False
    origins, of_distance = _origins(link)
    # Early sessions do not say which file gave the distance, so it may be the only one named.
    has_no_distance = yes_or_no(text_of(link.get("hasDistance"))) is False
    is_told_apart = has_no_distance or link.get("distanceOrigin") or origins & of_distance
    return not (is_told_apart and origins - of_distance)


def _visible_links(table: Table, reading: Reading) -> Table:
    visible = column_called(table, "visible")
    if visible is None or any(column_called(table, end) is None for end in EDGE_ROLES):
        return table
    hidden = visible.parsed(lambda cell: yes_or_no(cell) is False, np.bool_)
    hidden[hidden] = [_is_cut(row | {"visible": False}) for row in records_of(table.take(hidden))]
    reading.left_out(table.name, Counter({_HIDDEN_LINKS: int(hidden.sum())}))
    return replace(table, columns=[c for c in table.columns if c is not visible]).take(~hidden)
