"""What exact clusters save on a register, and what the evidence basis costs."""

from functools import partial
from statistics import geometric_mean

import castplan
from benchmarks.generated import generated_register
from benchmarks.measuring import best_times, print_table
from castplan.network.model import Network

CLIENTS = (20_000, 200_000)
ALL_SAMPLED = {"samples": 8_192, "projection_samples": 10_240}


def registers() -> None:
    smaller, larger = (generated_register(clients) for clients in CLIENTS)
    rows = []
    for basis in ("paper", "evidence"):
        plan = partial(castplan.plan, budget="20%", basis=basis)
        small, large = best_times(partial(plan, smaller), partial(plan, larger), rounds=3)
        (sampled,) = best_times(partial(plan, larger, **ALL_SAMPLED), rounds=1)
        figures = (small, large, large / small, sampled, sampled / large)
        rows.append([basis, *(f"{figure:.1f}" for figure in figures)])
    headers = ["Basis", "20,000 clients, s", "200,000, s", "Ratio", "All sampled, s", "Ratio"]
    print_table("A register, worked out exactly and sampled", headers, rows)


def bases(networks: dict[str, Network]) -> None:
    """At the same probabilities: the file's, with no load to change them."""
    same = {"model": "file", "viral_load_factor": 1}
    ratios = {}
    for name, network in networks.items():
        plan = partial(castplan.plan, network, "20%", transmission=same)
        paper, evidence = best_times(plan, partial(plan, basis="evidence"), rounds=3)
        ratios[name] = evidence / paper
    ratios["geometric mean"] = geometric_mean(ratios.values())
    rows = [[name, f"{ratio:.2f}"] for name, ratio in ratios.items()]
    print_table("The time of a default scenario", ["Network", "Evidence / paper"], rows)
