"""Exposures: the one structure from which every method chooses.

In a world, each person who is infected has a set of candidates who reach them, and that infection
is averted exactly when the plan holds the whole set. So a sample of worlds comes down to its
distinct sets, each weighted by how often it occurs. This is the paper's Minimum-k-Union instance
with equal elements merged.

In a large cascade most sets are near-copies of one huge set. A set is therefore kept as an earlier
set, its *base*, plus its *own* members, who are not in the base.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from castplan.arrays import Floats, Ints, Mask, descending
from castplan.core.compiled import kernel
from castplan.core.exposures.set_table import NO_SET, SetTable, first_free, intern, new_table

# Where `absorb` sends a person who has no place in the table.
_TREATED = -1
_UNTREATED = -2
_RULED_OUT = -2
_ANY_SIZE = 2**31 - 1
# Fine enough that rounding is lost in the noise, with room for a cut to multiply it by 2 ** 21.
FINE_TOTAL = 2.0**40


class Exposures(NamedTuple):
    """Weighted sets of candidates. Set v, for each v below `people`, is person v alone."""

    people: int
    base: Ints  # an earlier set, or NO_SET
    start: Ints  # the own members of set s are members[start[s]:start[s + 1]]
    members: Ints
    weight: Ints  # infections, summed over the worlds

    @classmethod
    def from_table(cls, table: SetTable, people: int) -> "Exposures":
        sets = table.used[0]
        members = table.members[: table.start[sets]]
        return cls(people, table.base[:sets], table.start[: sets + 1], members, table.weight[:sets])

    @property
    def total(self) -> int:
        """The infections that treating everyone averts."""
        return int(self.weight.sum())

    @property
    def alone(self) -> Ints:
        """For each person, the infections that nobody else reaches."""
        return self.weight[: self.people]

    @property
    def nobody(self) -> Mask:
        return np.zeros(self.people, np.bool_)

    @property
    def sizes(self) -> Floats:
        return self.sums(np.ones(self.people))

    def sums(self, values: Ints | Floats | Mask) -> Floats:
        """For each set, the sum of its members' values. Whole numbers stay exact up to 2 ** 53."""
        return _sum_in_each_set(self, values.astype(np.float64))

    def covered(self, plan: Mask) -> Mask:
        """Which sets lie within the plan."""
        return _highest_in_each_set(self, (~plan).astype(np.int32)) == 0

    def averted(self, plan: Mask) -> int:
        return int(self.weight @ self.covered(plan))

    def averted_along(self, order: Ints) -> Ints:
        """What the first 0, 1, 2, ... people of this order avert."""
        rank = np.full(self.people, len(order) + 1, np.int32)
        rank[order] = np.arange(1, len(order) + 1)
        averted_at = np.zeros(len(order) + 2, np.int64)
        np.add.at(averted_at, _highest_in_each_set(self, rank), self.weight)
        return np.cumsum(averted_at[:-1])

    def reach(self, among: Mask | None = None) -> Ints:
        """For each person, the weight of the sets that hold them: all sets, or only these."""
        return _sum_for_each_person(self, self.weight if among is None else self.weight * among)

    def margins(self, plan: Mask) -> Ints:
        """What the plan would lose without each member, and gain with each other person."""
        missing = self.sums(~plan)
        return np.where(plan, self.reach(among=missing == 0), self.reach(among=missing == 1))

    def reweighted(self, factors: Floats | float) -> "Exposures":
        """The weights times these factors, as whole numbers that add up to about 2 ** 40."""
        weight = self.weight * factors
        scale = FINE_TOTAL / weight.sum() if weight.any() else 0
        return self._replace(weight=np.rint(weight * scale).astype(np.int64))

    def products(self, chances: Floats) -> Floats:
        """For each set, the product of its members' chances."""
        with np.errstate(divide="ignore"):
            return np.exp(self.sums(np.log(chances)))

    def discounted(self, success: Floats) -> "Exposures":
        """A set is averted only if support works for all its members."""
        if np.all(success == 1):
            return self
        discounted = self.reweighted(self.products(success))
        worth_keeping = with_extensions(self.base, discounted.weight) > 0
        return discounted.narrow(~self.nobody, among=worth_keeping)[0]

    def shares(self, plan: Mask) -> Floats:
        """Each person's Shapley share of what the plan averts. The shares add up to one."""
        parts = np.where(self.covered(plan), self.weight / self.sizes, 0)
        # The kernel sums integers, so count in parts of 2 ** -50 of the whole.
        scale = 2.0**50 / max(1, self.averted(plan))
        return _sum_for_each_person(self, np.rint(parts * scale).astype(np.int64)) / 2.0**50

    def narrow(
        self,
        undecided: Mask,
        treated: Mask | None = None,
        *,
        places: int = _ANY_SIZE,
        among: Mask | None = None,
    ) -> tuple["Exposures", int]:
        """The choice that is left among the undecided, and what the treated avert on their own.

        Everyone else is untreated. A set that needs more than `places` more people is dropped. So
        is one that is not `among` those given, along with the sets that are built on it.
        """
        people = int(undecided.sum())
        number = np.full(self.people, _UNTREATED, np.int32)
        number[undecided] = np.arange(people)
        if treated is not None:
            number[treated] = _TREATED
        table = new_table(people, sets=len(self.base), members=len(self.members))
        kept = np.ones(len(self.base), np.bool_) if among is None else among
        averted = _absorb(table, self, number, places, kept)
        return Exposures.from_table(table, people), averted

    def heaviest(self, count: int) -> "Exposures":
        """Each person alone, and about this many more sets: those on which most weight depends."""
        depending = with_extensions(self.base, self.weight)
        among = np.arange(len(depending)) < self.people
        among[self.people + descending(depending[self.people :])[:count]] = True
        return self.narrow(~self.nobody, among=among)[0]

    def requirements(self) -> tuple[Ints, Ints]:
        """Pairs of sets: the first is covered only if the second is. That defines every set."""
        groups = np.arange(self.people, len(self.base))
        owners = np.repeat(groups, np.diff(self.start[self.people :]))
        based = np.flatnonzero(self.base != NO_SET)
        return np.r_[owners, based], np.r_[self.members[self.people :], self.base[based]]

    def clusters(self) -> Ints:
        """A number for each set, shared by all that are linked to it through their members."""
        needing, needed = self.requirements()
        links = csr_array(
            (np.ones(len(needed), np.bool_), (needing, needed)), (len(self.base),) * 2
        )
        return csgraph.connected_components(links, directed=False)[1]

    def add_to(self, table: SetTable, numbers: Ints | None = None) -> None:
        """Add these sets to a table that has room for them, and may number people otherwise."""
        everyone = (np.arange(self.people) if numbers is None else numbers).astype(np.int32)
        _absorb(table, self, everyone, _ANY_SIZE, np.ones(len(self.base), np.bool_))


