"""Survey tools write a question with several options as one column of ticks for each option."""

from dataclasses import replace
from itertools import compress

import numpy as np

from castplan.intake.table import Column
from castplan.network.labels import labels_of
from castplan.text.cells import is_missing, yes_or_no


def is_ticks(column: Column) -> bool:
    return all(is_missing(cell) or _tick(cell) is not None for cell in column.values)


def as_one_column(question: str, options: dict[str, Column]) -> Column:
    """The options that are ticked in each row. No tick is no answer, rather than a no."""
    rows = zip(*(c.parsed(_tick, np.bool_).tolist() for c in options.values()), strict=True)
    # A choice's number must not be mistaken for yes, or for a figure.
    names = [f"choice {option}" if option.isdigit() else option for option in options]
    texts = ["; ".join(compress(names, row)) for row in rows]
    return with_cells(next(iter(options.values())), texts, question)


def with_cells(like: Column, texts: list[str], name: str) -> Column:
    cells = labels_of(texts)
    return replace(like, values=cells.values, codes=cells.codes, name=name)


def _tick(cell: str) -> bool | None:
    return {"checked": True, "unchecked": False}.get(cell.lower(), yes_or_no(cell))
