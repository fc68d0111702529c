"""Step 1: from bytes to tables. A file is known by what it holds, never by its name."""

import re
from collections.abc import Iterable, Iterator

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats import archives, delimited, json_files, rdsat, workbooks, xml_graphs
from castplan.intake.formats.text import decode
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report
from castplan.intake.table import Table

__all__ = ["Upload", "read_tables"]

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_XML = re.compile(r"\s*<([?!]|(\w+:)?(graphml|gexf|html|Bundle|Workbook)\b)")


def read_tables(uploads: Iterable[Upload], mapping: Mapping, report: Report) -> list[Table]:
    uploads = sorted(uploads)
    if not uploads:
        raise InputError("No file was given.")
    limits.check(len(uploads), limits.FILES, "files", "The upload")
    limits.check_bytes(sum(len(u.content) for u in uploads), limits.UPLOAD_BYTES, "The files hold")
    return [
        table
        for upload in archives.unpack(uploads, report)
        if not _skipped(upload.name, upload.key, mapping, report)
        for table in _tables_in(upload, mapping, report)
    ]


def _tables_in(upload: Upload, mapping: Mapping, report: Report) -> Iterator[Table]:
    if workbooks.is_workbook(upload):
        for name, sheet, read in workbooks.sheets(upload, mapping, report):
            if not _skipped(name, sheet, mapping, report):
                yield from read()
        return
    text = decode(upload, mapping, report)
    if _XML.match(text):
        yield from xml_graphs.read(upload, text)
    elif _JSON.match(text):
        yield from json_files.read(upload, text, report)
    elif rdsat.is_rdsat(text):
        yield rdsat.read(upload, text, report)
    else:
        yield delimited.read(upload, text, mapping, report)


def _skipped(name: str, key: str, mapping: Mapping, report: Report) -> bool:
    if key in mapping.skip_tables:
        report.warn(f"{name} was skipped, as the mapping asks.")
    return key in mapping.skip_tables
