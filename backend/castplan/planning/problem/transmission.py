"""Apply a scenario's assumptions to a network, which gives the graph that the core works on."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, Mask
from castplan.core.simulation.graph import Graph, build_graph
from castplan.core.simulation.streams import Purpose, stream
from castplan.network.model import Network, Status
from castplan.planning.schemas.settings import Transmission


def at_risk(network: Network, transmission: Transmission) -> Mask:
    if transmission.unknown == "negative":
        return np.isin(network.status, [Status.NEGATIVE, Status.UNKNOWN])
    return network.status == Status.NEGATIVE


class Arcs(NamedTuple):
    """Pairs of people, with a row of probabilities for each direction."""

    first: Ints
    second: Ints
    probabilities: Floats

    def __or__(self, other: "Arcs") -> "Arcs":
        probabilities = np.hstack([self.probabilities, other.probabilities])
        return Arcs(np.r_[self.first, other.first], np.r_[self.second, other.second], probabilities)

    def only(self, kept: Mask | Ints) -> "Arcs":
        return Arcs(self.first[kept], self.second[kept], self.probabilities[:, kept])


def transmission_graph(
    network: Network, arcs: Arcs, transmission: Transmission, success: Floats | float = 1
) -> Graph:
    return build_graph(
        unsuppressed=network.status == Status.UNSUPPRESSED,
        at_risk=at_risk(network, transmission),
        tails=np.concatenate([arcs.first, arcs.second]),
        heads=np.concatenate([arcs.second, arcs.first]),
        probabilities=arcs.probabilities.ravel(),
        success=success,
    )


def assumed_arcs(network: Network, transmission: Transmission, seed: int) -> Arcs:
    contacts = network.contacts
    weights = {kind.lower(): weight for kind, weight in transmission.kind_weights.items()}
    weight = np.array([weights.get(kind, 1.0) for kind in contacts.kind.values], np.float64)
    scaled = _probabilities(network, transmission, seed) * weight[contacts.kind.codes]
    both_ways = np.clip(scaled * transmission.scale, 0, 1)
    if len(contacts.pair_starts) < len(contacts.first):
        # Infection passes between a pair unless it fails in every kind of contact that they have.
        both_ways = 1 - np.multiply.reduceat(1 - both_ways, contacts.pair_starts, axis=1)
    return Arcs(*contacts.pairs, both_ways)


def _probabilities(network: Network, transmission: Transmission, seed: int) -> Floats:
    """A row for each direction, and a column for each contact."""
    given = np.stack([network.contacts.forward, network.contacts.backward])
    generator = np.random.default_rng(stream(seed, Purpose.PROBABILITIES))
    match transmission.model:
        case "file":
            return np.where(np.isnan(given), transmission.value, given)
        case "constant":
            assumed = np.full(given.shape, transmission.value)
        case "uniform":
            assumed = generator.uniform(transmission.low, transmission.high, given.shape)
        case "normal":
            assumed = generator.normal(transmission.value, transmission.sd, given.shape).clip(0, 1)
    # A way that the file closes, as a directed file does, stays closed under any assumption.
    return np.where(given == 0, 0, assumed)
