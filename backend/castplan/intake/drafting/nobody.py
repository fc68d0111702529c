"""The cells of a column of ids that stand for nobody, such as "Unknown" and 999."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence

from castplan.intake.drafting.cell_words import key_of, names_nobody
from castplan.intake.drafting.entries import ColumnEntry, Resolved
from castplan.intake.drafting.headers import OTHER_ID_HEADER
from castplan.intake.drafting.words import sense_of
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import OF_A_SURVEY, Role
from castplan.text.cells import is_missing, spread_of

_CODE = re.compile(r"0+|-1|-9+|9{3,}")
_HAS_A_LETTER = re.compile(r"[^\W\d]")
_HAS_A_DIGIT = re.compile(r"\d")
_WORD_AND_MORE = re.compile(r"[^\W\d][a-z]{4,} ")  # as in "Referred 2026"
_IDS_TO_EXAMINE = 200
_SPACES_IN_A_SENTENCE = 8


def cells_for_nobody(entry: ColumnEntry, table: Resolved, listed: KnownIds) -> list[str]:
    """`listed` are the people of the lists of people, and of any network being updated."""
    column = entry.column
    if entry.role in OF_A_SURVEY:
        return _seeds(entry, table)
    nobody = [*filter(names_nobody, entry.of.cells.worded), *_codes_among(column.values)]
    if entry.role is Role.OTHER_ID:
        return [*nobody, *_remarks_among_ids(entry, table, listed)]
    if entry.role is not Role.ID:
        return [
            c for c in (*nobody, *_marks_for_no_contact(entry, table, listed)) if c not in listed
        ]
    if nobody and column.among(nobody).sum() == 1:
        table.described.remarks.append(
            f'In {column.table}, an id such as "Unknown" is listed once, and was read as one '
            "person."
        )
        return []
    return nobody


def sentences_in(entry: ColumnEntry) -> list[str]:
    """The cells that are too wordy to be an id, or a list of them."""
    return [cell for cell in entry.of.cells.worded if cell.count(" ") >= _SPACES_IN_A_SENTENCE]


def _codes_among(ids: Sequence[str]) -> list[str]:
    """A code such as 999 is one only where ids are not numbers, or are far shorter.

    >>> _codes_among(["999", "P1"]), _codes_among(["0", "1"])
    (['999'], [])
    """
    # The ids are sorted, so those that start as a code does are at the two ends of the numbers.
    likely = [*ids[: bisect_left(ids, "1")], *ids[bisect_left(ids, "999") : bisect_left(ids, ":")]]
    if not (codes := list(filter(_CODE.fullmatch, likely))):
        return []
    spread = spread_of(ids, _IDS_TO_EXAMINE)
    sample = [cell for cell in spread if cell not in ("", *codes) and not names_nobody(cell)]
    if sample and all(map(_HAS_A_LETTER.search, sample)):
        return codes
    longest = max(map(len, sample), default=math.inf)
    return [code for code in codes if code[0] == "9" and len(code) > longest + 1]


def _remarks_among_ids(entry: ColumnEntry, table: Resolved, listed: KnownIds) -> list[str]:
    """The cells such as "not linked", which would join everyone beside whom they are written."""
    assert entry.person is not None
    cells, own = entry.of.cells, (entry.person.ids or table.own_ids.of).cells
    remarks = []
    if own.most(_HAS_A_DIGIT.search) or cells.some(_HAS_A_DIGIT.search):
        remarks = [cell for cell in cells.worded if not _HAS_A_DIGIT.search(cell)]
    if cells.most(lambda cell: not _WORD_AND_MORE.match(cell)):
        remarks += [c for c in entry.column.values if " " in c and _WORD_AND_MORE.match(c)]
    if remarks and OTHER_ID_HEADER.fullmatch(entry.of.name):  # An export has ids of every kind.
        rows = dict(zip(entry.column.values, entry.column.counts, strict=True))
        remarks = [cell for cell in remarks if rows[cell] > 1]
    return [*filter(is_missing, cells.worded), *(cell for cell in remarks if cell not in listed)]


def _marks_for_no_contact(entry: ColumnEntry, table: Resolved, listed: KnownIds) -> list[str]:
    """ "NA" in a register, and 0 or 99 where they are the only contacts whom a list lacks."""
    named = entry.column.values
    if entry is table.own_ids:
        return []
    if any(other.person and other.person.ids is not other.of for other in table.entries):
        marks = list(filter(is_missing, entry.of.cells.worded))
    else:
        marks = [cell for cell in ("0", "-1", "99", "999", "9999") if listed and cell in named]
        marks = [cell for cell in marks if cell not in listed and str(int(cell) - 1) not in listed]
        others = [cell for cell in named if cell and cell not in marks] if marks else []
        marks = marks if others and all(cell in listed for cell in others) else []
    return [cell for cell in marks if cell not in table.own_ids.column.values]


def _seeds(entry: ColumnEntry, table: Resolved) -> list[str]:
    """The cells that stand for no recruiter, or no coupon."""
    marks = [cell for cell in entry.of.cells.worded if is_missing(cell) or sense_of(cell, "seed")]
    marks += [
        cell for cell in entry.column.values if cell[:1] in "0-" and key_of(cell) in ("0", "-1")
    ]
    if entry.role is not Role.RECRUITER or not marks:
        return marks
    people = set(map(key_of, table.own_ids.column.values))
    if any(key_of(cell) in people for cell in marks):
        table.described.remarks.append(
            f"In {table.table.name}, a value that often marks a seed is also someone's id, and was "
            "read as that person."
        )
    return [cell for cell in marks if key_of(cell) not in people]
