"""Apply a scenario's assumptions to a network, which gives the graph that the core works on."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, Mask
from castplan.core.simulation.graph import Graph, build_graph
from castplan.core.simulation.streams import Purpose, stream
from castplan.network.evidence import Status
from castplan.network.kinds import is_family_tie
from castplan.network.model import Network
from castplan.planning.problem.risk_per_act import probabilities_from_acts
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
    """For each pair of people with a contact that takes part."""
    contacts = network.contacts
    weights = {kind.lower(): weight for kind, weight in transmission.kind_weights.items()}
    weight = np.array([weights.get(kind, 1.0) for kind in contacts.kind.values], np.float64)
    scaled = _probabilities(network, transmission, seed) * weight[contacts.kind.codes]
    takes_part = contacts_taking_part(network, transmission)
    both_ways = np.clip(scaled * transmission.scale, 0, 1) * takes_part
    if len(contacts.pair_starts) < len(contacts):
        # Infection passes between a pair unless it fails in every kind of contact that they have.
        both_ways = 1 - np.multiply.reduceat(1 - both_ways, contacts.pair_starts, axis=1)
    first, second = contacts.pairs
    protected = network.evidence.on_prep[np.stack([second, first])]
    both_ways *= 1 - network.choices.risks.prep_protection * protected
    return Arcs(first, second, both_ways).only(
        np.logical_or.reduceat(takes_part, contacts.pair_starts)
    )


def contacts_taking_part(network: Network, transmission: Transmission) -> Mask:
    """Not those that have ended or are with someone gone, nor family ties unless asked for."""
    contacts, is_gone = network.contacts, network.evidence.departure > 0
    asked_for = {kind.lower() for kind in transmission.kind_weights}
    is_family = [is_family_tie(kind) and kind not in asked_for for kind in contacts.kind.values]
    is_out = contacts.has_ended | np.array(is_family, np.bool_)[contacts.kind.codes]
    return ~(is_out | is_gone[contacts.first] | is_gone[contacts.second])


def recorded_probabilities(network: Network) -> Floats:
    """Those in the files, or else from acts. NaN where there is neither."""
    given = network.contacts.probabilities
    return np.where(np.isnan(given), probabilities_from_acts(network), given)


def _probabilities(network: Network, transmission: Transmission, seed: int) -> Floats:
    """A row for each direction, and a column for each contact."""
    given = recorded_probabilities(network)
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
