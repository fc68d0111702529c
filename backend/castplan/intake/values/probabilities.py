"""Read the probabilities that a file gives."""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from castplan.errors import InputError
from castplan.intake.mapping import Mapping, ask
from castplan.intake.table import Column
from castplan.text.cells import is_missing, number, words
from castplan.text.wording import quoted


def read_probabilities(column: Column, mapping: Mapping) -> NDArray[np.float64]:
    """Each row's probability, or NaN where the cell is empty."""
    marked = "%" in column.name or bool({"percent", "pct"} & set(words(column.name)))
    scale = 100 if (marked if mapping.percentages is None else mapping.percentages) else 1
    values = _numbers(column, scale)
    if len(outside := np.flatnonzero((values < 0) | (values > 1))):
        cell = column.values[outside[0]]
        problem = f"{column.place_of(cell)}: {quoted(cell)} is not a probability from 0 to 1."
        if scale == 1 and "%" not in cell and 0 < values[outside[0]] <= 100:
            raise ask(f"{problem} Correct it, unless all are percentages.", "percentages", "true")
        raise InputError(problem)
    return values[column.codes]


def _numbers(column: Column, scale: int) -> NDArray[np.float64]:
    # The usual column is all plain numbers, and a million of them must be read quickly.
    if "_" not in "".join(column.values):
        with suppress(ValueError):
            return np.fromiter(map(float, column.values), np.float64, len(column.values)) / scale
    return np.array([_number(cell, column, scale) for cell in column.values], np.float64)


def _number(cell: str, column: Column, scale: int) -> float:
    value = number(cell.strip("%").strip()) / 100 if "%" in cell else number(cell) / scale
    if math.isnan(value) and not is_missing(cell):
        raise InputError(
            f"{column.place_of(cell)}: {quoted(cell)} is not a probability. Write a number from 0 "
            "to 1, or a percentage, or leave the cell empty."
        )
    return value
