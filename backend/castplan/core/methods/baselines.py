"""The methods with which the paper compares CAST."""

import heapq

import numpy as np

from castplan.arrays import Ints, Mask, descending, mask_of
from castplan.core.compiled import kernel
from castplan.core.exposures.lookup import Lists, sets_by_base, sets_by_own_member, span
from castplan.core.exposures.set_table import NO_SET
from castplan.core.exposures.weighted_sets import Exposures, with_extensions
from castplan.core.search.moves import grow
from castplan.core.simulation.batches import Tick, ignore
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.projection import project
from castplan.core.simulation.streams import Purpose, stream


def random(candidates: int, budget: int, seed: int) -> Mask:
    generator = np.random.default_rng(stream(seed, Purpose.RANDOM_PLAN))
    return mask_of(generator.permutation(candidates)[:budget], candidates)


def highest(scores: Ints, budget: int) -> Mask:
    """Those with the highest scores. Given numbers of contacts, this is the degree method."""
    return mask_of(descending(scores)[:budget], len(scores))


def greedy(exposures: Exposures, budget: int) -> Mask:
    """Keep adding whoever lowers new infections the most."""
    return mask_of(grow(exposures, exposures.nobody, budget), exposures.people)


def influence_maximisation(exposures: Exposures, budget: int) -> Mask:
    """Keep adding whoever reaches the most people that those already chosen do not reach."""
    lists = sets_by_own_member(exposures), sets_by_base(exposures)
    return mask_of(_cover_greedily(exposures, *lists, budget), exposures.people)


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
    key = stream(seed, Purpose.VALIDATION)
    infections, _ = project(graph, plans, key=key, worlds=worlds, threads=threads, tick=tick)
    return plans[int(infections.sum(axis=1).argmin())]


@kernel
def _cover_greedily(exposures: Exposures, owned: Lists, extensions: Lists, budget: int) -> Ints:
    """Gains only fall, so a person's is worked out again only when they come to the front."""
    unreached = with_extensions(exposures.base, exposures.weight)
    stack = np.empty(len(unreached), np.int64)
    chosen = np.empty(budget, np.int64)
    queue = [(-(2**62), person) for person in range(exposures.people)]
    places = 0
    while places < budget:
        last_known, person = heapq.heappop(queue)
        gain = 0
        for s in owned.sets[span(owned, person)]:
            gain += unreached[s]
        if -gain != last_known:
            heapq.heappush(queue, (-gain, person))
            continue
        chosen[places] = person
        places += 1
        for owner in owned.sets[span(owned, person)]:
            base = exposures.base[owner]
            while base != NO_SET:
                unreached[base] -= unreached[owner]
                base = exposures.base[base]
            stack[0], height = owner, 1
            while height:
                height -= 1
                s = stack[height]
                if unreached[s]:
                    unreached[s] = 0
                    for extension in extensions.sets[span(extensions, s)]:
                        stack[height] = extension
                        height += 1
    return chosen
