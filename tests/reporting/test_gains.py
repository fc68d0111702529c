import networkx as nx
import pytest

import castplan
from castplan.reporting.gains import Gain
from castplan.reporting.sentences import gain_in_words


@pytest.mark.parametrize(
    ("plan", "other", "margin", "said"),
    [
        (100, 98.1, 0, "too small to matter"),
        (98.1, 100, 0, "too small to matter"),
        (100, 97, 0, "+3"),
        (97, 100, 0, "-3"),
        (100, 90, 11, "too small to tell"),
        (0.012, 0.003, 0, "too small to matter"),
        (0.015, 0.003, 0, "+0.012"),
        (0, 0, 0, "too small to matter"),
    ],
)
def test_a_difference_must_be_both_clear_and_large_enough(plan, other, margin, said):
    assert gain_in_words(Gain(plan - other, margin, baseline=other)) == said


def test_the_margin_between_two_plans_leaves_out_the_chance_that_they_share():
    """Both support a. Only b's one contact tells them apart, and it is a fair coin."""
    graph = nx.Graph([("a", f"n{n}") for n in range(40)] + [("b", "m")])
    nx.set_edge_attributes(graph, 0.5, "probability")
    nx.set_node_attributes(graph, "negative", "status")
    graph.add_nodes_from("ab", status="unsuppressed")

    result = castplan.plan(graph, 2, samples=64, projection_samples=2_500, own_plans={"o": ["a"]})

    gain = Gain.between(result.recommended_plan, result.plans[-1])
    assert gain.margin == pytest.approx(1.96 * 0.5 / 50, rel=0.02)
