"""The shape of a network, worked out once when it is stored."""

from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import BaseModel, Field, model_validator

from castplan.network.cascade import Cascade, cascade_of
from castplan.network.evidence import Status
from castplan.network.loads import LoadTally
from castplan.network.mentions import Mentions
from castplan.network.model import Network
from castplan.network.pairs import Pairs, clusters_of
from castplan.network.sites import site_attribute
from castplan.network.subgroups import groupings
from castplan.network.summary import VersionChanges

_BANDS = [0, 1, 2, 3, 5, 10, 20, 50, 100, 1_000]
_MOST_LOOPS_IN_A_FOREST = 0.05
_MOST_KINDS = 30


class Band(BaseModel):
    label: str
    count: int


class GroupSize(BaseModel):
    people: int
    unsuppressed: int


class Census(BaseModel):
    """How many stand behind each text that could be shown. None of it mentions an id."""

    groups: dict[str, dict[str, GroupSize]] = Field(description="By attribute, then by value")
    kinds: dict[str, int] = Field(description="Contacts of each kind, or people in them if fewer")
    site_attribute: str | None = None
    site_headers: list[str] = []


class Profile(BaseModel):
    clusters: int
    largest_cluster: int
    cluster_sizes: list[Band]
    mean_contacts: float
    contacts_per_person: list[Band]
    looks_like_a_forest: bool = Field(description="It has next to no loops, as referrals have none")
    attributes: dict[str, list[str]] = Field(description="The groups that each attribute has")
    site_attribute: str | None
    kinds: list[str]
    loads: LoadTally | None = None  # format 1 kept none
    changes: VersionChanges | None = None
    census: Census | None = None  # format 1 kept none
    cascade: Cascade | None = None  # an older version gets one when it is first opened

    @model_validator(mode="before")
    @classmethod
    def _with_the_site_of_earlier_formats(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return {"site_attribute": site_attribute(fields.get("attributes", ()))} | fields


def profile_of(network: Network) -> Profile:
    people, contacts = len(network.ids), network.summary.contacts
    sizes = np.bincount(clusters_of(Pairs(*network.contacts.pairs), people))
    loops = contacts - (people - len(sizes))
    census = census_of(network)
    return Profile(
        clusters=len(sizes),
        largest_cluster=sizes.max(initial=0),
        cluster_sizes=_bands(sizes)[1:],
        mean_contacts=2 * contacts / max(1, people),
        contacts_per_person=_bands(network.degrees),
        looks_like_a_forest=contacts > 0 and loops <= _MOST_LOOPS_IN_A_FOREST * contacts,
        attributes={name: list(groups) for name, groups in census.groups.items()},
        site_attribute=network.site_attribute,
        kinds=[kind for kind in network.contacts.kind.values if kind][:_MOST_KINDS],
        loads=network.loads,
        changes=network.changes,
        census=census,
        cascade=cascade_of(network),
    )


def census_of(network: Network) -> Census:
    is_unsuppressed, groups = network.status == Status.UNSUPPRESSED, {}
    for name, cells in groupings(network).items():
        people = np.bincount(cells.codes, minlength=len(cells.values))
        unsuppressed = np.bincount(cells.codes[is_unsuppressed], minlength=len(cells.values))
        groups[name] = {
            value: GroupSize(people=people[code], unsuppressed=unsuppressed[code])
            for code, value in enumerate(cells.values)
        }
    return Census(
        groups=groups,
        kinds=_sizes_of_kinds(network),
        site_attribute=network.site_attribute,
        site_headers=list(network.site_headers),
    )


def _sizes_of_kinds(network: Network) -> dict[str, int]:
    contacts, sizes = network.contacts, {}
    rows = np.bincount(contacts.kind.codes, minlength=len(contacts.kind.values))
    commonest = sorted(np.argsort(-rows, kind="stable")[:_MOST_KINDS].tolist())
    named = [code for code in commonest if contacts.kind.values[code]]
    ids = Mentions.of(network.by_id.ids if named else ())
    for code in named:
        if not ids.found_in_cell(kind := contacts.kind.values[code]):
            of_kind = contacts.kind.codes == code
            in_them = np.bincount(np.r_[contacts.first[of_kind], contacts.second[of_kind]])
            sizes[kind] = min(int(rows[code]), int(np.count_nonzero(in_them)))
    return sizes


def _bands(values: np.typing.NDArray[np.integer]) -> list[Band]:
    counts = np.bincount(np.searchsorted(_BANDS, values, side="right") - 1)
    labels = [
        f"{low:,}" if high == low + 1 else f"{low:,}\u2013{high - 1:,}"
        for low, high in pairwise(_BANDS)
    ]
    labels.append(f"{_BANDS[-1]:,}+")
    return [Band(label=label, count=count) for label, count in zip(labels, counts, strict=False)]
