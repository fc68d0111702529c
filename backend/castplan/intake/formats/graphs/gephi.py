"""Gephi's lists of edges, whose Type column is a direction and not a kind of contact."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import column_called
from castplan.intake.report import Advised
from castplan.intake.table import Table

_DIRECTIONS = {"directed", "undirected", "mutual", "mixed"}


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    return [part for table in tables for part in _by_direction(table, reading)]


def _by_direction(table: Table, reading: Reading) -> Iterator[Table]:
    column = column_called(table, "type")
    given = {value.lower() for value in column.values if value} if column is not None else set()
    if column is None or not given or given - _DIRECTIONS or reading.chosen(table.key, column.name):
        yield table
        return
    # An edge's own number is not a person's id.
    unwanted = (column, column_called(table, "id"))
    plain = replace(table, columns=[other for other in table.columns if other not in unwanted])
    one_way = column.parsed(lambda cell: cell.lower() == "directed", np.bool_)
    if not one_way.all():
        yield replace(plain.take(~one_way), directed=False)
    if one_way.any():
        reading.warn(
            Advised.of(
                f"In {table.name}, edges whose Type is Directed hold one way only "
                f"({int(one_way.sum()):,}).",
                'The mapping option "directed" can make them hold both ways.',
            )
        )
        yield replace(plain.take(one_way), directed=True)
