"""An adjacency matrix: the same ids along the top and down the side."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, table_from_records
from castplan.intake.mapping import Role, ask
from castplan.intake.table import Table
from castplan.text.cells import cleaned, is_missing, number, without_zero_decimals, yes_or_no
from castplan.text.wording import quoted

Cells = dict[tuple[str, str], str]

_MOST_TITLE_ROWS = 10
_VALUE = "matrix value"


def start_in(head: list[Sequence[str]]) -> int | None:
    """The row of ids that starts a matrix, if these are the first rows of one."""
    sides = [
        without_zero_decimals(cell) for cell in cleaned([row[0] if row else "" for row in head])
    ]
    for start, row in enumerate(head[:_MOST_TITLE_ROWS]):
        side = set(filter(None, sides[start + 1 :]))
        if len(side) < 2 or len(row) < len(side) * 2 // 3:
            continue
        top = [without_zero_decimals(cell) for cell in cleaned(row) if cell]
        # A row of zeros and ones repeats itself, and ids do not. A total may stand at the foot.
        are_ids = len(set(top)) == len(top)
        if are_ids and len(side & set(top)) >= max(2, len(side) * 2 / 3):
            cells = [cell for below in head[start + 1 :] for cell in cleaned(below[1:])]
            if 10 * sum(math.isnan(_figure(cell)) for cell in cells) <= len(cells):
                return start if _is_square(top, side, sides[start + 1 :], len(head)) else None
    return None


def read(
    name: str, key: str, rows: Iterator[tuple[int, Sequence[str]]], reading: Reading
) -> list[Table]:
    top = [without_zero_decimals(cell) for cell in cleaned(next(rows)[1])]
    while not top[-1]:
        top.pop()
    limits.check((len(top) - 1) ** 2, limits.CELLS, "cells", name)
    people, cells = _cells(name, top, rows, reading)

    is_symmetric = all(
        _figure(cells.get((b, a), "")) == _figure(cell) for (a, b), cell in cells.items()
    )
    place = {person: index for index, person in enumerate(people)}
    is_one_half = len({place[a] < place[b] for a, b in cells}) < 2
    doubts = []
    if not is_symmetric and not is_one_half and reading.mapping.directed is None:
        problem = f"{name} is a matrix whose two halves differ."
        example = "true if a contact holds only from the row to the column, or false for both ways"
        doubts.append(ask(problem, "directed", example))

    figures = {_figure(cell) for cell in cells.values()}
    is_full = len(cells) >= math.comb(len(people), 2) * (1 if is_one_half else 2)
    are_counts = all(figure.is_integer() for figure in figures) and not is_full
    if figures - {1} and not are_counts and not reading.chosen(key, _VALUE):
        problem = (
            f"{name} is a matrix of figures other than 0 and 1. Each that is not 0 will be a "
            "contact, so a matrix of distances must first be cut at a threshold."
        )
        doubts.append(ask(problem, "columns", f'{{"{_VALUE}": "probability"}}, or "ignore"'))

    has_values = figures - {1} or reading.chosen(key, _VALUE)
    records = (
        {"source": a, "target": b} | ({_VALUE: cell} if has_values else {})
        for (a, b), cell in cells.items()
        if reading.mapping.directed or not is_symmetric or place[a] < place[b]
    )
    contacts = table_from_records(name, "contacts", records, EDGE_ROLES, also={_VALUE: Role.IGNORE})
    nodes = table_from_records(name, "people", ({"id": person} for person in people), NODE_ROLES)
    return [replace(nodes, key=key), replace(contacts, key=key, doubts=doubts)]


def _is_square(top: list[str], side: set[str], below: list[str], rows_seen: int) -> bool:
    """A list of contacts with no headers also has its first row's ids down its side."""
    return len(side) == sum(map(bool, below)) and (len(top) > 2 or rows_seen <= 4)


def _cells(
    name: str, top: list[str], rows: Iterator[tuple[int, Sequence[str]]], reading: Reading
) -> tuple[list[str], Cells]:
    people: dict[str, None] = {}
    cells: Cells = {}
    known, columns, diagonal = set(top), None, 0
    for row_number, raw in rows:
        row = cleaned(raw)
        if not any(row):
            continue
        person = without_zero_decimals(row[0])
        if columns is None:
            # R leaves out the corner, so that the first header is already an id.
            has_no_corner = len(raw) > len(top) and person == top[0]
            columns = top if has_no_corner else top[1:]
        if person not in known or person in people or any(row[len(columns) + 1 :]):
            raise InputError(
                f"{name}, row {row_number}: in a matrix, each id along the top starts one row, "
                "which has a cell for each id. Remove any totals and notes."
            )
        people[person] = None
        for other, cell in zip(columns, row[1:], strict=False):
            if cell in ("0", "") or (figure := _figure(cell)) == 0:
                continue
            if not figure > 0 or math.isinf(figure):
                raise InputError(
                    f"{name}, row {row_number}, column {quoted(other)}: {quoted(cell)} does not "
                    "say whether two people are in contact. Write 1 or 0."
                )
            if other == person:
                diagonal += 1
            else:
                cells[person, other] = cell
        limits.check(len(cells), limits.CONTACTS, "contacts", name)
    if set(columns or ()) != set(people):
        raise InputError(f"{name} is a matrix, but its rows and its columns list different ids.")
    if diagonal:
        reading.note(f"Not used from {name}: the diagonal of the matrix ({diagonal:,}).")
    return columns or [], cells


def _figure(cell: str) -> float:
    if is_missing(cell) or yes_or_no(cell) is False:
        return 0.0
    if cell.lower() == "x" or yes_or_no(cell):
        return 1.0
    return number(cell.rstrip("% ")) / 100 if cell.endswith("%") else number(cell)
