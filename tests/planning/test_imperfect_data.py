import networkx as nx
import numpy as np
import pytest

import castplan
from castplan.experiments.protocol import run_experiment, untested_contacts
from castplan.network.pairs import Pairs
from castplan.planning.analyses.sensitivity import check_sensitivity, under_case
from castplan.planning.completion import model
from castplan.planning.completion.forest import breadth_first_forest, candidate_pairs
from castplan.planning.problem.prepared import Problem
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.sensitivity import CASES
from castplan.planning.schemas.settings import Settings
from tests.planning.scenario.test_scenario import EXAMPLE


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


def pairs_of(network):
    return Pairs(*network.contacts.pairs)


def forest_of(graph):
    forest = nx.minimum_spanning_tree(graph)
    return castplan.from_networkx(forest)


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


def test_hidden_contacts_rank_well_above_chance_with_calibrated_chances_on_unseen_data():
    training, unseen = (
        model.examples_from(castplan.from_networkx(homophilous(s)), 0) for s in (1, 2)
    )

    likelihoods = model.train([training], 0).likelihoods(unseen.features)

    assert model.accuracy_on([(unseen, likelihoods)], 0.25, "").auc > 0.8
    assert likelihoods.mean() == pytest.approx(unseen.is_contact.mean(), rel=0.2)


def test_a_completed_scenario_adds_contacts_within_clusters_and_reports_on_them():
    graph, training = homophilous(2), {"last year": castplan.from_networkx(homophilous(1))}
    forest, settings = forest_of(graph), Settings(budget="20%", complete_forest=True, samples=256)

    outcome = run_scenario(forest, settings, training=training)

    found, predicted = outcome.record.completion, outcome.predicted
    assert found.predicted_contacts == len(predicted.first) > 100
    assert all(
        nx.has_path(graph, forest.ids[a], forest.ids[b])
        for a, b in zip(*predicted[:2], strict=True)
    )
    assert not Pairs(*predicted[:2]).among(pairs_of(forest)).any()
    assert 0.25 * 0.2 <= predicted.probabilities.min() <= predicted.probabilities.max() <= 0.2
    assert (found.accuracy.held_out, found.trained_on) == ("clusters", ["last year"])
    true, bare = (castplan.plan(n, 0).no_treatment.mean for n in (graph, forest))
    assert abs(outcome.record.no_treatment.mean - true) < abs(bare - true)


def test_with_nothing_to_learn_from_the_forest_is_planned_as_it_is():
    forest = forest_of(homophilous(2, clusters=4))

    result = castplan.plan(forest, 2, complete_forest=True, train_on=[forest])

    assert result.plans == castplan.plan(forest, 2).plans
    assert "marked as complete" in result.notes[0]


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


def test_the_sensitivity_check_replans_each_case_and_offers_a_plan_for_them_all():
    settings = Settings(budget=6, samples=1024, exclude=["X279"])
    problem = Problem.of(EXAMPLE, settings)
    poor_choice = castplan.plan(EXAMPLE, 6, methods=["random"]).recommended_plan.people

    found = check_sensitivity(problem, poor_choice)

    lower, higher = found.cases[0].no_treatment.mean, found.cases[3].no_treatment.mean
    assert lower < castplan.plan(EXAMPLE, 0).no_treatment.mean < higher
    assert all(
        c.loss.mean == pytest.approx(c.best.mean - c.chosen.mean) and c.loss.low > 0
        for c in found.cases
    )
    assert sum(one.times for one in found.frequencies) == 6 * len(CASES)
    assert found.shares_of_best("robust")[0] > 0.85 > found.shares_of_best("chosen")[0]
    assert "X279" not in found.robust.people
    contacts = [len(under_case(problem, case).arcs.first) for case in (0, 6, 8)]
    assert contacts[1] < contacts[0] < contacts[2]
