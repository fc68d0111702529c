"""What each method leaves, and how near the best cast-plus is proved to be."""

import castplan
from benchmarks.measuring import print_table
from castplan.network.model import Network

SHOWN = ("cast-plus", "cast", "greedy")


def quality(networks: dict[str, Network]) -> None:
    rows = []
    for name, network in networks.items():
        for budget in ("10%", "20%", "40%"):
            result = castplan.plan(network, budget)
            left = {plan.method: plan.new_infections.mean for plan in result.plans}
            figures = [
                f"{value:,.1f}" for value in (result.no_treatment.mean, *map(left.get, SHOWN))
            ]
            rows.append([name, budget, *figures, f"{result.share_of_bound:.3f}"])
    print_table(
        "New infections left", ["Network", "Budget", "No treatment", *SHOWN, "Share of bound"], rows
    )
