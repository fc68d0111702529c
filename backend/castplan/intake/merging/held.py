"""What an earlier version holds, under the numbers that people have now that ids are settled."""

from dataclasses import replace

import numpy as np

from castplan.arrays import Ints, best_rows, mask_of
from castplan.intake.merging.attributes import BLANK
from castplan.intake.merging.person_index import PersonIndex
from castplan.network.contacts import Contacts
from castplan.network.evidence import NO, SILENT, YES, Evidence, Status
from castplan.network.labels import Labels, joined
from castplan.network.model import Network
from castplan.network.stages import DatedStages, departures_in, prevailing_stages, whereabouts_in

_LATEST = ("positive_day", "negative_day")
_IF_ANY = ("on_prep", "declined_prep", "must_not_contact")


def renumbered(earlier: Network, index: PersonIndex, threshold: float) -> Network:
    """The earlier version with the index's people. Some may since have been joined or parted.

    People who are joined have the history of both. Those who are parted have what came under
    their own ids.
    """
    by_id, people = earlier.by_id, len(index.ids)
    now = index.held[earlier.shown_places]  # for each earlier person
    is_parted = mask_of(earlier.person_of[index.held != now[earlier.person_of]], len(now))
    whole, parted = ~is_parted, is_parted[earlier.person_of]  # of people, and of ids
    numbers = np.concatenate([now[whole], index.held[parted]])

    of_whole, of_parted = earlier.evidence.only(whole).columns, by_id.evidence.only(parted).columns
    evidence = Evidence(**{name: np.r_[of_whole[name], of_parted[name]] for name in of_whole})
    of_people, of_ids = earlier.contacts, by_id.contacts
    contacts = [
        of_people.only(whole[of_people.first] & whole[of_people.second]).renumbered(now),
        of_ids.only(parted[of_ids.first] | parted[of_ids.second]).renumbered(index.held),
    ]

    # Where joined people differ, the record that is still open, and the fuller, is likelier right.
    weight = 4 * (evidence.departure == 0) + 2 * (evidence.care > 0) + evidence.has_load
    attributes = {}
    for name, cells in earlier.attributes.items():
        theirs = by_id.attributes.get(name) or Labels([""], np.zeros(len(parted), np.int32))
        both = joined([BLANK, cells.only(whole), theirs.only(parted)])
        attributes[name] = _joined_cells(both, numbers, weight, people)
    return replace(
        earlier,
        ids=index.ids,
        evidence=_joined_evidence(evidence, numbers, people, threshold),
        contacts=Contacts.end_to_end(contacts).tidied(),
        attributes=attributes,
        joins=None,
    )


def _shared(numbers: Ints) -> Ints:
    """The places of the numbers that occur more than once."""
    return np.flatnonzero(np.bincount(numbers)[numbers] > 1)


def _joined_cells(cells: Labels, numbers: Ints, weight: Ints, people: int) -> Labels:
    codes, rows = np.zeros(people, np.int32), _shared(numbers)
    best = rows[best_rows(numbers[rows], cells.codes[rows] > 0, weight[rows], -cells.codes[rows])]
    codes[numbers], codes[numbers[best]] = cells.codes, cells.codes[best]
    return Labels(cells.values, codes)


def _joined_evidence(parts: Evidence, numbers: Ints, people: int, threshold: float) -> Evidence:
    """Each person's evidence, as if that of all their parts had come in one upload."""
    found, rows = parts.placed(numbers, people), _shared(numbers)
    if not len(rows):
        return found
    parts = parts.only(rows)
    several, who = np.unique(numbers[rows], return_inverse=True)

    def best(*keys: np.typing.NDArray[np.generic]) -> Evidence:
        return parts.only(best_rows(who, *keys))

    load = best(parts.has_load, parts.load_day, parts.load_least, parts.load_most)
    said = best(parts.said_suppressed != SILENT, parts.said_day, parts.said_suppressed == NO)
    is_replaced = load.load_day > said.said_day
    care = prevailing_stages(DatedStages(parts.care, parts.care_day), who, len(several))
    whereabouts = prevailing_stages(whereabouts_in(parts), who, len(several), final=Status.DIED)
    last_suppressed = parts.last_suppressed_day(threshold)
    together = replace(
        load,
        **{name: best(parts.columns[name]).columns[name] for name in (*_LATEST, *_IF_ANY)},
        has_hiv=best(parts.has_hiv == YES, parts.has_hiv == NO).has_hiv,
        said_suppressed=np.where(is_replaced, SILENT, said.said_suppressed),
        said_day=np.where(is_replaced, np.nan, said.said_day),
        earlier_suppressed_day=last_suppressed[best_rows(who, last_suppressed)],
        care=care.stage,
        care_day=care.day,
        departure=departures_in(whereabouts),
        departure_day=whereabouts.day,
    )
    together = replace(together, declined_prep=together.declined_prep & ~together.on_prep)
    for name, column in together.without_repeats(threshold).columns.items():
        found.columns[name][several] = column
    return found
