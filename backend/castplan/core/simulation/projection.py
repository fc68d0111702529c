"""Project new infections under several plans, all on the same worlds."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from castplan.arrays import Floats, Ints, Mask
from castplan.core.exact.expectations import exact_risks
from castplan.core.exact.upstreams import upstreams_of
from castplan.core.simulation.batches import Tick, batches_of_blocks, ignore, in_order
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.spread import Counts, Plans, count_infections
from castplan.core.simulation.worlds import BLOCK, blocks_for

PROJECTION_WORLDS = 10_240

# A projection never stops early before this many steps, so that of a small network never does.
_FEWEST_STEPS = 500_000_000
# Where all is exact, worlds only show how far one future can differ from the mean.
_FEWEST_STEPS_FOR_THE_SPREAD = 50_000_000
_FEWEST_WORLDS = 256
_PRECISION = 0.01


@dataclass(frozen=True)
class Infections:
    """New infections under one plan, or the difference between two plans."""

    by_world: Ints
    in_sampled_parts: Ints  # by world
    in_exact_parts: float  # their expected number

    def __sub__(self, other: "Infections") -> "Infections":
        return Infections(
            self.by_world - other.by_world,
            self.in_sampled_parts - other.in_sampled_parts,
            self.in_exact_parts - other.in_exact_parts,
        )

    @property
    def mean(self) -> float:
        return float(self.in_sampled_parts.mean() + self.in_exact_parts)

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval of the mean."""
        return half_width(self.in_sampled_parts)


class Projection(NamedTuple):
    infections: list[Infections]  # for each plan
    risks: Floats  # a row for each tallied plan: each node's chance of infection
    direct: Floats  # for each tallied plan: its infections that are direct with nobody supported


class _Exact(NamedTuple):
    infections: Floats
    risks: Floats
    direct: Floats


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

    A plan is a mask over the candidates or, if it holds PrEP, over all the nodes.

    With `may_stop_early`, a large network stops once two intervals are within 1% of their means:
    that of the first plan's new infections, and that of its difference from the second plan.
    """
    given = _stacked(graph, plans, tallied)
    # Largest first: the kernel carries on from a plan to any that lies within it.
    order = np.lexsort((-given.supported.sum(axis=1), -given.prep_list))
    is_tallied = given.is_tallied[order]
    in_turn = Plans(given.supported[order], given.prep_list[order], is_tallied, given.prep_lists)
    steps = _FEWEST_STEPS_FOR_THE_SPREAD if graph.is_exact else _FEWEST_STEPS
    fewest = max(_FEWEST_WORLDS, steps // graph.steps) if may_stop_early else worlds

    exact = _work_out(graph, given)
    everywhere, sampled = np.empty((2, len(plans), blocks_for(worlds) * BLOCK), np.int32)
    times_infected, times_direct = np.zeros((tallied, graph.first_exact)), np.zeros(tallied)

    def simulate(blocks: range) -> tuple[int, Counts]:
        first, last = blocks.start * BLOCK, min(worlds, blocks.stop * BLOCK)
        counts = count_infections(graph, in_turn, key, blocks.start, last - first)
        columns = slice(first, blocks.stop * BLOCK)
        sampled[order, columns] = counts.in_sampled_parts
        everywhere[order, columns] = counts.in_sampled_parts + counts.in_exact_parts
        return last, counts

    def so_far(plan: int, done: int) -> Infections:
        return Infections(everywhere[plan, :done], sampled[plan, :done], exact.infections[plan])

    batches = batches_of_blocks(worlds, steps_per_block=graph.steps * (1 + len(plans) // 4))
    with closing(in_order(simulate, batches, threads)) as outcomes:
        for done, counts in outcomes:
            times_infected[order[is_tallied]] += counts.by_node
            times_direct[order[is_tallied]] += counts.direct_by_node.sum(axis=1)
            tick(done / worlds)
            if fewest <= done < worlds and _is_precise(so_far(0, done), so_far(1, done)):
                break
    return Projection(
        infections=[so_far(plan, done) for plan in range(len(plans))],
        risks=np.hstack([times_infected / done, exact.risks]),
        direct=times_direct / done + exact.direct,
    )


def half_width(values: Ints) -> float:
    """Half the width of the 95% interval of the mean of these values."""
    return float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values)))


def _stacked(graph: Graph, plans: Sequence[Mask], tallied: int) -> Plans:
    """Plans that have the same PrEP list share its row."""
    lists, numbers, which = [np.zeros(graph.nodes, np.bool_)], {b"": 0}, []
    for plan in plans:
        name = np.flatnonzero(plan[graph.candidates :]).tobytes()
        if name not in numbers:
            numbers[name] = len(lists)
            lists.append(plan & (np.arange(graph.nodes) >= graph.candidates))
        which.append(numbers[name])
    supported = np.array([plan[: graph.candidates] for plan in plans])
    return Plans(supported, np.array(which), np.arange(len(plans)) < tallied, np.array(lists))


def _work_out(graph: Graph, plans: Plans) -> _Exact:
    people, tallied = graph.nodes - graph.first_exact, int(plans.is_tallied.sum())
    exact = _Exact(np.zeros(len(plans.supported)), np.zeros((tallied, people)), np.zeros(tallied))
    if not people:
        return exact
    for prep_list in np.unique(plans.prep_list):
        upstreams = upstreams_of(graph.with_prep(plans.prep_lists[prep_list]))
        for row in np.flatnonzero(plans.prep_list == prep_list):
            risks, direct = exact_risks(graph, upstreams, plans.supported[row])
            exact.infections[row] = risks.sum()
            if row < tallied:
                exact.risks[row], exact.direct[row] = risks, direct
    return exact


def _is_precise(first: Infections, second: Infections) -> bool:
    difference = first - second
    # A difference that is next to nothing could never be pinned down to 1% of itself.
    scale = max(abs(difference.mean), _PRECISION * first.mean)
    return first.margin <= _PRECISION * first.mean and difference.margin <= _PRECISION * scale
