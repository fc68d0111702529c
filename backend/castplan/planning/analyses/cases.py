"""The other assumptions under which a plan is checked."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from castplan.core.simulation.streams import Purpose, stream
from castplan.network.pairs import Pairs, distinct_pairs
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.transmission import Arcs
from castplan.planning.problem.variations import spans, varied
from castplan.planning.schemas.defaults import end_in_words, title_of_range

Change = Callable[[Arcs, float, np.random.Generator], Arcs]


class Case(NamedTuple):
    name: str
    problem: Callable[[], Problem]  # made only when needed, since each holds a graph
    setting: str | None = None
    value: float | None = None


def cases_for(problem: Problem) -> list[Case]:
    """Those that every network has, and then the ends of each range that bears on this one."""
    cases = [
        Case(name, partial(_with_other_contacts, problem, number, change, amount))
        for number, (name, change, amount) in enumerate(_OF_THE_CONTACTS)
    ]
    for setting, low, used, high in spans(problem):
        for end in (low, high):
            if end != used:
                name = f"{title_of_range(setting)}: {end_in_words(setting, end)}"
                cases.append(Case(name, partial(varied, problem, setting, end), setting, end))
    return cases


def _with_other_contacts(problem: Problem, number: int, change: Change, amount: float) -> Problem:
    key = int(stream(problem.settings.seed, Purpose.CONTACTS))
    return problem.with_arcs(change(problem.arcs, amount, np.random.default_rng([key, number])))


def _scaled(arcs: Arcs, amount: float, _generator: np.random.Generator) -> Arcs:
    return arcs._replace(probabilities=np.minimum(1, arcs.probabilities * amount))


def _redrawn(arcs: Arcs, _amount: float, generator: np.random.Generator) -> Arcs:
    """Each is drawn evenly from a range centred on it, as wide as 0 and 1 allow."""
    given = arcs.probabilities
    reach = np.minimum(given, 1 - given)
    return arcs._replace(probabilities=given + reach * generator.uniform(-1, 1, given.shape))


def _thinned(arcs: Arcs, amount: float, generator: np.random.Generator) -> Arcs:
    return arcs.only(generator.random(len(arcs.first)) >= amount)


def _with_unrecorded(arcs: Arcs, amount: float, generator: np.random.Generator) -> Arcs:
    """New contacts join people in proportion to their contacts, with typical probabilities."""
    count, ends = round(amount * len(arcs.first)), np.concatenate([arcs.first, arcs.second])
    if not count:
        return arcs
    added = distinct_pairs(generator.choice(ends, count), generator.choice(ends, count))
    added = added.only(~added.among(Pairs(arcs.first, arcs.second)))
    like = generator.integers(len(arcs.first), size=len(added.first))
    return arcs | Arcs(*added, arcs.probabilities[:, like])


_OF_THE_CONTACTS: list[tuple[str, Change, float]] = [
    ("Probabilities halved", _scaled, 0.5),
    ("Probabilities a quarter lower", _scaled, 0.75),
    ("Probabilities a quarter higher", _scaled, 1.25),
    ("Probabilities half as high again", _scaled, 1.5),
    ("Probabilities redrawn, first draw", _redrawn, 1),
    ("Probabilities redrawn, second draw", _redrawn, 1),
    ("One contact in five has ended", _thinned, 0.2),
    ("A tenth more contacts, unrecorded", _with_unrecorded, 0.1),
    ("A quarter more contacts, unrecorded", _with_unrecorded, 0.25),
]
