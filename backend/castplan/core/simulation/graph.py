"""The arcs along which HIV can pass, laid out for the kernels."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from castplan.arrays import Floats, Ints, Mask, Words, run_starts

CHANCE_BITS = 32


class Graph(NamedTuple):
    """Candidates are nodes 0 to candidates - 1. The rest are people whom they can reach."""

    candidates: int
    first_arc: Ints  # the arcs out of node v are first_arc[v] to first_arc[v + 1] - 1
    heads: Ints
    chances: Words  # each arc's probability, in units of 2 ** -CHANCE_BITS
    failures: Words  # the chance that support does not work for each candidate, likewise
    people: Ints  # each node's number in the network

    @property
    def nodes(self) -> int:
        return len(self.first_arc) - 1

    @property
    def tails(self) -> Ints:
        return np.repeat(np.arange(self.nodes, dtype=np.uint32), np.diff(self.first_arc))

    @property
    def steps(self) -> int:
        """A measure of the work of simulating one world."""
        return self.nodes + len(self.heads) + 1


def build_graph(
    *,
    unsuppressed: Mask,
    at_risk: Mask,
    tails: Ints,
    heads: Ints,
    probabilities: Floats,
    success: Floats | float = 1,
) -> Graph:
    """Keep the arcs that can carry an infection. Candidates keep their order among the people.

    The result does not depend on the order of the arcs.
    """
    chances = _as_chances(probabilities)
    usable = (unsuppressed | at_risk)[tails] & at_risk[heads] & (chances > 0)
    tails, heads, chances = tails[usable], heads[usable], chances[usable]

    people = _in_order_of_reach(unsuppressed, tails, heads)
    node_of = np.full(len(unsuppressed), -1)
    node_of[people] = np.arange(len(people))
    reachable = node_of[tails] >= 0
    tails, heads, chances = node_of[tails[reachable]], node_of[heads[reachable]], chances[reachable]

    order = np.lexsort((chances, tails * len(people) + heads))
    return Graph(
        candidates=int(unsuppressed.sum()),
        first_arc=run_starts(tails, len(people)).astype(np.uint32),
        heads=heads[order].astype(np.uint32),
        chances=chances[order],
        failures=_as_chances(np.ones(unsuppressed.sum()) - success),
        people=people.astype(np.int64),
    )


def _as_chances(probabilities: Floats) -> Words:
    return np.rint(probabilities * 2.0**CHANCE_BITS).astype(np.uint64)


def _in_order_of_reach(unsuppressed: Mask, tails: Ints, heads: Ints) -> Ints:
    """The candidates, then all whom they can reach: cluster by cluster, the nearest first.

    A sweep in this order carries an infection a long way, and stays within the processor's cache.
    """
    root = len(unsuppressed)
    candidates = np.flatnonzero(unsuppressed)
    ends = np.r_[tails, np.full(len(candidates), root)], np.r_[heads, candidates]
    arcs = csr_array((np.ones(len(ends[0])), ends), shape=(root + 1, root + 1))
    arcs.sort_indices()
    reached = csgraph.breadth_first_order(arcs, root, return_predecessors=False)
    at_risk = reached[1 + len(candidates) :]
    _, cluster = csgraph.connected_components(arcs[:root, :root], directed=False)
    return np.concatenate([candidates, at_risk[np.argsort(cluster[at_risk], kind="stable")]])
