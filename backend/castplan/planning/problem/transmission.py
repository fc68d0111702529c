"""Apply a scenario's assumptions to a network, which gives the graph that the core works on."""

import math
from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, Mask
from castplan.core.simulation.graph import Coins, Graph, build_graph
from castplan.core.simulation.streams import Purpose, stream
from castplan.network.evidence import Status
from castplan.network.kinds import is_family_tie
from castplan.network.model import Network
from castplan.network.needs import Need
from castplan.planning.problem.risk_per_act import probabilities_from_acts
from castplan.planning.problem.support import no_load_unsuppressed
from castplan.planning.problem.terms import Terms
from castplan.planning.schemas.defaults import CENTRAL_LOG_LOAD, DEFAULTS, HIGHEST_LOAD
from castplan.planning.schemas.settings import Settings, Transmission


def at_risk(network: Network, transmission: Transmission) -> Mask:
    if transmission.unknown == "negative":
        return np.isin(network.status, [Status.NEGATIVE, Status.UNKNOWN])
    return network.status == Status.NEGATIVE


def unprotected(network: Network, transmission: Transmission) -> Mask:
    """At risk, and not on PrEP."""
    return at_risk(network, transmission) & ~network.evidence.on_prep


def may_be_offered_prep(network: Network, settings: Settings) -> Mask:
    """Nobody, unless the scenario plans PrEP."""
    may_be_asked = ~network.evidence.must_not_contact & ~network.evidence.declined_prep
    return unprotected(network, settings.transmission) & may_be_asked & settings.plans_prep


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


class Sources(NamedTuple):
    """For each contact that takes part: where the probability of either way comes from."""

    acts: Mask
    rates: Mask
    stand_in: Mask


def transmission_graph(network: Network, arcs: Arcs, settings: Settings, terms: Terms) -> Graph:
    return build_graph(
        unsuppressed=network.status == Status.UNSUPPRESSED,
        at_risk=at_risk(network, settings.transmission),
        tails=np.concatenate([arcs.first, arcs.second]),
        heads=np.concatenate([arcs.second, arcs.first]),
        probabilities=arcs.probabilities.ravel(),
        coins=coins_for(network, settings, terms),
    )


def coins_for(network: Network, settings: Settings, terms: Terms) -> Coins:
    """One draw decides who is suppressed with and without support, so support can only add."""
    transmission, anyway = settings.transmission, terms.anyway
    has_hiv = transmission.unknown_positive * (network.status == Status.UNKNOWN)
    protected = prep_protection(network, settings) * network.evidence.on_prep
    absence = 1 - (1 - has_hiv) * (1 - protected)
    has_no_load = network.needs[Need.NO_LOAD][terms.candidates]
    suppressed_already = has_no_load * (1 - no_load_unsuppressed(network, settings))
    absence[terms.candidates] = anyway + (1 - anyway) * suppressed_already
    gain = np.maximum(0, terms.success - anyway)
    return Coins(
        success=np.divide(gain, 1 - anyway, out=np.zeros_like(gain), where=anyway < 1),
        absence=absence,
        outside=-math.expm1(-transmission.outside_rate * transmission.years),
        protection=prep_protection(network, settings),
    )


def prep_protection(network: Network, settings: Settings) -> float:
    if settings.prep.protection is not None:
        return settings.prep.protection
    if settings.basis == "paper":
        return network.choices.risks.prep_protection
    return DEFAULTS["prep.protection"].evidence


def viral_loads(network: Network) -> Floats:
    """Of the unsuppressed, and otherwise NaN. A result such as "over 100,000" gives its limit."""
    evidence = network.evidence
    loads = np.where(np.isinf(evidence.load_most), evidence.load_least, evidence.load_most)
    is_known = evidence.has_load & (loads > 0) & (network.status == Status.UNSUPPRESSED)
    # A low load from before someone interrupted says nothing of them now.
    is_high = evidence.has_high_load(network.choices.viral_load_threshold)
    is_known &= is_high | ~network.needs[Need.INTERRUPTED]
    return np.where(is_known, loads.round(3), np.nan)


