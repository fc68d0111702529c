"""A whole graph's exposures: exact in its small parts, and sampled in the rest."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, Mask
from castplan.core.exact.expectations import add_sets, exact_risks, room_for_sets
from castplan.core.exact.upstreams import upstreams_of
from castplan.core.exposures.set_table import new_table
from castplan.core.exposures.weighted_sets import FINE_TOTAL, Exposures
from castplan.core.simulation.graph import Graph


class Weighed(NamedTuple):
    exposures: Exposures
    unit: float  # the weight of one expected infection

    def discounted(self, success: Floats) -> "Weighed":
        if np.all(success == 1):
            return self
        infections = float(self.exposures.weight @ self.exposures.products(success)) / self.unit
        exposures = self.exposures.discounted(success)
        return Weighed(exposures, exposures.total / infections if exposures.total else 1)

    def margins(self, plan: Mask) -> Floats:
        """In infections."""
        return self.exposures.margins(plan) / self.unit


class SampledParts(NamedTuple):
    graph: Graph
    candidates: Ints  # the numbers of its candidates in the whole graph


def sampled_parts(graph: Graph) -> SampledParts:
    nodes = np.arange(graph.nodes)
    if graph.first_exact == graph.nodes:
        return SampledParts(graph, nodes[: graph.candidates])
    enters = (graph.tails < graph.candidates) & (graph.heads < graph.first_exact)
    candidates = np.unique(graph.tails[enters]).astype(np.int64)
    sampled = nodes[graph.candidates : graph.first_exact]
    return SampledParts(graph.among(candidates, sampled, nodes[:0]), candidates)


def with_exact_parts(graph: Graph, sampled: Weighed, candidates: Ints) -> Weighed:
    """`sampled` holds the exposures of `sampled_parts`, which are over these candidates."""
    if graph.first_exact == graph.nodes:
        return sampled
    upstreams, drawn = upstreams_of(graph), sampled.exposures
    risks, _ = exact_risks(graph, upstreams, np.zeros(graph.candidates, np.bool_))
    infections = risks.sum() + drawn.total / sampled.unit
    # A whole multiple of the sample's unit, so that the sampled weights need no rounding.
    factor = max(1, int(FINE_TOTAL / max(infections, 1e-3) / sampled.unit))
    sets, members = room_for_sets(upstreams)
    table = new_table(
        graph.candidates, sets=sets + len(drawn.base), members=members + len(drawn.members)
    )
    drawn._replace(weight=drawn.weight * factor).add_to(table, candidates)
    add_sets(upstreams, float(factor * sampled.unit), table)
    return Weighed(Exposures.from_table(table, graph.candidates), factor * sampled.unit)
