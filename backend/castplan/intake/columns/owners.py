"""In a register, whose is a column? Its header may say; if not, its values and neighbours do."""

from enum import IntEnum
from itertools import pairwise

import numpy as np

from castplan.arrays import Mask
from castplan.intake.columns.mapped import (
    ABOUT_A_CONTACT,
    CONTACT_IDS,
    IDS,
    LOADS,
    RESULTS,
    MappedTable,
    at_end,
    end_in,
)
from castplan.intake.columns.topics import WHO, Topic, as_written, header_of
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.intake.values.outcomes import outcome_of
from castplan.intake.values.status_words import meaning_of
from castplan.intake.values.viral_loads import is_readable

_SLIPS = 0.2  # the share of rows that may be mistyped, or written at another visit
_BY_CHANCE = 0.02
_FEWEST_PAIRS = 8


class _Steady(IntEnum):
    """The weight of the evidence that a column is about the people in a column of ids."""

    NEVER = -2
    NOT_ALWAYS = -1
    UNTOLD = 0
    ALWAYS = 2


def place_by_headers(table: MappedTable) -> None:
    """Every column that names its person, since even an unread one shows where a block is."""
    for column in table.table.columns:
        if table.roles.get(column) in (*IDS, *ABOUT_A_CONTACT):
            continue
        if (ids := _named_owner(table, column)) is not None:
            table.owners[column] = ids
            table.named.add(column)
            if table.roles.get(column) in RESULTS and _lacks_its_partner(table, column, ids):
                problem = "is about a partner for whom no column of ids was found."
                table.ask_about(
                    column, problem, Role.IGNORE, at_end(table.roles[column], Role.TARGET)
                )


def _lacks_its_partner(table: MappedTable, column: Column, ids: Column) -> bool:
    """ "Partner 2 result" is another partner's, but "Partner result 2" may be a second test."""
    header = header_of(column.name)
    if column in table.given or header.number in (None, header_of(ids.name).number or 1):
        return False
    pairs = (header_of(" ".join(pair)) for pair in pairwise(header.parts))
    return any(pair.number and pair.has(Topic.PARTNER) for pair in pairs)


def place(table: MappedTable, columns: list[Column]) -> None:
    """Find whose these columns are, or ask. What values settle helps to settle the rest."""
    for judge in (_by_values, _by_custom):
        for column in (column for column in columns if column not in table.owners):
            ends = [table[Role.SOURCE], contact_beside(table, column)]
            if (owner := judge(table, column, ends)) is not None:
                table.owners[column] = owner
    for column in (column for column in columns if column not in table.owners):
        table.owners[column] = table[Role.SOURCE]
        if (role := table.roles[column]) is not Role.ATTRIBUTE:
            table.ask_about(
                column,
                "could be about the index client or the contact, and nothing shows which.",
                *(at_end(role, end) for end in (Role.SOURCE, Role.TARGET)),
                Role.IGNORE,
            )


def contact_beside(table: MappedTable, column: Column) -> Column:
    """Of partners side by side: the one with the header's number, or else the one before it."""
    contacts, number = table.all(*CONTACT_IDS), header_of(column.name).number
    numbered = [ids for ids in contacts if (header_of(ids.name).number or 1) == number]
    before = [ids for ids in contacts if table.place(ids) < table.place(column)]
    if len(numbered) == 1:
        return numbered[0]
    if number is None and as_written(column.name) == column.name:
        unnumbered = [ids for ids in contacts if header_of(ids.name).number is None]
        is_first = len(unnumbered) == 1 and header_of(column.name).has(Topic.PARTNER)
        if is_first and all(header_of(ids.name).number for ids in before[1:]):
            return unnumbered[0]
    return before[-1] if before else contacts[0]


def _named_owner(table: MappedTable, column: Column) -> Column | None:
    source, header = table[Role.SOURCE], header_of(column.name)
    contact = contact_beside(table, column)
    if column in table.given and (end := end_in(table.given[column])):
        return source if end is Role.SOURCE else contact
    # It is the contact who must not be approached, even when it is the index client who is afraid.
    if table.roles.get(column) is Role.DO_NOT_CONTACT:
        return contact if table.roster is None else table.roster
    ends = header_of(source.name), header_of(contact.name)
    if header.has(Topic.PARTNER) and not ends[0].has(Topic.PARTNER):
        return contact
    if header.has(Topic.INDEX):
        return source
    # "From ID" and "To ID" make "to status" the second person's, in any language.
    for ids, own, other in ((contact, ends[1], ends[0]), (source, ends[0], ends[1])):
        marks = {part for part in own.parts if _may_mark(part)} - set(other.parts)
        if marks & {*header.parts[:1], *header.parts[-1:]}:
            return ids
    if header.has(Topic.PERSON) and ends[1].has(Topic.PARTNER) and not ends[0].has(Topic.PARTNER):
        return source
    return None


def _may_mark(word: str) -> bool:
    return word in ("to", "a") or header_of(word).topics <= set(WHO)


def _neighbour(table: MappedTable, column: Column) -> Column | None:
    """The person whose block the column stands in."""
    for other in reversed(table.table.columns[: table.place(column)]):
        if table.roles.get(other) in IDS:
            return other
        if other in table.named:
            return table.owners[other]
    return None


