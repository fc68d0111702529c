"""Work out who is who: one sorted list of ids, and everyone's number in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.columns.identifiers import ids_look_like
from castplan.intake.layouts.lists import Lists
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.network.labels import in_common
from castplan.text.cells import MISSING, without_zero_decimals
from castplan.text.wording import counted, listed, people, quoted

NOBODY = -1
EARLIER = "the earlier version"

_FAULTS = {
    r"(?m)\*{3}|^(?:[*#\u2022]+|(?i:x{4,}|\[?redacted\]?|\[?masked\]?))$": (
        "is a masked id, and people cannot be told apart by it. Export the file with its ids"
    ),
    r"(?m)^\d[.,]\d+E\+\d\d$": (
        "is an id that a spreadsheet has rounded. Format the column as text and export it again"
    ),
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]": "holds a control character",
}
_MISSING_IDS = {spelling for cell in MISSING for spelling in (cell, cell.upper(), cell.title())}
_MISSING_IDS |= {"NaN"}
_ZERO_DECIMALS = re.compile(r"(?m)^-?\d+[.,]0+$")


@dataclass
class PersonIndex:
    ids: list[str]
    _numbers: dict[Column, NDArray[np.int32]]

    def numbers(self, column: Column) -> NDArray[np.int32]:
        """For each row of a column of ids, the person's number, or NOBODY."""
        return self._numbers[column][column.codes]


def index_people(lists: Lists, mapping: Mapping, report: Report) -> PersonIndex:
    """People are those in the lists of people, and anyone else whom a contact names."""
    listing = list(dict.fromkeys(rows.ids for rows in lists.people))
    naming = [end for rows in lists.contacts for end in (rows.source, rows.target)]
    values, places = in_common([*listing, *naming])
    spellings, spelled = list(values), dict(zip([*listing, *naming], places, strict=True))
    _refuse_unusable(spellings, list(spelled))
    for column in listing or naming:
        if kind := ids_look_like(column):
            report.warn(
                f"The ids in column {quoted(column.name)} of {column.table} look like {kind}. "
                "Ids are stored and shown, so replace them with codes."
            )

    is_listed = np.zeros(len(spellings), np.bool_)
    for column in listing:
        is_listed[spelled[column]] = True
    same_as = _same_people(spellings, [spelled[column] for column in listing], mapping)
    is_listed[same_as[is_listed]] = True
    is_person = same_as == np.arange(len(spellings))
    # "NA" is a person only if the people say so. Otherwise it would join all who lack a contact.
    for code in np.flatnonzero(is_person & ~is_listed).tolist():
        is_person[code] = spellings[code] not in _MISSING_IDS
    limits.check(int(is_person.sum()), limits.PEOPLE, "people", "The network")

    names = _with_labels(spellings, same_as, lists, spelled)
    order = sorted(np.flatnonzero(is_person).tolist(), key=names.__getitem__)
    number = np.full(len(spellings), NOBODY, np.int32)
    number[order] = np.arange(len(order))
    index = PersonIndex(
        [names[code] for code in order],
        {column: number[same_as[codes]] for column, codes in spelled.items()},
    )
    if listing:
        is_listed = is_listed[order]
        if naming and index.ids and not is_listed.any():
            raise InputError(f"{listing[0].table} has headers, but lists no people.")
        # Changes to an earlier version may well be about new people only.
        if listing[-1].table != EARLIER:
            _refuse_unmatched(index, is_listed, listing, naming)
        _warn_of_the_unlisted(index, is_listed, report)
    return index


def _refuse_unusable(spellings: list[str], columns: list[Column]) -> None:
    def refuse(value: str, fault: str) -> InputError:
        column = next(column for column in columns if value in column.values)
        return InputError(f"{column.place_of(value)}: {quoted(value)} {fault}.")

    longest, lines = max(spellings, key=len, default=""), "\n".join(spellings)
    if len(longest) > limits.ID_LENGTH:
        raise refuse(longest, f"is longer than an id may be ({limits.ID_LENGTH} characters)")
    if lines.count("\n") > max(0, len(spellings) - 1):
        broken = next(value for value in spellings if "\n" in value)
        raise refuse(broken, "runs over several lines. Look for a stray quotation mark")
    for pattern, fault in _FAULTS.items():
        if found := re.search(pattern, lines):
            raise refuse(spellings[lines.count("\n", 0, found.start())], fault)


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
    if mapping.ignore_id_case:
        first: dict[str, int] = {}
        for code, spelling in enumerate(spellings):
            same_as[code] = first.setdefault(spelling.casefold(), same_as[code])
    return same_as


def _with_labels(
    spellings: list[str],
    same_as: NDArray[np.intp],
    lists: Lists,
    spelled: dict[Column, NDArray[np.int32]],
) -> list[str]:
    """The ids to show: graph files often number their nodes and keep the real id in a label."""
    labelled = [rows for rows in lists.people if Role.LABEL in rows.facts]
    if not labelled:
        return spellings
    names = list(spellings)
    for rows in labelled:
        labels = rows.facts[Role.LABEL]
        _refuse_unusable(list(labels.values), [labels])
        codes = same_as[spelled[rows.ids][rows.ids.codes]]
        for code, label in zip(codes.tolist(), labels.tolist(), strict=True):
            names[code] = label or names[code]
    distinct = np.unique(same_as).tolist()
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
    holds = {
        c: np.bincount(index.numbers(c) + 1, minlength=len(index.ids) + 1)[1:] > 0
        for c in (*listing, *naming)
    }
    mentions = np.sum(list(holds.values()), axis=0)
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
    loosely = {_loose(index.ids[person]) for person in np.flatnonzero(is_listed).tolist()}
    if count := sum(_loose(person) in loosely for person in unlisted):
        report.warn(
            f"Taken for different people: {counted(count, 'id')} in the contacts that would match "
            "a listed person but for letter case or leading zeros. If only the case differs, set "
            'the mapping option "ignore_id_case".'
        )


def _loose(person: str) -> str:
    return person.casefold().lstrip("0")
