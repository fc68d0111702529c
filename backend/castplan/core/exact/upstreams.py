"""List, for each person in a small part, every group of people who could be upstream of them.

The people at risk who have a live path to someone, with that person, are their *upstream*. Once it
is known, each candidate reaches it or not independently of the others, so only the arcs between
people at risk have to be enumerated.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from castplan.arrays import Floats, Ints, Mask, run_starts
from castplan.core.compiled import inner, kernel
from castplan.core.simulation.graph import CERTAIN, Graph

# People and arcs are bits of a word.
_MOST_IN_A_PART = 62
# A step is one set of candidates for one upstream. Each limit is tried on the parts that are left,
# for as long as that is affordable, so equal parts are always treated alike.
_LIMITS_ON_STEPS = (16, 64, 256, 1_024, 4_096)
_STEPS_FOR_ANY_NETWORK = 2_000_000
_STEPS_FOR_EACH_NODE = 16
_NO_LIMIT = 2**62


class Upstreams(NamedTuple):
    """A row for each person and upstream, with an entry for each candidate who could reach it."""

    person: Ints
    chance: Floats  # that the person is present, with just this upstream
    sheltered: Floats  # the chance that nobody in it is infected from outside
    start: Ints  # the entries of row r are start[r] to start[r + 1] - 1
    candidate: Ints
    reaches: Floats  # the chance that they are present, with a live arc into the upstream
    reaches_directly: Floats  # the same, into the person


class Parts(NamedTuple):
    start: Ints
    nodes: Ints

    def only(self, kept: Mask) -> "Parts":
        sizes = np.diff(self.start)
        return Parts(np.r_[0, np.cumsum(sizes[kept])], self.nodes[np.repeat(kept, sizes)])


class _Inside(NamedTuple):
    """The arcs between the people of one part, who are numbered from 0."""

    tails: Ints
    heads: Ints
    chances: Floats


def with_small_parts_exact(graph: Graph) -> Graph:
    """The same graph, with the people of its small parts last."""
    inward, presence = graph.backwards(), graph.presence
    parts, is_exact = _parts_from(graph, graph.candidates), np.zeros(graph.nodes, np.bool_)
    parts = parts.only(np.diff(parts.start) <= _MOST_IN_A_PART)
    affordable = _STEPS_FOR_ANY_NETWORK + _STEPS_FOR_EACH_NODE * graph.nodes
    for limit in _LIMITS_ON_STEPS:
        if limit * (len(parts.start) - 1) > affordable:
            break
        finished, _ = _enumerate(inward, presence, parts, limit)
        is_exact[parts.only(finished).nodes] = True
        parts = parts.only(~finished)
    nodes = np.arange(graph.nodes)
    sampled = nodes[~is_exact & (nodes >= graph.candidates)]
    return graph.among(nodes[: graph.candidates], sampled, nodes[is_exact])


def upstreams_of(graph: Graph) -> Upstreams:
    """For the people in the graph's exact parts."""
    candidates, exact = np.arange(graph.candidates), np.arange(graph.first_exact, graph.nodes)
    small = graph if graph.is_exact else graph.among(candidates, exact[:0], exact)
    found = upstreams_in(small.backwards(), small.presence, exact_parts(small))
    return found._replace(person=found.person + graph.first_exact - graph.candidates)


def upstreams_in(inward: Graph, presence: Floats, parts: Parts) -> Upstreams:
    return _enumerate(inward, presence, parts, _NO_LIMIT)[1]


def exact_parts(graph: Graph) -> Parts:
    return _parts_from(graph, graph.first_exact)


def _parts_from(graph: Graph, first: int) -> Parts:
    """The parts that the nodes from `first` on fall into."""
    size, skipped = graph.nodes - first, graph.first_arc[first]
    heads, first_arc = graph.heads[skipped:] - first, graph.first_arc[first:] - skipped
    arcs = csr_array(
        (np.ones(len(heads)), heads.astype(np.int32), first_arc.astype(np.int32)), (size, size)
    )
    count, part = csgraph.connected_components(arcs, directed=False)
    return Parts(run_starts(part, count), first + np.argsort(part, kind="stable"))


