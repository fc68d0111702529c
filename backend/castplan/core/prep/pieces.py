"""Sampled worlds, cut into pieces: the connected outbreaks that happen when nobody is helped.

What a plan averts adds up over pieces, so a change of plan touches only those that hold the people
who moved. A candidate has a slot in every piece that they have a live arc into.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Mask, Words
from castplan.core.compiled import U, count_bits, inner, kernel
from castplan.core.simulation.batches import Tick, ignore, in_order
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.spread import spread
from castplan.core.simulation.worlds import BLOCK, EVERY_WORLD, blocks_for, draw_help, draw_worlds
from castplan.errors import InputError

NOBODY = -1
# The bits of a slot's flags.
AT_RISK, STARTS, HELP_WORKS = 1, 2, 4

MOST_SLOTS = 120_000_000


class Pieces(NamedTuple):
    start: Ints  # the slots of piece p are start[p] to start[p + 1] - 1
    arc_start: Ints  # and likewise its arcs
    recipient: Ints  # for each slot, or NOBODY
    flags: Ints
    arc_end: Ints  # for each slot: where its arcs end, counted from the piece's first
    heads: Ints  # slots, counted from the piece's first


class _Space(NamedTuple):
    piece_of: Ints  # the last piece in which each node was met
    slot_of: Ints
    nodes: Ints  # by slot
    tails: Ints
    heads: Ints


def draw_pieces(
    graph: Graph,
    recipient_of: Ints,
    key: np.uint64,
    worlds: int,
    *,
    threads: int = 1,
    tick: Tick = ignore,
) -> Pieces:
    """`recipient_of` has each node's number among the recipients, or NOBODY."""
    cut = partial(_cut_block, graph, graph.backwards(), recipient_of, key, worlds)
    blocks, slots = [], 0
    for block in in_order(cut, range(blocks_for(worlds)), threads):
        blocks.append(block)
        slots += len(block.flags)
        tick(len(blocks) / blocks_for(worlds))
        if slots > MOST_SLOTS:
            raise InputError(
                f"With PrEP, {worlds:,} simulations of this network do not fit in memory. Ask for "
                "fewer samples, or a larger epsilon."
            )

    def joined(starts: list[Ints]) -> Ints:
        return np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))

    return Pieces(
        start=joined([block.start for block in blocks]),
        arc_start=joined([block.arc_start for block in blocks]),
        recipient=np.concatenate([block.recipient for block in blocks]),
        flags=np.concatenate([block.flags for block in blocks]),
        arc_end=np.concatenate([block.arc_end for block in blocks]),
        heads=np.concatenate([block.heads for block in blocks]),
    )


def slots_in_a_world(graph: Graph, key: np.uint64) -> float:
    """At most, on average, judging by a first block."""
    _, _, _, slots, _ = _outbreaks(graph, key, 0, BLOCK)
    return slots / BLOCK


@kernel
def _outbreaks(
    graph: Graph, key: np.uint64, block: int, worlds: int
) -> tuple[Words, Words, Words, int, int]:
    """Who is infected, who from outside, which arcs carry it, and the room that pieces need."""
    live, from_outside = draw_worlds(graph, key, block)
    wanted = EVERY_WORLD >> U(max(0, (block + 1) * BLOCK - worlds))
    reached = from_outside & wanted
    reached[: graph.candidates] = wanted
    spread(graph, live, reached, np.zeros_like(reached))
    slots = arcs = 0
    for node in range(len(reached)):
        carried = 0
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            live[arc] &= reached[node]
            carried += count_bits(live[arc])
        arcs += carried
        slots += carried if node < graph.candidates else count_bits(reached[node])
    return reached, from_outside, live, slots, arcs


