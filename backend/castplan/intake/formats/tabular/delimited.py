"""CSV, TSV and other text with a separator between cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.drafting import looks_like_headers
from castplan.intake.formats.grid import HEAD_ROWS, tables_from_rows
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.intake.table import Table

_DECLARATION = re.compile(r'"?sep=([,;\t| ])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
# Quotes around a whole cell do no harm, and the line may be a header that starts with "#".
_COMMENT_WITH_A_QUOTE = re.compile(
    r'(?m)^#[ #](?>[^"\r\n]+|(?<=[,;\t|])"[^"\r\n]*"(?![^,;\t|\r\n]))*+"[^\r\n]*'
)
_HEAD_CHARACTERS = 200_000
_LONGEST_LINE = 1_000_000


def fits(_text: str) -> bool:
    """Any text may be a table, so this format is tried last."""
    return True


def read(upload: Upload, text: str, reading: Reading) -> list[Table]:
    limits.check(max(text.count("\n"), text.count("\r")), limits.ROWS, "rows", upload.name)
    _check_line_lengths(upload, text)
    declared = _DECLARATION.match(text)
    if declared:
        text = text[declared.end() :]
    if "#" in text and '"' in text:
        text = _COMMENT_WITH_A_QUOTE.sub("# ", text)
    separator = reading.mapping.separator or (declared and declared[1])
    separator = separator or _likeliest_separator(text)
    rows = _rows(text, separator, strict=True)
    try:
        return tables_from_rows(upload.name, upload.key, rows, reading)
    except csv.Error as error:
        raise InputError(
            f"{upload.name}, row {_first_bad_row(text, separator)}: the cells cannot be told apart "
            f"({error}). Look for a quotation mark that is not closed."
        ) from None


def _check_line_lengths(upload: Upload, text: str) -> None:
    """The csv module would hold all of an endless line as cells before anything could stop it."""
    for start in range(0, len(text) - _LONGEST_LINE, _LONGEST_LINE):
        if all(text.find(end, start, start + _LONGEST_LINE) < 0 for end in "\n\r"):
            raise InputError(f"{upload.name} has a line of over {_LONGEST_LINE:,} characters.")


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    # StringIO would hold a second copy of the text at four bytes a character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _first_bad_row(text: str, separator: str) -> int:
    row = 1
    with suppress(csv.Error):
        for _ in _rows(text, separator, strict=True):
            row += 1
    return row


def _likeliest_separator(text: str) -> str:
    """The one that brings out a familiar header, or else splits the most rows evenly."""

    def merit(separator: str) -> tuple[bool, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows += islice(_rows(text[:_HEAD_CHARACTERS], separator, strict=False), HEAD_ROWS)
        # A row that is too wide still shows the separator, and is then refused for its width.
        split = [row[: limits.COLUMNS] for row in rows if len(row) > 1]
        familiar = any(map(looks_like_headers, split))
        return familiar, max(Counter(map(len, split)).values(), default=0)

    merits = {separator: merit(separator) for separator in "\t;,|"}
    best = max(merits, key=merits.__getitem__)
    # Spaces also stand inside cells, so they separate only where nothing else does.
    return " " if merits[best][1] < 2 and not merits[best][0] and merit(" ")[0] else best
