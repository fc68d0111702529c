"""Grow, shrink and improve a plan by moving one person at a time."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.core.compiled import inner, kernel
from castplan.core.exposures.lookup import Lists, sets_by_base, sets_by_own_member, span
from castplan.core.exposures.set_table import NO_SET
from castplan.core.exposures.weighted_sets import Exposures

# What a set is waiting for, when it is not waiting for exactly one person.
_NOBODY = -1
_SEVERAL = -2

_PEOPLE_IN_A_HEAT = 64
_HEATS_IN_A_LEAGUE = 32
_PEOPLE_IN_A_LEAGUE = _PEOPLE_IN_A_HEAT * _HEATS_IN_A_LEAGUE
_UNDECIDED = -2
_MOST_SWEEPS = 8
_SHARE_TO_SHED_AT_ONCE = 0.05


class Position(NamedTuple):
    """A plan, and what adding each person to it would gain, kept current as people move."""

    exposures: Exposures
    owned: Lists
    extensions: Lists
    plan: Mask
    missing: Ints  # a row for each set: how many own members are not in the plan, and their XOR
    waiting_for: Ints
    gain: Ints  # the last entry, gain[_NOBODY], is what the plan already averts
    winners: Ints  # who gains most in each heat, so that finding the best is not a full scan
    champions: Ints  # and in each league of heats
    stack: Ints


def grow(exposures: Exposures, plan: Mask, places: int) -> Ints:
    """The people whom the greedy method adds to this plan, in order."""
    return _add_greedily(position_at(exposures, plan), places)


def swap(exposures: Exposures, plans: list[Mask]) -> list[Mask]:
    """Improve each plan by exchanging one person for another, for as long as that helps."""
    position = position_at(exposures, exposures.nobody)
    improved = []
    for plan in plans:
        _move_to(position, plan)
        _swap(position)
        improved.append(position.plan.copy())
    return improved


def shed(exposures: Exposures, plan: Mask, keep: int = 0) -> Ints:
    """The plan's people, most needed first, found by dropping whoever is missed least.

    Unlike growing a plan, this sees people who only help together. It stops when `keep` are left.
    """
    people = np.flatnonzero(plan)
    exposures, _ = exposures.narrow(plan)
    dropped: list[Ints] = []
    while len(people) > keep:
        count = min(len(people) - keep, max(1, int(_SHARE_TO_SHED_AT_ONCE * len(people))))
        least_missed = np.argsort(exposures.reach(), kind="stable")[:count]
        dropped.append(people[least_missed][::-1])
        staying = ~exposures.nobody
        staying[least_missed] = False
        exposures, people = exposures.narrow(staying)[0], people[staying]
    return np.concatenate([people, *reversed(dropped)])


def position_at(exposures: Exposures, plan: Mask) -> Position:
    sets = len(exposures.base)
    position = Position(
        exposures=exposures,
        owned=sets_by_own_member(exposures),
        extensions=sets_by_base(exposures),
        plan=exposures.nobody,
        missing=np.empty((sets, 2), np.int32),
        waiting_for=np.empty(sets, np.int32),
        gain=np.empty(exposures.people + 1, np.int64),
        winners=np.empty(exposures.people // _PEOPLE_IN_A_HEAT + 1, np.int64),
        champions=np.empty(exposures.people // _PEOPLE_IN_A_LEAGUE + 1, np.int64),
        stack=np.empty(sets, np.uint32),
    )
    _move_to(position, plan)
    return position


@kernel
def _move_to(position: Position, plan: Mask) -> None:
    exposures = position.exposures
    for person in range(exposures.people):
        position.plan[person] = plan[person]
    position.gain[:], position.winners[:], position.champions[:] = 0, _UNDECIDED, _UNDECIDED
    for s in range(len(exposures.base)):
        count = xor = 0
        for index in range(exposures.start[s], exposures.start[s + 1]):
            person = exposures.members[index]
            count += not plan[person]
            xor ^= 0 if plan[person] else person
        position.missing[s, 0], position.missing[s, 1] = count, xor
        position.waiting_for[s] = _who_is_missing(position, s)
        _credit(position, position.waiting_for[s], exposures.weight[s])


@kernel
def _add_greedily(position: Position, places: int) -> Ints:
    added = np.empty(places, np.int64)
    for place in range(places):
        added[place] = _best_to_add(position)
        flip(position, added[place])
    return added


@kernel
def _swap(position: Position) -> None:
    for _ in range(_MOST_SWEEPS):
        before = position.gain[_NOBODY]
        for person in range(len(position.plan)):
            if position.plan[person]:
                flip(position, person)
                rival = _best_to_add(position)
                flip(position, rival if position.gain[rival] > position.gain[person] else person)
        if position.gain[_NOBODY] == before:
            return


@inner
def _who_is_missing(position: Position, s: int) -> int:
    count, base = position.missing[s, 0], position.exposures.base[s]
    from_base: int = _NOBODY if base == NO_SET else position.waiting_for[base]
    if count == 0:
        return from_base
    only: int = position.missing[s, 1]
    return only if count == 1 and from_base == _NOBODY else _SEVERAL


@inner
def _credit(position: Position, person: int, weight: int) -> None:
    if person != _SEVERAL:
        position.gain[person] += weight
    if person >= 0:
        _reopen(position, person)


@inner
def flip(position: Position, person: int) -> None:
    """Put this person into the plan, or take them out."""
    position.plan[person] ^= True
    _reopen(position, person)
    change = -1 if position.plan[person] else 1
    for owner in position.owned.sets[span(position.owned, person)]:
        position.missing[owner, 0] += change
        position.missing[owner, 1] ^= person
        if position.missing[owner, 0] > 2:
            continue
        position.stack[0], height = owner, 1
        while height:
            height -= 1
            s = position.stack[height]
            was, now = position.waiting_for[s], _who_is_missing(position, s)
            if now != was:
                position.waiting_for[s] = now
                _credit(position, was, -position.exposures.weight[s])
                _credit(position, now, position.exposures.weight[s])
                for extension in position.extensions.sets[span(position.extensions, s)]:
                    position.stack[height] = extension
                    height += 1


@inner
def _reopen(position: Position, person: int) -> None:
    position.winners[person // _PEOPLE_IN_A_HEAT] = _UNDECIDED
    position.champions[person // _PEOPLE_IN_A_LEAGUE] = _UNDECIDED


@inner
def _best_to_add(position: Position) -> int:
    best = _NOBODY
    for league in range(len(position.champions)):
        if position.champions[league] == _UNDECIDED:
            champion, first = _NOBODY, league * _HEATS_IN_A_LEAGUE
            for heat in range(first, min(first + _HEATS_IN_A_LEAGUE, len(position.winners))):
                champion = _better(position.gain, champion, _winner(position, heat))
            position.champions[league] = champion
        best = _better(position.gain, best, position.champions[league])
    return best


@inner
def _winner(position: Position, heat: int) -> int:
    if position.winners[heat] == _UNDECIDED:
        winner, first = _NOBODY, heat * _PEOPLE_IN_A_HEAT
        for person in range(first, min(first + _PEOPLE_IN_A_HEAT, len(position.plan))):
            if not position.plan[person]:
                winner = _better(position.gain, winner, person)
        position.winners[heat] = winner
    return position.winners[heat]


@inner
def _better(gain: Ints, best: int, rival: int) -> int:
    return rival if rival >= 0 and (best < 0 or gain[rival] > gain[best]) else best
