"""Work out who is who: one sorted list of ids, and everyone's number in it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Mask, mask_of
from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.merging.id_faults import refuse_unusable, warn_if_identifying
from castplan.intake.reading.records import Records
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.network.labels import Labels, in_common
from castplan.text.cells import MISSING, without_zero_decimals
from castplan.text.ids import without_spelling
from castplan.text.wording import counted, listed, people, quoted

NOBODY = -1

_PARTS_OF_AN_ID = re.compile(r"\d+|[^\W\d_]+")

_MISSING_IDS = {spelling for cell in MISSING for spelling in (cell, cell.upper(), cell.title())}
_MISSING_IDS |= {"NaN"}
_ZERO_DECIMALS = re.compile(r"(?m)^-?\d+[.,]0+$")


@dataclass
class PersonIndex:
    ids: list[str]
    held: NDArray[np.int32]  # for each person of an earlier version, their number now, or NOBODY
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


def index_people(
    records: Records, held_ids: Sequence[str], keeps_held: bool, mapping: Mapping, report: Report
) -> PersonIndex:
    """People are those in the lists of people, anyone else whom a contact names, and, with
    `keeps_held`, all those of the earlier version. Anyone who was in it keeps their spelling.
    """
    listing = list(dict.fromkeys(rows.ids for rows in records.people))
    naming = [end for rows in records.contacts for end in (rows.source, rows.target)]
    values, (held, *places) = in_common(
        [Labels(held_ids, np.empty(0, np.int32)), *listing, *naming]
    )
    spellings, spelled = list(values), dict(zip([*listing, *naming], places, strict=True))
    is_written = mask_of(np.concatenate([held[:0], *places]), len(spellings))
    refuse_unusable(
        [spellings[code] for code in np.flatnonzero(is_written).tolist()], list(spelled)
    )
    warn_if_identifying(listing or naming, report)

    listings = [spelled[column] for column in listing]
    same_as = _led_by_the_held(_same_people(spellings, [held, *listings], mapping), held, spellings)
    kept = held if keeps_held else held[:0]
    is_listed = mask_of(same_as[np.concatenate([kept, *listings])], len(spellings))
    is_person = is_listed | mask_of(same_as[is_written], len(spellings))
    # "NA" is a person only if the people say so. Otherwise it would join all who lack a contact.
    for code in np.flatnonzero(is_person & ~is_listed).tolist():
        is_person[code] = spellings[code] not in _MISSING_IDS
    limits.check(int(is_person.sum()), limits.PEOPLE, "people", "The network")

    names = _with_labels(spellings, same_as, is_person, records, spelled)
    order = sorted(np.flatnonzero(is_person).tolist(), key=names.__getitem__)
    number = np.full(len(spellings), NOBODY, np.int32)
    number[order] = np.arange(len(order))
    ids = [names[code] for code in order]
    index = PersonIndex(
        ids,
        number[held] if names is spellings else _numbers_among(ids, held_ids),
        {column: number[same_as[codes]] for column, codes in spelled.items()},
    )
    if listing or keeps_held:
        is_listed = is_listed[order]
        # Changes to an earlier version may well be about new people only.
        if not keeps_held:
            if naming and index.ids and not is_listed.any():
                raise InputError(f"{listing[0].table} has headers, but lists no people.")
            _refuse_unmatched(index, is_listed, listing, naming)
        _warn_of_the_unlisted(index, is_listed, report)
    return index


def loosely_among(some: Sequence[str], others: Iterable[str]) -> int:
    """How many of some ids would be among the others but for case, punctuation or leading zeros."""
    known = {_loose(person) for person in others} if some else set()
    return sum(_loose(person) in known for person in some)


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


def _same_people(
    spellings: list[str], listings: Sequence[NDArray[np.int32]], mapping: Mapping
) -> NDArray[np.intp]:
    """For each spelling of an id, the spelling that stands for that person."""
    same_as = np.arange(len(spellings))
    decimals = _ZERO_DECIMALS.findall("\n".join(spellings))
    if decimals:
        code_of = {spelling: code for code, spelling in enumerate(spellings)}
        listed_together = [set(codes.tolist()) for codes in listings]
        for spelling in decimals:
            pair = code_of[spelling], code_of.get(without_zero_decimals(spelling), NOBODY)
            if pair[1] != NOBODY and not any(codes.issuperset(pair) for codes in listed_together):
                same_as[pair[0]] = pair[1]
    if mapping.ignore_id_case or mapping.loose_ids:
        first: dict[str, int] = {}
        plain = without_spelling(spellings) if mapping.loose_ids else map(str.casefold, spellings)
        for code, spelling in enumerate(plain):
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


def _refuse_unmatched(
    index: PersonIndex, is_listed: NDArray[np.bool_], listing: list[Column], naming: list[Column]
) -> None:
    """Contacts that name no listed person, or people who are in no other table."""
    for source, target in zip(naming[::2], naming[1::2], strict=True):
        named = np.concatenate([index.numbers(source), index.numbers(target)])
        named = named[named != NOBODY]
        if len(named) and not is_listed[named].any():
            raise InputError(
                f"No id in {source.table} (such as {listed(source.values[:3])}) matches an id in "
                f"{listing[0].table} (such as {listed(listing[0].values[:3])}). Check that the "
                'files belong together, and the mapping options "columns" and "ignore_id_case".',
                "columns",
            )
    holds = {column: index.named_in([column]) for column in (*listing, *naming)}
    mentions = np.sum([holds[column] for column in (*listing, *naming)], axis=0)
    for column in listing:
        if len(column) and mentions[~holds[column]].any() and mentions[holds[column]].max() == 1:
            raise ask(
                f"No id in {column.table} (such as {listed(column.values[:3])}) matches an id in "
                "any other table. Check that the files belong together.",
                "skip_tables",
                "the name of a file or sheet to leave out",
            )


def _warn_of_the_unlisted(index: PersonIndex, is_listed: NDArray[np.bool_], report: Report) -> None:
    unlisted = [index.ids[person] for person in np.flatnonzero(~is_listed).tolist()]
    if not unlisted:
        return
    report.warn(f"Added with unknown status: {people(len(unlisted))} named only in contacts.")
    others = (index.ids[person] for person in np.flatnonzero(is_listed & ~index.is_held).tolist())
    if count := loosely_among(unlisted, others):
        report.warn(
            f"Taken for different people: {counted(count, 'id')} in the contacts that would match "
            "a listed person but for letter case, punctuation or leading zeros. Write them alike "
            'or, if only the case differs, say that ab1 and AB1 are one person ("ignore_id_case").'
        )


def _loose(person: str) -> str:
    """
    >>> {_loose(person) for person in ("IX-003", "ix 3", "IX/03", "IX003")}
    {'ix 3'}
    """
    return " ".join(part.lstrip("0") for part in _PARTS_OF_AN_ID.findall(person.casefold()))
