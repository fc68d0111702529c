"""Build and improve a plan of support and PrEP by its margins, within constraints."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from castplan.arrays import Floats, Ints, Mask, mask_of
from castplan.core.compiled import inner, kernel
from castplan.core.prep.landscape import Landscape
from castplan.core.search.constraints import Constraints
from castplan.core.search.equals import ranked
from castplan.core.simulation.batches import Tick, ignore

_NEXT_TO_NOTHING = 1e-9
_SHORTLIST = 256


@dataclass(frozen=True)
class Search:
    """Each method moves the landscape's plan. Work is counted in steps, never in seconds."""

    landscape: Landscape
    constraints: Constraints
    costs: Floats  # what a margin is set against: money, or else one place
    turns: Ints  # who comes first among equals
    contacts: csr_array  # between recipients, whose margins are likely to overlap
    tick: Tick = ignore

    @cached_property
    def _columns(self) -> tuple[Ints, Ints, Ints]:
        columns = self.constraints.matrix.tocsc()
        return columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data

    @cached_property
    def forced(self) -> Mask:
        return self.constraints.forced()[0]

    def in_order(self, start: Mask, order: Ints) -> Mask:
        """The plan, with each person of this order added who still fits."""
        return start | mask_of(
            self._first_fitting(start, order, len(order), apart=False), len(start)
        )

    def fill(self, rounds: int, *, among: Mask | None = None, by_cost: bool = True) -> float:
        """Keep adding whoever averts most, and return the gain.

        Where that would take more than about so many rounds, several are added in each.
        """
        landscape, gained, at_once = self.landscape, 0.0, 0
        while True:
            self.tick(0)
            margins, plan = landscape.margins, landscape.plan
            scores = margins / self.costs if by_cost else margins
            useful = ~plan & (margins > _NEXT_TO_NOTHING)
            if np.any(self.constraints.slack(plan) < 0):
                useful = ~plan  # A floor must be met, even by people who avert nothing.
            people = np.flatnonzero(useful if among is None else useful & among)
            people = people[_fit(*self._columns, self.constraints.slack(plan), people)]
            if not len(people):
                return gained
            if not at_once:
                room = self._first_fitting(plan, people, len(people), apart=False)
                at_once = math.ceil(len(room) / rounds)
            if len(people) > (shortlist := _SHORTLIST + 4 * at_once):
                least = np.partition(scores[people], -shortlist)[-shortlist]
                people = people[scores[people] >= 0.999 * least]
            added = self._first_fitting(
                plan, ranked(people, scores, self.turns), at_once, apart=True
            )
            gained += landscape.move_to(plan | mask_of(added, len(plan)))

    def weakest_first(self, among: Mask) -> Ints:
        members = np.flatnonzero(self.landscape.plan & among & ~self.forced)
        return ranked(members, self.landscape.margins / self.costs, self.turns)[::-1]

    def replace(
        self, dropped: Ints, *, among: Mask | None = None, by_cost: bool = True, rounds: int = 4
    ) -> float:
        """Give up these places and spend them afresh. Return the gain."""
        landscape = self.landscape
        gained = landscape.move_to(landscape.plan & ~mask_of(dropped, len(self.costs)))
        return gained + self.fill(rounds, among=among, by_cost=by_cost)

    def improve(self, steps: int, moves: int) -> None:
        """Replace members, from the weakest, for as long as that helps and the allowance lasts."""
        landscape = self.landscape
        last_step, last_move = landscape.steps + steps, landscape.moves + moves
        settled: set[tuple[bytes, bool]] = set()
        while True:
            before_round = landscape.plan
            for dropped, by_cost in self._replacements():
                if landscape.steps > last_step or landscape.moves > last_move:
                    return
                before = landscape.plan
                if (attempt := (np.sort(dropped).tobytes(), by_cost)) in settled:
                    continue
                gained = self.replace(dropped, by_cost=by_cost)
                if gained > _NEXT_TO_NOTHING and self.constraints.allow(landscape.plan):
                    continue
                settled.add(attempt)
                landscape.move_to(before)
            if np.array_equal(landscape.plan, before_round):
                return

    def _replacements(self) -> Iterator[tuple[Ints, bool]]:
        """First the weakest few together, and then everyone, in up to 16 groups."""
        everyone = np.ones(len(self.costs), np.bool_)
        members = self.weakest_first(everyone)
        group = math.ceil(len(members) / 16)
        for count in (group, 2 * group, 3 * group, 5 * group):
            if 0 < count <= len(members):
                yield self.weakest_first(everyone)[:count], True
        if len(members) and np.ptp(self.costs):
            # The last of the money may go further on someone dearer.
            for count in (1, 2, 3):
                yield self.weakest_first(everyone)[:count], False
        members = self.weakest_first(everyone)
        for first in range(0, len(members), max(1, group)):
            yield members[first : first + group], True

    def _first_fitting(self, plan: Mask, order: Ints, most: int, *, apart: bool) -> Ints:
        first_contact = self.contacts.indptr if apart else np.zeros_like(self.contacts.indptr)
        slack, order = self.constraints.slack(plan), order[~plan[order]].astype(np.int64)
        return _pick(*self._columns, slack, order, most, first_contact, self.contacts.indices)


@inner
def _fits(start: Ints, rows: Ints, uses: Ints, slack: Ints, unmet: int, person: int) -> bool:
    """They must break no limit, and while any floor is unmet they must count towards one."""
    helps = unmet == 0
    for entry in range(start[person], start[person + 1]):
        if uses[entry] > max(0, slack[rows[entry]]):
            return False
        helps |= uses[entry] < 0 and slack[rows[entry]] < 0
    return helps


@kernel
def _fit(start: Ints, rows: Ints, uses: Ints, slack: Ints, people: Ints) -> Mask:
    unmet, fit = int(np.sum(slack < 0)), np.empty(len(people), np.bool_)
    for index, person in enumerate(people):
        fit[index] = _fits(start, rows, uses, slack, unmet, person)
    return fit


@kernel
def _pick(
    start: Ints,
    rows: Ints,
    uses: Ints,
    slack: Ints,
    order: Ints,
    most: int,
    first_contact: Ints,
    contacts: Ints,
) -> Ints:
    """The first so many of this order who fit, no two of them in contact."""
    picked, count = np.empty(most, np.int64), 0
    is_out, unmet = np.zeros(len(start), np.bool_), int(np.sum(slack < 0))
    # Someone passed over while a floor was unmet may fit once it is met.
    for _ in range(2):
        for person in order:
            if count == most:
                break
            if is_out[person] or not _fits(start, rows, uses, slack, unmet, person):
                continue
            picked[count], is_out[person] = person, True
            count += 1
            for entry in range(start[person], start[person + 1]):
                unmet -= slack[rows[entry]] < 0
                slack[rows[entry]] -= uses[entry]
                unmet += slack[rows[entry]] < 0
            for other in contacts[first_contact[person] : first_contact[person + 1]]:
                is_out[other] = True
    return picked[:count]
