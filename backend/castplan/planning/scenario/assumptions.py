"""What a result takes for granted."""

from collections.abc import Iterator

import numpy as np

from castplan.arrays import Floats
from castplan.network.model import Network
from castplan.network.needs import Need
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.support import MeasuredLoads, no_load_unsuppressed
from castplan.planning.problem.transmission import (
    Sources,
    at_risk,
    contacts_taking_part,
    has_onward_hazards,
    prep_protection,
)
from castplan.planning.schemas.defaults import (
    CENTRAL_LOG_LOAD,
    DEFAULTS,
    FEWEST_LOADS_FOR_A_SHARE,
    HIGHEST_LOAD,
    STAND_IN_PROBABILITY,
    SUPPORT_RATES,
    fitting_rate,
)
from castplan.planning.schemas.settings import Settings, Transmission
from castplan.planning.schemas.statements import Assumption, Note, from_format_1
from castplan.text.facts import Count, Fact


def assumptions(problem: Problem, sources: Sources) -> list[Fact]:
    network, settings = problem.network, problem.settings
    transmission = settings.transmission
    years = period(transmission, sources)
    return [
        _of_probabilities(transmission, sources),
        *_of_rates(problem, sources),
        *_of_weights(transmission),
        _of_the_unknown(network, transmission),
        *_of_what_was_observed(network, settings, sources),
        *map(from_format_1, network.format_1_assumptions),
        *_of_support(problem),
        *_of_who_is_unsuppressed(problem),
        *_of_planned_prep(problem),
        Assumption.CASCADE_WITH_A_PERIOD.fact(years=years) if years else Assumption.CASCADE.fact(),
    ]


def period(transmission: Transmission, sources: Sources) -> float | None:
    """None if no contact has a yearly rate, since a probability says nothing of time."""
    return _years(transmission) if sources.rates.any() else None


def warnings(problem: Problem, sources: Sources) -> Iterator[Fact]:
    """The assumptions that are likely to mislead."""
    network, transmission = problem.network, problem.settings.transmission
    is_the_papers = problem.settings.basis == "paper" and transmission.value == STAND_IN_PROBABILITY
    if is_the_papers and sources.stand_in.any():
        contacts = Count(count=int(sources.stand_in.sum()))
        yield Note.RESTS_ON_THE_STAND_IN.fact(contacts=contacts, value=transmission.value)
    kinds, rated = network.contacts.kind, {kind.lower() for kind in transmission.kind_rates}
    unrated = {kinds.values[code] for code in np.unique(kinds.codes[sources.rates])} - rated
    if riskier := sorted(kind for kind in unrated if fitting_rate(network.choices.act_for(kind))):
        yield Note.KINDS_NEED_A_RATE.fact(
            kinds=riskier, anal=fitting_rate("anal") or 0, needle=fitting_rate("needle") or 0
        )


def _years(transmission: Transmission) -> float:
    """A whole number as one, so that it is worded "1 year" and not "1.0 year"."""
    return int(transmission.years) if transmission.years % 1 == 0 else transmission.years


def _of_probabilities(transmission: Transmission, sources: Sources) -> Fact:
    match transmission.model:
        case "constant":
            return Assumption.CONSTANT_PROBABILITY.fact(value=transmission.value)
        case "uniform":
            return Assumption.UNIFORM_PROBABILITIES.fact(
                low=transmission.low, high=transmission.high
            )
        case "normal":
            return Assumption.NORMAL_PROBABILITIES.fact(mean=transmission.value, sd=transmission.sd)
    if lacking := int(sources.rates.sum()):
        return Assumption.YEARLY_RATE.fact(
            contacts=Count(count=lacking),
            years=_years(transmission),
            per_100=100 * transmission.rate,
        )
    if lacking := int(sources.stand_in.sum()):
        return Assumption.STAND_IN_PROBABILITY.fact(
            contacts=Count(count=lacking), value=transmission.value
        )
    return Assumption.PROBABILITIES_FROM_FILES.fact()


def _of_rates(problem: Problem, sources: Sources) -> Iterator[Fact]:
    transmission = problem.settings.transmission
    if sources.rates.any():
        for kind, rate in sorted(transmission.kind_rates.items()):
            yield Assumption.RATE_OF_KIND.fact(kind=kind, per_100=100 * rate)
    has_loads = not np.isnan(problem.loads).all()
    if transmission.viral_load_factor != 1 and has_loads and np.any(sources.acts | sources.rates):
        yield Assumption.VIRAL_LOAD_FACTOR.fact(
            factor=transmission.viral_load_factor, cap=HIGHEST_LOAD, centre=10**CENTRAL_LOG_LOAD
        )
    if transmission.onward_factor != 1 and has_onward_hazards(
        problem.network, transmission, sources
    ):
        yield Assumption.ONWARD_FACTOR.fact(factor=transmission.onward_factor)
    if transmission.outside_rate:
        yield Assumption.FROM_OUTSIDE.fact(
            per_100=100 * transmission.outside_rate, years=_years(transmission)
        )


