"""What is particular to an update: the ids that it brings, and what it changes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from castplan.arrays import Mask
from castplan.intake.mapping import Mapping, ask
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.merging.unmatched import loosely_among
from castplan.intake.reading.records import Records
from castplan.intake.report import Advised, Report
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.pairs import Pairs, distinct_pairs
from castplan.network.summary import VersionChanges
from castplan.text.wording import counted, listed

_MOST_IDS_SHOWN = 20


@dataclass(frozen=True)
class Update:
    """The version that files follow. Unless they replace it, it stands where they are silent."""

    earlier: Network
    replaces_all: bool = False
    sift: Callable[[Records], Records] = lambda records: (
        records
    )  # leaves out people who were erased

    @property
    def base(self) -> Network | None:
        """What the files add to."""
        return None if self.replaces_all else self.earlier


def ids_to_hold_back(
    records: Records, index: PersonIndex, update: Update, mapping: Mapping, report: Report
) -> Mask:
    """Point out the ids that are new. One that is in no contact may be a slip in typing."""
    is_new = ~index.is_held
    in_contacts = index.named_in(
        end for rows in records.contacts for end in (rows.source, rows.target)
    )
    is_named = in_contacts | index.named_in(rows.ids for rows in records.people)
    new_ids = [index.ids[person] for person in np.flatnonzero(is_new).tolist()]
    report.new_ids = new_ids[:_MOST_IDS_SHOWN]

    if count := loosely_among(new_ids, update.earlier.by_id.ids):
        report.warn(
            Advised.of(
                f"Taken for different people: {counted(count, 'new id')} that would match someone "
                "in the network but for letter case, punctuation or leading zeros.",
                "Write them as they are stored, or say that ab1 and AB1 are one person "
                '("ignore_id_case"), or A-1 and A/1 too ("loose_ids").',
            )
        )
    if new_ids and update.earlier.ids and not np.any(is_named & index.is_held):
        if mapping.new_people == "hold_back":
            raise ask(
                f"No id in these files (such as {listed(new_ids[:3])}) is in the network (such as "
                f"{listed(update.earlier.ids[:3])}). Check that they are meant for it.",
                "new_people",
                '"add", if they are all new people',
            )
        report.warn("No id in these files was in the network. Check that they are meant for it.")

    strangers = is_new & ~in_contacts & (not update.replaces_all)
    if not (count := int(strangers.sum())):
        return strangers
    if mapping.new_people == "hold_back":
        report.warn(f"Held back: the rows of {counted(count, 'id')} that the network lacks.")
        return strangers
    report.warn(f"Added with no contacts: {counted(count, 'id')} that the network lacked.")
    return np.zeros_like(strangers)


def changes_between(
    earlier: Network, now: Network, index: PersonIndex, *, older_results: int, held_back: int
) -> VersionChanges:
    # Whoever has the id that was shown is the same person, or else whoever has any of the others.
    numbers = np.full(len(earlier.ids), NOBODY)
    np.maximum.at(numbers, earlier.person_of, index.held)
    numbers = np.where((shown := index.held[earlier.shown_places]) == NOBODY, numbers, shown)
    stays = numbers != NOBODY
    still_here = len(np.unique(numbers[stays]))
    before, after = earlier.status[stays], now.status[numbers[stays]]
    positive, gone = [Status.SUPPRESSED, Status.UNSUPPRESSED], [Status.LEFT, Status.DIED]
    named = {
        "became_suppressed": (before == Status.UNSUPPRESSED) & (after == Status.SUPPRESSED),
        "rebounded": (before == Status.SUPPRESSED) & (after == Status.UNSUPPRESSED),
        "newly_positive": np.isin(before, [Status.NEGATIVE, Status.UNKNOWN])
        & np.isin(after, positive),
        "died_or_left": ~np.isin(before, gone) & np.isin(after, gone),
    }
    counts = {name: int(changed.sum()) for name, changed in named.items()}
    pairs_before = distinct_pairs(*(numbers[end] for end in earlier.contacts.pairs))
    return VersionChanges(
        **counts,
        other_statuses=int(np.sum(before != after)) - sum(counts.values()),
        new_people=int(np.sum(~index.is_held)),
        new_contacts=int(np.sum(~Pairs(*now.contacts.pairs).among(pairs_before))),
        removed_people=int(np.sum(~stays)),
        joined=int(stays.sum()) - still_here,
        parted=int(index.is_held.sum()) - still_here,
        older_than_what_is_held=older_results,
        held_back=held_back,
    )
