"""How much completing a forest helps, when it learns from a network of the same kind."""

from dataclasses import replace

import networkx as nx
import numpy as np

from benchmarks.measuring import print_table
from castplan.experiments.protocol import run_experiment
from castplan.network.model import Network

LARGEST_NETWORK = 5_000
RESOLUTIONS = (3, 10)  # The higher, the smaller the communities that Louvain's method gives.
THRESHOLDS = (0.25, 0.1)
CASES = ("whole network", "forest only", "completed forest")


def halves(network: Network, resolution: float) -> list[Network]:
    """Alternate communities, from the largest, each with only the contacts inside it."""
    contacts = network.contacts
    graph = nx.Graph(np.column_stack(contacts.pairs).tolist())
    found = nx.community.louvain_communities(graph, resolution=resolution, seed=0)
    community = np.full(len(network.ids), -1)
    for number, people in enumerate(sorted(found, key=len, reverse=True)):
        community[list(people)] = number
    own = community[contacts.first]
    is_inside = own == community[contacts.second]
    return [
        replace(network, contacts=contacts.only(is_inside & (own % 2 == half))) for half in (0, 1)
    ]


def losses(pair: list[Network], threshold: float) -> list[str]:
    """Each half is tested with a model from the other. Infections are summed over both."""
    totals = np.zeros(len(CASES))
    for tested, training in (pair, pair[::-1]):
        found = run_experiment(
            "forest", tested, training={"the other half": training}, threshold=threshold, graphs=5
        )
        if "completed forest" not in found.cases:
            return ["", "too few contacts to learn from"]
        totals += [sum(row.mean for row in found.series(case, "cast-plus")) for case in CASES]
    return [f"{infections / totals[0] - 1:+.1%}" for infections in totals[1:]]


def completion(networks: dict[str, Network]) -> None:
    rows = [
        [name, str(resolution), str(threshold), *losses(halves(network, resolution), threshold)]
        for name, network in networks.items()
        if len(network.ids) <= LARGEST_NETWORK
        for resolution in RESOLUTIONS
        for threshold in THRESHOLDS
    ]
    print_table(
        "New infections under cast-plus, beside knowing the whole network",
        ["Network", "Resolution", "Threshold", "Forest only", "Completed forest"],
        rows,
    )
