"""Find the table in rows of cells: its header, its data, and the titles and notes around them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat

import numpy as np
from numpy.typing import NDArray

from castplan.intake import limits
from castplan.intake.drafting import looks_like_headers
from castplan.intake.formats.graphs import matrix
from castplan.intake.formats.reading import Reading
from castplan.intake.mapping import Mapping, ask
from castplan.intake.table import Column, Table
from castplan.network.labels import LabelsBuilder
from castplan.text.cells import cleaned, number, squeezed
from castplan.text.wording import counted

HEAD_ROWS = 100

# Few enough that the rows in hand stay in the processor's cache.
_ROWS_AT_A_TIME = 500
_TOTAL = re.compile(r"(grand )?(total|totals|totaux|totais|totales|sum)\b.*", re.IGNORECASE)
_SENTENCE = re.compile(r"[^:]+: |(\S+ ){2,}\S")
_COMMENT = re.compile(r"(#|//)([ #].*)?", re.DOTALL)
_ROW_NUMBER_HEADER = re.compile(r"|unnamed: ?0|\.\.\.1|#")


def tables_from_rows(
    name: str, key: str, rows: Iterator[Sequence[str]], reading: Reading
) -> list[Table]:
    head = list(islice(rows, HEAD_ROWS))
    if (start := matrix.start_in(head)) is not None:
        return matrix.read(name, key, enumerate(chain(head[start:], rows), start + 1), reading)
    return [_table(name, key, head, rows, reading)]


def header_row_in(head: Sequence[Sequence[str]], key: str, mapping: Mapping) -> int:
    return mapping.header_rows.get(key) or _find_header(list(map(cleaned, head)), mapping)


def _table(
    name: str, key: str, head: list[Sequence[str]], rows: Iterator[Sequence[str]], reading: Reading
) -> Table:
    limits.check(max(map(len, head), default=0), limits.COLUMNS, "columns", name)
    header_row = header_row_in(head, key, reading.mapping)
    header = cleaned(head[header_row - 1]) if header_row <= len(head) else []
    if not any(header):
        raise ask(f"{name}: row {header_row} holds no headers.", "header_rows", f'{{"{key}": 1}}')
    if count := sum(any(map(str.strip, row)) for row in head[: header_row - 1]):
        reading.note(f"Skipped in {name}: {counted(count, 'row')} above the headers.")

    raw, lengths = _columns(name, chain(head[header_row:], rows), header, header_row + 1)
    columns = [column.rewritten(cleaned(column.values)) for column in raw]
    data = _data_rows(raw[0], columns, reading)
    if not data.all():
        columns = [column.take(data) for column in columns]
    width = max(index for index, cell in enumerate(header, start=1) if cell)
    if count := int(np.sum(lengths[data] < width)):
        reading.warn(f"In {name}, {counted(count, 'row')} ended early; the rest was read as empty.")
    for column in columns[len(header) :]:
        if not column.blank.all():
            raise _too_many_cells(column, len(header))
    return Table(name, key, _named(columns[: len(header)]), header_row)


def _find_header(head: list[list[str]], mapping: Mapping) -> int:
    """The first row that looks like headers, or else the first that is as full as most."""
    chosen = {squeezed(key.rpartition("/")[2]) for key in mapping.columns} - {""}
    comments = {n: row for n, row in enumerate(head, 1) if any(row) and _is_comment(row)}
    rows = {n: row for n, row in enumerate(head, 1) if any(row) and n not in comments}
    filled = {n: sum(map(bool, row)) for n, row in rows.items()}
    usual = Counter(count for count in filled.values() if count > 1).most_common(1)
    full = [n for n in rows if not usual or filled[n] >= usual[0][0]]
    # NumPy and others write the headers as the last comment before the data.
    last = [n for n in comments if full and n + 1 == full[0] and len(head[n - 1]) >= filled[n + 1]]
    known = (n for n in [*full, *rows, *last] if looks_like_headers(head[n - 1], chosen))
    return next(chain(known, full), 1)


def _is_comment(row: list[str]) -> bool:
    """A lone "#" with other cells beside it heads a column of row numbers."""
    return bool(_COMMENT.fullmatch(row[0])) and not (row[0] == "#" and any(row[1:]))


def _columns(
    name: str, rows: Iterator[Sequence[str]], header: list[str], first_row: int
) -> tuple[list[Column], NDArray[np.int32]]:
    """The cells by column, with as many columns as the longest row, and each row's length."""
    builders = [LabelsBuilder() for _ in header]
    lengths: list[int] = []
    written = 0
    while chunk := list(islice(rows, _ROWS_AT_A_TIME)):
        sizes = list(map(len, chunk))
        width = max(len(builders), *sizes)
        limits.check(width, limits.COLUMNS, "columns", name)
        written += sum(sizes)
        cause = "Look for a row with far more separators than the others."
        limits.check_spread(width * (len(lengths) + len(chunk)), written, name, cause)
        while len(builders) < width:
            builders.append(LabelsBuilder())
            builders[-1].extend([""] * len(lengths))
        if min(sizes) < width:
            chunk = [[*row, *[""] * (width - len(row))] for row in chunk]
        for builder, cells in zip(builders, zip(*chunk, strict=True), strict=True):
            builder.extend(cells)
        lengths += sizes

    row_numbers = np.arange(first_row, first_row + len(lengths), dtype=np.int32)
    names = chain(header, repeat(""))
    columns = [
        Column(cells.values, cells.codes, title, name, row_numbers)
        for cells, title in zip(map(LabelsBuilder.finish, builders), names, strict=False)
    ]
    return columns, np.array(lengths, np.int32)


