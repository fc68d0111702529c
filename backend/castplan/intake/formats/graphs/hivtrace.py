"""HIV-TRACE's results: who is linked by similar viruses."""

from collections import Counter
from itertools import accumulate
from typing import Any

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.containers.json_text import Document, Record, objects
from castplan.intake.formats.graphs.node_link import flat_records
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, table_from_records
from castplan.intake.table import Table
from castplan.text.cells import text_of, yes_or_no

_OF_A_NODE = ("id", "cluster", "patient_attributes")
_OF_AN_EDGE = ("source", "target", "removed")


def fits(content: Any) -> bool:
    results = _results_in(content)
    return isinstance(results, dict) and "Nodes" in results and "Edges" in results


def read(documents: list[Document], reading: Reading) -> list[Table]:
    return [table for document in documents for table in _tables_in(document, reading)]


def _results_in(content: Any) -> Any:
    return content.get("trace_results", content) if isinstance(content, dict) else None


def _tables_in(document: Document, reading: Reading) -> list[Table]:
    file, results = document.name, _results_in(document.content)
    nodes = _rows(results, "Nodes", _OF_A_NODE, file)
    links, left_out = [], Counter[str]()
    for number, edge in enumerate(_rows(results, "Edges", _OF_AN_EDGE, file), start=1):
        ends = [edge.get(end) for end in EDGE_ROLES]
        places = [end for end in ends if type(end) is int and 0 <= end < len(nodes)]
        if len(places) < len(ends):
            raise InputError(f"{file}, edge {number}: its ends must be positions in Nodes.")
        if yes_or_no(text_of(edge.get("removed"))):
            left_out["links that HIV-TRACE removed"] += 1
        else:
            # Its guess at who infected whom is not taken for a direction.
            source, target = (nodes[place].get("id") for place in places)
            links.append({"source": source, "target": target, "type": "genetic"})
    reading.left_out(file, left_out)

    if isinstance(singletons := results.get("Singletons"), list):
        nodes = nodes + [node if isinstance(node, dict) else {"id": node} for node in singletons]
    people = flat_records(list(map(_person, nodes)), file, "Nodes", reading)
    return [
        table_from_records(file, "people", people, NODE_ROLES),
        table_from_records(file, "genetic links", links, EDGE_ROLES),
    ]


def _person(node: Record) -> Record:
    given = node.get("patient_attributes")
    own = {"id": node.get("id")} | ({"cluster": node["cluster"]} if "cluster" in node else {})
    return (given if isinstance(given, dict) else {}) | own


def _rows(results: Record, part: str, fields: tuple[str, ...], file: str) -> list[Record]:
    """With compact_json, a list of objects is written as an object of columns."""
    written = results[part]
    if not isinstance(written, dict):
        return objects(written, file, part)
    try:
        length = results.get("Settings", {}).get(f"{part[:-1].lower()}_count")
        if length is None:
            columns = (c["values"] if isinstance(c, dict) else c for c in written.values())
            length = len(next(columns, ()))
        limits.check(length, limits.PEOPLE if part == "Nodes" else limits.CONTACTS, part, file)
        wanted = {field: written[field] for field in fields if field in written}
        return objects(_column(wanted, length, file), file, part)
    except InputError:
        raise
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError(f"{file}: the compact columns of {part} are damaged.") from None


def _column(written: Any, length: int, file: str) -> list[Any]:
    """Undo each of the ways in which a column can be packed."""
    if isinstance(written, list):
        values = written
    elif not isinstance(written, dict):
        values = [written] * length
    elif "front" in written:
        shared, rest = (_column(written[part], length, file) for part in ("lens", "suffixes"))
        values = rest[:1]
        for count, suffix in zip(shared[1:], rest[1:], strict=True):
            values.append(values[-1][:count] + suffix)
            limits.check(len(values[-1]), limits.ID_LENGTH * 10, "characters in a value", file)
    elif "rle" in written:
        if not 0 <= written["len"] <= length:
            raise ValueError
        runs, repeated = (_column(written[p], written["len"], file) for p in ("runs", "values"))
        if sum(map(abs, runs)) != length:
            raise ValueError
        values = [value for value, run in zip(repeated, runs, strict=True) for _ in range(run)]
    elif "delta" in written:
        values = list(accumulate(map(int, _column(written["values"], length, file))))
    elif "default" in written:
        exceptions = written.get("exceptions") or {}
        values = [exceptions.get(str(row), written["default"]) for row in range(length)]
    elif "keys" in written and "values" in written:
        keys = written["keys"]
        values = [keys[str(code) if isinstance(keys, dict) else code] for code in written["values"]]
    else:
        limits.check(length * len(written), limits.CELLS, "values", file)
        columns = {name: _column(column, length, file) for name, column in written.items()}
        is_null = columns.pop("_null_mask", [False] * length)
        values = [
            None if is_null[row] else {name: column[row] for name, column in columns.items()}
            for row in range(length)
        ]
    if len(values) != length:
        raise ValueError
    return values
