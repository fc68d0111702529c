"""SandIMIN, one of the methods with which the paper compares CAST."""

import numpy as np

from castplan.arrays import Mask
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.methods.degree import highest
from castplan.core.methods.influence import influence_maximisation
from castplan.core.simulation.batches import Tick, ignore
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.projection import project
from castplan.core.simulation.streams import Purpose, stream


def sandimin(
    graph: Graph,
    exposures: Exposures,
    budget: int,
    *,
    seed: int,
    worlds: int,
    threads: int = 1,
    tick: Tick = ignore,
) -> Mask:
    """The sandwich method of Wang and others (2024), as the paper adapts it.

    It takes the plans that maximise a lower and an upper bound on infections averted, and the
    plan by weighted degree, and keeps whichever does best on validation worlds.
    """
    running_sum = np.concatenate([[0], np.cumsum(graph.chances.astype(np.int64))])
    weighted_degree = np.diff(running_sum[graph.first_arc[: graph.candidates + 1]])
    plans = [
        highest(exposures.alone, budget),
        influence_maximisation(exposures, budget),
        highest(weighted_degree, budget),
    ]
    if graph.is_exact:
        return max(plans, key=exposures.averted)
    key = stream(seed, Purpose.VALIDATION)
    left = project(graph, plans, key=key, worlds=worlds, threads=threads, tick=tick).infections
    return plans[int(np.argmin([infections.mean for infections in left]))]
