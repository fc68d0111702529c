"""The pairs of ids that files give to one person, without those that must be slips."""

import json

import numpy as np

from castplan.arrays import Ints, Mask, mask_of
from castplan.intake.mapping import Mapping, Role
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.reading.records import Records
from castplan.intake.report import Report
from castplan.intake.table import ask_whether_apart
from castplan.network.contacts import People
from castplan.network.model import Network
from castplan.network.numbered import client_of, numbered_contact, ordinal_of
from castplan.network.pairs import Pairs, clusters_of, distinct_pairs
from castplan.text.wording import counted, listed, quoted

_NO_LINKS = np.empty((2, 0), np.int32)


def links_among(
    records: Records,
    by_id: PersonIndex,
    spelling: Ints,
    base: Network | None,
    mapping: Mapping,
    report: Report,
) -> People:
    """The links of the files and of the base, as `Joins` has them.

    `spelling` has for each id the first of those that are the same but for how they are spelt.
    """
    held = by_id.held[base.joins.links] if base and base.joins else _NO_LINKS
    numbers, others = (_links_in(records, by_id, is_shown=one) for one in (True, False))
    if mapping.correction:  # The treatment number that they had was the wrong one.
        held = held[:, ~np.isin(held[0], numbers[0])]
    if numbers.size or others.size:
        is_a_slip = _are_between_contacts(
            np.hstack([numbers, others]), records, by_id, spelling, base
        )
        if slips := int(is_a_slip.sum()):
            report.warn(
                f"Not used as a second id: {counted(slips, 'cell')} with the id of that person's "
                "own index client or contact."
            )
        is_a_wrong_number, is_a_wrong_other = np.split(is_a_slip, [numbers.shape[1]])
        numbers, others = numbers[:, ~is_a_wrong_number], others[:, ~is_a_wrong_other]
    if numbers.size and not mapping.trust_ids:
        is_a_patient = mask_of(spelling[ids_of_patients(records, by_id, base)], len(spelling))
        _refuse_two_patients(spelling[numbers], spelling[held], is_a_patient, by_id, base, mapping)
    renumbered = _renumbered_contacts(by_id, base) if base and base.joins else _NO_LINKS
    return np.unique(np.hstack([numbers, others, held, renumbered]), axis=1)


def ids_of_patients(records: Records, by_id: PersonIndex, earlier: Network | None) -> Mask:
    """The ids with a record of their own: as an index client, in a list, or of a load or care."""
    found = by_id.named_in(rows.ids for rows in records.people if rows.end != Role.TARGET)
    if earlier:
        evidence = earlier.by_id.evidence
        has_a_record = (evidence.has_load | (evidence.care > 0)) & (by_id.held != NOBODY)
        found[by_id.held[has_a_record]] = True
    return found


def _links_in(records: Records, by_id: PersonIndex, *, is_shown: bool) -> People:
    """The links from the columns of second ids that lists are to show, or from the others."""
    found = [
        np.stack([by_id.numbers(rows.ids), by_id.numbers(other.cells)])
        for rows in records.people
        for other in rows.other_ids
        if bool(other.details.is_shown) == is_shown
    ]
    links = np.hstack([_NO_LINKS, *found])[:: 1 if is_shown else -1]
    return links[:, (links != NOBODY).all(axis=0) & (links[0] != links[1])]


def _are_between_contacts(
    links: People, records: Records, by_id: PersonIndex, spelling: Ints, base: Network | None
) -> Mask:
    """Which links would make one person of two who are each other's contact."""
    ends = [[by_id.numbers(rows.source), by_id.numbers(rows.target)] for rows in records.contacts]
    same = [np.stack([np.arange(len(spelling)), spelling])]
    if base:
        shown = by_id.held[base.shown_places]
        ends.append([shown[end] for end in base.contacts.pairs])
        same.append(np.stack([by_id.held, shown[base.person_of]]))
    person = clusters_of(Pairs(*np.hstack(same)), len(spelling))
    contacts = np.hstack([_NO_LINKS, *ends])
    contacts = contacts[:, (contacts != NOBODY).all(axis=0)]
    return Pairs(*np.sort(person[links], axis=0)).among(distinct_pairs(*person[contacts]))


def _refuse_two_patients(
    new: Ints,
    held: Ints,
    is_a_patient: Mask,
    by_id: PersonIndex,
    base: Network | None,
    mapping: Mapping,
) -> None:
    """Ask about a contact who would have two patients' treatment numbers, until it is settled."""
    links = np.unique(np.hstack([new, held]), axis=1)
    links = links[:, is_a_patient[links[1]] & (links[0] != links[1])]
    is_torn = np.bincount(links[0], minlength=len(is_a_patient)) > 1
    decided = [*mapping.same_people, *mapping.different_people]
    decided += [*base.choices.same_people, *base.choices.different_people] if base else []
    settled = {person for ids in decided for person in ids}
    for contact in np.intersect1d(np.flatnonzero(is_torn), new[0]).tolist():
        own, numbers = by_id.ids[contact], [by_id.ids[n] for n in links[1, links[0] == contact]]
        are_one_already = base and len(set(base.shown_ids(numbers))) == 1
        if not are_one_already and settled.isdisjoint(numbers):
            raise ask_whether_apart(
                [(own, number) for number in numbers],
                f"{quoted(own)} is given the treatment numbers of different patients: "
                f"{listed(numbers)}. One may be mistyped.",
                "different_people",
                f'{json.dumps([[own, numbers[0]]])}, naming the wrong one; or "same_people", if '
                "they are all one person's",
            )


def _renumbered_contacts(by_id: PersonIndex, base: Network) -> People:
    """Links from a new "B contact 2" to the stored "A contact 2", where A and B are one person.

    There is none if B has numbered contacts already: then each id has a numbering of its own.
    """
    new = {n: by_id.ids[n] for n in np.flatnonzero(~by_id.is_held).tolist()}
    new = {number: contact for number, contact in new.items() if client_of(contact)}
    with_their_own = set(map(client_of, base.by_id.ids if new else ()))
    links = []
    for number, contact in new.items():
        known = base.number_of(client := client_of(contact))
        if known is not None and client not in with_their_own:
            twins = (numbered_contact(one, ordinal_of(contact)) for one in base.ids_of(known))
            stored = [place for one in twins if (place := base.by_id.number_of(one)) is not None]
            if len(set(base.person_of[stored].tolist())) == 1:
                links.append((number, by_id.held[stored[0]]))
    return np.array(links, np.int32).reshape(-1, 2).T
