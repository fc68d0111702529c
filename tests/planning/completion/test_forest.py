import networkx as nx
import numpy as np
import pytest

from castplan.network.pairs import Pairs
from castplan.planning.completion.forest import breadth_first_forest, candidate_pairs


@pytest.mark.parametrize("seed", range(10))
def test_the_forest_spans_each_cluster_breadth_first(seed):
    graph = nx.gnm_random_graph(60, 70, seed=seed)
    contacts = Pairs(*np.sort(np.array(graph.edges), axis=1).T)

    forest = nx.empty_graph(60)
    forest.add_edges_from(
        zip(*contacts.only(breadth_first_forest(contacts, 60, seed)), strict=True)
    )

    assert nx.is_forest(forest)
    assert list(nx.connected_components(forest)) == list(nx.connected_components(graph))
    for cluster in nx.connected_components(graph):
        assert any(
            nx.shortest_path_length(forest, p) == nx.shortest_path_length(graph, p) for p in cluster
        )


def test_candidates_are_all_the_pairs_of_a_small_cluster_and_grow_linearly_in_a_large():
    def count(people):
        star = Pairs(np.zeros(people - 1, int), np.arange(1, people))
        return len(candidate_pairs(star, people, np.zeros(people, int), 0).first)

    assert count(20) == 19 * 18 // 2
    assert count(20_000) < 11 * count(2_000) < 11 * 2_000 * 100
