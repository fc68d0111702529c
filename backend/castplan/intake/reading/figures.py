"""Read the figures of a contact: its probability, its acts and its condom use."""

import math
import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from castplan.errors import InputError
from castplan.intake.mapping import ask
from castplan.intake.table import Column
from castplan.text.cells import is_missing, number
from castplan.text.wording import quoted


def read_probabilities(column: Column, *, percentages: bool) -> NDArray[np.float64]:
    """Each row's probability, or NaN where the cell is empty."""
    scale = 100 if percentages else 1
    values = _numbers(column, scale)
    if len(outside := np.flatnonzero((values < 0) | (values > 1))):
        cell = column.values[outside[0]]
        problem = f"{column.place_of(cell)}: {quoted(cell)} is not a probability from 0 to 1."
        if scale == 1 and "%" not in cell and 0 < values[outside[0]] <= 100:
            raise ask(f"{problem} Correct it, unless all are percentages.", "percentages", "true")
        raise InputError(problem)
    return values[column.codes]


def read_acts(column: Column) -> NDArray[np.float64]:
    for cell in column.values:
        thousands = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell)
        if thousands or not (is_missing(cell) or 0 <= number(cell) < math.inf):
            raise InputError(
                f"{column.place_of(cell)}: {quoted(cell)} is not a number of acts. Write a plain "
                "number, with no separator for thousands."
            )
    return column.parsed(number, np.float64)


def read_condom_use(column: Column) -> NDArray[np.float64]:
    """The share of acts with a condom, or NaN."""
    for cell in column.values:
        if not (is_missing(cell) or 0 <= _share(cell, 1) <= 1):
            raise InputError(
                f"{column.place_of(cell)}: {quoted(cell)} is not a level of condom use. Write "
                "always, sometimes or never, or a share from 0 to 1."
            )
    return column.parsed(lambda cell: _share(cell, 1), np.float64)


def _share(cell: str, scale: int) -> float:
    return number(cell.strip("%").strip()) / 100 if "%" in cell else number(cell) / scale


def _numbers(column: Column, scale: int) -> NDArray[np.float64]:
    # The usual column is all plain numbers, and a million of them must be read quickly.
    if "_" not in "".join(column.values):
        with suppress(ValueError):
            return np.fromiter(map(float, column.values), np.float64, len(column.values)) / scale
    return np.array([_number(cell, column, scale) for cell in column.values], np.float64)


def _number(cell: str, column: Column, scale: int) -> float:
    value = _share(cell, scale)
    if math.isnan(value) and not is_missing(cell):
        raise InputError(
            f"{column.place_of(cell)}: {quoted(cell)} is not a probability. Write a number from 0 "
            "to 1, or a percentage, or leave the cell empty."
        )
    return value
