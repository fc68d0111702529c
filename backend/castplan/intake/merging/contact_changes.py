"""Apply changes to the contacts that a network holds. What a change leaves out stands."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.errors import InputError
from castplan.intake.merging.contacts import Footing, ListedContacts
from castplan.network.choices import Choices
from castplan.network.contacts import Contacts
from castplan.network.labels import Labels, joined
from castplan.network.pairs import Pairs
from castplan.text.wording import listed, quoted

_NEW, _UNCLEAR = -1, -2


def changed_contacts(
    held: Contacts, listed_now: ListedContacts, ids: Sequence[str], choices: Choices
) -> Contacts:
    """Both are under the same numbers."""
    new = listed_now.contacts
    if not len(new):
        return held
    kinds = joined([held.kind, new.kind])
    held_kind, new_kind = kinds.codes[: len(held)].copy(), kinds.codes[len(held) :]
    blank = 0 if not kinds.values[0] else -1
    row = _rows_changed(held, new, held_kind, new_kind, blank)
    _refuse_or_skip_the_unclear(held, listed_now, row, ids)

    # A row that names the kind is applied after one that does not.
    for changes in (new_kind == blank, new_kind != blank):
        changes &= row >= 0
        held_kind[row[changes]] = np.maximum(held_kind[row[changes]], new_kind[changes])
        held = replace(held, kind=Labels(kinds.values, held_kind))
        held = _applied(held, row[changes], listed_now, changes, choices)

    held = _with_namings(held, new.only(row == _UNCLEAR))
    return Contacts.end_to_end([held, new.only(row == _NEW)]).tidied()


def _with_namings(held: Contacts, new: Contacts) -> Contacts:
    """The held contacts, with who named whom in these rows, whose pairs are all among them."""
    rows = np.searchsorted(Pairs(held.first, held.second).keys, Pairs(new.first, new.second).keys)
    has_named = held.has_named.copy()
    has_named[:, rows] |= new.has_named
    return replace(held, has_named=has_named)


def _rows_changed(
    held: Contacts, new: Contacts, held_kind: Ints, new_kind: Ints, blank: int
) -> Ints:
    """For each new row, the held row that it is about, or _NEW, or _UNCLEAR."""
    held_pair, new_pair = Pairs(held.first, held.second).keys, Pairs(new.first, new.second).keys
    start, stop = (np.searchsorted(held_pair, new_pair, side) for side in ("left", "right"))
    held_for_pair = stop - start
    row = np.full(len(new), _NEW)
    for offset in range(int(held_for_pair.max())):
        at = np.flatnonzero(held_for_pair > offset)
        at = at[held_kind[start[at] + offset] == new_kind[at]]
        row[at] = start[at] + offset

    unmatched = np.flatnonzero((row == _NEW) & (held_for_pair > 0))
    names_no_kind, has_one = new_kind[unmatched] == blank, held_for_pair[unmatched] == 1
    new_for_pair = np.diff(new.pair_starts, append=len(new))
    is_alone = np.repeat(new_for_pair, new_for_pair)[unmatched] == 1
    gives_its_kind = is_alone & (held_kind[start[unmatched]] == blank)
    row[unmatched[names_no_kind]] = _UNCLEAR
    the_same = unmatched[has_one & (names_no_kind | gives_its_kind)]
    row[the_same] = start[the_same]
    return row


def _refuse_or_skip_the_unclear(
    held: Contacts, listed_now: ListedContacts, row: Ints, ids: Sequence[str]
) -> None:
    """A row that only repeats the pair changes nothing, whichever contact it means."""
    new = listed_now.contacts
    says_more = (listed_now.footing > Footing.NOT_GIVEN).any(axis=0) | ~np.isnan(new.condom_use)
    says_more |= ~np.isnan(new.acts).all(axis=0) | new.has_ended | listed_now.is_said_to_go_on
    if len(unclear := np.flatnonzero((row == _UNCLEAR) & says_more)):
        first, second = int(new.first[unclear[0]]), int(new.second[unclear[0]])
        kinds = held.kind.only((held.first == first) & (held.second == second)).values
        raise InputError(
            f"The change to the contact between {quoted(ids[first])} and {quoted(ids[second])} "
            f"names no kind, and they have several: {listed(kinds)}. Say which in a column "
            'called "type".'
        )


def _applied(
    held: Contacts, rows: Ints, listed_now: ListedContacts, changes: Mask, choices: Choices
) -> Contacts:
    new, footing = listed_now.contacts.only(changes), listed_now.footing[:, changes]
    before = held.only(rows)

    # A figure for one way holds for both only if the two ways were alike, or it ends the contact.
    onward, back = before.probabilities
    were_alike = (onward == back) | np.isnan(before.probabilities)
    is_carried = (footing == Footing.CARRIED_OVER) & (were_alike | (new.probabilities == 0))
    is_given = (footing == Footing.STATED) | is_carried
    # A probability that is held would outrank new acts, so they take its place.
    has_acts = ~np.isnan(new.acts).all(axis=0)
    yields_to_acts = has_acts & (footing == Footing.NOT_GIVEN)

    # Acts as the receptive partner leave those of the other person in that part as they were.
    names_a_part = np.array(["_" in choices.act_for(kind) for kind in before.kind.values], np.bool_)
    acts_stand = np.isnan(new.acts) & (~has_acts | names_a_part[before.kind.codes])

    after = held.only(np.arange(len(held)))
    after.probabilities[:, rows] = np.where(
        is_given | yields_to_acts, new.probabilities, before.probabilities
    )
    after.acts[:, rows] = np.where(acts_stand, before.acts, new.acts)
    after.condom_use[rows] = np.where(np.isnan(new.condom_use), before.condom_use, new.condom_use)
    after.has_ended[rows] = new.has_ended | before.has_ended & ~listed_now.is_said_to_go_on[changes]
    after.has_named[:, rows] |= new.has_named
    return after
