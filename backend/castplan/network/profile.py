"""The shape of a network, worked out once when it is stored."""

from itertools import pairwise

import numpy as np
from pydantic import BaseModel, Field

from castplan.network.loads import LoadTally
from castplan.network.model import Network
from castplan.network.pairs import Pairs, clusters_of
from castplan.network.subgroups import groupings
from castplan.network.summary import VersionChanges

_BANDS = [0, 1, 2, 3, 5, 10, 20, 50, 100, 1_000]
_MOST_LOOPS_IN_A_FOREST = 0.05
_MOST_KINDS = 30


class Band(BaseModel):
    label: str
    count: int


class Profile(BaseModel):
    clusters: int
    largest_cluster: int
    cluster_sizes: list[Band]
    mean_contacts: float
    contacts_per_person: list[Band]
    looks_like_a_forest: bool = Field(description="It has next to no loops, as referrals have none")
    attributes: dict[str, list[str]] = Field(description="The groups that each attribute has")
    kinds: list[str]
    loads: LoadTally | None = None  # format 1 kept none
    changes: VersionChanges | None = None


def profile_of(network: Network) -> Profile:
    people, contacts = len(network.ids), network.summary.contacts
    sizes = np.bincount(clusters_of(Pairs(*network.contacts.pairs), people))
    loops = contacts - (people - len(sizes))
    return Profile(
        clusters=len(sizes),
        largest_cluster=sizes.max(initial=0),
        cluster_sizes=_bands(sizes)[1:],
        mean_contacts=2 * contacts / max(1, people),
        contacts_per_person=_bands(network.degrees),
        looks_like_a_forest=contacts > 0 and loops <= _MOST_LOOPS_IN_A_FOREST * contacts,
        attributes={name: list(groups.values) for name, groups in groupings(network).items()},
        kinds=[kind for kind in network.contacts.kind.values if kind][:_MOST_KINDS],
        loads=network.loads,
        changes=network.changes,
    )


def _bands(values: np.typing.NDArray[np.integer]) -> list[Band]:
    counts = np.bincount(np.searchsorted(_BANDS, values, side="right") - 1)
    labels = [
        f"{low:,}" if high == low + 1 else f"{low:,}\u2013{high - 1:,}"
        for low, high in pairwise(_BANDS)
    ]
    labels.append(f"{_BANDS[-1]:,}+")
    return [Band(label=label, count=count) for label, count in zip(labels, counts, strict=False)]
