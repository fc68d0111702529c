"""The version of a network that changes update. Where they are silent, it stands."""

import numpy as np
from numpy.typing import NDArray

from castplan.intake.merging.person_index import EARLIER, PersonIndex
from castplan.intake.table import Column
from castplan.network.labels import Labels, joined
from castplan.network.model import Contacts, Network


class Earlier:
    def __init__(self, network: Network) -> None:
        rows = np.arange(len(network.ids), dtype=np.int32)
        self.network, self.ids = network, Column(network.ids, rows, "id", EARLIER, rows + 1)

    def statuses(self, index: PersonIndex) -> NDArray[np.uint8]:
        statuses = np.zeros(len(index.ids), np.uint8)
        statuses[index.numbers(self.ids)] = self.network.status
        return statuses

    def contacts(self, new: Contacts, index: PersonIndex) -> Contacts:
        """A new row replaces an old one for the same pair and kind, if it gives a probability."""
        old, number = self.network.contacts, index.numbers(self.ids)
        first, second = np.r_[new.first, number[old.first]], np.r_[new.second, number[old.second]]
        forward, backward = np.r_[new.forward, old.forward], np.r_[new.backward, old.backward]
        swapped = first > second
        first, second = np.minimum(first, second), np.maximum(first, second)
        forward, backward = np.where(swapped, [backward, forward], [forward, backward])
        kinds = joined([new.kind, old.kind])
        order = np.lexsort((np.isnan(forward) & np.isnan(backward), kinds.codes, second, first))
        keys = np.stack([first, second, kinds.codes])[:, order]
        kept = order[np.diff(keys, prepend=-1).any(axis=0)]
        return Contacts(first[kept], second[kept], forward[kept], backward[kept], kinds.only(kept))

    def attributes(self, new: dict[str, Labels], index: PersonIndex) -> dict[str, Labels]:
        people, number = len(index.ids), index.numbers(self.ids)
        blank = Labels([""], np.zeros(people, np.int32))
        merged = {}
        for name in sorted({*new, *self.network.attributes}):
            old = self.network.attributes.get(name, blank.only(number))
            cells = joined([blank, new.get(name, blank), old])
            codes, given = cells.codes[:people].copy(), cells.codes[people : 2 * people]
            codes[number] = cells.codes[2 * people :]
            merged[name] = Labels(cells.values, np.where(given > 0, given, codes)).only(
                np.arange(people)
            )
        return merged
