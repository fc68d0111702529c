"""Step 1: from bytes to tables. A format is known by what a file holds, never by its name.

To add a format, write a module and put it in one of the four lists below.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats import fhir, spreadsheets
from castplan.intake.formats.containers import archives, json_text, markdown, xml_stream
from castplan.intake.formats.containers.json_text import Document
from castplan.intake.formats.containers.text import decode
from castplan.intake.formats.graphs import (
    gephi,
    gexf,
    gml,
    graphml,
    hivtrace,
    microbetrace,
    node_link,
    node_names,
    pajek,
)
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.systems import dhis2, godata, icpsr, network_canvas, odk, redcap
from castplan.intake.formats.tabular import delimited, rdsat, statistical
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report
from castplan.intake.table import Table

__all__ = ["Upload", "read_tables"]


class _BinaryFormat(Protocol):
    def fits(self, upload: Upload, /) -> bool: ...

    def read(self, upload: Upload, reading: Reading, /) -> list[Table]: ...


class _TextFormat(Protocol):
    def fits(self, text: str, /) -> bool: ...

    def read(self, upload: Upload, text: str, reading: Reading, /) -> list[Table]: ...


class _JsonFormat(Protocol):
    """It is given all its documents at once, since an export may come in pages."""

    def fits(self, content: Any, /) -> bool: ...

    def read(self, documents: list[Document], reading: Reading, /) -> list[Table]: ...


class _Convention(Protocol):
    """A way of using tables, whichever files they came in. Other tables pass through."""

    def rewrite(self, tables: list[Table], reading: Reading, /) -> list[Table]: ...


# In each list the most particular come first.
_BINARY: list[_BinaryFormat] = [spreadsheets, statistical]
_TEXT: list[_TextFormat] = [network_canvas, graphml, gexf, gml, pajek, rdsat, delimited]
_JSON: list[_JsonFormat] = [fhir, dhis2, godata, hivtrace, microbetrace, node_link]
_CONVENTIONS: list[_Convention] = [
    icpsr,
    network_canvas,
    redcap,
    odk,
    godata,
    microbetrace,
    node_names,
    gephi,
]


def read_tables(
    uploads: Iterable[Upload], mapping: Mapping, report: Report, held_ids: Sequence[str] = ()
) -> list[Table]:
    """`held_ids` are the people of the network that these files update, if they update one."""
    uploads, reading = sorted(uploads), Reading(mapping, report, held_ids)
    if not uploads:
        raise InputError("No file was given.")
    limits.check(len(uploads), limits.UNPACKED_FILES, "files", "The upload")
    limits.check_bytes(sum(len(u.content) for u in uploads), limits.UPLOAD_BYTES, "The files hold")

    tables = list(_tables_in(archives.unpack(uploads, reading), reading))
    # Which spelling of an id joins the other files is known only once they have all been read.
    cells = [held_ids, *(column.values for table in tables for column in table.columns)]
    reading.uses_long_ids = {
        form for form, ids in reading.long_ids.items() if not all(map(ids.isdisjoint, cells))
    }
    if reading.uses_long_ids:
        tables = list(_tables_in(archives.unpack(uploads, reading), reading))
    for convention in _CONVENTIONS:
        tables = convention.rewrite(tables, reading)
    return [table for table in tables if not reading.skips(table.name, table.key)]


def _tables_in(uploads: Iterable[Upload], reading: Reading) -> Iterator[Table]:
    documents: defaultdict[_JsonFormat, list[Document]] = defaultdict(list)
    for upload in uploads:
        if reading.skips(upload.name, upload.key):
            continue
        if binary := next((form for form in _BINARY if form.fits(upload)), None):
            yield from binary.read(upload, reading)
            continue
        whole = decode(upload, reading.mapping, reading.report)
        for part, text in markdown.unfenced(upload, whole, reading):
            if json_text.is_json(text):
                document = json_text.parse(part, text)
                documents[next(f for f in _JSON if f.fits(document.content))].append(document)
            else:
                xml_stream.refuse_other_kinds(part, text)
                yield from next(f for f in _TEXT if f.fits(text)).read(part, text, reading)
    for form, pages in documents.items():
        yield from form.read(pages, reading)
