"""Ids that cannot be the right ones: missing for many contacts, never repeated, or unmatched."""

from collections.abc import Iterator

import numpy as np

from castplan.errors import InputError
from castplan.intake.checks.failure import NOT_THE_USERS, Failure
from castplan.intake.mapping import RESULTS, Mapping, Origin, Role, ask
from castplan.intake.reading import ReadTable
from castplan.intake.reading.fields import MEANS_NOBODY
from castplan.intake.table import Column, ask_about, ask_of, ask_what_is_meant, distinct_pairs
from castplan.network.model import Network
from castplan.text.cells import spread_of
from castplan.text.ids import may_nearly_match, without_spelling
from castplan.text.wording import counted, quoted

_SHARE_OF_UNNAMED_CONTACTS = 0.25
_SHARE_THAT_MUST_JOIN = 0.1
_FEWEST_TO_JOIN = 10
_IDS_TO_EXAMINE = 2_000
_MOST_WITH_ONE_ID = 8  # one partner may well be named by a few index clients


def rows_with_no_contact(read: ReadTable) -> Iterator[Failure]:
    table = read.table
    if table.row == "person_with_contacts" or len(table.all(Role.TARGET)) != 1:
        return
    ids = table.all(Role.TARGET)[0].written
    results = [field.cells for field in table.all(*RESULTS) if field.end == Role.TARGET]
    is_described = np.any([~cells.among(["", "unknown"]) for cells in results], axis=0)
    is_unnamed = ids.blank & ~table[Role.SOURCE].blank
    for other in (field for field in table.all(Role.OTHER_ID) if field.end == Role.TARGET):
        is_unnamed &= other.cells.blank
    count = int(np.sum(is_described & is_unnamed))
    if count > max(1, _SHARE_OF_UNNAMED_CONTACTS * np.sum(is_described)):
        problem = f"is empty in {counted(count, 'row')} that give a contact's result. If only some "
        problem += "contacts have this id, it is a second id, and all are numbered by their rows."
        yield Failure(
            ask_about(ids, problem, Role.TARGET_OTHER_ID, Role.IDENTIFYING, Role.TARGET),
            NOT_THE_USERS,
        )


def index_ids_that_never_repeat(read: ReadTable) -> Iterator[Failure]:
    table = read.table
    if table.row not in ("contact", "pair") or len((ids := table[Role.SOURCE]).values) < len(ids):
        return
    for other in (field.written for field in table.fields if field.details.holds == "id"):
        if 1 < len(other.values) - other.blank.any() < np.sum(~other.blank):
            problem = f"{ids.table}: {quoted(ids.name)} is new on every row, while "
            problem += f"{quoted(other.name)} repeats. Which is the index client's id?"
            example = f'{{"{other.name}": "source", "{ids.name}": "ignore"}}'
            yield Failure(ask_of([ids], problem, example, [Role.SOURCE, Role.IGNORE]))


def tables_that_hardly_join(tables: list[ReadTable], network: Network) -> Iterator[Failure]:
    lists = [read.records.people[0].ids for read in tables if not read.records.contacts]
    ends = [e for read in tables for c in read.records.contacts for e in (c.source, c.target)]
    if not lists or max((len(end.values) for end in ends), default=0) < _FEWEST_TO_JOIN:
        return
    named = [list(map(network.number_of, spread_of(end.values, _IDS_TO_EXAMINE))) for end in ends]

    def share_among(ids: Column, people: list[int | None]) -> float:
        known = (network.ids_of(person) for person in people if person is not None)
        return sum(any(map(ids.holds, theirs)) for theirs in known) / max(1, len(people))

    for ids in (ids for ids in lists if len(ids.values) >= _FEWEST_TO_JOIN):
        shares = (share_among(ids, people) for people in named)
        shared = max(share * len(end.values) for share, end in zip(shares, ends, strict=True))
        if shared < _SHARE_THAT_MUST_JOIN * min(len(column.values) for column in (ids, *ends)):
            problem = (
                "shares few ids with the contacts. Another column may hold those that they use."
            )
            yield Failure(ask_about(ids, problem, Role.IDENTIFYING, Role.ID))


def second_ids_that_many_share(read: ReadTable) -> Iterator[Failure]:
    for rows in read.records.people:
        for other in rows.other_ids:
            holders = np.bincount(distinct_pairs(other.written, rows.ids, ~other.cells.blank)[0])
            codes = np.flatnonzero(holders > _MOST_WITH_ONE_ID).tolist()
            shared = (other.written.values[code] for code in codes)
            if cells := [cell for cell in shared if cell not in other.values]:
                problem = f"In column {quoted(other.written.name)} of {rows.ids.table}, one id "
                problem += f"stands beside {holders.max():,} others. Are they all one person's?"
                choices = [MEANS_NOBODY, "the id itself"]
                yield Failure(ask_what_is_meant(other.written, cells, problem, choices), (*Origin,))


def ids_that_nearly_match(
    tables: list[ReadTable], network: Network, mapping: Mapping
) -> InputError | None:
    """A question, if different people's ids would be one but for their spelling."""
    ids = network.by_id.ids
    if mapping.loose_ids is not None or not may_nearly_match(ids):
        return None
    spellings: dict[str, list[str]] = {}
    for person, spelling in zip(ids, without_spelling(ids), strict=True):
        spellings.setdefault(spelling, []).append(person)
    # Those whom one list of people has under both spellings are two people.
    lists = [set(read.table[Role.ID].values) for read in tables if read.table.get(Role.ID)]
    is_case_settled = "ignore_id_case" in mapping.model_fields_set
    alike = [
        group
        for group in spellings.values()
        if len(set(map(str.casefold, group)) if is_case_settled else group) > 1
        if len(set(map(network.number_of, group))) > 1
        if not any(listed.issuperset(group) for listed in lists)
    ]
    if not alike:
        return None
    return ask(
        f"Some ids differ only in letter case, spaces or separators: {counted(len(alike), 'set')}, "
        f"such as {quoted(alike[0][0])} and {quoted(alike[0][1])}. Is each set one person?",
        "loose_ids",
        "true if so, or false if they are different people",
    )
