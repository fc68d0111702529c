"""Build the exposures of a sample of worlds, and decide how many worlds to draw."""

from contextlib import closing
from functools import partial

import numpy as np

from castplan.core.exposures.labelling import new_walk
from castplan.core.exposures.set_table import SetTable, new_table
from castplan.core.exposures.tracing import prepare_routes, trace_worlds
from castplan.core.exposures.unions import new_scratch
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.simulation.batches import Tick, batches_of_blocks, ignore, in_order
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.worlds import BLOCK
from castplan.errors import InputError

MOST_MEMBERS = 60_000_000

_FEWEST_WORLDS = 128
_MOST_WORLDS = 8_192
_INFECTIONS_FOR_EACH_MEMBER = 40
_TRACING_COST = 10  # times that of a projection


class Sampler:
    """Builds the exposures of the first so many worlds of one stream."""

    def __init__(self, graph: Graph, key: np.uint64) -> None:
        self._graph, self._key = graph, key
        self._routes = prepare_routes(graph) if len(graph.heads) else None

    def sample(self, worlds: int, *, threads: int = 1, tick: Tick = ignore) -> Exposures:
        """Stream through the worlds. Memory grows with the distinct sets, not with the worlds."""
        people = self._graph.candidates
        batches = self.batches(worlds)
        merged = new_table(people, sets=0, members=0)
        with closing(in_order(partial(self._trace, worlds), batches, threads)) as parts:
            for done, part in enumerate(parts, start=1):
                merged = _with_room_for(part, merged)
                part.add_to(merged)
                _check_size(merged.start[merged.used[0]], worlds)
                tick(done / len(batches))
        return Exposures.from_table(merged, people)

    def batches(self, worlds: int) -> list[range]:
        return batches_of_blocks(worlds, steps_per_block=_TRACING_COST * self._graph.steps)

    def affordable_worlds(self) -> int:
        """As many worlds as can be traced and searched quickly, judging by a first block."""
        block = self._trace(BLOCK, range(1))
        work = max(1, len(block.members) - block.people, block.total // _INFECTIONS_FOR_EACH_MEMBER)
        # A larger network is worth a longer wait, up to what memory allows.
        blocks = min(1_000_000 + 400 * block.people, 12_000_000) // work
        return min(max(_FEWEST_WORLDS, blocks * BLOCK), _MOST_WORLDS)

    def _trace(self, worlds: int, blocks: range) -> Exposures:
        graph, people = self._graph, self._graph.candidates
        count = min(len(blocks) * BLOCK, worlds - blocks.start * BLOCK)
        sets = count * (people // 2 + 1)
        while True:
            table = new_table(people, sets=sets, members=8 * sets)
            space = table, new_scratch(table, people), new_walk(graph)
            if self._routes is None or trace_worlds(
                self._routes, self._key, blocks.start, count, *space
            ):
                return Exposures.from_table(table, people)
            _check_size(sets, worlds)
            sets *= 4


def _with_room_for(part: Exposures, table: SetTable) -> SetTable:
    held = Exposures.from_table(table, part.people)
    sets, members = len(held.base) + len(part.base), len(held.members) + len(part.members)
    if sets <= len(table.base) and members <= len(table.members):
        return table
    larger = new_table(part.people, sets=3 * sets, members=3 * members)
    held.add_to(larger)
    return larger


def _check_size(members: int, worlds: int) -> None:
    if members > MOST_MEMBERS:
        raise InputError(
            f"{worlds:,} simulations of this network do not fit in memory: their exposures pass "
            f"the limit of {MOST_MEMBERS:,} entries. Ask for fewer samples, or a larger epsilon."
        )
