"""Find, in each world of a block, the set of candidates who reach each person."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Words
from castplan.core.compiled import U, inner, kernel, lowest_set_bit
from castplan.core.exposures.hub import choose_hub, split_at_hub
from castplan.core.exposures.labelling import Walk, label_heads
from castplan.core.exposures.set_table import NO_SET, SetTable, first_free, has_room, intern
from castplan.core.exposures.unions import UnionScratch
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.spread import add_by_world, avertable_arcs
from castplan.core.simulation.worlds import BLOCK, draw_worlds

_ARCS_IN_A_REGION = 8_192


class Routes(NamedTuple):
    """A graph prepared for tracing, with its arcs listed again in order of head."""

    graph: Graph
    backwards: Graph
    heads: Ints
    regions: Ints  # where the arcs into each run of whole clusters start, and where the last end
    hub: int


def prepare_routes(graph: Graph) -> Routes:
    backwards = graph.backwards()
    tails, heads, first_arc = backwards.heads, backwards.tails, backwards.first_arc

    # A cluster ends at a person whom no arc between people at risk passes over.
    between = tails >= graph.candidates
    furthest = np.arange(graph.nodes, dtype=np.uint32)
    np.maximum.at(furthest, np.minimum(tails, heads)[between], np.maximum(tails, heads)[between])
    cluster_ends = first_arc[1:][np.maximum.accumulate(furthest) == np.arange(graph.nodes)]
    wanted = np.r_[np.arange(0, len(heads), _ARCS_IN_A_REGION), len(heads)]
    regions = np.unique(cluster_ends[np.searchsorted(cluster_ends, wanted)]).astype(np.int64)
    return Routes(graph, backwards, heads, regions, choose_hub(graph))


@kernel
def trace_worlds(
    routes: Routes,
    key: np.uint64,
    first_block: int,
    worlds: int,
    table: SetTable,
    scratch: UnionScratch,
    walk: Walk,
) -> bool:
    """Add these worlds' avertable infections to the table. Return False if it ran out of room."""
    graph, tails, heads = routes.graph, routes.backwards.heads, routes.heads
    by_world = np.empty((BLOCK, (len(tails) + 63) // 64), np.uint64)
    square, hub_sets = np.empty(64, np.uint64), np.empty(BLOCK, np.int32)
    for done in range(0, worlds, BLOCK):
        in_block = min(BLOCK, worlds - done)
        live = avertable_arcs(graph, draw_worlds(graph, key, first_block + done // BLOCK))
        carrying = live[routes.backwards.origins]
        reached, with_hub = split_at_hub(graph, live, routes.backwards, carrying, routes.hub)
        for arc in range(len(carrying)):
            carrying[arc] &= reached[tails[arc]] & ~with_hub[heads[arc]]

        sharing = np.zeros(BLOCK, np.int32)
        add_by_world(with_hub[graph.candidates :], sharing)
        for world in range(in_block):
            if not has_room(table, graph.candidates):
                return False
            if sharing[world]:
                hub_sets[world] = _intern_hub_set(table, with_hub[: graph.candidates], world)
                table.weight[hub_sets[world]] += sharing[world]

        # A region stays in the processor's cache while all its worlds are traced.
        for region in range(len(routes.regions) - 1):
            first, last = routes.regions[region], routes.regions[region + 1]
            _arrange_by_world(carrying[first:last], square, by_world)
            for world in range(in_block):
                walk.label[routes.hub] = hub_sets[world]
                chosen = by_world[world, : (last - first + 63) // 64]
                arcs = _list_arcs(routes, first, chosen, with_hub, world, walk)
                if not label_heads(walk, arcs, table, scratch):
                    return False
    return True


@inner
def _intern_hub_set(table: SetTable, candidates: Words, world: int) -> int:
    first, own = first_free(table), 0
    for candidate in range(len(candidates)):
        table.members[first + own] = candidate
        own += int((candidates[candidate] >> U(world)) & U(1))
    return intern(table, NO_SET, own)


@inner
def _arrange_by_world(by_arc: Words, square: Words, by_world: Words) -> None:
    """Copy bit w of by_arc[64 i + b] to bit b of by_world[w, i]."""
    for index in range((len(by_arc) + 63) // 64):
        for bit in range(64):
            square[bit] = by_arc[64 * index + bit] if 64 * index + bit < len(by_arc) else U(0)
        # Transpose by swapping the off-diagonal halves of ever smaller squares.
        width, low_halves = 32, U(0xFFFFFFFF)
        while width:
            for corner in range(0, 64, 2 * width):
                for row in range(corner, corner + width):
                    differ = ((square[row] >> U(width)) ^ square[row + width]) & low_halves
                    square[row] ^= differ << U(width)
                    square[row + width] ^= differ
            width >>= 1
            low_halves ^= low_halves << U(width)
        for world in range(BLOCK):
            by_world[world, index] = square[world]


@inner
def _list_arcs(
    routes: Routes, first: int, chosen: Words, with_hub: Words, world: int, walk: Walk
) -> int:
    """Put one world's arcs into the walk. The hub stands in for any tail who shares its set."""
    arcs = 0
    for index in range(len(chosen)):
        bits = chosen[index]
        while bits:
            arc = U(first + 64 * index + lowest_set_bit(bits))
            bits &= bits - U(1)
            tail = routes.backwards.heads[arc]
            shares = (tail >= routes.graph.candidates) & bool((with_hub[tail] >> U(world)) & U(1))
            walk.tails[U(arcs)] = routes.hub if shares else tail
            walk.heads[U(arcs)] = routes.heads[arc]
            arcs += 1
    return arcs