def _of_planned_prep(problem: Problem) -> Iterator[Fact]:
    if problem.terms.prep:
        percent = 100 * prep_protection(problem.network, problem.settings)
        yield Assumption.PREP_PLANNED.fact(percent=percent)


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
    if transmission.unknown == "left_out":
        return Assumption.UNKNOWN_LEFT_OUT.fact(people=people)
    if percent := 100 * transmission.unknown_positive:
        return Assumption.UNKNOWN_PARTLY_POSITIVE.fact(people=people, percent=percent)
    return Assumption.UNKNOWN_AS_NEGATIVE.fact(people=people)


def _of_what_was_observed(network: Network, settings: Settings, sources: Sources) -> Iterator[Fact]:
    choices, evidence, transmission = network.choices, network.evidence, settings.transmission
    if evidence.has_load.any() or "viral_load_threshold" in choices.model_fields_set:
        yield Assumption.THRESHOLD.fact(copies=choices.viral_load_threshold)
    if count := int(sources.acts.sum()):
        risks = choices.risks.model_dump(exclude={"prep_protection"})
        yield Assumption.FROM_ACTS.fact(contacts=Count(count=count), **risks)
    if count := int(np.sum(evidence.on_prep & at_risk(network, transmission))):
        protection = prep_protection(network, settings)
        yield Assumption.ON_PREP.fact(people=Count(count=count), protection=protection)
    if count := network.summary.died + network.summary.left:
        yield Assumption.DIED_OR_LEFT.fact(people=Count(count=count))
    if count := int(np.sum(~contacts_taking_part(network, transmission))):
        yield Assumption.CONTACTS_TAKING_NO_PART.fact(contacts=Count(count=count))


def _of_support(problem: Problem) -> Iterator[Fact]:
    """The rates of everyone, and then of each need that has its own."""
    settings, success = problem.settings, problem.terms.success
    with_it, without = (settings.needs.given(rate) for rate in SUPPORT_RATES)
    usual = settings.success_rate
    if isinstance(usual, dict):
        usual = DEFAULTS["success_rate"].on(settings.basis)
    others, own_rates = np.full(len(success), True), []
    for need in Need:
        if need in with_it | without and (people := problem.having(need)).any():
            rate = with_it.get(need, usual)
            anyway = without.get(need, settings.suppressed_anyway)
            others &= ~people | (success != rate)
            says = Assumption[f"RATES_IF_{need.name}"]
            own_rates.append(says.fact(anyway=100 * anyway, percent=100 * max(rate, anyway)))
    if others.any() or not own_rates:
        yield from _of_success(success[others], settings.suppressed_anyway)
    yield from own_rates


def _of_who_is_unsuppressed(problem: Problem) -> Iterator[Fact]:
    network, given = problem.network, problem.settings.no_load_unsuppressed
    if problem.having(Need.INTERRUPTED).any():
        yield Assumption.INTERRUPTED_ARE_UNSUPPRESSED.fact()
    if given == 1 or not problem.having(Need.NO_LOAD).any():
        return
    percent = 100 * no_load_unsuppressed(network, problem.settings)
    if given is not None:
        yield Assumption.NO_LOAD_AS_GIVEN.fact(percent=percent)
    elif (loads := MeasuredLoads.of(network)).are_enough:
        high, low = Count(count=loads.high), Count(count=loads.low)
        yield Assumption.NO_LOAD_AS_MEASURED.fact(percent=round(percent), high=high, low=low)
    else:
        yield Assumption.NO_LOAD_NOT_MEASURED.fact(fewest=FEWEST_LOADS_FOR_A_SHARE)


def _of_success(success: Floats, anyway: float) -> Iterator[Fact]:
    if len(np.unique(success)) > 1:
        yield Assumption.SUPPORT_DIFFERS_BY_PERSON.fact(mean=float(success.mean()))
        if anyway:
            yield Assumption.SUPPRESSED_ANYWAY.fact(anyway=100 * anyway)
    elif len(success) and anyway:
        percent = 100 * max(float(success[0]), anyway)
        yield Assumption.SUPPORT_ADDS.fact(anyway=100 * anyway, percent=percent)
    elif np.all(success == 1):
        yield Assumption.SUPPORT_ALWAYS_WORKS.fact()
    else:
        yield Assumption.SUPPORT_WORKS_FOR_SOME.fact(percent=100 * float(success[0]))
