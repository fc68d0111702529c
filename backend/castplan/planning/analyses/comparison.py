"""Score the plans of several scenarios under each scenario's network and assumptions."""

from typing import NamedTuple

import numpy as np

from castplan.planning.problem.prepared import Problem
from castplan.planning.progress import Watcher, stage
from castplan.planning.scenario.estimates import estimate
from castplan.planning.schemas.comparison import Score, Scores


class Entry(NamedTuple):
    problem: Problem
    people: list[str]


def score_under_each(entries: list[Entry], watcher: Watcher) -> Scores:
    rows = []
    for own, (problem, _) in enumerate(entries):
        plans = {number: problem.plan_of(entry.people) for number, entry in enumerate(entries)}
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
                    all_people_apply=bool(np.sum(plans[number]) == len(entry.people)),
                )
            )
        rows.append(row)
    return Scores(rows=rows)
