"""Decode a text file."""

import codecs
import re
from contextlib import suppress

from castplan.errors import InputError
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Mapping, ask
from castplan.intake.report import Advised, Report

# UTF-32's little-endian mark begins with UTF-16's, so it must be tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN_WINDOWS = "cp1252"
# Four accented letters in a row mean another alphabet, and these pairs mean damaged UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_NOT_TEXT = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"SQLite format": "a database",
    b"\x89PNG": "a picture",
}


def decode(upload: Upload, mapping: Mapping, report: Report) -> str:
    for signature, kind in _NOT_TEXT.items():
        if upload.content.startswith(signature):
            raise InputError(f"{upload.name} is {kind}. Save its tables as CSV or XLSX.")
    # The last character of an old DOS file marks its end.
    text = _decoded(upload, mapping, report).lstrip("\ufeff").rstrip("\x1a\x00")
    if not text or text.isspace():
        raise InputError(f"{upload.name} is empty.")
    if "\x00" in text:
        raise InputError(f"{upload.name} is not a text file, a workbook or a zip, or is damaged.")
    return text


def _decoded(upload: Upload, mapping: Mapping, report: Report) -> str:
    encoding = _declared_encoding(upload.content)
    if encoding is None:
        with suppress(UnicodeError):
            return upload.content.decode("utf-8")
        encoding = mapping.encoding
    try:
        if encoding is None and _NOT_WESTERN.search(upload.content):
            encoding = "utf-8"  # This fails, and so says where the trouble is.
        text = upload.content.decode(encoding or _WESTERN_WINDOWS)
    except UnicodeError as error:
        line = upload.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        problem = f"{upload.name}, line {line}: this is not {encoding or _WESTERN_WINDOWS} text."
        remedy = "Save it as UTF-8, or name its encoding."
        raise ask(f"{problem} {remedy}", "encoding", 'a name such as "cp1251"') from None
    if encoding is None:
        report.warn(
            Advised.of(
                f"{upload.name} is not Unicode, and was read as Western European Windows text "
                "(cp1252).",
                'If letters look wrong, set the mapping option "encoding".',
            )
        )
    return text


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows: every other byte of a Latin header is zero.
    head = content[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if 4 * head[offset::2].count(0) > len(head) and not head[1 - offset :: 2].count(0):
            return encoding
    return None
