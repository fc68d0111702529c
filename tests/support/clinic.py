"""The invented clinic."""

import io
import json
from pathlib import Path

import openpyxl

FOLDER = Path(__file__).parents[1] / "clinic"
REGISTER, NEXT_QUARTER = FOLDER / "register.xlsx", FOLDER / "next-quarter.xlsx"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
UPDATES = json.loads((FOLDER / "updates.json").read_text())


def files(path):
    return {path.name: path.read_bytes()}


def filled_in(workbook, answers):
    """A worklist as a site sends it back, given {id: (outcome, date)}."""
    book, saved = openpyxl.load_workbook(io.BytesIO(workbook)), io.BytesIO()
    for sheet in book:
        headers, *rows = sheet.rows
        for row in rows:
            cells = {header.value: cell for header, cell in zip(headers, row, strict=True)}
            if "Id" in cells and (answer := answers.get(cells["Id"].value)):
                cells["Outcome"].value, cells["Date of outcome"].value = answer
    book.save(saved)
    return saved.getvalue()