def _data_rows(raw_first: Column, columns: list[Column], reading: Reading) -> NDArray[np.bool_]:
    """All but the empty rows, comments, repeats of the header, and notes or totals at the foot."""
    filled = np.array([~column.blank for column in columns]).sum(axis=0, dtype=np.int32)
    aside = np.zeros(len(filled), np.bool_)
    if re.search(r"(?m)^[^\S\n]*(#|//)", "\n".join(raw_first.values)):
        aside = raw_first.parsed(lambda cell: bool(_COMMENT.fullmatch(cell.strip())), np.bool_)
        aside |= (filled == 1) & raw_first.parsed(lambda cell: cell.startswith("#"), np.bool_)
    named = [column for column in columns if column.name]
    if len(named) > 1 and all(column.name in column.values for column in named):
        aside |= np.all([column.among([column.name]) for column in named], axis=0)

    for row in np.flatnonzero(filled)[::-1]:
        cells = [column[row] for column in columns if column[row]]
        is_total = _TOTAL.fullmatch(cells[0]) and all(number(cell) >= 0 for cell in cells[1:])
        set_apart = row > 0 and not filled[row - 1] and " " in cells[0]
        is_note = len(named) > 1 and len(cells) == 1 and (set_apart or _SENTENCE.match(cells[0]))
        if not (aside[row] or is_total or is_note):
            break
        aside[row] = True
    if count := int(aside.sum()):
        reading.note(
            f"Skipped in {raw_first.table}: {counted(count, 'row')} of comments, totals or "
            f"repeated headers, from row {raw_first.row_numbers[aside.argmax()]}."
        )
    return (filled > 0) & ~aside


def _too_many_cells(column: Column, headers: int) -> Exception:
    row = int(np.argmin(column.blank))
    return ask(
        f"{column.table}, row {column.row_numbers[row]}: there are more cells than the "
        f"{counted(headers, 'header')}. Give every column a header, and put quotes around any cell "
        "that holds the separator. Or the file may have been split wrongly.",
        "separator",
        '",", ";" or "\\t"',
    )


def _named(columns: list[Column]) -> list[Column]:
    """Give each column a name of its own. Leave out empty ones and row numbers, if unnamed."""
    named: dict[str, Column] = {}
    for position, column in enumerate(columns, start=1):
        if not column.name and column.blank.all():
            continue
        unnamed_first = not named and _ROW_NUMBER_HEADER.fullmatch(column.name.lower())
        others_have_ids = any(squeezed(c.name) in ("id", "source") for c in columns[position:])
        if unnamed_first and (others_have_ids or _counts_up(column)):
            continue
        name = " ".join(column.name.split()) or f"column {position}"
        if name in named:
            name = f"{name} (column {position})"
        named[name] = Column(column.values, column.codes, name, column.table, column.row_numbers)
    return list(named.values())


def _counts_up(column: Column) -> bool:
    return len(column.values) == len(column) and "".join(column.values).isdecimal()
