import numpy as np
import pytest
from scipy.stats import binomtest

from castplan.core.simulation.streams import Purpose, stream
from castplan.core.simulation.worlds import draw_block
from tests.support.truth import KEY


@pytest.mark.parametrize("probability", [0, 0.0004, 0.05, 1 / 3, 0.5, 0.999, 1])
def test_an_arc_is_live_with_its_probability_in_every_bit_position(probability):
    live = draw_block(np.full(200_000, round(probability * 2**32), np.uint64), KEY, 3)
    by_world = [int((live >> np.uint64(bit) & np.uint64(1)).sum()) for bit in range(64)]

    assert binomtest(sum(by_world), 64 * len(live), probability).pvalue > 1e-4
    assert min(binomtest(count, len(live), probability).pvalue for count in by_world) > 1e-6


def test_arcs_blocks_and_purposes_are_independent():
    chances = np.full(50_000, 2**31, np.uint64)
    first = draw_block(chances, stream(0, Purpose.SELECTION), 0)
    others = [
        np.roll(first, 1),
        draw_block(chances, stream(0, Purpose.SELECTION), 1),
        draw_block(chances, stream(0, Purpose.PROJECTION), 0),
        draw_block(chances, stream(1, Purpose.SELECTION), 0),
    ]
    for other in others:
        both = int(np.bitwise_count(first & other).sum())
        assert binomtest(both, 64 * len(chances), 0.25).pvalue > 1e-4
