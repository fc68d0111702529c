"""Invented networks for the tests of planning."""

import networkx as nx
import numpy as np

import castplan


def homophilous(seed, clusters=25, size=20):
    """Invented clusters in which people of the same group are far likelier to be in contact."""
    rng, graph = np.random.default_rng(seed), nx.Graph()
    for cluster in range(clusters):
        people = [f"{seed}-{cluster}-{n}" for n in range(size)]
        groups = rng.integers(3, size=size)
        for person, group in zip(people, groups, strict=True):
            status = "unsuppressed" if rng.random() < 0.15 else "negative"
            graph.add_node(person, status=status, group=f"g{group}")
        for a in range(size):
            for b in range(a):
                if rng.random() < (0.55 if groups[a] == groups[b] else 0.04):
                    graph.add_edge(people[a], people[b], probability=0.2)
    return graph


def register(clients, seed=0):
    """Index clients with up to three contacts each. Some have a load, and some contacts PrEP."""
    rng, graph = np.random.default_rng(seed), nx.Graph()
    for client in range(clients):
        load = {"viral_load": int(10 ** rng.uniform(3.1, 6))} if rng.random() < 0.6 else {}
        graph.add_node(f"c{client}", status="positive", site=f"site {client % 3}", **load)
        for contact in range(rng.integers(4)):
            status, prep = [("negative", "no"), ("negative", "yes"), ("unknown", "no")][
                rng.integers(3)
            ]
            graph.add_node(f"c{client}-{contact}", status=status, prep=prep)
            graph.add_edge(f"c{client}", f"c{client}-{contact}")
    return castplan.from_networkx(graph)
