"""Small random instances, and their answers by enumeration and networkx.

No answer is worked out by a kernel, but kernels supply what is asked about: `sampled_weights` reads
the arcs that `draw_block` draws, `random_instance` takes some of its exposures from the sampler,
and `infections_under` is castplan's own projection.
"""

from collections import Counter
from itertools import combinations, product
from math import prod

import networkx as nx
import numpy as np

from castplan.core.exposures.sampling import Sampler
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.simulation.graph import Coins, build_graph
from castplan.core.simulation.projection import project
from castplan.core.simulation.worlds import draw_block

KEY = np.uint64(7)


def graph_of(candidates, people, arcs, **coins):
    """The first people are unsuppressed, the rest are at risk, and arcs is {(tail, head): p}."""
    unsuppressed = np.arange(people) < candidates
    tails, heads = np.array(list(arcs), int).reshape(-1, 2).T
    probabilities = np.array(list(arcs.values()), float)
    return build_graph(
        unsuppressed=unsuppressed,
        at_risk=~unsuppressed,
        tails=tails,
        heads=heads,
        probabilities=probabilities,
        coins=Coins(**coins),
    )


def infections_under(graph, plans, **options):
    """What castplan projects, with a row for each plan and a column for each world."""
    return np.array([one.by_world for one in project(graph, plans, key=KEY, **options).infections])


def random_arcs(rng, candidates, people, count):
    pairs = zip(
        rng.integers(people, size=count), rng.integers(candidates, people, count), strict=True
    )
    return {(int(u), int(v)): rng.choice([0, 1, *rng.random(6)]) for u, v in pairs if u != v}


def sets_reaching(candidates, live_arcs):
    """For each person infected in one world, the candidates who reach them."""
    world, reaching = nx.DiGraph(live_arcs), {}
    for candidate in set(range(candidates)) & set(world):
        for person in nx.descendants(world, candidate):
            reaching.setdefault(person, set()).add(candidate)
    return [frozenset(group) for group in reaching.values()]


def exact_weights(candidates, arcs):
    """The expected number of infections with each set, over every possible world."""
    weights = Counter()
    for live in product([False, True], repeat=len(arcs)):
        chance = prod(p if on else 1 - p for p, on in zip(arcs.values(), live, strict=True))
        if chance:
            for group in sets_reaching(
                candidates, [a for a, on in zip(arcs, live, strict=True) if on]
            ):
                weights[group] += chance
    return weights


def sampled_weights(graph, worlds):
    """The sets of the very worlds that the sampler draws, found by networkx."""
    weights, arcs = Counter(), np.column_stack([graph.tails, graph.heads]).astype(int)
    for world in range(worlds):
        live = draw_block(graph.chances, KEY, world // 64) >> np.uint64(world % 64) & np.uint64(1)
        weights.update(sets_reaching(graph.candidates, map(tuple, arcs[live == 1].tolist())))
    return weights


def weights_of(exposures):
    sets, weights = [], Counter()
    for s, base in enumerate(exposures.base):
        own = exposures.members[exposures.start[s] : exposures.start[s + 1]].tolist()
        inherited = sets[base] if base >= 0 else frozenset()
        assert len(own) == len(set(own) - inherited), "own members repeat, or are in the base"
        sets.append(inherited | frozenset(own))
        weights[sets[-1]] += int(exposures.weight[s])
    assert len(set(sets)) == len(sets), "a set is held twice"
    return +weights


def exposures_of(people, weights):
    """Exposures with these sets, each built on the largest earlier set inside it."""
    sets = [frozenset([v]) for v in range(people)]
    sets += sorted((group for group in weights if len(group) > 1), key=len)
    base, own = [], []
    for index, group in enumerate(sets):
        inside = [s for s in range(people, index) if sets[s] < group]
        base.append(inside[-1] if inside else -1)
        own.append(sorted(group - sets[inside[-1]] if inside else group))
    return Exposures(
        people,
        np.array(base, np.int32),
        np.cumsum([0, *map(len, own)]),
        np.array([v for members in own for v in members], np.uint32),
        np.array([weights.get(group, 0) for group in sets], np.int64),
    )


def random_instance(seed, most_people=10):
    """Exposures, and the same sets as a Counter. Odd seeds come from graphs; even, from nowhere."""
    rng = np.random.default_rng(seed)
    people = int(rng.integers(2, most_people + 1))
    if seed % 2:
        everyone = people + int(rng.integers(3, 14))
        graph = graph_of(people, everyone, random_arcs(rng, people, everyone, 2 * everyone))
        exposures = Sampler(graph, KEY).sample(20)
        return exposures, weights_of(exposures)
    weights = Counter()
    for _ in range(rng.integers(1, 3 * people)):
        group = rng.choice(people, rng.integers(1, min(people, 5) + 1), replace=False)
        weights[frozenset(group.tolist())] += int(rng.integers(1, 10)) * len(group) ** 2
    return exposures_of(people, weights), weights


def members(plan):
    return frozenset(np.flatnonzero(plan).tolist())


def averted(weights, plan):
    return sum(weight for group, weight in weights.items() if group <= plan)


def reached(weights, people):
    return sum(weight for group, weight in weights.items() if group & people)


def subsets(people, size=None):
    sizes = range(len(people) + 1) if size is None else [size]
    return (frozenset(group) for n in sizes for group in combinations(people, n))


def best_averted(weights, people, budget):
    return max(averted(weights, plan) for plan in subsets(range(people), budget))
