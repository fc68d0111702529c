"""Greedy, one of the methods with which the paper compares CAST."""

from castplan.arrays import Mask, mask_of
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.moves import grow


def greedy(exposures: Exposures, budget: int) -> Mask:
    """Keep adding whoever lowers new infections the most."""
    return mask_of(grow(exposures, exposures.nobody, budget), exposures.people)
