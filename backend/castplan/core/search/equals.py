"""The rule for equals: among people who cannot be told apart, a place goes to whose turn is first.

Two people are tied if either could take the other's place, within the constraints, and what the
plan averts would change by no more than the doubt about the two of them.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from castplan.arrays import Floats, Ints, Mask, descending
from castplan.core.compiled import inner, kernel
from castplan.core.exposures.set_table import NO_SET
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.constraints import Constraints
from castplan.core.search.moves import Position, flip, position_at

# Weights are rounded, so equal people can differ by this share of their worth.
ROUNDING = 1e-5
NO_RIVAL = -1

_MOST_ROUNDS = 8


class Settled(NamedTuple):
    plan: Mask
    rivals: Ints  # for each member, the first in turn of those left out who are tied with them
    passed_over: Mask  # those left out who are tied with a member


class _Contest(NamedTuple):
    """The people who may be tied, with the constraints by column."""

    position: Position
    by_turn: Ints
    worth: Ints
    doubt: Floats
    column_start: Ints
    rows: Ints
    coefficients: Ints
    slack: Ints


def unsettled(plan: Mask) -> Settled:
    """The plan as it is, with nobody tied."""
    return Settled(plan.copy(), np.full(len(plan), NO_RIVAL), np.zeros_like(plan))


def settle(
    exposures: Exposures, constraints: Constraints, plan: Mask, turns: Ints, doubt: Floats
) -> Settled:
    """Give tied places to the earliest `turns`. `doubt` is a share of each person's worth.

    People who help together cannot be exchanged singly, so whole clusters are settled first.
    """
    doubt = np.maximum(doubt, ROUNDING)
    clusters = _settle_clusters(exposures, constraints, plan, turns, doubt)
    # One exchange can bring about another tie. Among true equals, going round again costs nothing.
    plan = clusters.plan
    for _ in range(_MOST_ROUNDS):
        singly = _settle_people(exposures, constraints, plan, turns, np.full(len(plan), ROUNDING))
        if np.array_equal(singly.plan, plan):
            break
        plan = singly.plan
    if np.any(doubt > ROUNDING):
        singly = _settle_people(exposures, constraints, plan, turns, doubt)
    still_tied = singly.plan & (singly.rivals == NO_RIVAL)
    return Settled(
        plan=singly.plan,
        rivals=np.where(still_tied, clusters.rivals, singly.rivals),
        passed_over=singly.passed_over | clusters.passed_over & ~singly.plan,
    )


def ranked(people: Ints, worth: Floats, turns: Ints) -> Ints:
    """From the greatest worth down, with equals in turn."""
    people = people[descending(worth[people])]
    drops = worth[people][1:] < (1 - ROUNDING) * worth[people][:-1]
    level = np.r_[0, np.cumsum(drops)][: len(people)]
    return people[np.lexsort((turns[people], level))]


def _settle_people(
    exposures: Exposures, constraints: Constraints, plan: Mask, turns: Ints, doubt: Floats
) -> Settled:
    settled = unsettled(plan)
    worth = exposures.margins(plan)
    must, cannot = constraints.forced()
    low, high = worth * (1 - doubt), worth * (1 + doubt)
    members, others = plan & ~must, ~plan & ~cannot
    contested = _overlapping(members, others, low, high) | _overlapping(others, members, low, high)
    if not contested.any():
        return settled
    people = np.flatnonzero(contested)
    among, _ = exposures.narrow(contested, plan & ~contested)
    columns = constraints.matrix[:, people].tocsc()
    contest = _Contest(
        position=position_at(among, plan[people]),
        by_turn=np.argsort(turns[people]),
        worth=worth[people],
        doubt=(worth * doubt)[people],
        column_start=columns.indptr.astype(np.int64),
        rows=columns.indices.astype(np.int64),
        coefficients=columns.data.astype(np.int64),
        slack=constraints.slack(plan).astype(np.int64),
    )
    _hand_over(contest)
    now = contest.position.plan
    rivals, passed_over = _find_ties(contest._replace(worth=among.margins(now)))
    settled.plan[people], settled.passed_over[people] = now, passed_over
    settled.rivals[people] = np.where(rivals == NO_RIVAL, NO_RIVAL, people[rivals])
    return settled


def _overlapping(these: Mask, those: Mask, low: Floats, high: Floats) -> Mask:
    """Which of these have a range that meets the range of any of those."""
    begun = np.searchsorted(np.sort(low[those]), high, side="right")
    ended = np.searchsorted(np.sort(high[those]), low, side="left")
    return these & (begun > ended)


def _settle_clusters(
    exposures: Exposures, constraints: Constraints, plan: Mask, turns: Ints, doubt: Floats
) -> Settled:
    """Treat each cluster that is wholly in or out as one person, with its first member's turn."""
    everyone, cluster_of_set = exposures.people, exposures.clusters()
    cluster, count = cluster_of_set[:everyone], cluster_of_set.max(initial=-1) + 1
    size, chosen = np.bincount(cluster, minlength=count), np.bincount(cluster, plan, count)
    whole = np.flatnonzero((size > 1) & ((chosen == 0) | (chosen == size)))
    holds = csr_array(
        (np.ones(everyone, np.int64), (np.arange(everyone), cluster)), (everyone, count)
    )
    holds, is_in = holds[:, whole], chosen[whole] > 0

    by_turn = np.argsort(turns)
    first = by_turn[np.unique(cluster[by_turn], return_index=True)[1]][whole]
    weight = np.bincount(cluster_of_set, exposures.weight, count)[whole].astype(np.int64)
    # Two more rows keep the number of people as it is.
    rows = vstack([constraints.matrix @ holds, csr_array(np.outer([1, -1], size[whole]))], "csr")
    ceiling = rows @ is_in.astype(np.int64) + np.r_[constraints.slack(plan), 0, 0]
    found = _settle_people(
        each_alone(weight), Constraints(rows, ceiling), is_in, turns[first], doubt[first]
    )

    def of_members(values: Mask | Ints) -> Ints:
        return holds @ values.astype(np.int64)

    rivals = np.where(found.rivals == NO_RIVAL, NO_RIVAL, first[found.rivals])
    return Settled(
        plan=plan & (of_members(is_in) == 0) | (of_members(found.plan) > 0),
        rivals=of_members(rivals - NO_RIVAL) + NO_RIVAL,
        passed_over=of_members(found.passed_over) > 0,
    )


