"""Read a networkx graph, by the same rules as a file."""

from typing import Any

from castplan.errors import InputError
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, table_from_records
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_tables
from castplan.intake.report import Report
from castplan.network.model import Network
from castplan.text.cells import cleaned, text_of


def network_from_graph(graph: Any, mapping: Mapping) -> Network:
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed")):
        raise InputError(f"Expected a Network or a networkx graph, not {type(graph).__name__}.")
    if len(set(cleaned([text_of(node) for node in graph]))) < len(graph):
        raise InputError('Ids are text, and two nodes have the same text, as 1 and "1" do.')
    nodes = (_fields(data) | {"id": node} for node, data in graph.nodes(data=True))
    edges = (_fields(data) | {"source": u, "target": v} for u, v, data in graph.edges(data=True))
    tables = [
        table_from_records("The graph", "nodes", nodes, NODE_ROLES),
        table_from_records("The graph", "edges", edges, EDGE_ROLES, directed=graph.is_directed()),
    ]
    return network_from_tables(tables, mapping, Report())


def _fields(data: dict[object, object]) -> dict[str, object]:
    return {str(name): value for name, value in data.items()}
