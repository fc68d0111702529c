"""Pairs of people, and the clusters that they form."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from castplan.arrays import Ints, Mask


class Pairs(NamedTuple):
    """Pairs of people, each with the lower number first."""

    first: Ints
    second: Ints

    @property
    def keys(self) -> Ints:
        return self.first.astype(np.int64) << 32 | self.second.astype(np.int64)

    def among(self, other: "Pairs") -> Mask:
        ours, theirs = self.keys, np.sort(other.keys)
        return np.searchsorted(theirs, ours, "left") < np.searchsorted(theirs, ours, "right")

    def only(self, kept: Mask | Ints) -> "Pairs":
        return Pairs(self.first[kept], self.second[kept])

    def adjacency(self, people: int) -> csr_array:
        ends = np.r_[self.first, self.second], np.r_[self.second, self.first]
        return csr_array((np.ones(len(ends[0]), np.int32), ends), shape=(people, people))


def distinct_pairs(one: Ints, other: Ints) -> Pairs:
    # np.unique and np.isin would hash these keys, which takes many times as long as to sort them.
    keys = np.sort(Pairs(np.minimum(one, other), np.maximum(one, other)).keys[one != other])
    keys = np.r_[keys[:1], keys[1:][keys[1:] != keys[:-1]]]
    return Pairs(keys >> 32, keys & 0xFFFFFFFF)


def clusters_of(contacts: Pairs, people: int) -> Ints:
    return csgraph.connected_components(contacts.adjacency(people), directed=False)[1]
