"""A network: people, their statuses, and the contacts between them."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from castplan.network.labels import Labels


class Status(IntEnum):
    """The numbers are part of the stored format."""

    UNKNOWN = 0
    NEGATIVE = 1
    SUPPRESSED = 2
    UNSUPPRESSED = 3

    @property
    def label(self) -> str:
        return self.name.lower()


class Summary(BaseModel):
    """What a network holds, and what its reader should be told. It names no person."""

    people: int
    contacts: int = Field(description="Distinct pairs of people")
    unsuppressed: int
    suppressed: int
    negative: int
    unknown: int
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class Contacts:
    """A row for each pair of people and kind of contact, sorted, with `first` below `second`.

    A probability is NaN where the files gave none, and the scenario then supplies it.
    """

    first: NDArray[np.int32]
    second: NDArray[np.int32]
    forward: NDArray[np.float64]  # from first to second
    backward: NDArray[np.float64]
    kind: Labels

    @cached_property
    def pair_starts(self) -> NDArray[np.intp]:
        """The first row of each distinct pair."""
        changed = np.diff(self.first, prepend=-1) | np.diff(self.second, prepend=-1)
        return np.flatnonzero(changed)

    @property
    def pairs(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        return self.first[self.pair_starts], self.second[self.pair_starts]


def pairs_without(
    first: NDArray[Any], second: NDArray[Any], person: int
) -> tuple[NDArray[np.bool_], NDArray[Any], NDArray[Any]]:
    """Which pairs do not hold this person, and their ends as numbered once the person is gone."""
    kept = (first != person) & (second != person)
    first, second = (end[kept] - (end[kept] > person) for end in (first, second))
    return kept, first, second


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A network as read. People are sorted by id, so the order of a file's rows leaves no trace.

    Get one from `read_network` or `from_networkx`. Only `ids` and `summary` are public.
    """

    ids: Sequence[str]
    status: NDArray[np.uint8]
    contacts: Contacts
    attributes: Mapping[str, Labels] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()  # made while reading, and shown with every result

    def __repr__(self) -> str:
        return f"<Network of {len(self.ids):,} people>"

    def number_of(self, person: str) -> int | None:
        number = bisect_left(self.ids, person)
        return number if number < len(self.ids) and self.ids[number] == person else None

    def without(self, person: int) -> "Network":
        """The network with no trace of this person or of their contacts."""
        rows = self.contacts
        kept, first, second = pairs_without(rows.first, rows.second, person)
        contacts = Contacts(
            first, second, rows.forward[kept], rows.backward[kept], rows.kind.only(kept)
        )
        others = np.arange(len(self.ids)) != person
        attributes = {
            name: cells.only(others).blanking(self.ids[person])
            if len(self.ids[person]) > 2
            else cells.only(others)
            for name, cells in self.attributes.items()
        }
        ids = [*self.ids[:person], *self.ids[person + 1 :]]
        return replace(
            self, ids=ids, status=self.status[others], contacts=contacts, attributes=attributes
        )

    @cached_property
    def summary(self) -> Summary:
        counts = np.bincount(self.status, minlength=len(Status))
        return Summary(
            people=len(self.ids),
            contacts=len(self.contacts.pair_starts),
            warnings=list(self.warnings),
            **{status.label: int(counts[status]) for status in Status},
        )

    @cached_property
    def degrees(self) -> NDArray[np.integer[Any]]:
        """How many distinct people each person is in contact with."""
        return np.bincount(np.concatenate(self.contacts.pairs), minlength=len(self.ids))
