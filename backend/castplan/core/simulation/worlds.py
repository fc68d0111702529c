"""Draw worlds and spread infections through them, a block of 64 at a time.

Bit w of every word belongs to world w of the block. A block depends only on the seed, the purpose
and its own number, so blocks can be drawn in any order, on any thread.
"""

import numpy as np

from castplan.arrays import Ints, Mask, Words
from castplan.core.compiled import GOLDEN_GAMMA, U, count_bits, inner, kernel, scramble
from castplan.core.simulation.graph import CHANCE_BITS, Graph

BLOCK = 64
EVERY_WORLD = ~U(0)

# After this many rounds, 15 arcs in 16 are decided in all 64 worlds.
_ROUNDS_FOR_ALL_ARCS = 10
_LOW_BIT_OF_EACH_BYTE = U(0x0101010101010101)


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
    graph: Graph, plans: Mask, tallied: Mask, key: np.uint64, first_block: int, worlds: int
) -> tuple[Ints, Ints]:
    """New infections under each plan (a row) in each world (a column), and for the tallied plans,
    the number of these worlds in which each node is infected.

    A plan that lies within the one before it carries on from where that one stopped.
    """
    nodes, blocks = len(graph.first_arc) - 1, (worlds + BLOCK - 1) // BLOCK
    by_world = np.zeros((len(plans), blocks * BLOCK), np.int32)
    by_node = np.zeros((tallied.sum(), nodes), np.int32)
    reached, passed_on = np.zeros(nodes, np.uint64), np.zeros(nodes, np.uint64)
    for block in range(blocks):
        live = draw_block(graph.chances, key, first_block + block)
        fails = draw_block(graph.failures, scramble(key), first_block + block)
        wanted = EVERY_WORLD >> U(max(0, (block + 1) * BLOCK - worlds))
        tally = 0
        for row in range(len(plans)):
            start_again = row == 0
            for person in range(graph.candidates):
                infectious = wanted & (fails[person] if plans[row, person] else EVERY_WORLD)
                start_again |= (reached[person] & ~infectious) != 0
                reached[person] = infectious
            if start_again:
                reached[graph.candidates :], passed_on[:] = 0, 0
            spread(graph, live, reached, passed_on)
            add_by_world(reached[graph.candidates :], by_world[row, block * BLOCK :])
            if tallied[row]:
                for node in range(graph.candidates, nodes):
                    by_node[tally, node] += count_bits(reached[node])
                tally += 1
    return by_world, by_node