def pooled(samples: list[Exposures]) -> Exposures:
    """The sets of several samples over the same candidates, with their weights added."""
    people = samples[0].people
    sets, members = sum(len(s.base) for s in samples), sum(len(s.members) for s in samples)
    table = new_table(people, sets=sets, members=members)
    for sample in samples:
        sample.add_to(table)
    return Exposures.from_table(table, people)


@kernel
def _highest_in_each_set(exposures: Exposures, values: Ints) -> Ints:
    highest = np.empty(len(exposures.base), np.int32)
    for s, base in enumerate(exposures.base):
        value = 0 if base == NO_SET else highest[base]
        for index in range(exposures.start[s], exposures.start[s + 1]):
            value = max(value, values[exposures.members[index]])
        highest[s] = value
    return highest


@kernel
def _sum_in_each_set(exposures: Exposures, values: Floats) -> Floats:
    sums = np.empty(len(exposures.base))
    for s, base in enumerate(exposures.base):
        value = 0.0 if base == NO_SET else sums[base]
        for index in range(exposures.start[s], exposures.start[s + 1]):
            value += values[exposures.members[index]]
        sums[s] = value
    return sums


@kernel
def with_extensions(base: Ints, values: Ints) -> Ints:
    """Each set's value plus those of all the sets that are built on it."""
    sums = values.copy()
    for s in range(len(base) - 1, -1, -1):
        if base[s] != NO_SET:
            sums[base[s]] += sums[s]
    return sums


@kernel
def _sum_for_each_person(exposures: Exposures, values: Ints) -> Ints:
    sums = np.zeros(exposures.people, np.int64)
    for s, value in enumerate(with_extensions(exposures.base, values)):
        if value:
            for index in range(exposures.start[s], exposures.start[s + 1]):
                sums[exposures.members[index]] += value
    return sums


@kernel
def _absorb(table: SetTable, exposures: Exposures, number: Ints, places: int, kept: Mask) -> int:
    """Copy sets into the table, renumbering people. Return the weight of those left empty."""
    image = np.empty(len(exposures.base), np.int32)
    averted = 0
    for s, old_base in enumerate(exposures.base):
        image[s] = _RULED_OUT
        base = NO_SET if old_base == NO_SET else image[old_base]
        if base == _RULED_OUT or not kept[s]:
            continue
        room = places if base == NO_SET else places - table.size[base]
        own, space = 0, table.members[first_free(table) :]
        for index in range(exposures.start[s], exposures.start[s + 1]):
            person = number[exposures.members[index]]
            if person == _TREATED:
                continue
            if person == _UNTREATED or own == room:
                break
            space[own] = person
            own += 1
        else:
            image[s] = intern(table, base, own)
            if image[s] == NO_SET:
                averted += exposures.weight[s]
            else:
                table.weight[image[s]] += exposures.weight[s]
    return averted
