"""Write workbooks. No cell in one can run as a formula."""

import datetime
import io
from dataclasses import dataclass, field
from typing import Any

from xlsxwriter import Workbook

Cell = str | float | datetime.date | None

_NARROWEST, _WIDEST = 12, 110
_ROWS_TO_MEASURE = 200


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: list[str]
    rows: list[list[Cell]]
    choices: dict[str, list[str]] = field(default_factory=dict)  # menus to pick from, by header


def workbook_bytes(sheets: list[Sheet]) -> bytes:
    content = io.BytesIO()
    # Without in_memory, the library would write the ids to temporary files.
    with Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        bold = workbook.add_format({"bold": True})
        for sheet in sheets:
            _write(sheet, workbook.add_worksheet(sheet.name), bold)
    return content.getvalue()


def _write(sheet: Sheet, page: Any, bold: Any) -> None:
    page.freeze_panes(1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    for column, header in enumerate(sheet.headers):
        page.write_string(0, column, header, bold)
        cells = [row[column] for row in sheet.rows[:_ROWS_TO_MEASURE] if column < len(row)]
        longest = max(len(str(cell)) for cell in (header, *cells))
        page.set_column(column, column, min(_WIDEST, max(_NARROWEST, longest + 2)))
        if header in sheet.choices and sheet.rows:
            menu = {"validate": "list", "source": sheet.choices[header]}
            page.data_validation(1, column, len(sheet.rows), column, menu)
    for row, cells in enumerate(sheet.rows, start=1):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                page.write_string(row, column, cell)
            elif isinstance(cell, datetime.date):
                page.write_datetime(row, column, cell)
            elif cell is not None:
                page.write_number(row, column, cell)
