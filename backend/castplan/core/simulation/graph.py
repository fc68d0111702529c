"""The arcs along which HIV can pass, and each person's own chances, laid out for the kernels."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from castplan.arrays import Floats, Ints, Mask, Words, mask_of, run_starts

CHANCE_BITS = 32
CERTAIN = 2.0**CHANCE_BITS


class Coins(NamedTuple):
    """What chance decides about people in each world. The defaults give the paper's model."""

    success: Floats | float = 1  # for each candidate: that support works, if they are not absent
    absence: Floats | float = 0  # for each person: that they neither acquire HIV nor pass it on
    outside: float = 0  # that a person at risk is infected from outside the network
    protection: float = 0  # that PrEP protects someone to whom a plan gives it


PAPER_COINS = Coins()


class Graph(NamedTuple):
    """Candidates are nodes 0 to candidates - 1. The rest are people whom infection can reach.

    Chances are in units of 2 ** -CHANCE_BITS.
    """

    candidates: int
    first_exact: int  # nodes from here on are in parts small enough to work out exactly
    first_arc: Ints  # the arcs out of node v are first_arc[v] to first_arc[v + 1] - 1
    heads: Ints
    chances: Words  # of each arc
    failures: Words  # that support does not work, for each candidate
    absences: Words  # for each node; empty if all would be 0
    outside: Words  # likewise
    protection: int  # that planned PrEP works
    people: Ints  # each node's number in the network
    origins: Ints  # each arc's number among those that the graph was made from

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

    @property
    def is_exact(self) -> bool:
        """Whether no part has to be sampled."""
        return self.first_exact == self.candidates

    @property
    def presence(self) -> Floats:
        return 1 - self.absences / CERTAIN if len(self.absences) else np.ones(self.nodes)

    def with_chances(self, probabilities: Floats, coins: Coins) -> "Graph":
        """The same arcs and people under other assumptions, which must open no new way."""
        absences = _as_chances(
            coins.absence[self.people]
            if isinstance(coins.absence, np.ndarray)
            else np.full(self.nodes, coins.absence)
        )
        outside = _as_chances(np.where(np.arange(self.nodes) < self.candidates, 0, coins.outside))
        return self._replace(
            chances=_as_chances(probabilities[self.origins]),
            failures=_as_chances(np.ones(self.candidates) - coins.success),
            absences=absences if absences.any() else absences[:0],
            outside=outside if outside.any() else outside[:0],
            protection=round(coins.protection * CERTAIN),
        )

    def with_prep(self, nodes: Mask) -> "Graph":
        """With PrEP given to these nodes, as one more chance that they are absent."""
        presence = self.presence * (1 - nodes * (self.protection / CERTAIN))
        return self._replace(absences=_as_chances(1 - presence)) if nodes.any() else self

    def backwards(self) -> "Graph":
        """With every arc turned round. Its origins are the arcs' numbers in this graph."""
        order = np.argsort(self.heads, kind="stable").astype(np.uint32)
        return self._replace(
            first_arc=run_starts(self.heads, self.nodes).astype(np.uint32),
            heads=self.tails[order],
            chances=self.chances[order],
            origins=order,
        )

    def among(self, candidates: Ints, sampled: Ints, exact: Ints) -> "Graph":
        """Only these nodes, in this order, and the arcs between them."""
        nodes = np.concatenate([candidates, sampled, exact])
        number = np.full(self.nodes, -1)
        number[nodes] = np.arange(len(nodes))
        tails, heads = number[self.tails], number[self.heads]
        kept = np.flatnonzero((tails >= 0) & (heads >= 0))
        kept = kept[np.argsort(tails[kept], kind="stable")]
        return Graph(
            candidates=len(candidates),
            first_exact=len(candidates) + len(sampled),
            first_arc=run_starts(tails[kept], len(nodes)).astype(np.uint32),
            heads=heads[kept].astype(np.uint32),
            chances=self.chances[kept],
            failures=self.failures[candidates],
            absences=self.absences[nodes] if len(self.absences) else self.absences,
            outside=self.outside[nodes] if len(self.outside) else self.outside,
            protection=self.protection,
            people=self.people[nodes],
            origins=self.origins[kept],
        )


def build_graph(
    *,
    unsuppressed: Mask,
    at_risk: Mask,
    tails: Ints,
    heads: Ints,
    probabilities: Floats,
    coins: Coins = PAPER_COINS,
) -> Graph:
    """Keep the arcs that can carry an infection. Candidates keep their order among the people.

    The result does not depend on the order of the arcs. All of it is left to be sampled.
    """
    chances = _as_chances(probabilities)
    kept = np.flatnonzero((unsuppressed | at_risk)[tails] & at_risk[heads] & (chances > 0))
    from_outside = at_risk & (coins.outside > 0)
    people = _in_order_of_reach(unsuppressed, from_outside, tails[kept], heads[kept])
    node_of = np.full(len(unsuppressed), -1)
    node_of[people] = np.arange(len(people))
    tails, heads = node_of[tails], node_of[heads]
    kept = kept[tails[kept] >= 0]
    kept = kept[np.lexsort((chances[kept], tails[kept] * len(people) + heads[kept]))]

    not_yet = np.zeros(0, np.uint64)
    return Graph(
        candidates=int(unsuppressed.sum()),
        first_exact=len(people),
        first_arc=run_starts(tails[kept], len(people)).astype(np.uint32),
        heads=heads[kept].astype(np.uint32),
        chances=not_yet,
        failures=not_yet,
        absences=not_yet,
        outside=not_yet,
        protection=0,
        people=people.astype(np.int64),
        origins=kept.astype(np.uint32),
    ).with_chances(probabilities, coins)


def _as_chances(probabilities: Floats) -> Words:
    return np.rint(probabilities * CERTAIN).astype(np.uint64)


def _in_order_of_reach(unsuppressed: Mask, from_outside: Mask, tails: Ints, heads: Ints) -> Ints:
    """The candidates, then all whom infection can reach: cluster by cluster, the nearest first.

    A sweep in this order carries an infection a long way, and stays within the processor's cache.
    """
    root = len(unsuppressed)
    candidates = np.flatnonzero(unsuppressed)
    ends = np.r_[tails, np.full(len(candidates), root)], np.r_[heads, candidates]
    arcs = csr_array((np.ones(len(ends[0])), ends), shape=(root + 1, root + 1))
    arcs.sort_indices()
    reached = csgraph.breadth_first_order(arcs, root, return_predecessors=False)
    at_risk = reached[1 + len(candidates) :]
    from_outside_only = from_outside & ~mask_of(at_risk, root)
    at_risk = np.concatenate([at_risk, np.flatnonzero(from_outside_only)])
    _, cluster = csgraph.connected_components(arcs[:root, :root], directed=False)
    return np.concatenate([candidates, at_risk[np.argsort(cluster[at_risk], kind="stable")]])
