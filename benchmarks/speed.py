"""The kernels and a whole scenario, beside cynetdiff's loop in C on the same arcs."""

from array import array
from statistics import geometric_mean

import numpy as np
from cynetdiff.models import IndependentCascadeModel

import castplan
from benchmarks.measuring import best_times, print_table
from castplan.core.exposures.sampling import Sampler
from castplan.core.simulation.graph import CHANCE_BITS, Graph
from castplan.core.simulation.projection import project
from castplan.network.model import Network
from castplan.planning.problem.prepared import Problem
from castplan.planning.schemas.settings import Settings

KEY = np.uint64(1)


def whole_graph(network: Network) -> Graph:
    """With no part worked out exactly, so that both sides simulate the same arcs."""
    return Problem.of(network, Settings(budget=0, samples=1)).graph


def rival(graph: Graph) -> IndependentCascadeModel:
    return IndependentCascadeModel(
        array("I", graph.first_arc[:-1]),
        array("I", graph.heads),
        activation_probs=array("f", graph.chances / 2.0**CHANCE_BITS),
        rng=1,
    )


def kernel_ratios(graph: Graph) -> list[float]:
    model, seeds = rival(graph), list(range(graph.candidates))
    nobody, sampler = [np.zeros(graph.candidates, bool)], Sampler(graph, KEY)
    trials = 20_000_000 // (graph.steps + 1_000)
    traced, projected = 16 * trials, 256 * trials
    theirs, *ours = best_times(
        lambda: model.compute_marginal_gains(seeds, [], trials),
        lambda: project(graph, nobody, key=KEY, worlds=projected),
        lambda: project(graph, nobody, key=KEY, worlds=projected, threads=2),
        lambda: sampler.sample(traced),
        lambda: sampler.sample(traced, threads=2),
        rounds=9,
    )
    rate = trials / theirs
    return [
        projected / ours[0] / rate,
        traced / ours[2] / rate,
        ours[0] / ours[1],
        ours[2] / ours[3],
    ]


def kernels(networks: dict[str, Network]) -> None:
    ratios = {name: kernel_ratios(whole_graph(network)) for name, network in networks.items()}
    ratios["geometric mean"] = list(map(geometric_mean, zip(*ratios.values(), strict=True)))
    print_table(
        "Worlds per second",
        [
            "Network",
            "Projection / cynetdiff",
            "Exposures / cynetdiff",
            "Projection, 2 threads / 1",
            "Exposures, 2 threads / 1",
        ],
        [[name, *(f"{r:.3g}" for r in row)] for name, row in ratios.items()],
    )


def scenario_row(network: Network) -> list[str]:
    result = castplan.plan(network, "20%")
    graph = whole_graph(network)
    model, everyone = rival(graph), set(range(graph.candidates))
    # One round of Greedy on a part of the worlds, multiplied up to all worlds and all rounds.
    trials = max(2, 100_000_000 // graph.steps // graph.candidates)
    ours, one_round = best_times(
        lambda: castplan.plan(network, "20%"),
        lambda: [model.compute_marginal_gains(everyone - {p}, [], trials) for p in everyone],
        rounds=3,
    )
    rounds = sum(1 - done / graph.candidates for done in range(result.budget))
    theirs = one_round * rounds * result.selection_worlds / trials
    return [
        f"{result.selection_worlds:,}",
        f"{ours:.2f}",
        f"{theirs:,.1f}",
        f"{theirs / ours:,.0f}",
    ]


def scenarios(networks: dict[str, Network]) -> None:
    print_table(
        "A default scenario, with all methods and the budget curve",
        ["Network", "Worlds", "Seconds", "Greedy alone on cynetdiff, seconds", "Ratio"],
        [[name, *scenario_row(network)] for name, network in networks.items()],
    )
