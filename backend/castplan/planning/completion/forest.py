"""Referral forests, and the pairs of people between whom a contact may have been missed."""

import numpy as np
from scipy.sparse import csgraph

from castplan.arrays import Ints, Mask
from castplan.network.pairs import Pairs, clusters_of, distinct_pairs

# Each person is paired with this many others in each of three ways.
_WINDOW = 24


def breadth_first_forest(contacts: Pairs, people: int, seed: int) -> Mask:
    """The contacts that peer referral would record, starting from one person in each cluster."""
    shuffled = np.random.default_rng(seed).permutation(people)
    seeds = shuffled[np.unique(clusters_of(contacts, people)[shuffled], return_index=True)[1]]
    rooted = Pairs(
        np.r_[contacts.first, seeds], np.r_[contacts.second, np.full(len(seeds), people)]
    )
    _, recruiter = csgraph.breadth_first_order(rooted.adjacency(people + 1), people)
    first, second = contacts
    return (recruiter[first] == second) | (recruiter[second] == first)


def candidate_pairs(contacts: Pairs, people: int, likeness: Ints, seed: int) -> Pairs:
    """Pairs within a cluster that are not in contact: all in a small one, and at most a fixed
    number for each person in a large one.

    There they are people who share a contact, people near each other in a breadth-first order, and
    people whose covariates sort near each other (`likeness` numbers the distinct covariates).
    """
    adjacency, cluster = contacts.adjacency(people), clusters_of(contacts, people)
    shuffled = np.random.default_rng(seed).permutation(people)
    outwards = np.argsort(csgraph.reverse_cuthill_mckee(adjacency, symmetric_mode=True))
    by_distance = np.lexsort((outwards, cluster))
    by_likeness = np.lexsort((shuffled, likeness, cluster))
    runs = [
        (adjacency.indices, np.repeat(np.arange(people), np.diff(adjacency.indptr))),
        (by_distance, cluster[by_distance]),
        (by_likeness, cluster[by_likeness]),
    ]
    ends: list[tuple[Ints, Ints]] = []
    for members, group in runs:
        for gap in range(1, _WINDOW + 1):
            together = group[:-gap] == group[gap:]
            ends.append((members[:-gap][together], members[gap:][together]))
    pairs = distinct_pairs(*(np.concatenate(side) for side in zip(*ends, strict=True)))
    return pairs.only(~pairs.among(contacts))
