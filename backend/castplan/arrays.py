"""Names for the kinds of array that are passed around, and ways to build them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.uint64]


def mask_of(chosen: Ints, size: int) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[chosen] = True
    return mask


def descending(scores: Ints | Floats) -> Ints:
    """Positions from the highest score to the lowest. Ties go to the earlier position."""
    return np.argsort(-scores, kind="stable")


def run_starts(keys: Ints, size: int) -> Ints:
    """Where the run of each key in 0..size-1 starts once keys are sorted, then where all end."""
    return np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=size))])


def best_rows(groups: Ints, *keys: NDArray[Any]) -> Ints:
    """The row of each group that is highest by the first key, then the next. NaN is the lowest.

    >>> best_rows(np.array([7, 7, 2, 7]), np.array([1, 5, np.nan, 5]), np.array([9, 0, 0, 1]))
    array([2, 3])
    """
    comparable = [np.nan_to_num(key.astype(np.float64), nan=-np.inf) for key in keys]
    order = np.lexsort([*reversed(comparable), groups])
    return order[np.diff(groups[order], append=-2) != 0]
