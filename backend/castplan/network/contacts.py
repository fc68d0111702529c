"""The contacts between people, as they were recorded."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Ints, Mask
from castplan.network.labels import Labels

People = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Contacts:
    """A row for each pair of people and kind of contact, sorted, with `first` below `second`.

    A figure is NaN where the files gave none. `probabilities` and `acts` have two rows: the way to
    `second`, and the way to `first`. Acts stand under the person whose part the kind describes.
    """

    first: People
    second: People
    kind: Labels
    probabilities: Floats
    acts: Floats
    condom_use: Floats  # the share of acts with one
    has_ended: Mask

    @classmethod
    def plain(cls, first: People, second: People, kind: Labels, probabilities: Floats) -> Self:
        """With no behaviour recorded, and none ended."""
        rows = len(first)
        acts, condom_use = np.full((2, rows), np.nan), np.full(rows, np.nan)
        return cls(first, second, kind, probabilities, acts, condom_use, np.zeros(rows, np.bool_))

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
        )

    def renumbered(self, numbers: People) -> Self:
        """With each person under a new number. The new numbers must keep their order."""
        return replace(self, first=numbers[self.first], second=numbers[self.second])
