"""What a result takes for granted."""

from collections.abc import Iterator

import numpy as np

from castplan.arrays import Floats
from castplan.network.model import Network
from castplan.planning.problem.rules import Terms
from castplan.planning.problem.transmission import (
    at_risk,
    contacts_taking_part,
    recorded_probabilities,
)
from castplan.planning.schemas.settings import Settings, Transmission
from castplan.planning.schemas.statements import Assumption, from_format_1
from castplan.text.facts import Count, Fact


def assumptions(network: Network, settings: Settings, terms: Terms) -> list[Fact]:
    return [
        _of_probabilities(network, settings.transmission),
        *_of_weights(settings.transmission),
        _of_the_unknown(network, settings.transmission),
        *_of_what_was_observed(network, settings.transmission),
        *map(from_format_1, network.format_1_assumptions),
        _of_success(terms.success),
        Assumption.CASCADE.fact(),
    ]


def _of_probabilities(network: Network, transmission: Transmission) -> Fact:
    match transmission.model:
        case "constant":
            return Assumption.CONSTANT_PROBABILITY.fact(value=transmission.value)
        case "uniform":
            return Assumption.UNIFORM_PROBABILITIES.fact(
                low=transmission.low, high=transmission.high
            )
        case "normal":
            return Assumption.NORMAL_PROBABILITIES.fact(mean=transmission.value, sd=transmission.sd)
    is_lacking = np.isnan(recorded_probabilities(network)).any(axis=0)
    if lacking := int(np.sum(is_lacking & contacts_taking_part(network, transmission))):
        return Assumption.STAND_IN_PROBABILITY.fact(
            contacts=Count(count=lacking), value=transmission.value
        )
    return Assumption.PROBABILITIES_FROM_FILES.fact()


def _of_weights(transmission: Transmission) -> Iterator[Fact]:
    if transmission.scale != 1:
        yield Assumption.PROBABILITIES_SCALED.fact(scale=transmission.scale)
    for kind, weight in sorted(transmission.kind_weights.items()):
        if weight:
            yield Assumption.KIND_WEIGHTED.fact(kind=kind, weight=weight)
        else:
            yield Assumption.KIND_LEFT_OUT.fact(kind=kind)


def _of_the_unknown(network: Network, transmission: Transmission) -> Fact:
    if not network.summary.unknown:
        return Assumption.NOBODY_UNKNOWN.fact()
    people = Count(count=network.summary.unknown)
    if transmission.unknown == "negative":
        return Assumption.UNKNOWN_AS_NEGATIVE.fact(people=people)
    return Assumption.UNKNOWN_LEFT_OUT.fact(people=people)


def _of_what_was_observed(network: Network, transmission: Transmission) -> Iterator[Fact]:
    choices, evidence = network.choices, network.evidence
    if evidence.has_load.any() or "viral_load_threshold" in choices.model_fields_set:
        yield Assumption.THRESHOLD.fact(copies=choices.viral_load_threshold)
    takes_part = contacts_taking_part(network, transmission)
    from_acts = np.isnan(network.contacts.probabilities) & ~np.isnan(
        recorded_probabilities(network)
    )
    if transmission.model == "file" and (count := int(np.sum(from_acts.any(axis=0) & takes_part))):
        risks = choices.risks.model_dump(exclude={"prep_protection"})
        yield Assumption.FROM_ACTS.fact(contacts=Count(count=count), **risks)
    if count := int(np.sum(evidence.on_prep & at_risk(network, transmission))):
        protection = choices.risks.prep_protection
        yield Assumption.ON_PREP.fact(people=Count(count=count), protection=protection)
    if count := network.summary.died + network.summary.left:
        yield Assumption.DIED_OR_LEFT.fact(people=Count(count=count))
    if count := int(np.sum(~takes_part)):
        yield Assumption.CONTACTS_TAKING_NO_PART.fact(contacts=Count(count=count))


def _of_success(success: Floats) -> Fact:
    if np.all(success == 1):
        return Assumption.SUPPORT_ALWAYS_WORKS.fact()
    if np.all(success == success[0]):
        return Assumption.SUPPORT_WORKS_FOR_SOME.fact(percent=100 * float(success[0]))
    return Assumption.SUPPORT_DIFFERS_BY_PERSON.fact(mean=float(success.mean()))
