"""The paper's link predictor: a support vector machine with an RBF kernel, giving probabilities.

It is trained afresh for each scenario, which takes a few seconds, so no model is ever stored.
"""

from typing import Any, NamedTuple

import numpy as np
from sklearn.calibration import CalibratedClassifierCV
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from castplan.arrays import Floats, Ints, Mask
from castplan.errors import InputError
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.pairs import Pairs, clusters_of
from castplan.network.subgroups import NOT_RECORDED, groupings
from castplan.planning.completion.forest import breadth_first_forest, candidate_pairs
from castplan.planning.schemas.result import Accuracy

FEWEST_EXAMPLES = 10
MOST_PEOPLE = 200_000

_MOST_OF_EACH_CLASS = 1_500
_PAIRS_AT_A_TIME = 200_000


class Examples(NamedTuple):
    """The candidate pairs of one complete network's forest, and which of them are contacts."""

    features: Floats
    is_contact: Mask
    cluster: Ints
    hidden: Ints  # for each cluster, its contacts that the forest lacks, whether candidates or not

    def of_clusters(self, wanted: Mask) -> "Examples":
        rows = wanted[self.cluster]
        return Examples(
            self.features[rows], self.is_contact[rows], self.cluster[rows], self.hidden * wanted
        )


class Classifier(NamedTuple):
    fitted: Any
    odds_factor: float  # undoes the sampling of the two classes at different rates

    def likelihoods(self, features: Floats) -> Floats:
        if not len(features):
            return np.empty(0)
        distinct, row_of = np.unique(features, axis=0, return_inverse=True)
        sampled = self.fitted.predict_proba(distinct)[:, 1]
        corrected: Floats = self.odds_factor * sampled / (self.odds_factor * sampled + 1 - sampled)
        return corrected[row_of]


def examples_from(network: Network, seed: int, contacts: Pairs | None = None) -> Examples:
    """Features come from the network's forest, as they will when predicting."""
    contacts, people = contacts or Pairs(*network.contacts.pairs), len(network.ids)
    in_forest = breadth_first_forest(contacts, people, seed)
    pairs, features = _candidates(network, contacts.only(in_forest), seed)
    cluster = clusters_of(contacts, people)
    hidden = np.bincount(cluster[contacts.first[~in_forest]], minlength=cluster.max() + 1)
    return Examples(features, pairs.among(contacts), cluster[pairs.first], hidden)


def train(examples: list[Examples], seed: int) -> Classifier | None:
    """None if there are too few examples of either class to learn from."""
    is_contact = np.concatenate([np.empty(0, np.bool_), *(part.is_contact for part in examples)])
    classes = [np.flatnonzero(~is_contact), np.flatnonzero(is_contact)]
    if min(map(len, classes)) < FEWEST_EXAMPLES:
        return None
    generator = np.random.default_rng(seed)
    contacts = generator.permutation(classes[1])[:_MOST_OF_EACH_CLASS]
    others = generator.permutation(classes[0])[: min(2 * len(contacts), _MOST_OF_EACH_CLASS)]
    rows = np.r_[others, contacts]
    machine = make_pipeline(StandardScaler(), SVC(kernel="rbf", class_weight="balanced"))
    fitted = CalibratedClassifierCV(machine, method="sigmoid", ensemble=False)
    fitted.fit(np.concatenate([part.features for part in examples])[rows], is_contact[rows])
    return Classifier(fitted, len(others) / len(classes[0]) * len(classes[1]) / len(contacts))


def predict(
    classifier: Classifier, network: Network, recorded: Pairs, threshold: float, seed: int
) -> tuple[Pairs, Floats]:
    """The pairs whose chance of being in contact reaches the threshold, and those chances."""
    pairs, features = _candidates(network, recorded, seed)
    likelihoods = classifier.likelihoods(features)
    return pairs.only(likelihoods >= threshold), likelihoods[likelihoods >= threshold]


def held_out_accuracy(examples: list[Examples], threshold: float, seed: int) -> Accuracy | None:
    """Train on one half and test on the other, both ways. None if there is nothing to hold out."""
    if len(examples) > 1:
        held_out, halves = "networks", [examples[::2], examples[1::2]]
    else:
        rank = np.argsort(np.argsort(-examples[0].hidden, kind="stable"))
        held_out, halves = "clusters", [[examples[0].of_clusters(rank % 2 == h)] for h in (0, 1)]
    tested = [
        (part, classifier.likelihoods(part.features))
        for learn, test in (halves, halves[::-1])
        if (classifier := train(learn, seed))
        for part in test
    ]
    return accuracy_on(tested, threshold, held_out)


def accuracy_on(
    tested: list[tuple[Examples, Floats]], threshold: float, held_out: str
) -> Accuracy | None:
    is_contact = np.concatenate([np.empty(0, np.bool_), *(part.is_contact for part, _ in tested)])
    if not 0 < is_contact.sum() < len(is_contact):
        return None
    likelihoods = np.concatenate([scores for _, scores in tested])
    found, hidden = (
        is_contact[likelihoods >= threshold],
        sum(int(p.hidden.sum()) for p, _ in tested),
    )
    return Accuracy(
        held_out=held_out,
        pairs=len(is_contact),
        contacts=hidden,
        auc=roc_auc_score(is_contact, likelihoods),
        precision=float(found.mean()) if len(found) else None,
        recall=found.sum() / hidden,
    )


def _candidates(network: Network, recorded: Pairs, seed: int) -> tuple[Pairs, Floats]:
    """The pairs worth asking about, each with the paper's features."""
    people = len(network.ids)
    if people > MOST_PEOPLE:
        raise InputError(
            f"Completion takes networks of up to {MOST_PEOPLE:,} people.", "complete_forest"
        )
    covariates = _covariates(network)
    likeness = np.unique(covariates, axis=0, return_inverse=True)[1]
    pairs = candidate_pairs(recorded, people, likeness, seed)
    adjacency, cluster = recorded.adjacency(people), clusters_of(recorded, people)
    log_size = np.log(np.bincount(cluster))[cluster]
    known = np.maximum(1, (covariates >= 0).sum(axis=1))
    has_hiv = np.isin(network.status, [Status.SUPPRESSED, Status.UNSUPPRESSED])

    features = np.empty((len(pairs.first), 5))
    for start in range(0, len(features), _PAIRS_AT_A_TIME):
        rows = slice(start, start + _PAIRS_AT_A_TIME)
        one, other = pairs.first[rows], pairs.second[rows]
        # The cosine of one-hot covariates: the values shared, over the geometric mean of the known.
        shared = ((covariates[one] == covariates[other]) & (covariates[one] >= 0)).sum(axis=1)
        features[rows, 0] = shared / np.sqrt(known[one] * known[other])
        # Both statuses, in a form that does not depend on which of the two comes first.
        features[rows, 1] = has_hiv[one] | has_hiv[other]
        features[rows, 2] = has_hiv[one] & has_hiv[other]
        features[rows, 3] = adjacency[one].multiply(adjacency[other]).sum(axis=1) > 0
        features[rows, 4] = log_size[one]
    return pairs, features


def _covariates(network: Network) -> Ints:
    """A column for each attribute, with -1 where it is not recorded."""
    columns = [
        np.where(np.array(groups.values)[groups.codes] == NOT_RECORDED, -1, groups.codes)
        for groups in groupings(network).values()
    ]
    return np.column_stack([*columns, np.full(len(network.ids), -1)]).astype(np.int8)