@kernel
def _cut_block(
    graph: Graph, inward: Graph, recipient_of: Ints, key: np.uint64, worlds: int, block: int
) -> Pieces:
    reached, from_outside, live, slots, arcs = _outbreaks(graph, key, block, worlds)
    works, live_inward = draw_help(graph, key, block), live[inward.origins]
    nodes, most_arcs = len(reached), len(live)
    pieces = Pieces(
        np.zeros(slots + 1, np.int64),
        np.zeros(slots + 1, np.int64),
        np.empty(slots, np.int32),
        np.empty(slots, np.uint8),
        np.empty(slots, np.uint32),
        np.empty(arcs, np.uint32),
    )
    space = _Space(
        np.full(nodes, -1, np.int64),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        np.empty(most_arcs, np.int32),
        np.empty(most_arcs, np.int32),
    )
    count = 0
    for world in range(BLOCK):
        bit, first_of_world = U(1) << U(world), count
        for seed in range(graph.candidates, nodes):
            if not reached[seed] & bit or space.piece_of[seed] >= first_of_world:
                continue
            size, links = _gather(graph, live, inward, live_inward, bit, seed, count, space)
            first = pieces.start[count]
            for slot in range(size):
                node = space.nodes[slot]
                flags = STARTS if node < graph.candidates else AT_RISK
                flags |= STARTS if from_outside[node] & bit else 0
                flags |= HELP_WORKS if works[node] & bit else 0
                pieces.recipient[first + slot], pieces.flags[first + slot] = (
                    recipient_of[node],
                    flags,
                )
            _sort_arcs(
                space,
                links,
                pieces.arc_end[first : first + size],
                pieces.heads[pieces.arc_start[count] :],
            )
            pieces.start[count + 1] = first + size
            pieces.arc_start[count + 1] = pieces.arc_start[count] + links
            count += 1
    used = pieces.start[count]
    return Pieces(
        pieces.start[: count + 1].copy(),
        pieces.arc_start[: count + 1].copy(),
        pieces.recipient[:used],
        pieces.flags[:used],
        pieces.arc_end[:used],
        pieces.heads,
    )


@inner
def _gather(
    graph: Graph,
    live: Words,
    inward: Graph,
    live_inward: Words,
    bit: np.uint64,
    seed: int,
    piece: int,
    space: _Space,
) -> tuple[int, int]:
    """List the piece around this person, and its arcs. The search stops at a candidate."""
    size, done, links = _meet(space, seed, piece, 0), 0, 0
    while done < size:
        node = space.nodes[done]
        if node >= graph.candidates:
            for arc in range(inward.first_arc[node], inward.first_arc[node + 1]):
                if live_inward[arc] & bit:
                    size = _meet(space, inward.heads[arc], piece, size)
                    space.tails[links], space.heads[links] = space.slot_of[inward.heads[arc]], done
                    links += 1
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                if live[arc] & bit:
                    size = _meet(space, graph.heads[arc], piece, size)
        done += 1
    return size, links


@inner
def _meet(space: _Space, node: int, piece: int, size: int) -> int:
    if space.piece_of[node] == piece:
        return size
    space.piece_of[node], space.slot_of[node], space.nodes[size] = piece, size, node
    return size + 1


@inner
def _sort_arcs(space: _Space, links: int, arc_end: Ints, heads: Ints) -> None:
    """A counting sort by tail."""
    for slot in range(len(arc_end)):
        arc_end[slot] = 0
    for link in range(links):
        arc_end[space.tails[link]] += 1
    total = 0
    for slot in range(len(arc_end)):
        arc_end[slot], total = total, total + arc_end[slot]
    for link in range(links):
        heads[arc_end[space.tails[link]]] = space.heads[link]
        arc_end[space.tails[link]] += 1


@inner
def is_cut_out(pieces: Pieces, slot: int, plan: Mask) -> bool:
    """Whether the plan helps this person, and the help works in this world."""
    recipient = pieces.recipient[slot]
    return bool(recipient != NOBODY and plan[recipient] and pieces.flags[slot] & HELP_WORKS)


@inner
def first_arc_of(arc_end: Ints, slot: int) -> int:
    return arc_end[slot - 1] if slot else 0
