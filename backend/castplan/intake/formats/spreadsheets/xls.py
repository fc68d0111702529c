"""XLS, through xlrd, which gives the errors and number formats that calamine does not."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from castplan.intake.formats.reading import Reading
from castplan.intake.formats.spreadsheets.sheet import (
    Merge,
    Sheet,
    Tab,
    as_shown,
    check_extent,
    locked,
    refusing_damage,
    sheet_name,
)
from castplan.intake.formats.upload import Upload
from castplan.text.cells import text_of

SIGNATURE = b"\xd0\xcf\x11\xe0"

# An XLSX with a password is kept under this name, in the same kind of file as an XLS.
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
_EMPTY = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)


def tabs(upload: Upload, reading: Reading) -> Iterator[Tab]:
    if _ENCRYPTED_XLSX in upload.content:
        raise locked(upload)
    with refusing_damage(upload):
        try:
            book = xlrd.open_workbook(
                file_contents=upload.content,
                logfile=io.StringIO(),
                formatting_info=True,
                ragged_rows=True,
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error):
                raise locked(upload) from None
            raise
    for sheet in book.sheets():
        yield Tab(sheet.name, bool(sheet.visibility), partial(_load, upload, book, sheet, reading))


def _load(upload: Upload, book: Any, sheet: Any, reading: Reading) -> Sheet:
    with refusing_damage(upload):
        filled = [
            (row, column)
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind not in _EMPTY
        ]
        height = max((row + 1 for row, _ in filled), default=0)
        width = max((column + 1 for _, column in filled), default=0)
        check_extent(sheet_name(upload, sheet.name), rows=height, columns=width, filled=len(filled))

        formats = {key: form.format_str for key, form in book.format_map.items()}
        rows = [[""] * width for _ in range(height)]
        for row, column in filled:
            cell = sheet.cell(row, column)
            number_format = formats.get(book.xf_list[cell.xf_index].format_key) or ""
            rows[row][column] = _shown(cell, number_format, book.datemode, reading)
    merges = [Merge(range(*edges[:2]), range(*edges[2:])) for edges in sheet.merged_cells]
    return Sheet(rows, merges, [row for row, about in sheet.rowinfo_map.items() if about.hidden])


def _shown(cell: Any, number_format: str, date_mode: int, reading: Reading) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return text_of(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return as_shown(float(cell.value), number_format, reading)
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(cell.value, date_mode)
        except (OverflowError, ValueError):
            return text_of(cell.value)
        return moment.isoformat().removesuffix("T00:00:00")
    return text_of(cell.value)