def assumed_arcs(network: Network, transmission: Transmission, seed: int) -> Arcs:
    """For each pair of people with a contact that takes part."""
    contacts = network.contacts
    weights = _by_kind(network, transmission.kind_weights, otherwise=1)
    scaled = _probabilities(network, transmission, seed) * weights
    takes_part = contacts_taking_part(network, transmission)
    both_ways = np.clip(scaled * transmission.scale, 0, 1) * takes_part
    if len(contacts.pair_starts) < len(contacts):
        # Infection passes between a pair unless it fails in every kind of contact that they have.
        both_ways = 1 - np.multiply.reduceat(1 - both_ways, contacts.pair_starts, axis=1)
    return Arcs(*contacts.pairs, both_ways).only(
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


def sources_of_probabilities(network: Network, transmission: Transmission) -> Sources:
    takes_part = contacts_taking_part(network, transmission)
    not_given = np.isnan(network.contacts.probabilities)
    not_recorded = np.isnan(recorded_probabilities(network))
    from_acts = takes_part & np.logical_or(*(not_given & ~not_recorded))
    lacking = takes_part & np.logical_or(*not_recorded)
    return Sources(
        acts=from_acts & (transmission.model in ("file", "rates")),
        rates=lacking & (transmission.model == "rates"),
        stand_in=lacking & (transmission.model == "file"),
    )


def has_onward_hazards(network: Network, transmission: Transmission, sources: Sources) -> bool:
    """Whether any contact between two people at risk has its probability from rates or acts."""
    exposed, contacts = at_risk(network, transmission), network.contacts
    is_onward = exposed[contacts.first] & exposed[contacts.second]
    return bool(np.any(is_onward & (sources.acts | sources.rates)))


def _by_kind(network: Network, figures: dict[str, float], *, otherwise: float) -> Floats:
    """A figure for each contact."""
    kinds, known = network.contacts.kind, {kind.lower(): one for kind, one in figures.items()}
    return np.array([known.get(kind, otherwise) for kind in kinds.values], np.float64)[kinds.codes]


def _infectiousness(network: Network, transmission: Transmission) -> Floats:
    """What each way's hazard is multiplied by, for the load or new infection at its start."""
    above_centre = np.log10(viral_loads(network).clip(1, HIGHEST_LOAD)) - CENTRAL_LOG_LOAD
    by_person = transmission.viral_load_factor ** np.nan_to_num(above_centre)
    by_person[at_risk(network, transmission)] = transmission.onward_factor
    return by_person[np.stack([network.contacts.first, network.contacts.second])]


def _probabilities(network: Network, transmission: Transmission, seed: int) -> Floats:
    """A row for each direction, and a column for each contact."""
    given = recorded = recorded_probabilities(network)
    if transmission.viral_load_factor != 1 or transmission.onward_factor != 1:
        is_from_acts = np.isnan(network.contacts.probabilities) & ~np.isnan(given)
        multiplied = 1 - (1 - given) ** _infectiousness(network, transmission)
        given = np.where(is_from_acts, multiplied, given)
    generator = np.random.default_rng(stream(seed, Purpose.PROBABILITIES))
    match transmission.model:
        case "file":
            return np.where(np.isnan(given), transmission.value, given)
        case "rates":
            rates = _by_kind(network, transmission.kind_rates, otherwise=transmission.rate)
            hazards = rates * transmission.years * _infectiousness(network, transmission)
            return np.where(np.isnan(given), -np.expm1(-hazards), given)
        case "constant":
            assumed = np.full(given.shape, transmission.value)
        case "uniform":
            assumed = generator.uniform(transmission.low, transmission.high, given.shape)
        case "normal":
            assumed = generator.normal(transmission.value, transmission.sd, given.shape).clip(0, 1)
    # A way that the file closes, as a directed file does, stays closed under any assumption.
    return np.where(recorded == 0, 0, assumed)
