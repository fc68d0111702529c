import networkx as nx
import pytest

import castplan
from castplan.network.pairs import Pairs
from castplan.planning.completion import model
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.settings import Settings
from tests.support.invented import homophilous


def pairs_of(network):
    return Pairs(*network.contacts.pairs)


def forest_of(graph):
    forest = nx.minimum_spanning_tree(graph)
    return castplan.from_networkx(forest)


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
