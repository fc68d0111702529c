"""Whose turn comes first among equals: who holds a place, then the higher load, then a lottery."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b

import numpy as np

from castplan.arrays import Floats, Ints, Mask, Words
from castplan.planning.schemas.result import TieBreak


@dataclass(frozen=True)
class Claims:
    """An entry for each candidate."""

    holds_place: Mask
    loads: Floats  # NaN for someone with none, who comes after all who have one
    tickets: Words

    @cached_property
    def order(self) -> Ints:
        return np.lexsort((self.tickets, -np.nan_to_num(self.loads, nan=-1), ~self.holds_place))

    @cached_property
    def turns(self) -> Ints:
        """Each candidate's position in the order."""
        return np.argsort(self.order)

    def in_turn(self, people: Mask) -> Ints:
        return self.order[people[self.order]]

    def what_decides(self, first: int, second: int) -> TieBreak:
        if self.holds_place[first] != self.holds_place[second]:
            return "holds_place"
        one, other = self.loads[first], self.loads[second]
        is_level = one == other or (math.isnan(one) and math.isnan(other))
        return "lottery" if is_level else "viral_load"


def lottery_tickets(ids: Iterable[str], seed: int) -> Words:
    """A ticket rests on the id and the seed alone, so it is the same in every version."""
    salt = seed.to_bytes(8, "big")
    digests = (blake2b(person.encode(), digest_size=8, salt=salt).digest() for person in ids)
    return np.frombuffer(b"".join(digests), ">u8").astype(np.uint64)