def _by_values(table: MappedTable, column: Column, ends: list[Column]) -> Column | None:
    if table.roles[column] in (*LOADS, Role.SUPPRESSED):
        possible = [ids for ids in ends if _is_of_positives(table, column, ids) is not False]
        if len(possible) == 1:
            return possible[0]
    steady = [_steadiness(column, ids, other) for ids, other in (ends, ends[::-1])]
    if not table.contents(ends[1]).is_unique and len(ends[1].values) < len(ends[0].values):
        steady[1] = _Steady.UNTOLD  # These may be serial numbers, each shared by many people.
    if header_of(column.name).has(Topic.SEX):  # One client's partners are often of one sex.
        steady = [min(verdict, _Steady.UNTOLD) for verdict in steady]
    # A column in the middle of one person's block needs more to move it than a few odd rows.
    is_in_a_block = min(map(table.place, ends)) < table.place(column) < max(map(table.place, ends))
    if abs(steady[0] - steady[1]) >= (2 if is_in_a_block else 1):
        return ends[0] if steady[0] > steady[1] else ends[1]
    return None


def _by_custom(table: MappedTable, column: Column, ends: list[Column]) -> Column | None:
    """How registers are laid out, where the values leave it open."""
    role, header, neighbour = table.roles[column], header_of(column.name), _neighbour(table, column)
    first, second = sorted(ends, key=table.place)
    taken = [ids for ids in ends if any(_is_like(table, column, c) for c in _placed(table, ids))]
    is_past_both = table.place(column) > table.place(second)
    if role is Role.ATTRIBUTE and header.has(Topic.SITE) and table.roster is None:
        return neighbour if as_written(column.name) != column.name else ends[0]
    if role is Role.STATUS and header_of(ends[0].name).has(Topic.INDEX):
        # Index clients are, as a rule, all positive.
        meanings = set(map(meaning_of, table.contents(column).values))
        if "negative" in meanings and is_past_both and first is ends[0]:
            return ends[1]
        if meanings == {"positive"} and taken == [ends[1]]:
            return ends[0]
    if len(taken) == 1 and (is_past_both or role is Role.ATTRIBUTE):
        return second if taken[0] is first else first
    if table.roster is not None and not _placed(table, second if table.roster is first else first):
        has_one_status = len(table.all(Role.STATUS, Role.TEST_RESULT)) <= 1
        if is_past_both or has_one_status:
            return table.roster
    if not is_past_both:
        return first if neighbour is None else neighbour
    if role is Role.PREP or (role in LOADS and _is_of_positives(table, column, ends[1])):
        return ends[1]
    if role in (Role.OUTCOME, Role.DIED) and _may_be_either_ones(table, column):
        return None
    has_blocks = table.place(second) > table.place(first) + 1
    if role is Role.ATTRIBUTE:
        return neighbour if has_blocks or header.has(Topic.SEX, Topic.AGE) else None
    return neighbour if has_blocks and role not in (*LOADS, Role.SUPPRESSED) else None


def _may_be_either_ones(table: MappedTable, column: Column) -> bool:
    """Registers often end with what became of the index client, after the contact's columns."""
    if header_of(column.name).has(Topic.CONTACTING, Topic.TEST):
        return False
    return table.contents(column).some(lambda cell: outcome_of(cell) != "present")


def _placed(table: MappedTable, ids: Column) -> list[Column]:
    return [column for column, owner in table.owners.items() if owner is ids]


def _is_like(table: MappedTable, column: Column, other: Column) -> bool:
    if table.roles[column] is Role.ATTRIBUTE:
        topics = header_of(column.name).topics & header_of(other.name).topics
        return as_written(column.name) == as_written(other.name) or Topic.SEX in topics
    if header_of(column.name).has(Topic.NEGATIVE) != header_of(other.name).has(Topic.NEGATIVE):
        return False  # One person has a box for each result.
    is_ordered = header_of(column.name).has(Topic.EARLIER, Topic.LATER, Topic.FINAL)
    return table.roles[column] is table.roles.get(other) and not is_ordered


def _is_of_positives(table: MappedTable, loads: Column, ids: Column) -> bool | None:
    """Whether the rows with a load are those in which this person is positive, if that tells."""
    statuses = [column for column in _placed(table, ids) if table.roles.get(column) is Role.STATUS]
    if not statuses:
        return None
    # A status that cannot be read yet may be a positive one.
    is_positive: Mask = np.any(
        [c.parsed(lambda s: meaning_of(s) not in ("negative", "unknown"), bool) for c in statuses],
        axis=0,
    )
    has_load = loads.parsed(lambda cell: is_readable(cell) or meaning_of(cell) == "positive", bool)
    if np.sum(has_load & ~is_positive) > _SLIPS * has_load.sum():
        return False
    return True if has_load.any() and not is_positive.all() else None


def _steadiness(column: Column, ids: Column, others: Column) -> _Steady:
    """Whether it is the same on all of one person's rows."""
    rows = np.flatnonzero(~column.blank & ~ids.blank)
    rows = rows[np.lexsort([others.codes[rows], ids.codes[rows]])]
    is_pair = (np.diff(ids.codes[rows]) == 0) & (np.diff(others.codes[rows]) != 0)
    if not (pairs := int(is_pair.sum())):
        return _Steady.UNTOLD
    differing = np.sum(np.diff(column.codes[rows])[is_pair] != 0) / pairs
    alike_by_chance = float(np.sum((np.bincount(column.codes[rows]) / len(rows)) ** 2))
    if differing > _SLIPS * (1 - alike_by_chance):
        is_at_random = differing > (1 - alike_by_chance) / 2 and pairs >= _FEWEST_PAIRS
        return _Steady.NEVER if is_at_random else _Steady.NOT_ALWAYS
    return _Steady.ALWAYS if alike_by_chance**pairs < _BY_CHANCE else _Steady.UNTOLD
