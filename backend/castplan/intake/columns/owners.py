"""In a register, whose is a column? Its header may say; if not, its values and neighbours do."""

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
from castplan.intake.values.status_words import meaning_of
from castplan.intake.values.viral_loads import is_readable

_SLIPS = 0.2  # the share of rows that may be mistyped, or written at another visit
_BY_CHANCE = 0.02


def place_by_headers(table: MappedTable) -> None:
    """Every column that names its person, since even an unread one shows where a block is."""
    for column in table.table.columns:
        if table.roles.get(column) in (*IDS, *ABOUT_A_CONTACT):
            continue
        if (ids := _named_owner(table, column)) is not None:
            table.owners[column] = ids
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


def place(table: MappedTable, column: Column) -> None:
    """Find the owner of a column about a person, or ask."""
    if column in table.owners:
        return
    role, source = table.roles[column], table[Role.SOURCE]
    ends = [source, contact_beside(table, column)]
    neighbour = _neighbour(table, column)
    owner = _by_values(table, column, ends, neighbour)
    if owner is None:
        owner = _by_custom(table, column, ends, neighbour)
    if owner is None and role is not Role.ATTRIBUTE:
        table.ask_about(
            column,
            "could be about the index client or the contact, and nothing shows which.",
            *(at_end(role, end) for end in (Role.SOURCE, Role.TARGET)),
            Role.IGNORE,
        )
    table.owners[column] = source if owner is None else owner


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
        if other in table.owners and _named_owner(table, other) is not None:
            return table.owners[other]
    return None


def _by_values(
    table: MappedTable, column: Column, ends: list[Column], neighbour: Column | None
) -> Column | None:
    is_in_first_block = neighbour is not None and table.place(column) < max(map(table.place, ends))
    if table.roles[column] in (*LOADS, Role.SUPPRESSED) and not is_in_first_block:
        possible = [ids for ids in ends if _is_of_positives(table, column, ids) is not False]
        if len(possible) == 1:
            return possible[0]
    steady = [_is_steady(column, ids, other) for ids, other in (ends, ends[::-1])]
    if not table.contents(ends[1]).is_unique and len(ends[1].values) < len(ends[0].values):
        steady[1] = None  # These may be serial numbers, each shared by many people.
    for ids, own, other in zip(ends, steady, steady[::-1], strict=True):
        if own and other is False:
            return ids
        if not is_in_first_block and ((own and not other) or (own is None and other is False)):
            return ids
    return None


def _by_custom(
    table: MappedTable, column: Column, ends: list[Column], neighbour: Column | None
) -> Column | None:
    """How registers are laid out, where the values leave it open."""
    role, header = table.roles[column], header_of(column.name)
    first, second = sorted(ends, key=table.place)
    if role is Role.ATTRIBUTE and header.has(Topic.SITE) and table.roster is None:
        return neighbour if as_written(column.name) != column.name else ends[0]
    if table.place(column) < table.place(second):
        return first if neighbour is None else neighbour
    taken = [ids for ids in ends if any(_is_like(table, column, c) for c in _placed(table, ids))]
    if len(taken) == 1 and (role is not Role.ATTRIBUTE or taken[0] is first):
        return second if taken[0] is first else first
    if table.roster is not None and not _placed(table, second if table.roster is first else first):
        return table.roster
    if role is Role.PREP or (role in LOADS and _is_of_positives(table, column, ends[1])):
        return ends[1]
    has_blocks = table.place(second) > table.place(first) + 1
    has_negatives = table.contents(column).some(lambda cell: meaning_of(cell) == "negative")
    if role is Role.STATUS and has_negatives and header_of(ends[0].name).has(Topic.INDEX):
        return ends[1]
    if role is Role.ATTRIBUTE:
        return neighbour if has_blocks or header.has(Topic.SEX, Topic.AGE) else None
    return neighbour if has_blocks and role not in (*LOADS, Role.SUPPRESSED) else None


def _placed(table: MappedTable, ids: Column) -> list[Column]:
    return [column for column, owner in table.owners.items() if owner is ids]


def _is_like(table: MappedTable, column: Column, other: Column) -> bool:
    if table.roles[column] is Role.ATTRIBUTE:
        return as_written(column.name) == as_written(other.name)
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


def _is_steady(column: Column, ids: Column, others: Column) -> bool | None:
    """Whether it is the same on all of one person's rows. None if too few rows show either."""
    rows = np.flatnonzero(~column.blank & ~ids.blank)
    rows = rows[np.lexsort([others.codes[rows], ids.codes[rows]])]
    is_pair = (np.diff(ids.codes[rows]) == 0) & (np.diff(others.codes[rows]) != 0)
    if not (pairs := int(is_pair.sum())):
        return None
    differing = np.sum(np.diff(column.codes[rows])[is_pair] != 0) / pairs
    alike_by_chance = float(np.sum((np.bincount(column.codes[rows]) / len(rows)) ** 2))
    if differing > _SLIPS * (1 - alike_by_chance):
        return False
    return True if alike_by_chance**pairs < _BY_CHANCE else None
