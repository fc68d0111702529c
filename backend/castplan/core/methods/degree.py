"""The people with the most contacts, or with the most of any score."""

from castplan.arrays import Ints, Mask, descending, mask_of


def highest(scores: Ints, budget: int) -> Mask:
    """Those with the highest scores. Given numbers of contacts, this is the degree method."""
    return mask_of(descending(scores)[:budget], len(scores))
