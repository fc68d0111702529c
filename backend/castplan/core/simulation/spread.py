"""Spread infections through a block of 64 worlds at once, and count them."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Mask, Words
from castplan.core.compiled import U, count_bits, inner, kernel
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.worlds import (
    BLOCK,
    EVERY_WORLD,
    Worlds,
    draw_failures,
    draw_help,
    draw_worlds,
)

_LOW_BIT_OF_EACH_BYTE = U(0x0101010101010101)


class Plans(NamedTuple):
    """A row for each plan."""

    supported: Mask  # a column for each candidate
    prep_list: Ints  # which row of `prep_lists` it has
    is_tallied: Mask
    prep_lists: Mask  # a column for each node. The first list is empty


class Counts(NamedTuple):
    """New infections. The first two have a row for each plan, and the others for each tallied."""

    in_sampled_parts: Ints  # a column for each world
    in_exact_parts: Ints
    by_node: Ints  # in how many worlds each is infected
    direct_by_node: Ints  # and in how many of those directly, had nobody been supported


@kernel
def spread(graph: Graph, live: Words, reached: Words, passed_on: Words) -> None:
    """Extend `reached` along live arcs until everyone has passed on all that reached them."""
    first_arc, heads, nodes = graph.first_arc, graph.heads, len(reached)
    sweeps, moving = 0, True
    while moving:
        moving = False
        # Some sweeps run backwards, or a long chain against the order would need one per link.
        backwards = sweeps % 3 == 2
        for step in range(nodes):
            node = U(nodes - 1 - step if backwards else step)
            worlds = reached[node]
            if worlds != passed_on[node]:
                passed_on[node], moving = worlds, True
                for arc in range(first_arc[node], first_arc[node + U(1)]):
                    reached[heads[arc]] |= worlds & live[arc]
        sweeps += 1


@inner
def add_by_world(words: Words, counts: Ints) -> None:
    """Add to counts[w] the words that have bit w set. Each byte of a sum counts one world."""
    for first in range(0, len(words), 255):
        chunk = words[first : first + 255]
        for shift in range(8):
            total = U(0)
            for index in range(len(chunk)):
                total += (chunk[index] >> U(shift)) & _LOW_BIT_OF_EACH_BYTE
            for byte in range(8):
                counts[8 * byte + shift] += (total >> U(8 * byte)) & U(255)


@kernel
def count_infections(
    graph: Graph, plans: Plans, key: np.uint64, first_block: int, worlds: int
) -> Counts:
    """A plan that lies within the one before it carries on from where that one stopped."""
    supported, tallied = plans.supported, plans.is_tallied
    nodes, blocks = len(graph.first_arc) - 1, (worlds + BLOCK - 1) // BLOCK
    first_at_risk, first_exact = graph.candidates, graph.first_exact
    counts = Counts(
        np.zeros((len(supported), blocks * BLOCK), np.int32),
        np.zeros((len(supported), blocks * BLOCK), np.int32),
        np.zeros((tallied.sum(), first_exact), np.int32),
        np.zeros((tallied.sum(), first_exact), np.int32),
    )
    reached, passed_on = np.zeros(nodes, np.uint64), np.zeros(nodes, np.uint64)
    for block in range(blocks):
        drawn = draw_worlds(graph, key, first_block + block)
        fails = draw_failures(graph, key, first_block + block)
        works = draw_help(graph, key, first_block + block) if len(plans.prep_lists) > 1 else fails
        direct = _infected_directly(graph, drawn) if len(counts.by_node) else reached
        wanted = EVERY_WORLD >> U(max(0, (block + 1) * BLOCK - worlds))
        tally, column, left = 0, block * BLOCK, drawn
        for row in range(len(supported)):
            prep_list = plans.prep_list[row]
            start_again = row == 0 or prep_list != plans.prep_list[row - 1]
            if start_again:
                on_prep = plans.prep_lists[prep_list]
                left = _despite_prep(graph, drawn, on_prep, works) if prep_list else drawn
            for person in range(graph.candidates):
                infectious = wanted & (fails[person] if supported[row, person] else EVERY_WORLD)
                start_again |= (reached[person] & ~infectious) != 0
                reached[person] = infectious
            if start_again:
                passed_on[:] = 0
                at_risk, from_outside = reached[first_at_risk:], left.from_outside[first_at_risk:]
                for index in range(len(at_risk)):
                    at_risk[index] = wanted & from_outside[index]
            spread(graph, left.live, reached, passed_on)
            add_by_world(reached[first_at_risk:first_exact], counts.in_sampled_parts[row, column:])
            add_by_world(reached[first_exact:], counts.in_exact_parts[row, column:])
            if tallied[row]:
                for node in range(first_at_risk, first_exact):
                    counts.by_node[tally, node] += count_bits(reached[node])
                    counts.direct_by_node[tally, node] += count_bits(reached[node] & direct[node])
                tally += 1
    return counts


@kernel
def _despite_prep(graph: Graph, drawn: Worlds, on_prep: Mask, works: Words) -> Worlds:
    exposed = np.where(on_prep, ~works, EVERY_WORLD)
    return Worlds(drawn.live & exposed[graph.heads], drawn.from_outside & exposed)


@kernel
def _infected_directly(graph: Graph, drawn: Worlds) -> Words:
    """From outside or by a candidate, with nobody supported."""
    direct = drawn.from_outside.copy()
    for arc in range(graph.first_arc[graph.candidates]):
        direct[graph.heads[arc]] |= drawn.live[arc]
    return direct


@kernel
def avertable_arcs(graph: Graph, drawn: Worlds) -> Words:
    """The live arcs, less those into anyone whom infection from outside reaches under any plan."""
    if not len(graph.outside):
        return drawn.live
    reached = drawn.from_outside.copy()
    spread(graph, drawn.live, reached, np.zeros_like(reached))
    return drawn.live & ~reached[graph.heads]
