"""Invented networks of any size."""

from dataclasses import replace

import numpy as np

from castplan.network.contacts import Contacts
from castplan.network.evidence import Evidence, Status
from castplan.network.labels import Labels
from castplan.network.model import Network

SHAPES = ("fragmented", "giant")
CLUSTER = 50


def generated_network(people: int, shape: str, seed: int = 0) -> Network:
    """5% are unsuppressed, and each person has two contacts, drawn at random: within clusters of
    50, or across the whole network.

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


def generated_register(clients: int, seed: int = 0) -> Network:
    """Unsuppressed index clients, who each name two partners on average. No probability is given.

    One partner in twenty is named twice, and one in fifty has a contact of their own. Seven clients
    in ten have a viral load, and a partner in eight is on PrEP.
    """
    generator = np.random.default_rng(seed)
    partners = 2 * clients
    people = clients + partners
    shared, linked = (generator.choice(partners, partners // n, replace=False) for n in (20, 50))
    named = clients + np.r_[np.arange(partners), shared, linked]
    naming = np.r_[
        generator.integers(clients, size=partners + len(shared)),
        clients + generator.integers(partners, size=len(linked)),
    ]
    ends = np.sort([naming, named], axis=0)
    first, second = np.unique(ends[:, ends[0] != ends[1]], axis=1).astype(np.int32)
    of_partners = [Status.NEGATIVE, Status.UNKNOWN, Status.SUPPRESSED]
    status = np.r_[
        np.full(clients, Status.UNSUPPRESSED),
        generator.choice(of_partners, partners, p=[0.5, 0.3, 0.2]),
    ]
    has_load = (status == Status.UNSUPPRESSED) & (generator.random(people) < 0.7)
    loads = np.where(has_load, np.rint(10 ** generator.uniform(3.1, 6, people)), np.nan)
    on_prep = (status == Status.NEGATIVE) & (generator.random(people) < 0.25)
    evidence = replace(
        Evidence.of_statuses(status), load_least=loads, load_most=loads, on_prep=on_prep
    )
    kinds = Labels([""], np.zeros(len(first), np.int32))
    contacts = Contacts.plain(first, second, kinds, np.full((2, len(first)), np.nan))
    return Network([f"G{person:07}" for person in range(people)], evidence, contacts)


def stand_in_networks() -> dict[str, Network]:
    """For a run that is given no folder of networks."""
    return {f"{shape}-2000": generated_network(2_000, shape) for shape in SHAPES}
