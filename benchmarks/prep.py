"""What planning PrEP costs: beside the same scenario without it, beside greedy, and by size."""

from collections.abc import Callable
from functools import partial
from statistics import geometric_mean

import networkx as nx
import numpy as np

import castplan
from benchmarks.generated import generated_network
from benchmarks.isolated import cost_of, growth
from benchmarks.measuring import best_times, print_table
from castplan.core.prep.dominators import Tally, retally
from castplan.core.simulation.graph import CERTAIN, Graph
from castplan.network.model import Network
from castplan.planning.prep.searching import draw_ground
from castplan.planning.problem.prepared import Problem
from castplan.planning.warm_up import warm_up

SIZES = {"fragmented": (10_000, 100_000, 1_000_000), "giant": (1_000, 10_000, 100_000)}
SAME_WORLDS = {"samples": 64, "projection_samples": 64}
WORLDS_TIMED_IN_NETWORKX = 8


def cases(network: Network) -> dict[str, dict]:
    places = network.summary.unsuppressed // 5
    return {
        "places": {
            "budget": places,
            "success_rate": 0.5,
            "prep": {"places": places, "protection": 0.9},
        },
        "one purse": {
            "money_budget": 150 * places,
            "cost_per_person": 150,
            "success_rate": 0.9,
            "prep": {"cost_per_person": 100, "protection": 0.6},
        },
    }


def dominators_in_networkx(graph: Graph) -> None:
    """One pick of plain greedy, in a few worlds, leaving out the sums over the trees."""
    generator, arcs = np.random.default_rng(0), np.column_stack([graph.tails, graph.heads])
    for _ in range(WORLDS_TIMED_IN_NETWORKX):
        world = nx.DiGraph(arcs[generator.random(len(arcs)) < graph.chances / CERTAIN].tolist())
        world.add_edges_from((-1, candidate) for candidate in range(graph.candidates))
        nx.immediate_dominators(world, -1)


def ratios(network: Network, settings: dict) -> list[float]:
    """Greedy's times are those of one pick, multiplied up to all the picks and all the worlds."""
    result = castplan.plan(network, **settings)
    problem = Problem.of(network, result.settings)
    ground, picks = (
        draw_ground(problem),
        result.recommended_plan.size + result.recommended_plan.prep_size,
    )
    pieces, margins = ground.pieces, np.zeros(len(ground.plan), np.int64)
    every_piece = np.arange(len(pieces.start) - 1)
    tally = Tally(np.zeros(len(pieces.flags), np.int32), np.zeros(len(every_piece), np.int32))
    ours, without, in_networkx, on_our_kernel = best_times(
        partial(castplan.plan, network, **settings),
        partial(castplan.plan, network, **settings | {"prep": {}}),
        partial(dominators_in_networkx, problem.graph),
        partial(retally, pieces, every_piece, ground.plan, tally, margins),
        rounds=2,
    )
    in_networkx *= ground.worlds / WORLDS_TIMED_IN_NETWORKX
    return [ours, ours / without, picks * in_networkx / ours, picks * on_our_kernel / ours]


def with_prep(networks: dict[str, Network]) -> None:
    rows = {
        (name, case): ratios(network, settings)
        for name, network in networks.items()
        for case, settings in cases(network).items()
    }
    rows["geometric mean", ""] = list(map(geometric_mean, zip(*rows.values(), strict=True)))
    print_table(
        "A default scenario with PrEP",
        [
            "Network",
            "Budget",
            "Seconds",
            "/ without PrEP",
            "Greedy in networkx /",
            "Greedy on our kernel /",
        ],
        [[*names, *(f"{figure:.3g}" for figure in row)] for names, row in rows.items()],
    )


def prepare(people: int, shape: str) -> Callable[[], object]:
    warm_up(with_prep=True)
    network = generated_network(people, shape)
    return partial(castplan.plan, network, **cases(network)["one purse"], **SAME_WORLDS)


def prep_scale() -> None:
    rows = []
    for shape, sizes in SIZES.items():
        costs = [cost_of(prepare, people, shape, rounds=1) for people in sizes]
        for index, (people, cost) in enumerate(zip(sizes, costs, strict=True)):
            figures = [
                f"{cost.seconds:.1f}",
                f"{cost.peak_megabytes:,.0f}",
                growth(costs, index)[0],
            ]
            rows.append([shape, f"{people:,}", *figures])
    print_table(
        "One purse, with 64 worlds to choose on and 64 to project on",
        ["Shape", "People", "Seconds", "Peak MB", "Time / size below"],
        rows,
    )
