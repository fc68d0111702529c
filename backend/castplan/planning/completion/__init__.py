"""Complete a referral forest with predicted contacts: the paper's predict-then-optimise method."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from castplan.arrays import Floats
from castplan.network.model import Network
from castplan.network.pairs import Pairs
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.transmission import Arcs
from castplan.planning.progress import Watcher
from castplan.planning.schemas.result import Accuracy
from castplan.planning.schemas.statements import Assumption, Note
from castplan.text.facts import Count, Fact


@dataclass(frozen=True)
class Completed:
    arcs: Arcs
    trained_on: list[str] = field(default_factory=list)
    accuracy: Accuracy | None = None
    notes: list[Fact] = field(default_factory=list)
    assumptions: list[Fact] = field(default_factory=list)


def complete(problem: Problem, training: Mapping[str, Network], watcher: Watcher) -> Completed:
    """The contacts to add: none, unless the settings ask and a model can be trained."""
    settings, nothing = problem.settings, problem.arcs.only(np.arange(0))
    if not settings.complete_forest:
        return Completed(nothing)
    from castplan.planning.completion import model  # scikit-learn takes a second to load.

    watcher(0, "Learning which contacts referrals miss")
    examples = [model.examples_from(network, settings.seed) for network in training.values()]
    classifier = model.train(examples, settings.seed)
    if classifier is None:
        return Completed(
            nothing, notes=[Note.NOTHING_TO_LEARN_FROM.fact(fewest=model.FEWEST_EXAMPLES)]
        )
    watcher(0.5, "Predicting the missing contacts")
    threshold = settings.completion_threshold
    recorded = Pairs(problem.arcs.first, problem.arcs.second)
    pairs, likelihoods = model.predict(
        classifier, problem.network, recorded, threshold, settings.seed
    )
    return Completed(
        predicted_arcs(pairs, likelihoods, problem.arcs),
        trained_on=list(training),
        accuracy=model.held_out_accuracy(examples, threshold, settings.seed),
        assumptions=[
            Assumption.PREDICTED_CONTACTS.fact(
                contacts=Count(count=len(likelihoods)), threshold=threshold
            )
        ],
    )


def predicted_arcs(pairs: Pairs, likelihoods: Floats, recorded: Arcs) -> Arcs:
    """Predictions, put on the scale of the probabilities that are known."""
    known = recorded.probabilities[recorded.probabilities > 0]
    probabilities = likelihoods * (known.mean() if len(known) else 0)
    return Arcs(pairs.first, pairs.second, np.stack([probabilities, probabilities]))
