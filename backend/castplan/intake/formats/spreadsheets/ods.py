"""ODS, read as a stream.

An ODS says "repeat this a million times" in a few bytes, and the libraries obey as they open it.
Here a sheet is held as it was written until its size is known.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element

from castplan.intake import limits
from castplan.intake.formats.containers.xml_stream import attributes_of, elements
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.spreadsheets.sheet import (
    Merge,
    Sheet,
    Tab,
    as_code,
    as_percentage,
    check_extent,
    locked,
    refusing_damage,
    sheet_name,
    unsaved_formulas,
)
from castplan.intake.formats.upload import Upload
from castplan.text.cells import text_of

CONTENT = "content.xml"

_CELLS = ("table-cell", "covered-table-cell")
_CODE = re.compile(r"([A-Za-z]+-?)?[0-9][0-9-]*")


@dataclass
class _Written:
    """A sheet's filled cells, each with the rows and columns over which it is repeated."""

    cells: list[tuple[range, range, str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    rows: int = 0


def tabs(upload: Upload, parts: dict[str, bytes], reading: Reading) -> Iterator[Tab]:
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise locked(upload)
    hidden_styles, written, found = set(), _Written(), []
    with refusing_damage(upload):
        for element, parents in elements(upload, io.BytesIO(parts[CONTENT])):
            if element.tag == "table-properties":
                if attributes_of(element).get("display") == "false":
                    hidden_styles.add(attributes_of(parents[-1]).get("name"))
            elif element.tag == "table-row":
                _add_row(upload, element, written, reading)
                del parents[-1][:]
            elif element.tag == "table":
                about = attributes_of(element)
                title, is_hidden = about.get("name", ""), about.get("style-name") in hidden_styles
                if parents[-1].tag == "spreadsheet":
                    load = partial(_laid_out, sheet_name(upload, title), written)
                    found.append(Tab(title, is_hidden, load))
                written = _Written()
    return iter(found)


def _add_row(upload: Upload, row: Element, written: _Written, reading: Reading) -> None:
    about, column, before = attributes_of(row), 0, len(written.cells)
    down = _span(written.rows, about, "number-rows-repeated")
    for cell in (child for child in row if child.tag in _CELLS):
        facts = attributes_of(cell)
        across = _span(column, facts, "number-columns-repeated")
        if text := _shown(upload, cell, facts, reading):
            written.cells.append((down, across, text))
            merge = Merge(
                _span(down.start, facts, "number-rows-spanned"),
                _span(column, facts, "number-columns-spanned"),
            )
            if len(merge.rows) > 1 or len(merge.columns) > 1:
                written.merges.append(merge)
        column = across.stop
    if about.get("visibility", "visible") != "visible" and len(written.cells) > before:
        written.hidden_rows.append(down)
    written.rows = down.stop


def _span(start: int, attributes: dict[str, str], name: str) -> range:
    return range(start, start + max(int(attributes.get(name, 1)), 1))


def _shown(upload: Upload, cell: Element, facts: dict[str, str], reading: Reading) -> str:
    paragraphs = cell.findall("p")  # A comment's paragraphs lie deeper.
    shown = "\n".join(map(_text_in, paragraphs))
    # LibreOffice gives a second type, of its own, by which alone an error can be told.
    kinds = {kind for name, kind in cell.items() if name.endswith("}value-type")}
    if "error" not in kinds:
        if "percentage" in kinds and "value" in facts:
            return as_percentage(float(facts["value"]), 100)
        if "value" in facts:
            plain = text_of(float(facts["value"]))
            is_code = _CODE.fullmatch(shown) and re.sub(r"\D", "", shown).lstrip("0") == plain
            return as_code(plain, shown, reading) if is_code and "float" in kinds else plain
        for name in ("date-value", "boolean-value", "string-value"):
            if facts.get(name):
                return facts[name].removesuffix("T00:00:00")
    if "formula" in facts and not kinds and not paragraphs:
        raise unsaved_formulas(upload)
    return shown


def _text_in(element: Element) -> str:
    own = {"s": " ", "tab": "\t", "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text_in(child) + (child.tail or "") for child in element)


def _laid_out(name: str, written: _Written) -> Sheet:
    height = max((down.stop for down, _, _ in written.cells), default=0)
    width = max((across.stop for _, across, _ in written.cells), default=0)
    check_extent(name, rows=height, columns=width, filled=len(written.cells))
    limits.check(height, limits.ROWS, "rows", name)
    rows = [[""] * width for _ in range(height)]
    for down, across, text in written.cells:
        for row in down:
            rows[row][across.start : across.stop] = [text] * len(across)
    return Sheet(rows, written.merges, [row for span in written.hidden_rows for row in span])
