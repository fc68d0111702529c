"""Exposures indexed the other way round, for the methods that move one person at a time."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, run_starts
from castplan.core.compiled import inner, kernel
from castplan.core.exposures.set_table import NO_SET
from castplan.core.exposures.weighted_sets import Exposures


class Lists(NamedTuple):
    """Many lists of sets, end to end."""

    start: Ints
    sets: Ints


@inner
def span(lists: Lists, key: int) -> slice:
    return slice(lists.start[key], lists.start[key + 1])


def sets_by_own_member(exposures: Exposures) -> Lists:
    owners = np.repeat(np.arange(len(exposures.base), dtype=np.uint32), np.diff(exposures.start))
    return _group(owners, exposures.members, exposures.people)


def sets_by_base(exposures: Exposures) -> Lists:
    based = np.flatnonzero(exposures.base != NO_SET).astype(np.uint32)
    return _group(based, exposures.base[based].astype(np.uint32), len(exposures.base))


def _group(sets: Ints, keys: Ints, size: int) -> Lists:
    start = run_starts(keys, size)
    return Lists(start, _counting_sort(sets, keys, start.copy()))


@kernel
def _counting_sort(sets: Ints, keys: Ints, next_place: Ints) -> Ints:
    ordered = np.empty_like(sets)
    for index, key in enumerate(keys):
        ordered[next_place[key]] = sets[index]
        next_place[key] += 1
    return ordered
