"""The exact parts, each as a table of what every choice among its people averts."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, Mask, run_starts
from castplan.core.compiled import inner, kernel
from castplan.core.exact.upstreams import Parts, Upstreams, exact_parts, upstreams_in, upstreams_of
from castplan.core.prep.pieces import NOBODY
from castplan.core.simulation.graph import CERTAIN, Graph

UNIT = 2.0**36  # the weight of one infection

_MOST_AT_RISK = 8
_MOST_PEOPLE = 14
_STEPS_FOR_ANY_NETWORK = 4_000_000
_STEPS_FOR_EACH_NODE = 64


class Tables(NamedTuple):
    """A part's people are the bits of a choice: first those at risk, and then the candidates."""

    start: Ints  # the people of part p are recipient[start[p]:start[p + 1]]
    recipient: Ints  # or NOBODY
    first_choice: Ints
    averted: Ints  # by choice c in part p: averted[first_choice[p] + c]


class _Bits(NamedTuple):
    start: Ints
    nodes: Ints
    at_risk: Ints  # how many in each part
    part_of: Ints  # for each node at risk


def with_tables_affordable(graph: Graph) -> Graph:
    """The same graph, with any exact part whose table would cost too much left to be sampled."""
    parts = exact_parts(graph)
    bits = _bits_of(graph, parts)
    people = np.diff(bits.start)
    rows = np.bincount(bits.part_of[upstreams_of(graph).person], minlength=len(people))
    steps = rows << np.minimum(people, _MOST_PEOPLE)
    fits = (bits.at_risk <= _MOST_AT_RISK) & (people <= _MOST_PEOPLE)
    costs = np.sort(steps[fits])
    too_dear = costs[np.cumsum(costs) > _STEPS_FOR_ANY_NETWORK + _STEPS_FOR_EACH_NODE * graph.nodes]
    if len(too_dear):
        fits &= steps < too_dear[0]
    if fits.all():
        return graph
    nodes = np.arange(graph.first_exact)
    sampled = np.r_[nodes[graph.candidates :], parts.only(~fits).nodes]
    return graph.among(nodes[: graph.candidates], sampled, parts.only(fits).nodes)


def tabulate(graph: Graph, recipient_of: Ints) -> Tables:
    """Each choice of PrEP is one enumeration, of all the parts that are large enough to have it."""
    parts, inward = exact_parts(graph), graph.backwards()
    bits = _bits_of(graph, parts)
    first_choice = np.r_[0, np.cumsum(1 << np.diff(bits.start))]
    infections, unprotected = np.zeros(first_choice[-1]), graph.presence
    presence, sizes = unprotected.copy(), bits.at_risk
    for on_prep in range(1 << sizes.max(initial=0)):
        if on_prep & (on_prep - 1) == 0:
            parts, sizes = parts.only(1 << sizes > on_prep), sizes[1 << sizes > on_prep]
            bit = np.arange(len(parts.nodes)) - np.repeat(parts.start[:-1], sizes)
        protected = (on_prep >> bit & 1) * (graph.protection / CERTAIN)
        presence[parts.nodes] = unprotected[parts.nodes] * (1 - protected)
        upstreams = upstreams_in(inward, presence, parts)
        _add_infections(graph, upstreams, bits, on_prep, first_choice, infections)
    with_no_help = np.repeat(infections[first_choice[:-1]], np.diff(first_choice))
    averted = np.rint((with_no_help - infections) * UNIT).astype(np.int64)
    return Tables(bits.start, recipient_of[bits.nodes], first_choice, averted)


def _bits_of(graph: Graph, parts: Parts) -> _Bits:
    at_risk = np.diff(parts.start)
    part_of = np.full(graph.nodes, -1)
    part_of[parts.nodes] = np.repeat(np.arange(len(at_risk)), at_risk)
    enters = (graph.tails < graph.candidates) & (graph.heads >= graph.first_exact)
    pairs = np.unique(part_of[graph.heads[enters]] * graph.nodes + graph.tails[enters])
    part = np.r_[part_of[parts.nodes], pairs // graph.nodes]
    nodes = np.r_[parts.nodes, pairs % graph.nodes][np.argsort(part, kind="stable")]
    return _Bits(run_starts(part, len(at_risk)), nodes, at_risk, part_of)


@kernel
def _add_infections(
    graph: Graph,
    upstreams: Upstreams,
    bits: _Bits,
    on_prep: int,
    first_choice: Ints,
    infections: Floats,
) -> None:
    escapes = np.empty(1 << _MOST_PEOPLE)
    for row, person in enumerate(upstreams.person):
        part = bits.part_of[person]
        candidates = bits.nodes[bits.start[part] + bits.at_risk[part] : bits.start[part + 1]]
        escapes[0] = upstreams.sheltered[row]
        for bit, candidate in enumerate(candidates):
            reaches = 0.0
            for entry in range(upstreams.start[row], upstreams.start[row + 1]):
                if upstreams.candidate[entry] == candidate:
                    reaches = upstreams.reaches[entry]
            fails = graph.failures[candidate] / CERTAIN
            for supported in range(1 << bit):
                escapes[supported | 1 << bit] = escapes[supported] * (1 - reaches * fails)
                escapes[supported] *= 1 - reaches
        for supported in range(1 << len(candidates)):
            choice = first_choice[part] + (on_prep | supported << bits.at_risk[part])
            infections[choice] += upstreams.chance[row] * (1 - escapes[supported])


@inner
def _choice_in(tables: Tables, part: int, plan: Mask) -> int:
    choice = 0
    for bit in range(tables.start[part + 1] - tables.start[part]):
        recipient = tables.recipient[tables.start[part] + bit]
        if recipient != NOBODY and plan[recipient]:
            choice |= 1 << bit
    return choice


@kernel
def add_margins(tables: Tables, which: Ints, plan: Mask, sign: int, margins: Ints) -> int:
    """Add these parts' margins under the plan, or take them back. Return what it averts in them."""
    total = 0
    for part in which:
        choice, averted = (
            _choice_in(tables, part, plan),
            tables.averted[tables.first_choice[part] :],
        )
        total += averted[choice]
        for bit, recipient in enumerate(
            tables.recipient[tables.start[part] : tables.start[part + 1]]
        ):
            if recipient != NOBODY:
                margins[recipient] += sign * (
                    averted[choice | 1 << bit] - averted[choice & ~(1 << bit)]
                )
    return total


@kernel
def greatest_margins(tables: Tables, recipients: int) -> Ints:
    """For each recipient, the most that they could add to any plan."""
    greatest = np.zeros(recipients, np.int64)
    for part in range(len(tables.start) - 1):
        averted = tables.averted[tables.first_choice[part] : tables.first_choice[part + 1]]
        for bit, recipient in enumerate(
            tables.recipient[tables.start[part] : tables.start[part + 1]]
        ):
            most = 0
            for choice in range(len(averted)):
                most = max(most, averted[choice | 1 << bit] - averted[choice])
            if recipient != NOBODY:
                greatest[recipient] += most
    return greatest
