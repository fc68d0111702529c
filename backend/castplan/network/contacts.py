"""The contacts between people, as they were recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Ints, Mask
from castplan.network.labels import Labels, joined
from castplan.network.pairs import Pairs

People = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Contacts:
    """A row for each pair of people and kind of contact, sorted, with `first` below `second`.

    A figure is NaN where the files gave none. `probabilities` and `acts` have two rows: the way to
    `second`, and the way to `first`. Acts stand under the person whose part the kind describes.
    `has_named` has two too: whether `first` is an index client who named `second`, and the reverse.
    """

    first: People
    second: People
    kind: Labels
    probabilities: Floats
    acts: Floats
    condom_use: Floats  # the share of acts with one
    has_ended: Mask
    has_named: Mask

    @classmethod
    def plain(cls, first: People, second: People, kind: Labels, probabilities: Floats) -> Self:
        """With no behaviour recorded, none ended, and nobody known to have named anyone."""
        rows = len(first)
        acts, condom_use = np.full((2, rows), np.nan), np.full(rows, np.nan)
        has_ended, has_named = np.zeros(rows, np.bool_), np.zeros((2, rows), np.bool_)
        return cls(first, second, kind, probabilities, acts, condom_use, has_ended, has_named)

    @classmethod
    def end_to_end(cls, parts: Sequence["Contacts"]) -> Self:
        """The rows of all these, which are then no longer sorted."""
        names = (field.name for field in fields(cls) if field.name != "kind")
        arrays = {name: np.hstack([getattr(part, name) for part in parts]) for name in names}
        return cls(kind=joined([part.kind for part in parts]), **arrays)

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def pair_starts(self) -> NDArray[np.intp]:
        """The first row of each distinct pair."""
        changed = np.diff(self.first, prepend=-1) | np.diff(self.second, prepend=-1)
        return np.flatnonzero(changed)

    @property
    def pairs(self) -> tuple[People, People]:
        return self.first[self.pair_starts], self.second[self.pair_starts]

    @property
    def namings(self) -> tuple[People, People]:
        """Index clients, and beside each a contact whom they named. A pair may repeat."""
        ends = np.stack([self.first, self.second])
        return ends[self.has_named], ends[::-1][self.has_named]

    def only(self, rows: Mask | Ints) -> Self:
        return replace(
            self,
            first=self.first[rows],
            second=self.second[rows],
            kind=self.kind.only(rows),
            probabilities=self.probabilities[:, rows],
            acts=self.acts[:, rows],
            condom_use=self.condom_use[rows],
            has_ended=self.has_ended[rows],
            has_named=self.has_named[:, rows],
        )

    def renumbered(self, numbers: People) -> Self:
        """With each person under a new number. Unless those keep their order, call `tidied`."""
        return replace(self, first=numbers[self.first], second=numbers[self.second])

    def tidied(self) -> Self:
        """Sorted, with nobody their own contact. Of rows that repeat, the riskier figures stand."""
        is_in_order = self.first < self.second
        facing = replace(
            self,
            first=np.minimum(self.first, self.second),
            second=np.maximum(self.first, self.second),
            probabilities=np.where(is_in_order, self.probabilities, self.probabilities[::-1]),
            acts=np.where(is_in_order, self.acts, self.acts[::-1]),
            has_named=np.where(is_in_order, self.has_named, self.has_named[::-1]),
        ).only(self.first != self.second)
        pairs = Pairs(facing.first, facing.second).keys
        order = np.lexsort([facing.kind.codes, pairs])
        rows = facing.only(order)
        starts = np.flatnonzero(
            np.diff(pairs[order], prepend=-1) | np.diff(rows.kind.codes, prepend=-1)
        )
        if len(starts) == len(rows):
            return rows
        return replace(
            rows.only(starts),
            probabilities=np.fmax.reduceat(rows.probabilities, starts, axis=1),
            acts=np.fmax.reduceat(rows.acts, starts, axis=1),
            condom_use=np.fmin.reduceat(rows.condom_use, starts),
            has_ended=np.logical_and.reduceat(rows.has_ended, starts),
            has_named=np.logical_or.reduceat(rows.has_named, starts, axis=1),
        )
