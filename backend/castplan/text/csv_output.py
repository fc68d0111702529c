"""Write CSV."""

import csv
import io
from collections.abc import Iterable

from castplan.text.cells import guarded


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file that Excel opens as UTF-8, and in which no text can run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig")
