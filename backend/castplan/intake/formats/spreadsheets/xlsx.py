"""XLSX, through calamine.

calamine gives no number formats and reads an error as a blank. So each sheet is looked over
first, and those cells are rewritten as the text that they show.
"""

import io
import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from castplan.errors import InputError
from castplan.intake.formats.spreadsheets.sheet import (
    Merge,
    Sheet,
    Tab,
    as_percentage,
    check_extent,
    percent_scale,
    refusing_damage,
    sheet_name,
    unsaved_formulas,
)
from castplan.intake.formats.upload import Upload
from castplan.text.cells import number, text_of

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(row|c)(?=[\s>/])(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]*)(\d+)["'])?[^<>]*>"""
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^<>]*\shidden="(?:1|true)")[^<>]*?\sr="(\d{1,9})"')
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*?\s)?t=)["']e["']""")
_NUMBER_TYPE = re.compile(rb"""\st=["']n["']""")
_STYLED_CELL = (
    rb"""(?P<tag><(?:\w+:)?c(?=\s)[^<>]*?\ss=["'](?P<style>%b)["'][^<>]*(?<!/))>"""
    rb"(?P<before>\s*(?:<(?:\w+:)?f[^<>]*/>|<(?:\w+:)?f[^<>]*>[^<]*</(?:\w+:)?f>)?\s*<(?:\w+:)?v>)"
    rb"(?P<value>[^<]+)"
)
_UNSAVED_FORMULA = re.compile(rb"</f>\s*(<v\s*/>|<v></v>)?\s*</c>")
_EMPTY_TEXT_FORMULA = re.compile(rb't="str"[^>]*>\s*<f[^<]*</f>\s*(<v\s*/>|<v></v>)\s*</c>')


def tabs(upload: Upload, parts: dict[str, bytes]) -> Iterator[Tab]:
    if "xl/workbook.bin" in parts:
        raise InputError(
            f"{upload.name} is a binary workbook (XLSB), whose percentages and errors cannot be "
            "read. Save it as XLSX."
        )
    if any(b"<!ENTITY" in content for content in parts.values()):
        raise InputError(f"{upload.name} declares XML entities, which are never expanded.")
    with refusing_damage(upload):
        paths, scales = _paths_by_title(parts), _percent_scales(parts)
        for path in set(paths.values()) & set(parts):
            parts[path] = _as_shown(parts[path], scales)
        workbook = CalamineWorkbook.from_filelike(_packed(parts))

    def load(title: str) -> Sheet:
        with refusing_damage(upload):
            content = parts[paths[title]]
            _check(upload, title, content)
            sheet = workbook.get_sheet_by_name(title)
            rows = sheet.to_python(skip_empty_area=False)
            merges = [
                Merge(range(top, bottom + 1), range(left, right + 1))
                for (top, left), (bottom, right) in sheet.merged_cell_ranges or []
            ]
        hidden = [int(row) - 1 for row in _HIDDEN_ROW.findall(content)]
        return Sheet([list(map(text_of, row)) for row in rows], merges, hidden)

    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            is_hidden = about.visible != SheetVisibleEnum.Visible
            yield Tab(about.name, is_hidden, partial(load, about.name))


def _packed(parts: dict[str, bytes]) -> io.BytesIO:
    """calamine is given only parts that were inflated within limits."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, content in parts.items():
            archive.writestr(zipfile.ZipInfo(path), content)
    packed.seek(0)
    return packed


def _paths_by_title(parts: dict[str, bytes]) -> dict[str, str]:
    spellings = {path.lower(): path for path in parts}
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in fromstring(parts["xl/_rels/workbook.xml.rels"])
    }
    return {
        sheet.get("name", ""): spellings.get(targets[link].lower(), "")
        for sheet in fromstring(parts["xl/workbook.xml"]).iterfind("{*}sheets/{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id") and link in targets
    }


def _percent_scales(parts: dict[str, bytes]) -> dict[bytes, int]:
    """The numbers of the styles that show a percentage, each with its scale."""
    styles = fromstring(parts.get("xl/styles.xml", b"<none/>"))
    formats = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        b"%d" % index: scale
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (scale := percent_scale(formats.get(style.get("numFmtId", ""), "")))
    }


def _as_shown(sheet: bytes, scales: dict[bytes, int]) -> bytes:
    def percentage(cell: re.Match[bytes]) -> bytes:
        tag, figure = _NUMBER_TYPE.sub(b"", cell["tag"]), number(cell["value"].decode())
        if re.search(rb"\st=", tag) or math.isnan(figure):
            return cell[0]
        shown = as_percentage(figure, scales[cell["style"]])
        return b'%b t="str">%b%b' % (tag, cell["before"], shown.encode())

    if b'"e"' in sheet or b"'e'" in sheet:
        sheet = _ERROR_TYPE.sub(rb'\1"str"', sheet)
    return re.sub(_STYLED_CELL % b"|".join(scales), percentage, sheet) if scales else sheet


def _check(upload: Upload, title: str, sheet: bytes) -> None:
    """A row or a cell that does not give its place follows the one before."""
    row = column = rows = columns = filled = 0
    numbers: dict[bytes, int] = {}
    for found in _ROW_OR_CELL.finditer(sheet):
        tag, letters, digits = found.groups()
        if tag == b"row":
            row, column = int(digits[:12]) if digits else row + 1, 0
            continue
        if letters and letters not in numbers:
            numbers[letters] = _column_number(letters)
        column = numbers[letters] if letters else column + 1
        # A sheet that is merely formatted to its last row is common and harmless.
        if found[0].endswith(b"/>"):
            continue
        rows, columns = max(rows, int(digits[:12]) if digits else row), max(columns, column)
        filled += 1
    check_extent(sheet_name(upload, title), rows=rows, columns=columns, filled=filled)
    if _UNSAVED_FORMULA.search(_EMPTY_TEXT_FORMULA.sub(b"", sheet)):
        raise unsaved_formulas(upload)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-6:-1]))
