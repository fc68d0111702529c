"""The same problem, with one assumption moved to an end of its range."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from castplan.network.evidence import Status
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.transmission import assumed_arcs, at_risk, sources_of_probabilities
from castplan.planning.schemas.defaults import DEFAULTS, RISK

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
    success, anyway = _mean_success(problem), settings.suppressed_anyway
    low, high = DEFAULTS["success_rate"].range_around(success)
    yield Span("success_rate", max(low, min(anyway, success)), success, high)
    low, high = DEFAULTS["suppressed_anyway"].range_around(anyway)
    yield Span("suppressed_anyway", low, anyway, min(high, max(success, anyway)))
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
    }.items():
        if applies:
            low, high = DEFAULTS[setting].range_around(settings.value_of(setting))
            yield Span(setting, low, settings.value_of(setting), high)


def varied(problem: Problem, setting: str, value: float) -> Problem:
    """It keeps the graph's layout where it can, which saves time and pairs the worlds."""
    opens_new_ways = setting == OUTSIDE and not problem.settings.transmission.outside_rate
    like = replace(problem, layout=None if opens_new_ways else problem.graph)
    if setting == RISK:
        probabilities = 1 - (1 - problem.arcs.probabilities) ** value
        return replace(like, arcs=problem.arcs._replace(probabilities=probabilities))
    if setting == "success_rate":
        success = np.clip(problem.terms.success + value - _mean_success(problem), 0, 1)
        return replace(like, terms=replace(problem.terms, success=success))
    settings = problem.settings.with_value(setting, value)
    if setting != "transmission.viral_load_factor":
        return replace(like, settings=settings)
    recorded = assumed_arcs(problem.network, settings.transmission, settings.seed)
    predicted = problem.arcs.only(np.arange(len(recorded.first), len(problem.arcs.first)))
    return replace(like, settings=settings, arcs=recorded | predicted)


def _mean_success(problem: Problem) -> float:
    return round(float(problem.terms.success.mean()), 10)
