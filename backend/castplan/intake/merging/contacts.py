"""Merge the rows about contacts into one row for each pair of people and kind of contact."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from castplan.intake import limits
from castplan.intake.layouts.lists import ContactList, Lists
from castplan.intake.mapping import Mapping, Role
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.report import Report
from castplan.intake.table import Column, constant
from castplan.intake.values.behaviour import probabilities_from_acts, read_prep
from castplan.intake.values.probabilities import read_probabilities
from castplan.network.labels import joined
from castplan.network.model import Contacts
from castplan.text.cells import folded, is_missing
from castplan.text.wording import counted, listed

Floats = NDArray[np.float64]

_NO_PROOF_OF_EXPOSURE = re.compile("recruit|referr|social|genetic|friend")
# A probability stated for a direction outranks one that is only carried over from the other.
_STATED, _CARRIED_OVER, _CLOSED, _NOT_GIVEN = 3, 2, 0, 1


class _Arcs(NamedTuple):
    """One direction of each row."""

    probability: Floats
    rank: NDArray[np.int8]

    def or_else(self, other: "_Arcs", rows: NDArray[np.intp], keep: NDArray[np.bool_]) -> "_Arcs":
        """These rows, each from this direction if `keep` says so and otherwise from the other."""
        probability = np.where(keep, self.probability[rows], other.probability[rows])
        return _Arcs(probability, np.where(keep, self.rank[rows], other.rank[rows]))


def merge_contacts(lists: Lists, index: PersonIndex, mapping: Mapping, report: Report) -> Contacts:
    limits.check(
        sum(len(r.source) for r in lists.contacts), limits.CONTACTS, "contacts", "The files"
    )
    kinds = joined([_kinds(rows) for rows in lists.contacts])
    source, target = (
        np.concatenate([np.empty(0, np.int32), *map(index.numbers, columns)])
        for columns in ([r.source for r in lists.contacts], [r.target for r in lists.contacts])
    )
    arcs = [_arcs(rows, lists, index, mapping, report) for rows in lists.contacts]
    onward, back = (_stacked([pair[way] for pair in arcs]) for way in (0, 1))

    complete = (source != NOBODY) & (target != NOBODY)
    if count := int(np.sum(~complete)):
        report.warn(f"Not read as contacts: {counted(count, 'row')} with only one id, or none.")
    if count := int(np.sum(complete & (source == target))):
        report.warn(f"Dropped: {counted(count, 'contact')} between a person and themselves.")

    rows = np.flatnonzero(complete & (source != target))
    first, second = np.minimum(source, target), np.maximum(source, target)
    pair = first[rows].astype(np.int64) * len(index.ids) + second[rows]
    limits.check(len(kinds.values), limits.KINDS, "kinds of contact", "The files")
    key = pair * len(kinds.values) + kinds.codes[rows]
    order = np.argsort(key)
    rows, starts = rows[order], np.flatnonzero(np.diff(key[order], prepend=-1))
    if count := len(rows) - len(starts):
        report.warn(f"Merged: {counted(count, 'row')} that repeated a contact already listed.")

    in_order = (source < target)[rows]
    forward = _best_founded(onward.or_else(back, rows, in_order), starts, report)
    backward = _best_founded(back.or_else(onward, rows, in_order), starts, report)
    if 0 < (count := int(np.isnan(forward + backward).sum())) < len(starts):
        report.warn(
            f"No probability is given for {counted(count, 'contact')}; a scenario supplies it."
        )
    kept = rows[starts]
    kinds = kinds.only(kept)
    if indirect := [kind for kind in kinds.values if _NO_PROOF_OF_EXPOSURE.search(folded(kind))]:
        report.warn(
            f"Contacts of kind {listed(indirect)} are not proof of exposure. A scenario can give "
            "them less weight, or leave them out."
        )
    return Contacts(first[kept], second[kept], forward, backward, kinds)


def _kinds(rows: ContactList) -> Column:
    if (column := rows.facts.get(Role.KIND)) is not None:
        return column.rewritten(["" if is_missing(k) else k.lower() for k in column.values])
    return constant("genetic" if Role.DISTANCE in rows.facts else "", like=rows.source)


def _arcs(
    rows: ContactList, lists: Lists, index: PersonIndex, mapping: Mapping, report: Report
) -> tuple[_Arcs, _Arcs]:
    """What each row says of the way to its target, and of the way back."""
    onward, back = (
        read_probabilities(rows.facts[role], mapping)
        if role in rows.facts
        else np.full(len(rows.source), np.nan)
        for role in (Role.PROBABILITY, Role.REVERSE_PROBABILITY)
    )
    mirrored = onward
    wanting = np.flatnonzero(np.isnan(onward))
    if len(wanting) and {Role.ACTS, Role.KIND} <= set(rows.facts):
        facts = {role: column.take(wanting) for role, column in rows.facts.items()}
        prep = _on_prep(lists, index)
        targets, sources = (prep[index.numbers(e)[wanting]] for e in (rows.target, rows.source))
        if Role.PREP in facts:
            targets |= read_prep(facts[Role.PREP])
        mirrored = onward.copy()
        onward[wanting], mirrored[wanting] = probabilities_from_acts(
            facts, (targets, sources), mapping, report
        )
    elif len(wanting) and Role.ACTS in rows.facts:
        report.warn(f"The acts in {rows.source.table} were not used: no column gives their kind.")

    stated = ~np.isnan(back)
    if rows.directed if mapping.directed is None else mapping.directed:
        report.warn(f"The contacts in {rows.source.table} were read as holding one way only.")
        otherwise, rank = np.zeros(len(back)), np.full(len(back), _CLOSED)
    else:
        otherwise, rank = mirrored, np.where(np.isnan(mirrored), _NOT_GIVEN, _CARRIED_OVER)
    return (
        _Arcs(onward, np.where(np.isnan(onward), _NOT_GIVEN, _STATED).astype(np.int8)),
        _Arcs(np.where(stated, back, otherwise), np.where(stated, _STATED, rank).astype(np.int8)),
    )


def _on_prep(lists: Lists, index: PersonIndex) -> NDArray[np.bool_]:
    # The spare last place is for NOBODY.
    on_prep = np.zeros(len(index.ids) + 1, np.bool_)
    for rows in lists.people:
        if Role.PREP in rows.facts:
            on_prep[index.numbers(rows.ids)[read_prep(rows.facts[Role.PREP])]] = True
    return on_prep


def _stacked(parts: list[_Arcs]) -> _Arcs:
    return _Arcs(
        np.concatenate([np.empty(0), *(part.probability for part in parts)]),
        np.concatenate([np.empty(0, np.int8), *(part.rank for part in parts)]),
    )


def _best_founded(arcs: _Arcs, starts: NDArray[np.intp], report: Report) -> Floats:
    """For each contact, the probability of the highest rank among its rows."""
    if len(starts) == len(arcs.rank):
        return arcs.probability
    sizes = np.diff(starts, append=len(arcs.rank))
    best = arcs.rank == np.repeat(np.maximum.reduceat(arcs.rank, starts), sizes)
    offered = np.where(best, arcs.probability, np.nan)
    highest: Floats = np.fmax.reduceat(offered, starts)
    if np.any(highest > np.fmin.reduceat(offered, starts)):
        report.warn("Some contacts are listed with differing probabilities; the highest was kept.")
    return highest
