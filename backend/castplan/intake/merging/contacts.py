"""Merge the rows about contacts into one row for each pair of people and kind of contact."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Ints, Mask
from castplan.intake import limits
from castplan.intake.mapping import Mapping, Role
from castplan.intake.merging.observations import whether_happened
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.reading.figures import read_acts, read_condom_use, read_probabilities
from castplan.intake.reading.records import ContactList
from castplan.intake.report import Advised, KindReading, Report
from castplan.intake.table import Column, constant
from castplan.network.choices import Choices
from castplan.network.contacts import Contacts
from castplan.network.evidence import NO, YES
from castplan.network.kinds import is_family_tie
from castplan.network.labels import joined
from castplan.text.cells import folded, is_missing
from castplan.text.wording import counted, listed

_NO_PROOF_OF_EXPOSURE = re.compile("recruit|referr|social|genetic|(?<!boy)(?<!girl)friend")
_MOST_KINDS_SHOWN = 50


class Footing(IntEnum):
    """How the probability of one way was arrived at. A higher footing outranks a lower."""

    CLOSED = 0  # the file is directed, and lists only the other way
    NOT_GIVEN = 1
    CARRIED_OVER = 2  # from the other way
    STATED = 3


@dataclass(frozen=True)
class ListedContacts:
    """Contacts as files list them, with what an update needs to know of what they leave out."""

    contacts: Contacts
    footing: NDArray[np.int8]  # of each probability
    is_said_to_go_on: Mask


@dataclass(frozen=True)
class _Rows:
    """A column for each row of the files. Two rows are the ways to the target and the source."""

    probabilities: Floats
    footing: NDArray[np.int8]
    acts: Floats
    condom_use: Floats
    has_ended: NDArray[np.int8]
    has_named: Mask


def merge_contacts(
    lists: list[ContactList], index: PersonIndex, mapping: Mapping, report: Report
) -> ListedContacts:
    limits.check(sum(len(rows.source) for rows in lists), limits.CONTACTS, "contacts", "The files")
    kinds = joined([_kinds(rows) for rows in lists])
    limits.check(len(kinds.values), limits.KINDS, "kinds of contact", "The files")
    source = np.concatenate([np.empty(0, np.int32), *(index.numbers(r.source) for r in lists)])
    target = np.concatenate([np.empty(0, np.int32), *(index.numbers(r.target) for r in lists)])
    said = _stacked([_read(rows, mapping, report) for rows in lists])

    rows = _usable(source, target, report)
    first, second = np.minimum(source, target), np.maximum(source, target)
    pair = first[rows].astype(np.int64) * len(index.ids) + second[rows]
    key = pair * len(kinds.values) + kinds.codes[rows]
    order = np.argsort(key)
    rows, starts = rows[order], np.flatnonzero(np.diff(key[order], prepend=-1))
    if count := len(rows) - len(starts):
        report.note(f"Merged: {counted(count, 'row')} that repeated a contact already listed.")

    def oriented(ways: NDArray[Any]) -> NDArray[Any]:
        """From the ways to the target and the source, to those to the second and the first."""
        return np.where((source < target)[rows], ways[:, rows], ways[::-1, rows])

    probabilities, footing = _best_founded(
        oriented(said.probabilities), oriented(said.footing), starts, report
    )
    # Where rows differ, the riskier stands: the most acts, the fewest condoms, and not ended.
    goes_on = np.logical_or.reduceat(said.has_ended[rows] == NO, starts)
    kept = rows[starts]
    contacts = Contacts(
        first=first[kept],
        second=second[kept],
        kind=kinds.only(kept),
        probabilities=probabilities,
        acts=np.fmax.reduceat(oriented(said.acts), starts, axis=1),
        condom_use=np.fmin.reduceat(said.condom_use[rows], starts),
        has_ended=np.logical_and.reduceat(said.has_ended[rows] == YES, starts),
        has_named=np.logical_or.reduceat(oriented(said.has_named), starts, axis=1),
    )
    return ListedContacts(contacts, footing, goes_on)


def describe_contacts(contacts: Contacts, choices: Choices, report: Report) -> None:
    """Tell the reader what a scenario will make of them."""
    kinds, has_acts = contacts.kind, ~np.isnan(contacts.acts).all(axis=0)
    lacks_probability = np.isnan(contacts.probabilities).any(axis=0)
    needing_acts = kinds.only(np.flatnonzero(has_acts & lacks_probability))
    acts = {kind: choices.act_for(kind) for kind in needing_acts.values}
    named = [kind for kind in acts if kind]
    report.kinds = [KindReading(value=kind, act=acts[kind]) for kind in named[:_MOST_KINDS_SHOWN]]
    if "" in acts:
        report.warn("Some numbers of acts cannot be used, as no column gives the kind of contact.")
    if unclear := [kind for kind in named if acts[kind] == "other"]:
        report.warn(
            Advised.of(
                f"No risk per act is known for contacts of kind {listed(unclear)}, so their "
                "acts are not used.",
                'The mapping option "acts" says which act a kind stands for.',
            )
        )
    if 0 < (count := int(np.sum(lacks_probability & ~has_acts))) < len(contacts):
        report.note(
            f"No probability is given for {counted(count, 'contact')}; a scenario supplies it."
        )
    if indirect := [kind for kind in kinds.values if _NO_PROOF_OF_EXPOSURE.search(folded(kind))]:
        report.warn(
            f"Contacts of kind {listed(indirect)} are not proof of exposure. A scenario can give "
            "them less weight, or leave them out."
        )
    if family := [kind for kind in kinds.values if is_family_tie(kind)]:
        report.warn(
            f"Contacts of kind {listed(family)} are family ties, which pass nothing on unless a "
            "scenario gives their kind a weight."
        )
    if count := int(contacts.has_ended.sum()):
        report.note(f"Ended, and passing nothing on: {counted(count, 'contact')}.")


def _kinds(rows: ContactList) -> Column:
    if kinds := rows.facts.get(Role.KIND):
        return kinds.cells.restated(lambda kind: "" if is_missing(kind) else kind.lower())
    return constant("genetic" if Role.DISTANCE in rows.facts else rows.kind, like=rows.source)


def _usable(source: Ints, target: Ints, report: Report) -> Ints:
    complete = (source != NOBODY) & (target != NOBODY)
    if count := int(np.sum(~complete)):
        report.warn(f"Not read as contacts: {counted(count, 'row')} with only one id, or none.")
    if count := int(np.sum(complete & (source == target))):
        report.warn(f"Dropped: {counted(count, 'contact')} between a person and themselves.")
    return np.flatnonzero(complete & (source != target))


def _read(rows: ContactList, mapping: Mapping, report: Report) -> _Rows:
    facts, nothing = rows.facts, np.full(len(rows.source), np.nan)
    onward, back = (
        read_probabilities(one.cells, percentages=bool(one.details.percentages)) if one else nothing
        for one in map(facts.get, (Role.PROBABILITY, Role.REVERSE_PROBABILITY))
    )
    footing = np.where(np.isnan([onward, back]), Footing.NOT_GIVEN, Footing.STATED).astype(np.int8)
    is_unstated = np.isnan(back)
    if rows.directed if mapping.directed is None else mapping.directed:
        report.note(f"The contacts in {rows.source.table} were read as holding one way only.")
        back = np.where(is_unstated, 0, back)
        footing[1, is_unstated] = Footing.CLOSED
    else:
        back = np.where(is_unstated, onward, back)
        footing[1, is_unstated & ~np.isnan(onward)] = Footing.CARRIED_OVER

    def read(role: Role, reader: Callable[[Column], Floats]) -> Floats:
        return reader(facts[role].cells) if role in facts else nothing

    ended = facts.get(Role.ENDED)
    return _Rows(
        probabilities=np.stack([onward, back]),
        footing=footing,
        acts=np.stack([read(Role.ACTS, read_acts), nothing]),
        condom_use=read(Role.CONDOM_USE, read_condom_use),
        has_ended=whether_happened(ended) if ended else np.zeros(len(nothing), np.int8),
        has_named=np.repeat([[rows.source_named_target], [False]], len(nothing), axis=1),
    )


def _stacked(parts: list[_Rows]) -> _Rows:
    if len(parts) == 1:
        return parts[0]
    return _Rows(
        probabilities=np.hstack([np.empty((2, 0)), *(part.probabilities for part in parts)]),
        footing=np.hstack([np.empty((2, 0), np.int8), *(part.footing for part in parts)]),
        acts=np.hstack([np.empty((2, 0)), *(part.acts for part in parts)]),
        condom_use=np.hstack([np.empty(0), *(part.condom_use for part in parts)]),
        has_ended=np.hstack([np.empty(0, np.int8), *(part.has_ended for part in parts)]),
        has_named=np.hstack([np.empty((2, 0), np.bool_), *(part.has_named for part in parts)]),
    )


def _best_founded(
    probabilities: Floats, footing: NDArray[np.int8], starts: Ints, report: Report
) -> tuple[Floats, NDArray[np.int8]]:
    """For each way of each contact, the probability with the best footing among its rows."""
    if len(starts) == footing.shape[1]:
        return probabilities, footing
    best = np.maximum.reduceat(footing, starts, axis=1)
    sizes = np.diff(starts, append=footing.shape[1])
    offered = np.where(footing == np.repeat(best, sizes, axis=1), probabilities, np.nan)
    highest = np.fmax.reduceat(offered, starts, axis=1)
    if np.any(highest > np.fmin.reduceat(offered, starts, axis=1)):
        report.warn("Some contacts are listed with differing probabilities; the highest was kept.")
    return highest, best
