"""Settle the bulk of a large cascade 64 worlds at a time, so that only its fringe is traced.

Take one well-connected person, the hub, and the set G of candidates who reach them. Everyone whom
the hub reaches, and whom no candidate outside G reaches, has exactly the set G.
"""

import numpy as np

from castplan.arrays import Words
from castplan.core.compiled import U, kernel
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.spread import spread
from castplan.core.simulation.worlds import EVERY_WORLD


def choose_hub(graph: Graph) -> int:
    """Any person at risk would give the same sets. A well-connected one gives them soonest."""
    inward, outward = (
        np.bincount(ends, graph.chances, graph.nodes) for ends in (graph.heads, graph.tails)
    )
    return graph.candidates + int(np.argmax((inward * outward)[graph.candidates :]))


@kernel
def split_at_hub(
    graph: Graph, live: Words, backwards: Graph, live_backwards: Words, hub: int
) -> tuple[Words, Words]:
    """In which worlds each person is reached, and in which they go with the hub.

    A candidate goes with the hub if they are in G; anyone else, if their set is G.
    """
    nodes = len(graph.first_arc) - 1
    leads_to_hub, follows_hub = np.zeros(nodes, np.uint64), np.zeros(nodes, np.uint64)
    leads_to_hub[hub] = EVERY_WORLD
    spread(backwards, live_backwards, leads_to_hub, np.zeros(nodes, np.uint64))

    reached, passed_on = np.zeros(nodes, np.uint64), np.zeros(nodes, np.uint64)
    for candidate in range(graph.candidates):
        follows_hub[hub] |= leads_to_hub[candidate]
        reached[candidate] = ~leads_to_hub[candidate]
    spread(graph, live, follows_hub, np.zeros(nodes, np.uint64))
    spread(graph, live, reached, passed_on)

    with_hub = leads_to_hub
    for node in range(nodes):
        if node >= graph.candidates:
            with_hub[node] = follows_hub[node] & ~reached[node]
        passed_on[node] |= follows_hub[node]
        reached[node] |= follows_hub[node] | (EVERY_WORLD if node < graph.candidates else U(0))
    spread(graph, live, reached, passed_on)
    return reached, with_hub
