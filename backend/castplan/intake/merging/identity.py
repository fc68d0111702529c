"""Work out which ids are one person's, and which of them lists are to show."""

from collections import Counter
from dataclasses import dataclass
from itertools import compress

import numpy as np

from castplan.arrays import Ints, Mask, best_rows, mask_of
from castplan.intake.mapping import Mapping
from castplan.intake.merging.decisions import decided_links, without_links_across
from castplan.intake.merging.links import ids_of_patients, links_among
from castplan.intake.merging.person_index import NOBODY, PersonIndex, index_ids
from castplan.intake.reading.records import Records
from castplan.intake.report import Report
from castplan.network.choices import Choices
from castplan.network.contacts import People
from castplan.network.labels import labels_of
from castplan.network.model import Network
from castplan.network.numbered import client_of
from castplan.network.pairs import Pairs, clusters_of
from castplan.text.cells import spread_of
from castplan.text.ids import nearly_matching, styles_of, without_spelling

_IDS_TO_EXAMINE = 2_000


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
    spelling = _first_of_each_spelling(by_id.ids, mapping)
    links = links_among(records, by_id, spelling, earlier if keeps_held else None, mapping, report)
    alike = np.stack([np.arange(count), spelling])[:, spelling != np.arange(count)]
    same, different = decided_links(by_id.ids, choices)
    joining = without_links_across(np.hstack([alike, links, same]), different, count)
    if not joining.size:
        return Identities(by_id, by_id, np.arange(count, dtype=np.int32), links[:, :0])

    group = clusters_of(Pairs(*joining), count)
    links = links[:, group[links[0]] == group[links[1]]]
    shown = np.sort(_ids_to_show(group, spelling, links, records, by_id, earlier))
    number_of_group = np.empty(len(shown), np.int32)
    number_of_group[group[shown]] = np.arange(len(shown))
    person_of = number_of_group[group]
    people = by_id.joined([by_id.ids[number] for number in shown.tolist()], person_of)
    return Identities(people, by_id, person_of, links)


def _first_of_each_spelling(ids: list[str], mapping: Mapping) -> Ints:
    """For each id, the first of those that are the same but for spelling, if ids are loose."""
    first = np.arange(len(ids))
    if mapping.loose_ids:
        near = np.array(nearly_matching(ids), np.intp)
        codes = labels_of(without_spelling([ids[place] for place in near.tolist()])).codes
        first[near] = near[np.unique(codes, return_index=True)[1][codes]]
    return first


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

    rows = np.zeros(count, np.int64)
    for listed in records.people:
        rows += np.bincount(by_id.numbers(listed.ids), minlength=count)
    shown_before = by_id.held[earlier.shown_places] if earlier else several[:0]
    was_shown = mask_of(shown_before[shown_before != NOBODY], count)
    ids = [by_id.ids[one] for one in several.tolist()]
    is_a_patients = ids_of_patients(records, by_id, earlier)
    patients = list(compress(by_id.ids, is_a_patients.tolist()))
    usual = Counter(styles_of(spread_of(patients, _IDS_TO_EXAMINE)))
    best = best_rows(
        group[several],
        np.array([not client_of(person) for person in ids]),
        ~in_any_spelling(mask_of(links[0], count)),
        in_any_spelling(is_a_patients),
        was_shown[several],
        np.array([usual[style] for style in styles_of(ids)]),  # A slip is in an unusual style.
        rows[several],
        -several,
    )
    return np.concatenate([np.flatnonzero(~is_one_of_several), several[best]])
