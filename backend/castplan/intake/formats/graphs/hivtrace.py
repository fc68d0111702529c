"""HIV-TRACE's results: who is linked by similar viruses."""

from collections import Counter
from collections.abc import Callable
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
    nodes = _rows(document, "Nodes", _OF_A_NODE)
    if isinstance(singletons := results.get("Singletons"), list):
        nodes = nodes + [node if isinstance(node, dict) else {"id": node} for node in singletons]
    people = flat_records([_person(node, reading) for node in nodes], file, "Nodes", reading)

    links, left_out = [], Counter[str]()
    for number, edge in enumerate(_rows(document, "Edges", _OF_AN_EDGE), start=1):
        ends = [edge.get(end) for end in EDGE_ROLES]
        places = [end for end in ends if type(end) is int and 0 <= end < len(nodes)]
        if len(places) < len(ends):
            raise InputError(f"{file}, edge {number}: its ends must be positions in Nodes.")
        # Its guess at who infected whom is not taken for a direction.
        source, target = (people[place]["id"] for place in places)
        if yes_or_no(text_of(edge.get("removed"))):
            left_out["links that HIV-TRACE removed"] += 1
        elif source == target:
            left_out["links between one person's sequences"] += 1
        else:
            links.append({"source": source, "target": target, "type": "genetic"})
    reading.left_out(file, left_out)
    return [
        table_from_records(file, "people", people, NODE_ROLES),
        table_from_records(file, "genetic links", links, EDGE_ROLES),
    ]


def _person(node: Record, reading: Reading) -> Record:
    """A node is a sequence, whose id is the person's up to the first "|"."""
    sequence, given = text_of(node.get("id")), node.get("patient_attributes")
    person = reading.spelling("HIV-TRACE", sequence.partition("|")[0].strip(), sequence)
    fields = given.items() if isinstance(given, dict) else ()
    own = {"id": person} | ({"cluster": node["cluster"]} if "cluster" in node else {})
    return {name: person if value == sequence else value for name, value in fields} | own


def _rows(document: Document, part: str, fields: tuple[str, ...]) -> list[Record]:
    """With compact_json, a list of objects is written as an object of columns."""
    file, results, claimed = document.name, _results_in(document.content), 0

    def claim(values: int) -> None:
        nonlocal claimed
        claimed += values
        limits.check_claim(claimed, document.size, file)

    written = results[part]
    if not isinstance(written, dict):
        return objects(written, file, part)
    try:
        length = results.get("Settings", {}).get(f"{part[:-1].lower()}_count")
        if length is None:
            columns = (c["values"] if isinstance(c, dict) else c for c in written.values())
            length = len(next(columns, ()))
        limits.check(length, limits.PEOPLE if part == "Nodes" else limits.CONTACTS, part, file)
        claim(abs(length) * limits.VALUES_IN_A_RECORD)
        wanted = {field: written[field] for field in fields if field in written}
        return objects(_column(wanted, length, claim), file, part)
    except InputError:
        raise
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError(f"{file}: the compact columns of {part} are damaged.") from None


def _column(written: Any, length: int, claim: Callable[[int], None]) -> list[Any]:
    """Undo each of the ways in which a column can be packed."""
    claim(length)
    if isinstance(written, list):
        values = written
    elif not isinstance(written, dict):
        values = [written] * length
    elif "front" in written:
        shared, rest = (_column(written[part], length, claim) for part in ("lens", "suffixes"))
        values = rest[:1]
        for count, suffix in zip(shared[1:], rest[1:], strict=True):
            values.append(values[-1][:count] + suffix)
            if len(values[-1]) > limits.ID_LENGTH * 10:
                raise ValueError
    elif "rle" in written:
        if not 0 <= written["len"] <= length:
            raise ValueError
        runs, repeated = (_column(written[p], written["len"], claim) for p in ("runs", "values"))
        if sum(map(abs, runs)) != length:
            raise ValueError
        values = [value for value, run in zip(repeated, runs, strict=True) for _ in range(run)]
    elif "delta" in written:
        values = list(accumulate(map(int, _column(written["values"], length, claim))))
    elif "default" in written:
        exceptions = written.get("exceptions") or {}
        values = [exceptions.get(str(row), written["default"]) for row in range(length)]
    elif "keys" in written and "values" in written:
        keys = written["keys"]
        values = [keys[str(code) if isinstance(keys, dict) else code] for code in written["values"]]
    else:
        columns = {name: _column(column, length, claim) for name, column in written.items()}
        is_null = columns.pop("_null_mask", [False] * length)
        values = [
            None if is_null[row] else {name: column[row] for name, column in columns.items()}
            for row in range(length)
        ]
    if len(values) != length:
        raise ValueError
    return values
