"""The same problem, with one assumption moved to an end of its range."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Mask
from castplan.network.evidence import Status
from castplan.network.needs import Need
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.support import no_load_unsuppressed
from castplan.planning.problem.transmission import (
    assumed_arcs,
    at_risk,
    has_onward_hazards,
    sources_of_probabilities,
)
from castplan.planning.schemas.defaults import (
    DEFAULTS,
    NO_LOAD,
    NO_LOAD_MULTIPLES,
    ONWARD,
    RISK,
    SUPPORT_RATES,
    default_for,
)

OUTSIDE = "transmission.outside_rate"


class Span(NamedTuple):
    setting: str
    low: float
    used: float
    high: float


def spans(problem: Problem) -> Iterator[Span]:
    """The assumptions that bear on this network."""
    if not len(problem.terms.candidates):
        return
    network, settings = problem.network, problem.settings
    transmission = settings.transmission
    yield from _spans_of_support(problem)
    rate = DEFAULTS[RISK]
    yield Span(RISK, rate.low / rate.evidence, 1, rate.high / rate.evidence)

    exposed = at_risk(network, transmission)
    sources = sources_of_probabilities(network, transmission)
    loads_count = not np.isnan(problem.loads).all() and np.any(sources.acts | sources.rates)
    for setting, applies in {
        "transmission.viral_load_factor": loads_count,
        "transmission.unknown_positive": np.any(exposed & (network.status == Status.UNKNOWN)),
        "prep.protection": problem.terms.prep or np.any(exposed & network.evidence.on_prep),
        OUTSIDE: exposed.any(),
        ONWARD: transmission.onward_factor != 1
        and has_onward_hazards(network, transmission, sources),
    }.items():
        if applies:
            low, high = DEFAULTS[setting].range_around(settings.value_of(setting))
            yield Span(setting, low, settings.value_of(setting), high)
    if problem.having(Need.NO_LOAD).any() and no_load_unsuppressed(network, settings) < 1:
        yield Span(NO_LOAD, NO_LOAD_MULTIPLES[0], 1, NO_LOAD_MULTIPLES[1])


def varied(problem: Problem, setting: str, value: float) -> Problem:
    """It keeps the graph's layout where it can, which saves time and pairs the worlds."""
    opens_new_ways = setting == OUTSIDE and not problem.settings.transmission.outside_rate
    like = replace(problem, layout=None if opens_new_ways else problem.graph)
    if setting == RISK:
        probabilities = 1 - (1 - problem.arcs.probabilities) ** value
        return replace(like, arcs=problem.arcs._replace(probabilities=probabilities))
    if setting.endswith("success_rate"):
        success = _shifted(problem, problem.terms.success, setting, value)
        return replace(like, terms=replace(problem.terms, success=success))
    if setting.endswith("suppressed_anyway"):
        anyway = _shifted(problem, problem.terms.anyway, setting, value)
        return replace(like, terms=replace(problem.terms, anyway=anyway))
    if setting == NO_LOAD:
        value = min(1, value * no_load_unsuppressed(problem.network, problem.settings))
    settings = problem.settings.with_value(setting, value)
    if setting not in ("transmission.viral_load_factor", ONWARD):
        return replace(like, settings=settings)
    recorded = assumed_arcs(problem.network, settings.transmission, settings.seed)
    predicted = problem.arcs.only(np.arange(len(recorded.first), len(problem.arcs.first)))
    return replace(like, settings=settings, arcs=recorded | predicted)


def _spans_of_support(problem: Problem) -> Iterator[Span]:
    """Everyone's two rates, and each need's own. Neither of a pair goes past the other."""
    terms = problem.terms
    for prefix in ("", *(f"needs.{need}." for need in Need)):
        with_it, without = (prefix + rate for rate in SUPPORT_RATES)
        if (people := _given(problem, with_it)).any():
            used = _used(problem, terms.success, with_it)
            low, high = default_for(with_it).range_around(used)
            floor = min(float(terms.anyway[people].max()), used)
            yield Span(with_it, max(low, floor), used, high)
        if (people := _given(problem, without)).any():
            used = _used(problem, terms.anyway, without)
            low, high = default_for(without).range_around(used)
            yield Span(without, low, used, min(high, max(_ceiling(problem, prefix), used)))


def _ceiling(problem: Problem, prefix: str) -> float:
    """The rate with support that goes with a rate without it. No mean over needs is taken, since
    it would tell a manager how many people have each."""
    for setting in (f"{prefix}success_rate", "success_rate"):
        if _given(problem, setting).any():
            return _used(problem, problem.terms.success, setting)
    return 1


def _given(problem: Problem, setting: str) -> Mask:
    """The candidates to whom a rate applies: one need's own, or else everyone's."""
    rate, people = setting.rpartition(".")[2], np.full(len(problem.terms.candidates), True)
    for need in problem.settings.needs.given(rate):
        if setting == f"needs.{need}.{rate}":
            return problem.having(need)
        people &= ~problem.having(need)
    return people & (setting == rate)


def _used(problem: Problem, rates: Floats, setting: str) -> float:
    if setting == "success_rate":  # It may differ by person.
        return _mean(rates[_given(problem, setting)])
    return float(problem.settings.value_of(setting))


def _shifted(problem: Problem, rates: Floats, setting: str, value: float) -> Floats:
    shifted = np.clip(rates + value - _used(problem, rates, setting), 0, 1)
    return np.where(_given(problem, setting), shifted, rates)


def _mean(rates: Floats) -> float:
    return round(float(rates.mean()), 10)
