"""Ids that should be in another table too, and are not."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from castplan.errors import InputError
from castplan.intake.mapping import ask
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.reading.records import Records
from castplan.intake.report import Advised, Report
from castplan.intake.table import Column, ask_what_it_holds
from castplan.text.wording import counted, listed, people

_PARTS_OF_AN_ID = re.compile(r"\d+|[^\W\d_]+")


def check_matches(records: Records, index: PersonIndex, keeps_held: bool, report: Report) -> None:
    """Refuse tables that cannot belong together, and warn of people whom only contacts name."""
    listing = list(dict.fromkeys(rows.ids for rows in records.people))
    naming = [end for rows in records.contacts for end in (rows.source, rows.target)]
    # Changes to an earlier version may well be about new people only.
    if listing and not keeps_held:
        if naming and index.ids and not index.is_listed.any():
            raise InputError(f"{listing[0].table} has headers, but lists no people.")
        _refuse_unmatched(index, listing, naming)
    if listing or keeps_held:
        _warn_of_the_unlisted(index, report)


def loosely_among(some: Sequence[str], others: Iterable[str]) -> int:
    """How many of some ids would be among the others but for case, punctuation or leading zeros."""
    known = {_loose(person) for person in others} if some else set()
    return sum(_loose(person) in known for person in some)


def _refuse_unmatched(index: PersonIndex, listing: list[Column], naming: list[Column]) -> None:
    """Contacts that name no listed person, or people who are in no other table."""
    for source, target in zip(naming[::2], naming[1::2], strict=True):
        named = np.concatenate([index.numbers(source), index.numbers(target)])
        named = named[named != NOBODY]
        if len(named) and not index.is_listed[named].any():
            raise ask(
                f"No id in {source.table} (such as {listed(source.values[:3])}) matches an id in "
                f"{listing[0].table} (such as {listed(listing[0].values[:3])}). Check that the "
                "files belong together, and that these columns hold the ids.",
                "columns",
                '{"<header>": "id"}; or "ignore_id_case", if only their letter case differs',
            )
    holds = {column: index.named_in([column]) for column in (*listing, *naming)}
    mentions = np.sum([holds[column] for column in (*listing, *naming)], axis=0)
    for column in listing:
        if len(column) and mentions[~holds[column]].any() and mentions[holds[column]].max() == 1:
            raise ask_what_it_holds(
                column.table,
                f"No id in {column.table} (such as {listed(column.values[:3])}) matches an id in "
                "any other table. Check that the files belong together.",
                "skip_tables",
                "the name of a file or sheet to leave out",
            )


def _warn_of_the_unlisted(index: PersonIndex, report: Report) -> None:
    unlisted = [index.ids[person] for person in np.flatnonzero(~index.is_listed).tolist()]
    if not unlisted:
        return
    report.warn(f"Added with unknown status: {people(len(unlisted))} named only in contacts.")
    others = (
        index.ids[person] for person in np.flatnonzero(index.is_listed & ~index.is_held).tolist()
    )
    if count := loosely_among(unlisted, others):
        report.warn(
            Advised.of(
                f"Taken for different people: {counted(count, 'id')} in the contacts that would "
                "match a listed person but for letter case, punctuation or leading zeros.",
                'Write them alike or say that ab1 and AB1 are one person ("ignore_id_case"), or '
                'A-1 and A/1 too ("loose_ids").',
            )
        )


def _loose(person: str) -> str:
    """
    >>> {_loose(person) for person in ("IX-003", "ix 3", "IX/03", "IX003")}
    {'ix 3'}
    """
    return " ".join(part.lstrip("0") for part in _PARTS_OF_AN_ID.findall(person.casefold()))
