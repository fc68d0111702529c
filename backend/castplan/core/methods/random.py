"""A seeded draw, as a yardstick."""

import numpy as np

from castplan.arrays import Mask, mask_of
from castplan.core.simulation.streams import Purpose, stream


def at_random(candidates: int, budget: int, seed: int) -> Mask:
    generator = np.random.default_rng(stream(seed, Purpose.RANDOM_PLAN))
    return mask_of(generator.permutation(candidates)[:budget], candidates)
