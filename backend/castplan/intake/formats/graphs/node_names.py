"""Graph programs number their nodes, and keep what a node is called in `name` or `label`.

That may be the person's id, as igraph intends, or the person's name, which must not be kept.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from castplan.intake.drafting import columns_holding
from castplan.intake.formats.graphs.builder import NODE_NAME, NODE_NUMBER, NODES
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import NODE_ROLES, column_called
from castplan.intake.mapping import Role
from castplan.intake.personal_cells import ids_look_like
from castplan.intake.report import Advised
from castplan.intake.table import Column, Table
from castplan.text.wording import quoted

_HEADERS = ("name", NODE_NAME, "label")
_CODE = re.compile(r"[^\s\d]*\d\S*")
_MADE_UP_ID = re.compile(r"n\d+")


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    graphs = [table.name.removesuffix(NODES) for table in tables if _is_nodes(table)]
    for graph in dict.fromkeys(graphs):
        tables = _with_names_as_ids(graph, tables, reading)
    clashing = [graph for graph in graphs if _are_made_up(_nodes_of(graph, tables)[1])]
    if len(clashing) > 1:
        reading.warn(
            "Several graph files only number their nodes. These were taken to be "
            "different people in each file, and the file's name was put before each id."
        )
        for graph in clashing:
            tables = _renamed(graph, tables, f"{graph.rstrip(', ')}/".__add__)
    return [_without_labels(table, reading) for table in tables]


def _is_nodes(table: Table) -> bool:
    return table.name.endswith(f", {NODES}") and Role.ID in table.roles.values()


def _nodes_of(graph: str, tables: list[Table]) -> tuple[Table, Column | None]:
    nodes = next(table for table in tables if table.name == graph + NODES)
    return nodes, next((c for c in nodes.columns if nodes.roles.get(c.name) is Role.ID), None)


def _are_made_up(ids: Column | None) -> bool:
    """Whether the program chose the ids, which in GML and Pajek run up from 0 or 1."""
    if ids is None:
        return False
    if ids.name == NODE_NUMBER:
        return set(ids.values) <= set(map(str, range(len(ids) + 1)))
    return "n0" in ids.values and all(map(_MADE_UP_ID.fullmatch, ids.values))


def _with_names_as_ids(graph: str, tables: list[Table], reading: Reading) -> list[Table]:
    nodes, ids = _nodes_of(graph, tables)
    edges = [table for table in tables if table.name.startswith(graph) and table is not nodes]
    if ids is None or any(column_called(table, "source") is None for table in edges):
        return tables
    others = [table for table in tables if not table.name.startswith(graph)]
    for header in _HEADERS:
        names = column_called(nodes, header)
        if names is None or "" in names.values or len(names.values) != len(ids):
            continue
        chosen = reading.chosen(nodes.key, names.name)
        if chosen in (Role.ID, Role.LABEL) or (
            not chosen and _are_ids(names, ids, others, reading)
        ):
            reading.note(f"In {nodes.name}, the ids were taken from {quoted(names.name)}.")
            name_of = dict(zip(ids.tolist(), names.tolist(), strict=True))
            # The mapping may name the column, so it is the numbers that go.
            kept = [column for column in nodes.columns if column is not ids]
            named = replace(nodes, columns=kept, roles=nodes.roles | {names.name: Role.ID})
            if chosen is Role.LABEL:
                named = replace(nodes, columns=[replace(names, name="id"), *kept], roles=NODE_ROLES)
            renamed = _renamed(graph, tables, lambda node: name_of.get(node, node))  # noqa: B023
            return [named if table.name == nodes.name else table for table in renamed]
    return tables


def _are_ids(names: Column, ids: Column, others: list[Table], reading: Reading) -> bool:
    """The nodes are only numbered, and the names look like codes or are ids elsewhere."""
    numbers = {value.removeprefix("n") for value in ids.values}
    counts = ({str(n) for n in range(first, first + len(ids))} for first in (0, 1))
    if not (numbers in counts or _are_made_up(ids)) or ids_look_like(names):
        return False
    lists = [
        frozenset(column.values)
        for table in others
        if table.key != NODES
        for column in columns_holding(table, reading.mapping, Role.ID, Role.SOURCE, Role.TARGET)
    ]

    def matches(column: Column) -> int:
        return max(len(known.intersection(column.values)) for known in (reading.held, *lists))

    if matches(names) != matches(ids):
        return matches(names) > matches(ids)
    return _are_made_up(ids) and all(map(_CODE.fullmatch, names.values))


def _renamed(graph: str, tables: list[Table], new_id: Callable[[str], str]) -> list[Table]:
    def renamed(table: Table, column: Column) -> Column:
        is_an_end = table.key != NODES and column.name in ("source", "target")
        if is_an_end or table.roles.get(column.name) is Role.ID:
            return column.rewritten([value and new_id(value) for value in column.values])
        return column

    return [
        replace(table, columns=[renamed(table, column) for column in table.columns])
        if table.name.startswith(graph)
        else table
        for table in tables
    ]


def _without_labels(table: Table, reading: Reading) -> Table:
    """A label is what a drawing shows beside a node, which is usually a name."""
    if table.key != NODES and column_called(table, "id") is None:
        return table
    roles = {}
    for column in filter(None, (column_called(table, header) for header in _HEADERS[1:])):
        if column.name not in table.roles and not reading.chosen(table.key, column.name):
            roles[column.name] = Role.IDENTIFYING
            reading.warn(
                Advised.of(
                    f"In {table.name}, the labels in {quoted(column.name)} were dropped, as they "
                    "could be names.",
                    'If they are the ids to show, give that column the role "label".',
                )
            )
    return replace(table, roles=table.roles | roles) if roles else table
