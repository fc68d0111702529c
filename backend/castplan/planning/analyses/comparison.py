"""Score the plans of several scenarios under each scenario's network and assumptions."""

from typing import NamedTuple

import numpy as np

from castplan.network.evidence import Status
from castplan.planning.problem.prepared import Helped, Problem
from castplan.planning.problem.transmission import unprotected
from castplan.planning.progress import Watcher, stage
from castplan.planning.scenario.estimates import estimate
from castplan.planning.schemas.comparison import Score, Scores


class Entry(NamedTuple):
    problem: Problem
    people: list[str]
    prep_people: list[str]


def score_under_each(entries: list[Entry], watcher: Watcher) -> Scores:
    rows = []
    for own, problem in enumerate(entry.problem for entry in entries):
        plans = {number: _those_who_apply(problem, entry) for number, entry in enumerate(entries)}
        tick = stage(watcher, own / len(entries), (own + 1) / len(entries), "Scoring the plans")
        projected = problem.project(plans, tick=tick)
        row = []
        for number, entry in enumerate(entries):
            difference = estimate(projected.averted(number) - projected.averted(own))
            row.append(
                Score(
                    averted=estimate(projected.averted(number)),
                    difference=difference,
                    too_small_to_tell=difference.low <= 0 <= difference.high,
                    all_people_apply=len(plans[number].people)
                    == len(entry.people + entry.prep_people),
                )
            )
        rows.append(row)
    return Scores(rows=rows)


def _those_who_apply(problem: Problem, entry: Entry) -> Helped:
    """In another version of a network, someone may no longer be able to use their kind of help."""
    network = problem.network
    needs_prep = unprotected(network, problem.settings.transmission)
    supported = problem.named(entry.people) & (network.status == Status.UNSUPPRESSED)
    return Helped(np.flatnonzero(supported | problem.named(entry.prep_people) & needs_prep))
