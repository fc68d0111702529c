"""A table of sets of candidates that holds each set once, for the kernels that build exposures.

A set's key is the XOR of a random 64-bit word for each member. Two sets are taken to be equal if
their keys and sizes are. Among ten million sets, the chance of any mistake is under 1 in 300,000.
"""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Words
from castplan.core.compiled import GOLDEN_GAMMA, U, inner, kernel, scramble

NO_SET = -1


class SetTable(NamedTuple):
    """The arrays of `Exposures` with room to grow, and an open-addressing index on keys."""

    used: Ints  # one number: how many sets there are
    base: Ints
    start: Ints
    members: Ints
    weight: Ints
    size: Ints
    key: Words
    slots: Ints


def new_table(people: int, *, sets: int, members: int) -> SetTable:
    """A table of each person alone, with room for this many more sets and members."""
    sets += people
    table = SetTable(
        used=np.zeros(1, np.int64),
        base=np.empty(sets, np.int32),
        start=np.zeros(sets + 1, np.int64),
        members=np.empty(people + members, np.uint32),
        weight=np.zeros(sets, np.int64),
        size=np.empty(sets, np.int32),
        key=np.empty(sets, np.uint64),
        slots=np.full(2 << sets.bit_length(), NO_SET, np.int32),
    )
    _add_each_alone(table, people)
    return table


@kernel
def _add_each_alone(table: SetTable, people: int) -> None:
    for person in range(people):
        table.members[person] = person
        intern(table, NO_SET, 1)


@inner
def first_free(table: SetTable) -> int:
    """Where in `members` to write a set's own members before calling `intern`."""
    return table.start[table.used[0]]


@inner
def has_room(table: SetTable, members: int) -> bool:
    """Whether one more set fits, if it has this many own members."""
    return bool(
        table.used[0] < len(table.base) and first_free(table) + members < len(table.members)
    )


@inner
def intern(table: SetTable, base: int, own: int) -> int:
    """The number of the set made of `base` and the `own` people written at `first_free`."""
    if own == 0:
        return base
    new = table.used[0]
    first = table.start[new]
    key, size = (U(0), own) if base == NO_SET else (table.key[base], own + table.size[base])
    for index in range(first, first + own):
        key ^= scramble((U(table.members[index]) + U(1)) * GOLDEN_GAMMA)

    last_slot = U(len(table.slots) - 1)
    slot = key & last_slot
    while table.slots[slot] != NO_SET:
        known: int = table.slots[slot]
        if table.key[known] == key and table.size[known] == size:
            return known
        slot = (slot + U(1)) & last_slot

    table.slots[slot] = new
    table.base[new], table.key[new], table.size[new] = base, key, size
    table.start[new + 1] = first + own
    table.used[0] += 1
    return new
