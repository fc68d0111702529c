"""XLSX, XLS and ODS workbooks."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats import archives
from castplan.intake.formats.grid import table_from_rows
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report
from castplan.intake.table import Table
from castplan.text.cells import text_of
from castplan.text.wording import quoted

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
# Only cells with content: a sheet that is merely formatted to its last row is common and harmless.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_UNSAVED_FORMULA = re.compile(rb"</f>\s*(<v\s*/>|<v></v>)?\s*</c>")
_EMPTY_TEXT_FORMULA = re.compile(rb't="str"[^>]*>\s*<f[^<]*</f>\s*(<v\s*/>|<v></v>)\s*</c>')


def is_workbook(upload: Upload) -> bool:
    """Other zip archives have been unpacked by now."""
    return archives.is_zip(upload) or upload.content.startswith(_XLS_SIGNATURE)


def sheets(
    upload: Upload, mapping: Mapping, report: Report
) -> Iterator[tuple[str, str, Callable[[], list[Table]]]]:
    """For each visible sheet: its name in messages, its own name, and a way to read it."""
    content = _checked(upload) if archives.is_zip(upload) else upload.content
    with _as_refusal(upload):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(name: str, sheet: str) -> list[Table]:
        with _as_refusal(upload):
            grid = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        if not any(map(any, grid)):
            return []
        rows = (list(map(text_of, row)) for row in grid)
        return [replace(table_from_rows(name, sheet, rows, mapping, report), is_sheet=True)]

    for sheet in workbook.sheets_metadata:
        name = f"{upload.name}, sheet {quoted(sheet.name)}"
        if sheet.visible != SheetVisibleEnum.Visible:
            report.warn(f"{name} was not read: it is hidden.")
        elif sheet.typ == SheetTypeEnum.WorkSheet:
            yield name, sheet.name, partial(read, name, sheet.name)


def _checked(upload: Upload) -> bytes:
    """The workbook packed again from parts that were inflated within limits and looked over."""
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as archive:
        for path, content in dict(archives.members(upload)).items():
            if b"<!ENTITY" in content:
                raise InputError(f"{upload.name} declares XML entities, which are never expanded.")
            if "worksheets/" in path:
                _check_sheet(upload, content)
            archive.writestr(zipfile.ZipInfo(path), content)
    return repacked.getvalue()


def _check_sheet(upload: Upload, sheet: bytes) -> None:
    """The reader lays a sheet out in full, so one far-off cell could exhaust memory."""
    letters, last_row = set(), 0
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2][:12]))
    last_column = max(map(_column_number, letters), default=0)
    limits.check(last_column, limits.COLUMNS, "columns", upload.name)
    limits.check(last_column * last_row, limits.CELLS, "cells", upload.name)
    if _UNSAVED_FORMULA.search(_EMPTY_TEXT_FORMULA.sub(b"", sheet)):
        raise InputError(
            f"{upload.name} holds formulas whose results were never saved, so those cells would "
            "read as empty. Open it in a spreadsheet program and save it again."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-6:-1]))


@contextmanager
def _as_refusal(upload: Upload) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError(f"{upload.name} is locked with a password. Save it without one.") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    # The reader is written in Rust, and its panics are not subclasses of Exception.
    except BaseException:
        raise InputError(f"{upload.name} is damaged, or is not a workbook.") from None
