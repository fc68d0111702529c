"""XLSX, XLS and ODS workbooks, read as their cells are shown."""

from collections.abc import Iterator
from dataclasses import replace

from castplan.intake import limits
from castplan.intake.formats.containers import archives
from castplan.intake.formats.grid import tables_from_rows
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.spreadsheets import ods, xls, xlsx
from castplan.intake.formats.spreadsheets.merged_cells import unmerge
from castplan.intake.formats.spreadsheets.sheet import (
    UNCALCULATED,
    Tab,
    sheet_name,
    unsaved_formulas,
)
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Role
from castplan.intake.table import Table
from castplan.text.wording import counted


def fits(upload: Upload) -> bool:
    """Other zip archives have been unpacked by now."""
    return archives.is_zip(upload) or upload.content.startswith(xls.SIGNATURE)


def read(upload: Upload, reading: Reading) -> list[Table]:
    tables = []
    for tab in _tabs(upload, reading):
        name = sheet_name(upload, tab.title)
        if tab.is_hidden:
            reading.warn(f"{name} was not read: it is hidden.")
        elif not reading.skips(name, tab.title):
            tables += _tables_on(tab, name, reading)
            cells = sum(len(table) * len(table.columns) for table in tables)
            limits.check_spread(cells, len(upload.content), upload.name, "Save it as CSV files.")
    for table in tables:
        used = (c for c in table.columns if reading.chosen(table.key, c.name) is not Role.IGNORE)
        if any(UNCALCULATED in column.values for column in used):
            raise unsaved_formulas(upload)
    return tables


def _tabs(upload: Upload, reading: Reading) -> Iterator[Tab]:
    if not archives.is_zip(upload):
        return xls.tabs(upload, reading)
    parts = dict(archives.members(upload))
    return (ods.tabs if ods.CONTENT in parts else xlsx.tabs)(upload, parts, reading)


def _tables_on(tab: Tab, name: str, reading: Reading) -> list[Table]:
    sheet = tab.load()
    if not any(map(any, sheet.rows)):
        return []
    if count := sum(any(sheet.rows[row]) for row in sheet.hidden_rows if row < len(sheet.rows)):
        reading.warn(f"Read from {name} with the rest: {counted(count, 'hidden or filtered row')}.")
    unmerge(sheet, name, tab.title, reading)
    # A text that is repeated or merged is written once, and would now be copied for each cell.
    size = sum(sum(map(len, row)) for row in sheet.rows)
    limits.check_bytes(size, limits.UNPACKED_BYTES, f"{name} unpacks to")
    tables = tables_from_rows(name, tab.title, iter(sheet.rows), reading)
    return [replace(table, is_sheet=True) for table in tables]
