"""Label each person infected in one world with the set of candidates who reach them."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints
from castplan.core.compiled import U, inner
from castplan.core.exposures.set_table import SetTable, has_room
from castplan.core.exposures.unions import UnionScratch, unite
from castplan.core.simulation.graph import Graph

_UNSEEN = -1
# A person at height h of the open stack has the label _OPEN - h.
_OPEN = -2


class Walk(NamedTuple):
    """Working space for one world: its arcs, listed by head, and a walk backwards along them."""

    tails: Ints
    heads: Ints
    last_arc_into: Ints
    label: Ints  # each person's set, once known
    open: Ints  # people whose set is not known yet
    path: Ints  # a row for each person on the way back: who, and three heights on the stacks
    found: Ints  # the sets met behind the open people


def new_walk(graph: Graph) -> Walk:
    nodes, arcs = graph.nodes, len(graph.heads)
    return Walk(
        tails=np.empty(arcs, np.uint32),
        heads=np.empty(arcs, np.uint32),
        last_arc_into=np.empty(nodes, np.int32),
        label=np.arange(nodes, dtype=np.int32),
        open=np.empty(nodes, np.uint32),
        path=np.empty((nodes, 4), np.int32),
        found=np.empty(arcs + 1, np.int32),
    )


@inner
def label_heads(walk: Walk, arcs: int, table: SetTable, scratch: UnionScratch) -> bool:
    """Count the heads of the walk's first arcs in the table. Return False if it ran out of room.

    The arcs are in order of head. A tail that is not also a head must have its label already.
    """
    for arc in range(arcs):
        walk.last_arc_into[walk.heads[arc]], walk.label[walk.heads[arc]] = arc, _UNSEEN
    for arc in range(arcs):
        head = walk.heads[arc]
        if walk.label[head] == _UNSEEN and not _label_from(head, walk, table, scratch):
            return False
    return True


@inner
def _label_from(person: int, walk: Walk, table: SetTable, scratch: UnionScratch) -> bool:
    """Label this person and all who lead to them, by Tarjan's search along the arcs in reverse.

    People who reach each other share one set: the union of the sets that lead into their group.
    """
    label, path = walk.label, walk.path
    depth = opened = found = 0
    node, height, lowest, found_before = U(person), 0, 0, 0
    while True:
        if label[node] == _UNSEEN:
            height = lowest = opened
            found_before = found
            walk.open[opened], label[node] = node, _OPEN - opened
            opened += 1

        arc = walk.last_arc_into[node]
        if arc >= 0 and walk.heads[U(arc)] == node:
            tail = U(walk.tails[U(arc)])
            walk.last_arc_into[node] -= 1
            if label[tail] >= 0:
                walk.found[found] = label[tail]
                found += 1
            elif label[tail] != _UNSEEN:
                lowest = min(lowest, _OPEN - label[tail])
            else:
                path[depth, 0], path[depth, 1] = node, height
                path[depth, 2], path[depth, 3] = lowest, found_before
                depth += 1
                node = tail
            continue

        if lowest == height:
            united = walk.found[found_before]
            if found > found_before + 1:
                if not has_room(table, len(scratch.took_person)):
                    return False
                united = unite(table, scratch, walk.found[found_before:found])
            for place in range(height, opened):
                label[walk.open[place]] = united
            table.weight[united] += opened - height
            walk.found[found_before] = united
            opened, found = height, found_before + 1
        if depth == 0:
            return True
        depth -= 1
        node, height = U(path[depth, 0]), path[depth, 1]
        lowest, found_before = min(lowest, path[depth, 2]), path[depth, 3]