@kernel
def _enumerate(inward: Graph, presence: Floats, parts: Parts, limit: int) -> tuple[Mask, Upstreams]:
    """Which parts were finished within `limit` steps each, and their rows.

    The search runs back from each person. It branches on one arc into the upstream at a time:
    either the arc's tail joins, or the arc is known to have failed.
    """
    finished = np.zeros(len(parts.start) - 1, np.bool_)
    room = _MOST_IN_A_PART + 1
    inside = _Inside(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room))
    number, entry_of = np.zeros(len(presence), np.int64), np.zeros(inward.candidates, np.int64)
    # numba takes the type of an empty list from its comprehension.
    rows = [(0, 0.0, 0.0, 0) for _ in range(0)]
    entries = [(0, 0.0, 0.0) for _ in range(0)]
    branches = [(0, 0, 0.0) for _ in range(0)]
    for part in range(len(finished)):
        nodes = parts.nodes[parts.start[part] : parts.start[part + 1]]
        arcs = _list_inside(inward, nodes, number, inside)
        if arcs > _MOST_IN_A_PART:
            continue
        rows_before, entries_before, steps = len(rows), len(entries), 0
        for own, person in enumerate(nodes):
            branches.append((1 << own, 0, presence[person]))
            while branches and steps <= limit:
                upstream, failed, chance = branches.pop()
                arc = _next_arc_into(inside, arcs, upstream, failed)
                if arc >= 0:
                    tail = inside.tails[arc]
                    joins = _chance_of_joining(inside, arc, failed, presence[nodes[tail]])
                    branches.append((upstream, failed | 1 << arc, chance * (1 - joins)))
                    branches.append((upstream | 1 << tail, failed, chance * joins))
                    continue
                first, sheltered = len(entries), 1.0
                for index, node in enumerate(nodes):
                    if upstream >> index & 1:
                        _add_entries(inward, node, node == person, entries, first, entry_of)
                        if len(inward.outside):
                            sheltered *= 1 - inward.outside[node] / CERTAIN
                rows.append((person, chance, sheltered, len(entries)))
                steps += 1 << min(len(entries) - first, 40)
        finished[part] = steps <= limit
        if not finished[part]:
            del rows[rows_before:], entries[entries_before:], branches[:]
    return finished, _as_arrays(rows, entries, presence)


@inner
def _list_inside(inward: Graph, nodes: Ints, number: Ints, inside: _Inside) -> int:
    """How many arcs there are, or more than a part may have."""
    for index in range(len(nodes)):
        number[nodes[index]] = index
    arcs = 0
    for head in range(len(nodes)):
        for arc in range(inward.first_arc[nodes[head]], inward.first_arc[nodes[head] + 1]):
            tail = inward.heads[arc]
            if tail >= inward.candidates and arcs <= _MOST_IN_A_PART:
                inside.tails[arcs], inside.heads[arcs] = number[tail], head
                inside.chances[arcs] = inward.chances[arc] / CERTAIN
                arcs += 1
    return arcs


@inner
def _next_arc_into(inside: _Inside, arcs: int, upstream: int, failed: int) -> int:
    for arc in range(arcs):
        enters = upstream >> inside.heads[arc] & ~(upstream >> inside.tails[arc])
        if enters & ~(failed >> arc) & 1:
            return arc
    return -1


@inner
def _chance_of_joining(inside: _Inside, arc: int, failed: int, presence: float) -> float:
    """Each arc of the tail's that has failed already makes it likelier that they are absent."""
    present = presence
    for other in range(_MOST_IN_A_PART if failed else 0):
        if failed >> other & 1 and inside.tails[other] == inside.tails[arc]:
            present *= 1 - inside.chances[other]
    return inside.chances[arc] * present / (present + 1 - presence) if present else 0.0


@kernel
def _add_entries(
    inward: Graph,
    node: int,
    is_direct: bool,
    entries: list[tuple[int, float, float]],
    first: int,
    entry_of: Ints,
) -> None:
    """An entry is a candidate, and the chances that they miss the upstream and miss the person."""
    for arc in range(inward.first_arc[node], inward.first_arc[node + 1]):
        candidate = int(np.int64(inward.heads[arc]))
        if candidate >= inward.candidates:
            continue
        entry = entry_of[candidate]
        if not (first <= entry < len(entries) and entries[entry][0] == candidate):
            entry = entry_of[candidate] = len(entries)
            entries.append((candidate, 1.0, 1.0))
        _, misses, misses_person = entries[entry]
        fails = 1 - inward.chances[arc] / CERTAIN
        entries[entry] = candidate, misses * fails, misses_person * (fails if is_direct else 1.0)


@kernel
def _as_arrays(
    rows: list[tuple[int, float, float, int]],
    entries: list[tuple[int, float, float]],
    presence: Floats,
) -> Upstreams:
    person, start = np.empty(len(rows), np.int64), np.zeros(len(rows) + 1, np.int64)
    chance, sheltered = np.empty(len(rows)), np.empty(len(rows))
    for row in range(len(rows)):
        person[row], chance[row], sheltered[row], start[row + 1] = rows[row]
    candidate = np.empty(len(entries), np.int64)
    reaches, reaches_directly = np.empty(len(entries)), np.empty(len(entries))
    for entry, (who, misses, misses_person) in enumerate(entries):
        candidate[entry] = who
        reaches[entry] = presence[who] * (1 - misses)
        reaches_directly[entry] = presence[who] * (1 - misses_person)
    return Upstreams(person, chance, sheltered, start, candidate, reaches, reaches_directly)
