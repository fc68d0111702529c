"""One sorted list of ids, and the number in it of whoever each row is about."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Mask, mask_of
from castplan.errors import InputError
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.merging.id_faults import refuse_unusable
from castplan.intake.reading.records import Records
from castplan.intake.table import Column
from castplan.network.labels import Labels, in_common
from castplan.text.cells import MISSING, without_zero_decimals
from castplan.text.wording import listed, quoted

NOBODY = -1

_MISSING_IDS = {spelling for cell in MISSING for spelling in (cell, cell.upper(), cell.title())}
_MISSING_IDS |= {"NaN"}
_ZERO_DECIMALS = re.compile(r"(?m)^-?\d+[.,]0+$")


@dataclass(frozen=True)
class PersonIndex:
    ids: list[str]
    held: NDArray[np.int32]  # for each id of an earlier version, its number now, or NOBODY
    is_listed: Mask  # in a list of people, or kept from that version; the rest are only named
    _numbers: dict[Column, NDArray[np.int32]]

    def numbers(self, column: Column) -> NDArray[np.int32]:
        """For each row of a column of ids, the person's number, or NOBODY."""
        return self._numbers[column][column.codes]

    def named_in(self, columns: Iterable[Column]) -> Mask:
        named = np.concatenate([np.empty(0, np.int32), *(self._numbers[c] for c in columns)])
        return mask_of(named[named != NOBODY], len(self.ids))

    @cached_property
    def is_held(self) -> Mask:
        return mask_of(self.held[self.held != NOBODY], len(self.ids))

    def joined(self, ids: list[str], person_of: NDArray[np.int32]) -> "PersonIndex":
        """The index of the people who have these ids, given whose each of its own ids is."""
        number = np.append(person_of, np.int32(NOBODY))  # NOBODY is -1, and so stays NOBODY.
        return PersonIndex(
            ids,
            number[self.held],
            mask_of(person_of[self.is_listed], len(ids)),
            {column: number[numbers] for column, numbers in self._numbers.items()},
        )


def index_ids(
    records: Records, held_ids: Sequence[str], keeps_held: bool, mapping: Mapping
) -> PersonIndex:
    """An index with a person for each id in the files and, with `keeps_held`, each earlier id."""
    listing = list(dict.fromkeys(rows.ids for rows in records.people))
    columns = list(dict.fromkeys(records.id_columns))
    values, (held, *places) = in_common([Labels(held_ids, np.empty(0, np.int32)), *columns])
    spellings, spelled = list(values), dict(zip(columns, places, strict=True))
    is_written = mask_of(np.concatenate([held[:0], *places]), len(spellings))
    refuse_unusable([spellings[code] for code in np.flatnonzero(is_written).tolist()], columns)

    listings = [spelled[column] for column in listing]
    same_as = _led_by_the_held(_same_ids(spellings, [held, *listings], mapping), held, spellings)
    kept = held if keeps_held else held[:0]
    is_listed = mask_of(same_as[np.concatenate([kept, *listings])], len(spellings))
    is_person = is_listed | mask_of(same_as[is_written], len(spellings))
    # "NA" is a person only if the people say so. Otherwise it would join all who lack a contact.
    for code in np.flatnonzero(is_person & ~is_listed).tolist():
        is_person[code] = spellings[code] not in _MISSING_IDS

    names = _with_labels(spellings, same_as, is_person, records, spelled)
    order = sorted(np.flatnonzero(is_person).tolist(), key=names.__getitem__)
    number = np.full(len(spellings), NOBODY, np.int32)
    number[order] = np.arange(len(order))
    ids = [names[code] for code in order]
    held_now = number[held] if names is spellings else _numbers_among(ids, held_ids)
    if keeps_held:  # A label may give someone who is held a new id.
        held_now = np.where(held_now == NOBODY, number[held], held_now)
    return PersonIndex(
        ids,
        held_now,
        is_listed[order],
        {column: number[same_as[codes]] for column, codes in spelled.items()},
    )


def _numbers_among(ids: list[str], wanted: Sequence[str]) -> NDArray[np.int32]:
    number_of = {person: number for number, person in enumerate(ids)} if wanted else {}
    return np.array([number_of.get(person, NOBODY) for person in wanted], np.int32)


def _led_by_the_held(
    same_as: NDArray[np.intp], held: NDArray[np.int32], spellings: list[str]
) -> NDArray[np.intp]:
    """A stored spelling stands for its person, and two stored people never become one."""
    held_in_group = np.bincount(same_as[held], minlength=len(same_as))[same_as]
    held_in_group[held] = 0
    if len(unclear := np.flatnonzero(held_in_group > 1)):
        rivals = held[same_as[held] == same_as[unclear[0]]].tolist()
        raise InputError(
            f"The id {quoted(spellings[unclear[0]])} could be any of "
            f"{listed(spellings[code] for code in rivals)}, who are different people in the "
            "network. Write it as one of them is written."
        )
    leader = np.arange(len(same_as))
    leader[same_as[held]] = held
    same_as = leader[same_as]
    same_as[held] = held
    return same_as


def _same_ids(
    spellings: list[str], listings: Sequence[NDArray[np.int32]], mapping: Mapping
) -> NDArray[np.intp]:
    """For each spelling of an id, the spelling that stands for it."""
    same_as = np.arange(len(spellings))
    decimals = _ZERO_DECIMALS.findall("\n".join(spellings))
    if decimals:
        code_of = {spelling: code for code, spelling in enumerate(spellings)}
        listed_together = [set(codes.tolist()) for codes in listings]
        for spelling in decimals:
            pair = code_of[spelling], code_of.get(without_zero_decimals(spelling), NOBODY)
            if pair[1] != NOBODY and not any(codes.issuperset(pair) for codes in listed_together):
                same_as[pair[0]] = pair[1]
    if mapping.ignore_id_case and not mapping.loose_ids:  # Loose ids are joined, and can be parted.
        first: dict[str, int] = {}
        for code, spelling in enumerate(map(str.casefold, spellings)):
            same_as[code] = first.setdefault(spelling, same_as[code])
    return same_as


def _with_labels(
    spellings: list[str],
    same_as: NDArray[np.intp],
    is_person: Mask,
    records: Records,
    spelled: dict[Column, NDArray[np.int32]],
) -> list[str]:
    """The ids to show: graph files often number their nodes and keep the real id in a label."""
    labelled = [rows for rows in records.people if rows.all(Role.LABEL)]
    if not labelled:
        return spellings
    names = list(spellings)
    for rows in labelled:
        labels = rows.all(Role.LABEL)[0].cells
        refuse_unusable(list(labels.values), [labels])
        codes = same_as[spelled[rows.ids][rows.ids.codes]]
        for code, label in zip(codes.tolist(), labels.tolist(), strict=True):
            names[code] = label or names[code]
    distinct = np.flatnonzero(is_person).tolist()
    if len({names[code] for code in distinct}) < len(distinct):
        raise ask(
            f"{labels.table}: column {quoted(labels.name)} gives several people the same label.",
            "columns",
            f'{{"{labels.name}": "ignore"}}',
        )
    return names
