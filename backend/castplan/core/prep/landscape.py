"""A plan in a sample of worlds, with every recipient's margin kept current as the plan moves."""

from collections.abc import Sequence

import numpy as np

from castplan.arrays import Floats, Ints, Mask, run_starts
from castplan.core.compiled import kernel
from castplan.core.exposures.weighing import sampled_parts
from castplan.core.prep.dominators import Tally, retally
from castplan.core.prep.pieces import HELP_WORKS, NOBODY, Pieces, draw_pieces
from castplan.core.prep.tables import UNIT, Tables, add_margins, tabulate
from castplan.core.simulation.batches import Tick, ignore, in_order
from castplan.core.simulation.graph import CERTAIN, Graph

_SLOTS_WORTH_THREADS = 60_000


class Ground:
    """One set of assumptions: its sampled pieces and its exact tables. Figures are in infections.

    A recipient's *margin* is what their own help averts, given everyone else's. It takes their own
    chance that help works as a factor, and so owes nothing to the luck of their own coin.
    """

    def __init__(
        self, pieces: Pieces, worlds: int, tables: Tables, works: Floats, threads: int
    ) -> None:
        self.pieces, self.worlds, self.tables = pieces, max(1, worlds), tables
        self._works, self._threads = works, threads
        recipients = len(works)
        self.plan = np.zeros(recipients, np.bool_)
        moving = np.where(pieces.flags & HELP_WORKS, pieces.recipient, NOBODY)
        self._pieces_of = _index(pieces.start, moving, recipients)
        self._parts_of = _index(tables.start, tables.recipient, recipients)
        count = len(pieces.start) - 1
        self._tally = Tally(np.zeros(len(pieces.flags), np.int32), np.zeros(count, np.int32))
        self._sampled, self._exact = np.zeros((2, recipients), np.int64)
        self._averted_exactly = self.steps = 0
        self._retally(np.arange(count))
        add_margins(tables, np.arange(len(tables.start) - 1), self.plan, 1, self._exact)
        self._with_no_help = int(self._tally.infected.sum())

    @property
    def size(self) -> int:
        """The steps of working everything out once."""
        return len(self.pieces.flags) + len(self.tables.recipient)

    @property
    def steps_for_a_move(self) -> float:
        """Roughly, for one person who is infected in every world."""
        sizes = np.diff(self.pieces.start).astype(np.float64)
        return self.worlds * float(sizes @ sizes) / max(1, len(self.pieces.flags))

    @property
    def margins(self) -> Floats:
        return self._sampled * self._works / self.worlds + self._exact / UNIT

    @property
    def is_sampled(self) -> Mask:
        return self._sampled > 0

    @property
    def averted(self) -> float:
        sampled = self._with_no_help - int(self._tally.infected.sum())
        return sampled / self.worlds + self._averted_exactly / UNIT

    @property
    def avertable(self) -> float:
        """No plan averts more."""
        with_all_help = self.tables.averted[self.tables.first_choice[1:] - 1]
        return self._with_no_help / self.worlds + int(with_all_help.sum()) / UNIT

    def move_to(self, plan: Mask) -> float:
        """Return what the move gains: exactly in the tables, and by the margins in the pieces."""
        moved = np.flatnonzero(plan != self.plan)
        parts = _listed_for(*self._parts_of, moved, len(self.tables.start) - 1)
        gained = -add_margins(self.tables, parts, self.plan, -1, self._exact)
        self.plan = plan.copy()
        gained += add_margins(self.tables, parts, self.plan, 1, self._exact)
        self._averted_exactly += gained
        self.steps += 4 * len(parts)

        before = self._sampled[moved]
        self._retally(_listed_for(*self._pieces_of, moved, len(self.pieces.start) - 1))
        midway = (before + self._sampled[moved]) / 2 * self._works[moved] / self.worlds
        return gained / UNIT + float(np.where(plan[moved], midway, -midway).sum())

    def _retally(self, which: Ints) -> None:
        if not len(which):
            return
        slots = np.cumsum(self.pieces.start[which + 1] - self.pieces.start[which])
        self.steps += int(slots[-1])
        threads = self._threads if slots[-1] > _SLOTS_WORTH_THREADS else 1
        cuts = np.searchsorted(slots, np.arange(1, threads) * slots[-1] // threads)
        for changes in in_order(self._changes, np.split(which, cuts), threads):
            self._sampled += changes

    def _changes(self, which: Ints) -> Ints:
        changes = np.zeros(len(self.plan), np.int64)
        retally(self.pieces, which, self.plan, self._tally, changes)
        return changes


def ground_of(
    graph: Graph,
    recipient_of: Ints,
    recipients: int,
    key: np.uint64,
    worlds: int,
    *,
    threads: int = 1,
    tick: Tick = ignore,
) -> Ground:
    """`recipient_of` has each person's number among the recipients, or NOBODY."""
    sampled, by_node = sampled_parts(graph).graph, recipient_of[graph.people]
    pieces = draw_pieces(
        sampled, recipient_of[sampled.people], key, max(1, worlds), threads=threads, tick=tick
    )
    works = np.full(recipients, graph.protection / CERTAIN)
    works[by_node[: graph.candidates]] = 1 - graph.failures / CERTAIN
    return Ground(pieces, worlds, tabulate(graph, by_node), works, threads)


class Landscape:
    """The weighted sum of some grounds, all under one plan. A scenario has only one."""

    def __init__(self, grounds: Sequence[Ground], weights: Sequence[float] = (1,)) -> None:
        self.grounds, self._weighted = grounds, list(zip(weights, grounds, strict=True))
        self.size = sum(ground.size for ground in grounds)
        self.moves = 0

    @property
    def plan(self) -> Mask:
        return self.grounds[0].plan

    @property
    def steps(self) -> int:
        return sum(ground.steps for ground in self.grounds)

    @property
    def margins(self) -> Floats:
        return np.sum([weight * ground.margins for weight, ground in self._weighted], axis=0)

    @property
    def averted(self) -> float:
        return sum(weight * ground.averted for weight, ground in self._weighted)

    def move_to(self, plan: Mask) -> float:
        self.moves += 1
        return sum(weight * ground.move_to(plan) for weight, ground in self._weighted)


def _index(start: Ints, recipient: Ints, recipients: int) -> tuple[Ints, Ints]:
    """For each recipient, the pieces or parts that hold them: where each list starts, and all."""
    first = run_starts(recipient[recipient != NOBODY], recipients)
    return first, _fill_index(start, recipient.astype(np.int32, copy=False), first.copy())


@kernel
def _fill_index(start: Ints, recipient: Ints, next_place: Ints) -> Ints:
    holders = np.empty(next_place[-1], np.int32)
    for holder in range(len(start) - 1):
        for one in recipient[start[holder] : start[holder + 1]]:
            if one != NOBODY:
                holders[next_place[one]] = holder
                next_place[one] += 1
    return holders


@kernel
def _listed_for(first: Ints, holders: Ints, recipients: Ints, count: int) -> Ints:
    if len(recipients) == 1:
        return holders[first[recipients[0]] : first[recipients[0] + 1]].astype(np.int64)
    is_listed = np.zeros(count, np.bool_)
    for recipient in recipients:
        for holder in holders[first[recipient] : first[recipient + 1]]:
            is_listed[holder] = True
    return np.flatnonzero(is_listed)
