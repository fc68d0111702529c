"""Invented networks of any size: 5% unsuppressed, and two contacts for each person."""

import numpy as np

from castplan.network.contacts import Contacts
from castplan.network.evidence import Evidence, Status
from castplan.network.labels import Labels
from castplan.network.model import Network

SHAPES = ("fragmented", "giant")
CLUSTER = 50


def generated_network(people: int, shape: str, seed: int = 0) -> Network:
    """Contacts join people at random: within clusters of 50, or across the whole network.

    Probabilities are uniform on [0, 1] each way, so one cascade covers most of a giant network.
    """
    generator = np.random.default_rng(seed)
    one = generator.integers(people, size=2 * people)
    if shape == "giant":
        other = generator.integers(people, size=len(one))
    else:
        other = one // CLUSTER * CLUSTER + generator.integers(CLUSTER, size=len(one))
    ends = np.sort(generator.permutation(people)[np.stack([one, other])], axis=0)
    first, second = np.unique(ends[:, ends[0] != ends[1]], axis=1).astype(np.int32)
    status = np.full(people, Status.NEGATIVE, np.uint8)
    status[generator.choice(people, people // 20, replace=False)] = Status.UNSUPPRESSED
    probabilities = generator.random((2, len(first)))
    kinds = Labels([""], np.zeros(len(first), np.int32))
    ids = [f"G{person:07}" for person in range(people)]
    return Network(
        ids, Evidence.of_statuses(status), Contacts.plain(first, second, kinds, probabilities)
    )
