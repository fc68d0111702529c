"""Named streams of chance, all from one seed."""

from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    """Each use of chance has a stream of its own, so that none can flatter another."""

    SELECTION = 0
    VALIDATION = 1
    PROJECTION = 2
    RANDOM_PLAN = 3
    PROBABILITIES = 4
    CONTACTS = 5
    NOISE = 6
    PREP = 7


def stream(seed: int, purpose: Purpose) -> np.uint64:
    return np.uint64(np.random.SeedSequence([seed, purpose]).generate_state(1, np.uint64)[0])
