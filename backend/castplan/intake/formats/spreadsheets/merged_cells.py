"""A merged cell is stored once, but speaks for everything that it covers."""

from castplan.intake import limits
from castplan.intake.formats.grid import HEAD_ROWS, header_row_in
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.spreadsheets.sheet import Merge, Sheet


def unmerge(sheet: Sheet, name: str, key: str, reading: Reading) -> None:
    """Repeat each merged cell down its rows, and put the name of a group before its headers.

    Nothing else is repeated sideways: a title across a table would then pass for its headers.
    """
    rows = sheet.rows
    merges = [
        Merge(range(down.start, min(down.stop, len(rows))), across)
        for down, across in sheet.merges
        if down.start < len(rows) and across.start < len(rows[0]) and rows[down.start][across.start]
    ]
    if not merges:
        return
    limits.check(sum(len(merge.rows) for merge in merges), limits.CELLS, "merged cells", name)
    # A title or a note that is several rows tall must not make rows of its own.
    has_more = [sum(map(bool, row)) > 1 for row in rows]
    for down, across in merges:
        if len(across) == 1 or has_more[down.start]:
            for row in down:
                rows[row][across.start] = rows[down.start][across.start]

    header = header_row_in(rows[:HEAD_ROWS], key, reading.mapping) - 1
    if 0 < header < len(rows) and _has_two_tiers(rows[header], header, merges):
        for down, across in merges:
            if down.stop == header and 1 < len(across) < len(rows[header]):
                _name_group(rows[header], across, rows[down.start][across.start])


def _has_two_tiers(headers: list[str], row: int, merges: list[Merge]) -> bool:
    """Headers repeat under different groups, or one that has no group is two rows tall."""
    given = [header.strip().lower() for header in headers if header.strip()]
    is_tall = any(row in down and row - 1 in down for down, _ in merges)
    return is_tall or len(set(given)) < len(given)


def _name_group(headers: list[str], columns: range, group: str) -> None:
    for column in range(columns.start, min(columns.stop, len(headers))):
        if headers[column].strip():
            headers[column] = f"{group} {headers[column]}"
