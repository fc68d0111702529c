import networkx as nx
import pytest

import castplan
from castplan.experiments.protocol import run_experiment, untested_contacts
from tests.support.invented import homophilous


def test_an_experiment_never_trains_on_the_contacts_that_it_tests():
    graph = homophilous(1, clusters=6)
    tested, other = castplan.from_networkx(graph), homophilous(2, clusters=6)
    renamed = castplan.from_networkx(nx.convert_node_labels_to_integers(graph))
    overlapping = castplan.from_networkx(nx.compose(graph, other))

    assert len(untested_contacts(renamed, tested).first) == 0
    assert len(untested_contacts(overlapping, tested).first) == other.size()
    assert len(untested_contacts(castplan.from_networkx(other), tested).first) == other.size()


@pytest.mark.parametrize(
    ("name", "xs", "cases"),
    [
        ("budgets", 9, [""]),
        ("constant", 7, [""]),
        ("gaussian", 7, [""]),
        ("forest", 7, ["completed forest", "forest only", "whole network"]),
        ("mismatch", 9, ["known probabilities", "same distribution", "different distribution"]),
    ],
)
def test_each_experiment_scores_every_method_on_the_true_network(name, xs, cases):
    network, training = (castplan.from_networkx(homophilous(seed, clusters=3)) for seed in (1, 2))

    findings = run_experiment(name, network, training={"other": training}, graphs=2)

    assert (findings.cases, len(findings.rows)) == (cases, 8 * xs * len(cases))
    untreated = [[row.mean for row in findings.series(case, "no-treatment")] for case in cases]
    if name in ("budgets", "mismatch"):
        assert all(len(set(row)) == 1 for row in untreated), "the budget changes only the plans"
    else:
        assert all(row[0] < row[3] < row[6] for row in untreated), (
            "higher probabilities infect more"
        )
    if name == "forest":
        assert untreated[0] == untreated[1] == untreated[2]
    if name == "mismatch":
        assert untreated[0] == untreated[1] != untreated[2]
    for case, baseline in zip(cases, untreated, strict=True):
        assert all(
            r.mean <= most for r, most in zip(findings.series(case, "cast"), baseline, strict=True)
        )
    assert any(row.se > 0 for row in findings.rows)


def test_the_forest_experiment_leaves_out_contacts_that_take_no_part():
    graph = homophilous(1, clusters=2)
    nx.set_edge_attributes(graph, "mother", "type")
    graph.edges[next(iter(graph.edges))]["type"] = "sexual"

    findings = run_experiment("forest", castplan.from_networkx(graph), graphs=1)

    assert max(row.mean for row in findings.rows) <= 1
