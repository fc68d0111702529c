"""Project new infections under several plans, all on the same worlds."""

from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from castplan.arrays import Floats, Ints, Mask
from castplan.core.simulation.batches import Tick, batches_of_blocks, ignore, in_order
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.worlds import BLOCK, blocks_for, count_infections

PROJECTION_WORLDS = 10_240

# A projection never stops early before this many steps, so that of a small network never does.
_FEWEST_STEPS = 500_000_000
_FEWEST_WORLDS = 256
_PRECISION = 0.01


class Projection(NamedTuple):
    infections: Ints  # a row for each plan, and a column for each world
    risks: Floats  # a row for each tallied plan: each node's chance of infection


def project(
    graph: Graph,
    plans: Sequence[Mask],
    *,
    key: np.uint64,
    worlds: int = PROJECTION_WORLDS,
    tallied: int = 0,
    may_stop_early: bool = False,
    threads: int = 1,
    tick: Tick = ignore,
) -> Projection:
    """New infections under each plan, and under the first `tallied` plans, who they fall on.

    With `may_stop_early`, a large network stops once two intervals are within 1% of their means:
    that of the first plan's new infections, and that of its difference from the second plan.
    """
    # Largest first: the kernel carries on from a plan to any that lies within it.
    order = np.argsort([-plan.sum() for plan in plans], kind="stable")
    stacked = np.array(plans)[order]
    fewest = max(_FEWEST_WORLDS, _FEWEST_STEPS // graph.steps) if may_stop_early else worlds

    infections = np.empty((len(plans), blocks_for(worlds) * BLOCK), np.int32)

    times_infected = np.zeros((tallied, graph.nodes), np.int64)

    def simulate(blocks: range) -> tuple[int, Ints]:
        first, last = blocks.start * BLOCK, min(worlds, blocks.stop * BLOCK)
        by_world, by_node = count_infections(
            graph, stacked, order < tallied, key, blocks.start, last - first
        )
        infections[order, first : blocks.stop * BLOCK] = by_world
        return last, by_node

    batches = batches_of_blocks(worlds, steps_per_block=graph.steps * (1 + len(plans) // 4))
    with closing(in_order(simulate, batches, threads)) as outcomes:
        for done, by_node in outcomes:
            times_infected[order[order < tallied]] += by_node
            tick(done / worlds)
            if fewest <= done < worlds and _is_precise(infections[:, :done]):
                break
    return Projection(infections[:, :done], times_infected / done)


def half_width(values: Ints) -> float:
    """Half the width of the 95% interval of the mean of these values."""
    return float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values)))


def _is_precise(infections: Ints) -> bool:
    first, difference = infections[0], infections[0] - infections[1]
    # A difference that is next to nothing could never be pinned down to 1% of itself.
    scale = max(abs(difference.mean()), _PRECISION * first.mean())
    return bool(
        half_width(first) <= _PRECISION * first.mean()
        and half_width(difference) <= _PRECISION * scale
    )
