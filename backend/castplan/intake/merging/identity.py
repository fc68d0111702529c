"""Work out which ids are one person's, and which of them lists are to show."""

from dataclasses import dataclass

import numpy as np

from castplan.arrays import Ints, Mask, best_rows, mask_of
from castplan.intake.mapping import Mapping
from castplan.intake.merging.decisions import decided_links, without_links_across
from castplan.intake.merging.person_index import NOBODY, PersonIndex, index_ids
from castplan.intake.reading.records import Records
from castplan.intake.report import Report
from castplan.network.choices import Choices
from castplan.network.contacts import People
from castplan.network.labels import labels_of
from castplan.network.model import Network
from castplan.network.numbered import client_of, numbered_contact, ordinal_of
from castplan.network.pairs import Pairs, clusters_of, distinct_pairs
from castplan.text.ids import may_nearly_match, without_spelling
from castplan.text.wording import counted

_NO_LINKS = np.empty((2, 0), np.int32)


@dataclass(frozen=True)
class Identities:
    people: PersonIndex
    by_id: PersonIndex  # with a person for each id
    person_of: People  # for each id
    links: People  # as `Joins` has them

    @property
    def are_one_each(self) -> bool:
        """Whether everyone has just one id."""
        return len(self.people.ids) == len(self.by_id.ids)


def identify(
    records: Records,
    earlier: Network | None,
    keeps_held: bool,
    mapping: Mapping,
    choices: Choices,
    report: Report,
) -> Identities:
    """Who is who among the ids of the files and, with `keeps_held`, of the earlier version."""
    by_id = index_ids(records, earlier.by_id.ids if earlier else (), keeps_held, mapping)
    count = len(by_id.ids)
    links = _links_in(records, by_id, report)
    if earlier and earlier.joins and keeps_held:
        held = by_id.held[earlier.joins.links]
        links = np.hstack([links, held, _renumbered_contacts(by_id, earlier)])
    links = np.unique(links, axis=1)

    spelling = _first_of_each_spelling(by_id.ids, mapping)
    alike = np.stack([np.arange(count), spelling])[:, spelling != np.arange(count)]
    same, different = decided_links(by_id.ids, choices)
    joining = without_links_across(np.hstack([alike, links, same]), different, count)
    if not joining.size:
        return Identities(by_id, by_id, np.arange(count, dtype=np.int32), _NO_LINKS)

    group = clusters_of(Pairs(*joining), count)
    links = links[:, group[links[0]] == group[links[1]]]
    shown = np.sort(_ids_to_show(group, spelling, links, records, by_id, earlier))
    number_of_group = np.empty(len(shown), np.int32)
    number_of_group[group[shown]] = np.arange(len(shown))
    person_of = number_of_group[group]
    people = by_id.joined([by_id.ids[number] for number in shown.tolist()], person_of)
    return Identities(people, by_id, person_of, links)


def _links_in(records: Records, by_id: PersonIndex, report: Report) -> People:
    """Each id beside a second id in its row, with the one to show in the second place."""
    found = [_NO_LINKS]
    for rows in records.people:
        for other in rows.other_ids:
            pairs = np.stack([by_id.numbers(rows.ids), by_id.numbers(other.cells)])
            found.append(pairs if other.details.is_shown else pairs[::-1])
    links = np.hstack(found)
    links = links[:, (links != NOBODY).all(axis=0) & (links[0] != links[1])]
    if not links.size:
        return links
    ends = [[by_id.numbers(rows.source), by_id.numbers(rows.target)] for rows in records.contacts]
    contacts = distinct_pairs(*np.hstack([_NO_LINKS, *ends]))
    is_a_slip = Pairs(links.min(axis=0), links.max(axis=0)).among(contacts)
    if slips := int(is_a_slip.sum()):
        report.warn(
            f"Not used as a second id: {counted(slips, 'cell')} with the id of that person's own "
            "index client or contact."
        )
    return links[:, ~is_a_slip]


def _renumbered_contacts(by_id: PersonIndex, earlier: Network) -> People:
    """Links from a new "B contact 2" to the stored "A contact 2", where A and B are one person."""
    links = []
    for number in np.flatnonzero(~by_id.is_held).tolist():
        contact = by_id.ids[number]
        if (client := client_of(contact)) and (known := earlier.number_of(client)) is not None:
            twins = (numbered_contact(one, ordinal_of(contact)) for one in earlier.ids_of(known))
            stored = [place for one in twins if (place := earlier.by_id.number_of(one)) is not None]
            if len(set(earlier.person_of[stored].tolist())) == 1:
                links.append((number, by_id.held[stored[0]]))
    return np.array(links, np.int32).reshape(-1, 2).T


def _first_of_each_spelling(ids: list[str], mapping: Mapping) -> Ints:
    """For each id, the first of those that are the same but for spelling, if ids are loose."""
    if not (mapping.loose_ids and may_nearly_match(ids)):
        return np.arange(len(ids))
    codes = labels_of(without_spelling(ids)).codes
    return np.unique(codes, return_index=True)[1][codes]


def _ids_to_show(
    group: Ints,
    spelling: Ints,
    links: People,
    records: Records,
    by_id: PersonIndex,
    earlier: Network | None,
) -> Ints:
    """One id of each group: a treatment number before any other, and a made-up one last."""
    count = len(group)
    is_one_of_several = np.bincount(group)[group] > 1
    several = np.flatnonzero(is_one_of_several)

    def in_any_spelling(ids: Mask) -> Mask:
        return mask_of(spelling[ids], count)[spelling[several]]

    # Where no link says which, the id of an index client or a patient is likelier to be one.
    rows = np.zeros(count, np.int64)
    is_a_clients, was_shown = np.zeros((2, count), np.bool_)
    for listed in records.people:
        numbers = by_id.numbers(listed.ids)
        rows += np.bincount(numbers, minlength=count) * (1 if listed.end else count)
        is_a_clients[numbers] |= listed.end != "target"
    if earlier:
        stays = by_id.held != NOBODY
        evidence = earlier.by_id.evidence
        is_a_clients[by_id.held[stays]] |= (evidence.has_load | (evidence.care > 0))[stays]
        was_shown[by_id.held[stays & mask_of(earlier.shown_places, len(stays))]] = True

    is_made_up = np.array([bool(client_of(by_id.ids[one])) for one in several.tolist()], np.bool_)
    best = best_rows(
        group[several],
        ~is_made_up,
        ~in_any_spelling(mask_of(links[0], count)),
        in_any_spelling(is_a_clients),
        was_shown[several],
        rows[several],
        -several,
    )
    return np.concatenate([np.flatnonzero(~is_one_of_several), several[best]])
