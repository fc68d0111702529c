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
from xml.sax.saxutils import escape

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.spreadsheets.sheet import (
    UNCALCULATED,
    Merge,
    Sheet,
    Tab,
    as_shown,
    changes_the_reading,
    check_extent,
    refusing_damage,
    sheet_name,
    unsaved_formulas,
)
from castplan.intake.formats.upload import Upload
from castplan.text.cells import number, text_of

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(row|c)(?=[\s>/])(?>[^<>]*?\sr\s*=\s*["']([A-Za-z]*)(\d+)["']|)[^<>]*>"""
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^<>]*\shidden="(?:1|true)")[^<>]*?\sr="(\d{1,9})"')
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*?\s)?t=)["']e["']""")
_NUMBER_TYPE = re.compile(rb"""\st=["']n["']""")
_STYLED_CELL = (
    rb"""(?P<tag><(?:\w+:)?c(?=\s)(?>[^<>]*?\ss=["'])(?P<style>%b)["'][^<>]*(?<!/))>"""
    rb"(?P<before>\s*+(?:<(?:\w+:)?f[^<>]*/>|<(?:\w+:)?f[^<>]*>[^<]*</(?:\w+:)?f>)?\s*<(?:\w+:)?v>)"
    rb"(?P<value>[^<]+)"
)
_UNSAVED_FORMULA = re.compile(rb"</f>\s*+(<v\s*/>|<v></v>)?\s*</c>")
_EMPTY_TEXT_FORMULA = re.compile(
    rb'<c(?>[^<>]*?t="str")[^<>]*>\s*<f[^<]*</f>\s*(<v\s*/>|<v></v>)\s*</c>'
)
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_FORMULA = re.compile(rb'(<c r="([A-Z]+)\d+"[^<>]*)(><f[^<]*</f><v>)([^<]*)')
_SHARED_TEXT = re.compile(rb"""\st=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,9})""")


def tabs(upload: Upload, parts: dict[str, bytes], reading: Reading) -> Iterator[Tab]:
    if "xl/workbook.bin" in parts:
        raise InputError(
            f"{upload.name} is a binary workbook (XLSB), whose percentages and errors cannot be "
            "read. Save it as XLSX."
        )
    if any(b"<!ENTITY" in content for content in parts.values()):
        raise InputError(f"{upload.name} declares XML entities, which are never expanded.")
    with refusing_damage(upload):
        paths, formats = _paths_by_title(parts), _formats_by_style(parts)
        for path in set(paths.values()) & set(parts):
            if _TO_BE_CALCULATED.search(parts["xl/workbook.xml"]):
                parts[path] = _with_placeholders_marked(parts[path])
            parts[path] = _as_shown(parts[path], formats, reading)
        shared = re.split(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>", parts.get("xl/sharedStrings.xml", b""))
        lengths = {b"%d" % index: len(text) for index, text in enumerate(shared) if len(text) > 200}
        workbook = CalamineWorkbook.from_filelike(_packed(parts))

    def load(title: str) -> Sheet:
        with refusing_damage(upload):
            content = parts[paths[title]]
            _check(upload, title, content)
            # calamine copies a shared text into every cell that points to it.
            used = _SHARED_TEXT.findall(content) if lengths else []
            size = sum(lengths.get(index.lstrip(b"0") or b"0", 0) for index in used)
            limits.check_bytes(size, limits.UPLOAD_BYTES, f"{upload.name} repeats texts of")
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


def _formats_by_style(parts: dict[str, bytes]) -> dict[bytes, str]:
    """The numbers of the styles that show a percentage or a code, each with its format."""
    styles = fromstring(parts.get("xl/styles.xml", b"<none/>"))
    formats = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        b"%d" % index: number_format
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if changes_the_reading(number_format := formats.get(style.get("numFmtId", ""), ""))
    }


def _with_placeholders_marked(sheet: bytes) -> bytes:
    """XlsxWriter stores 0 unless it is given a result, so a column of formulas is then all 0."""
    calculated = {cell[2] for cell in _FORMULA.finditer(sheet) if cell[4] != b"0"}

    def marked(cell: re.Match[bytes]) -> bytes:
        if cell[2] in calculated or b" t=" in cell[1]:
            return cell[0]
        return b'%b t="str"%b%b' % (cell[1], cell[3], UNCALCULATED.encode())

    return _FORMULA.sub(marked, sheet)


def _as_shown(sheet: bytes, formats: dict[bytes, str], reading: Reading) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        tag, figure = _NUMBER_TYPE.sub(b"", cell["tag"]), number(cell["value"][:100].decode())
        if cell["style"] not in formats or re.search(rb"\st=", tag) or math.isnan(figure):
            return cell[0]
        shown = escape(as_shown(figure, formats[cell["style"]], reading))
        return b'%b t="str">%b%b' % (tag, cell["before"], shown.encode())

    if b'"e"' in sheet or b"'e'" in sheet:
        sheet = _ERROR_TYPE.sub(rb'\1"str"', sheet)
    # Naming the styles spares most cells a call, but each name is tried at every cell.
    styles = b"|".join(formats) if len(formats) < 100 else rb"\d+"
    return re.sub(_STYLED_CELL % styles, as_text, sheet) if formats else sheet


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
