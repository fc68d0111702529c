"""Make the tables of a graph: its nodes, and its edges apart by direction."""

from collections.abc import Mapping as Record

from castplan.intake.formats.records import EDGE_ROLES, TableBuilder
from castplan.intake.mapping import Role
from castplan.intake.table import Table

NODES = "nodes"
# What a file calls a node, besides the id by which its edges know it.
NODE_NAME = "node name"
# The header for the ids of a format in which they can only be numbers.
NODE_NUMBER = "node number"


class GraphBuilder:
    def __init__(self, file: str, id_header: str = "id") -> None:
        self._id_header = id_header
        self._nodes = TableBuilder(file, NODES, {id_header: Role.ID})
        self._two_way = TableBuilder(file, "edges", EDGE_ROLES)
        self._one_way = TableBuilder(file, "directed edges", EDGE_ROLES)

    def add_node(self, node: object, fields: Record[str, object], name: object = None) -> None:
        record = dict(fields)
        name = record.get("id", name)
        if name is not None and str(name) != str(node):
            record[NODE_NAME] = name
        self._nodes.add(record | {self._id_header: node})

    def add_edge(
        self, source: object, target: object, fields: Record[str, object], *, directed: bool = False
    ) -> None:
        edges = self._one_way if directed else self._two_way
        edges.add({**fields, "source": source, "target": target})

    def finish(
        self, of_nodes: dict[str, Role] | None = None, of_edges: dict[str, Role] | None = None
    ) -> list[Table]:
        """The arguments give the roles of fields that the nodes and edges may have."""
        two_way = self._two_way.finish(also=of_edges)
        one_way = self._one_way.finish(directed=True, also=of_edges)
        edges = [table for table in (two_way, one_way) if len(table)] or [two_way]
        return [self._nodes.finish(also=of_nodes), *edges]
