"""What each person's help averts in a piece, given everyone else's.

Join all who start the outbreak to one root. Helping someone who is infected then averts their
subtree in the dominator tree, which is found by the Semi-NCA algorithm (Georgiadis, 2005).
"""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.core.compiled import U, inner, kernel
from castplan.core.prep.pieces import AT_RISK, NOBODY, STARTS, Pieces, first_arc_of, is_cut_out

# What `number` holds for a slot that the search has not numbered.
_UNREACHED, _CUT_OUT, _CUT_OUT_BUT_EXPOSED = -1, -2, -3


class Tally(NamedTuple):
    """What each piece last gave, to be taken back when it is worked out again."""

    by_slot: Ints  # the infections that helping this person averts
    infected: Ints  # for each piece


class _Space(NamedTuple):
    number: Ints  # by slot. The rest are by number, in the order of the search, with the root as 0
    slot: Ints
    parent: Ints
    next_arc: Ints
    last_in: Ints  # the arcs into each are a linked list
    semi: Ints
    label: Ints
    ancestor: Ints
    stack: Ints
    earlier_in: Ints
    tail_in: Ints


@kernel
def retally(pieces: Pieces, which: Ints, plan: Mask, tally: Tally, margins: Ints) -> None:
    """Work these pieces out under the plan, and add the changes to each recipient's margin."""
    slots = arcs = 0
    for piece in which:
        slots = max(slots, pieces.start[piece + 1] - pieces.start[piece] + 1)
        arcs = max(arcs, pieces.arc_start[piece + 1] - pieces.arc_start[piece])
    space = _new_space(slots, arcs)
    for piece in which:
        first, last = pieces.start[piece], pieces.start[piece + 1]
        flags, arc_end = pieces.flags[first:last], pieces.arc_end[first:last]
        heads = pieces.heads[pieces.arc_start[piece] :]
        for slot in range(last - first):
            space.number[slot] = _CUT_OUT if is_cut_out(pieces, first + slot, plan) else _UNREACHED
        count = _search(flags, arc_end, heads, space)
        _find_dominators(flags, count, space)

        subtree, dominator = space.semi, space.parent
        subtree[0] = 0
        for number in range(1, count):
            subtree[number] = flags[space.slot[number]] & AT_RISK
        for number in range(count - 1, 0, -1):
            subtree[dominator[number]] += subtree[number]
        tally.infected[piece] = subtree[0]
        for slot in range(last - first):
            space.label[slot] = last - first
        for slot in range(last - first):
            recipient, number = pieces.recipient[first + slot], space.number[slot]
            averts = subtree[number] if number > 0 else 0
            if number == _CUT_OUT_BUT_EXPOSED:
                averts = _sheltered_by(slot, flags, arc_end, heads, space)
            if recipient != NOBODY:
                margins[recipient] += averts - tally.by_slot[first + slot]
                tally.by_slot[first + slot] = averts


@kernel
def _new_space(slots: int, arcs: int) -> _Space:
    """Unsigned where it can be, which spares every look-up a test for a negative index."""
    unsigned = np.empty((7, slots), np.uint32)
    return _Space(
        number=np.empty(slots, np.int32),
        slot=unsigned[0],
        parent=unsigned[1],
        next_arc=unsigned[2],
        last_in=np.empty(slots, np.int32),
        semi=unsigned[3],
        label=unsigned[4],
        ancestor=unsigned[5],
        stack=unsigned[6],
        earlier_in=np.empty(arcs, np.int32),
        tail_in=np.empty(arcs, np.uint32),
    )


@inner
def _search(flags: Ints, arc_end: Ints, heads: Ints, space: _Space) -> int:
    """Number the infected depth first, and list the arcs that are not in the search's tree."""
    count, links = 1, 0
    for start in range(len(flags)):
        if not flags[start] & STARTS:
            continue
        if space.number[start] == _CUT_OUT:
            space.number[start] = _CUT_OUT_BUT_EXPOSED
        if space.number[start] != _UNREACHED:
            continue
        _enter(space, start, count, 0, arc_end)
        here, count = count, count + 1
        while here:
            # Run through the arcs from here until one leads to someone new.
            arc, end = np.int64(space.next_arc[U(here)]), arc_end[space.slot[U(here)]]
            while arc < end:
                known = space.number[heads[U(arc)]]
                if known == _UNREACHED:
                    break
                if known > 0:
                    space.tail_in[U(links)] = here
                    space.earlier_in[U(links)], space.last_in[U(known)] = (
                        space.last_in[U(known)],
                        links,
                    )
                    links += 1
                else:
                    space.number[heads[U(arc)]] = _CUT_OUT_BUT_EXPOSED
                arc += 1
            if arc == end:
                here = int(np.int64(space.parent[U(here)]))
            else:
                space.next_arc[U(here)] = arc + 1
                _enter(space, heads[U(arc)], count, here, arc_end)
                here, count = count, count + 1
    return count


@inner
def _enter(space: _Space, slot: int, number: int, parent: int, arc_end: Ints) -> None:
    new = U(number)
    space.number[slot], space.slot[new] = number, slot
    space.parent[new] = space.ancestor[new] = parent
    space.next_arc[new], space.last_in[new] = first_arc_of(arc_end, slot), -1


@inner
def _find_dominators(flags: Ints, count: int, space: _Space) -> None:
    """Turn each `parent` into the immediate dominator."""
    semi, label, ancestor, parent = space.semi, space.label, space.ancestor, space.parent
    for number in range(count - 1, 0, -1):
        least = 0 if flags[space.slot[number]] & STARTS else parent[number]
        link = space.last_in[number]
        while link >= 0 and least:
            tail = space.tail_in[link]
            if tail > number:
                # Compress the path through those already done, keeping the least semi on it.
                height, above = 0, tail
                while ancestor[above] > number:
                    space.stack[height], above = above, ancestor[above]
                    height += 1
                for level in range(height - 1, -1, -1):
                    below = space.stack[level]
                    label[below] = min(label[below], label[ancestor[below]])
                    ancestor[below] = ancestor[ancestor[below]]
                tail = label[tail]
            least, link = min(least, tail), space.earlier_in[link]
        semi[number] = label[number] = least
    for number in range(1, count):
        while parent[number] > semi[number]:
            parent[number] = parent[parent[number]]


@inner
def _sheltered_by(slot: int, flags: Ints, arc_end: Ints, heads: Ints, space: _Space) -> int:
    """How many more would be infected, were this person not cut out."""
    sheltered, height, seen_from = 0, 1, space.label
    space.stack[0] = slot
    while height:
        height -= 1
        here = space.stack[height]
        sheltered += flags[here] & AT_RISK
        for arc in range(first_arc_of(arc_end, here), arc_end[here]):
            head = heads[arc]
            if space.number[head] == _UNREACHED and seen_from[head] != slot:
                seen_from[head], space.stack[height] = slot, head
                height += 1
    return sheltered
