"""Usual practice: go down a list until the places or the money run out."""

import numpy as np

from castplan.arrays import Floats, Ints, Mask, mask_of
from castplan.core.search.constraints import Constraints


def first_in_order(order: Ints, constraints: Constraints, costs: Floats | None) -> Mask | None:
    """The earliest people of this order whom the constraints allow, or None if none is found."""
    people = len(order)
    if constraints.matrix.shape[0] == 1 and np.all(constraints.matrix.toarray() == 1):
        return mask_of(order[: constraints.ceiling[0]], people)
    worth = np.empty(people)
    worth[order] = np.arange(people, 0, -1)
    # Worth for each unit of money must follow the order too, or the cheap would jump the queue.
    return constraints.best_for(worth if costs is None else worth * np.maximum(costs, 0.01))
