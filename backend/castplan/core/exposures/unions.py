"""Unite sets of a `SetTable` without walking through the largest of them."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints
from castplan.core.compiled import inner
from castplan.core.exposures.set_table import NO_SET, SetTable, first_free, intern

# Only a set with more own members than this becomes a base, which keeps chains of bases short.
_MOST_MEMBERS_TO_COPY = 12
_BASES_TO_REMEMBER = 16


class UnionScratch(NamedTuple):
    """What one union has already taken, and who is in each of the bases used most lately."""

    counters: Ints  # unions made, and bases marked
    took_set: Ints  # the last union that took each set
    took_person: Ints
    remembered: Ints  # the base that each row of `marks` describes
    marks: Ints  # marks[row, person] is that base, if the person is in it


def new_scratch(table: SetTable, people: int) -> UnionScratch:
    return UnionScratch(
        counters=np.zeros(2, np.int64),
        took_set=np.zeros(len(table.base), np.int64),
        took_person=np.zeros(people, np.int64),
        remembered=np.full(_BASES_TO_REMEMBER, NO_SET, np.int32),
        marks=np.full((_BASES_TO_REMEMBER, people), NO_SET, np.int32),
    )


@inner
def unite(table: SetTable, scratch: UnionScratch, parts: Ints) -> int:
    """The number of the union of these sets. The table must have room for one more set."""
    base, all_equal = NO_SET, True
    for part in parts:
        all_equal &= part == parts[0]
        large = table.start[part + 1] - table.start[part] > _MOST_MEMBERS_TO_COPY
        offered = part if large else table.base[part]
        if offered != NO_SET and (base == NO_SET or table.size[offered] > table.size[base]):
            base = offered
    if all_equal:
        return parts[0]

    scratch.counters[0] += 1
    union = scratch.counters[0]
    link = base
    while link != NO_SET:
        scratch.took_set[link] = union
        link = table.base[link]

    row = 0 if base == NO_SET else _row_that_marks(table, scratch, base)
    own, space = 0, table.members[first_free(table) :]
    for link in parts:
        while link != NO_SET and scratch.took_set[link] != union:
            scratch.took_set[link] = union
            for index in range(table.start[link], table.start[link + 1]):
                person = table.members[index]
                in_base = base != NO_SET and scratch.marks[row, person] == base
                if not in_base and scratch.took_person[person] != union:
                    scratch.took_person[person] = union
                    space[own] = person
                    own += 1
            link = table.base[link]
    return intern(table, base, own)


@inner
def _row_that_marks(table: SetTable, scratch: UnionScratch, base: int) -> int:
    for row in range(_BASES_TO_REMEMBER):
        if scratch.remembered[row] == base:
            return row
    scratch.counters[1] += 1
    row = scratch.counters[1] % _BASES_TO_REMEMBER
    scratch.remembered[row] = link = base
    while link != NO_SET:
        for index in range(table.start[link], table.start[link + 1]):
            scratch.marks[row, table.members[index]] = base
        link = table.base[link]
    return row