def each_alone(weight: Ints) -> Exposures:
    people = len(weight)
    base, members = np.full(people, NO_SET, np.int32), np.arange(people, dtype=np.uint32)
    return Exposures(people, base, np.arange(people + 1), members, weight)


@kernel
def _hand_over(contest: _Contest) -> None:
    """Each person left out, in turn, takes the place of the last member whom they are tied with.

    Nobody later in turn can take it from them, so a place never drifts from one tie to the next.
    """
    plan, by_turn = contest.position.plan, contest.by_turn
    last = len(by_turn) - 1
    for turn, person in enumerate(by_turn):
        if plan[person]:
            continue
        while last > turn and not plan[by_turn[last]]:
            last -= 1
        for later in range(last, turn, -1):
            member = by_turn[later]
            if plan[member] and _are_tied(contest, member, person):
                _move(contest, member)
                _move(contest, person)
                break


@kernel
def _find_ties(contest: _Contest) -> tuple[Ints, Mask]:
    """Only the ties that the order of turns decided: those in which the member comes first."""
    plan, by_turn = contest.position.plan, contest.by_turn
    members, others = np.flatnonzero(plan[by_turn]), np.flatnonzero(~plan[by_turn])
    rivals, passed_over = np.full(len(plan), NO_RIVAL), np.zeros(len(plan), np.bool_)
    for member in members:
        for other in others[np.searchsorted(others, member) :]:
            if _are_tied(contest, by_turn[member], by_turn[other]):
                rivals[by_turn[member]] = by_turn[other]
                break
    for other in others:
        for member in members[: np.searchsorted(members, other)]:
            if _are_tied(contest, by_turn[member], by_turn[other]):
                passed_over[by_turn[other]] = True
                break
    return rivals, passed_over


@inner
def _are_tied(contest: _Contest, member: int, other: int) -> bool:
    doubt = contest.doubt[member] + contest.doubt[other]
    if abs(contest.worth[member] - contest.worth[other]) > doubt:
        return False
    if not _may_exchange(contest, member, other):
        return False
    # The other's worth may rest on this very member, or on one who has since lost their place.
    position = contest.position
    flip(position, member)
    lost = position.gain[member] - position.gain[other]
    flip(position, member)
    return bool(lost <= doubt)


@inner
def _may_exchange(contest: _Contest, member: int, other: int) -> bool:
    _use(contest, member, -1)
    _use(contest, other, 1)
    allowed = True
    for person in (member, other):
        for entry in range(contest.column_start[person], contest.column_start[person + 1]):
            allowed &= contest.slack[contest.rows[entry]] >= 0
    _use(contest, member, 1)
    _use(contest, other, -1)
    return allowed


@inner
def _move(contest: _Contest, person: int) -> None:
    _use(contest, person, -1 if contest.position.plan[person] else 1)
    flip(contest.position, person)


@inner
def _use(contest: _Contest, person: int, times: int) -> None:
    for entry in range(contest.column_start[person], contest.column_start[person + 1]):
        contest.slack[contest.rows[entry]] -= times * contest.coefficients[entry]
