"""Draw worlds, a block of 64 at a time.

Bit w of every word belongs to world w of the block. A block depends only on the seed, the purpose
and its own number, so blocks can be drawn in any order, on any thread.
"""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Words
from castplan.core.compiled import GOLDEN_GAMMA, U, inner, kernel, scramble
from castplan.core.simulation.graph import CHANCE_BITS, Graph

BLOCK = 64
EVERY_WORLD = ~U(0)

# After this many rounds, 15 arcs in 16 are decided in all 64 worlds.
_ROUNDS_FOR_ALL_ARCS = 10


class Worlds(NamedTuple):
    """One block. Whoever is absent from a world has no live arc in it."""

    live: Words  # for each arc
    from_outside: Words  # for each node, where they are infected from outside the network


def blocks_for(worlds: int) -> int:
    return -(-worlds // BLOCK)


@inner
def _decide(
    live: np.uint64, undecided: np.uint64, chance: np.uint64, counter: np.uint64, digit: int
) -> tuple[np.uint64, np.uint64]:
    """Half of the undecided worlds, at random, take this binary digit of the probability.

    Digit d is taken with probability 2 ** -(d + 1), so a world is live with the arc's probability.
    """
    taking = undecided & scramble(counter + U(digit) * GOLDEN_GAMMA)
    value = U(0) - ((chance >> U(CHANCE_BITS - 1 - digit)) & U(1))
    return live | (taking & value), undecided ^ taking


@kernel
def draw_block(chances: Words, key: np.uint64, block: int) -> Words:
    """For each arc, the worlds of this block in which it is live."""
    live, undecided = np.empty_like(chances), np.empty_like(chances)
    stride = U(CHANCE_BITS) * GOLDEN_GAMMA
    first_counter = key + U(block) * U(len(chances)) * stride
    # This loop has no branch, so the compiler runs several arcs in one instruction.
    for arc in range(len(chances)):
        chance, counter = chances[arc], first_counter + U(arc) * stride
        certain = U(0) - (chance >> U(CHANCE_BITS))
        yes, still_open = certain, ~certain
        for digit in range(_ROUNDS_FOR_ALL_ARCS):
            yes, still_open = _decide(yes, still_open, chance, counter, digit)
        live[arc], undecided[arc] = yes, still_open
    for arc in range(len(chances)):
        still_open, digit = undecided[arc], _ROUNDS_FOR_ALL_ARCS
        while still_open and digit < CHANCE_BITS:
            counter = first_counter + U(arc) * stride
            live[arc], still_open = _decide(live[arc], still_open, chances[arc], counter, digit)
            digit += 1
    return live


@kernel
def draw_worlds(graph: Graph, key: np.uint64, block: int) -> Worlds:
    """All of a block that does not depend on the plan. Each kind of coin has a key of its own."""
    nodes = len(graph.first_arc) - 1
    live, from_outside = draw_block(graph.chances, key, block), np.zeros(nodes, np.uint64)
    if len(graph.outside):
        from_outside = draw_block(graph.outside, scramble(key + U(1)), block)
    if len(graph.absences):
        absent = draw_block(graph.absences, scramble(key + U(2)), block)
        for node in range(nodes):
            from_outside[node] &= ~absent[node]
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                live[arc] &= ~(absent[node] | absent[graph.heads[arc]])
    return Worlds(live, from_outside)


@kernel
def draw_failures(graph: Graph, key: np.uint64, block: int) -> Words:
    """For each candidate, the worlds of this block in which support would not work."""
    return draw_block(graph.failures, scramble(key), block)


@kernel
def draw_help(graph: Graph, key: np.uint64, block: int) -> Words:
    """For each node, the worlds of this block in which support or PrEP would work."""
    protection = np.full(len(graph.first_arc) - 1, graph.protection, np.uint64)
    works = draw_block(protection, scramble(key + U(3)), block)
    for candidate, fails in enumerate(draw_failures(graph, key, block)):
        works[candidate] = ~fails
    return works
