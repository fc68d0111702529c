"""Bands for a numeric attribute. They do not depend on the data, so every version has the same."""

import math
import re

import numpy as np

from castplan.arrays import Floats, Mask
from castplan.text.cells import words

AGE_WORDS = {"age", "idade", "edad"}
_FIRST_ADULT_AGE = 15
_YEARS = range(1900, 2100)
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_BAND = re.compile(rf"({_NUMBER}) to (under )?({_NUMBER})")
_FORMAT_1_BAND = re.compile(rf"(up to|over) ({_NUMBER})")


def holds_ages(name: str, figures: Floats) -> bool:
    """Codes for age groups, such as 1 to 5, are not ages."""
    return bool(AGE_WORDS & set(words(name)) and np.nanmax(figures) >= _FIRST_ADULT_AGE)


def band_names(name: str, figures: Floats) -> list[str]:
    """Ages go in tens from 15, as programmes report them; years in decades; the rest by 1, 2, 5.

    >>> band_names("Age", np.array([9.0, 15, 37])), band_names("km", np.array([0, 3.5, 120]))
    (['0 to 14', '15 to 24', '35 to 44'], ['0', '2 to under 5', '100 to under 200'])
    """
    if holds_ages(name, figures) and figures.min() >= 0:
        ends = [_ages_around(figure) for figure in figures]
    elif all(figure in _YEARS for figure in figures.tolist()):
        ends = [(figure // 10 * 10, figure // 10 * 10 + 10) for figure in figures]
    else:
        ends = [_round_figures_around(figure) for figure in figures]
    are_whole = bool(np.all(figures % 1 == 0))
    return [_named(low, high, are_whole=are_whole) for low, high in ends]


def in_band(band: str, figures: Floats) -> Mask | None:
    """Whose figure is in the band of this name. None if it is no band's name."""
    if found := _BAND.fullmatch(band):
        low, high = float(found[1]), float(found[3])
        # "15 to 24" holds someone who is 24 and a half.
        return (low <= figures) & (figures < (high if found[2] else math.floor(high) + 1))
    if found := _FORMAT_1_BAND.fullmatch(band):
        end = float(found[2])
        return figures > end if found[1] == "over" else _quarter_up_to(end, figures)
    return None


def _ages_around(age: float) -> tuple[float, float]:
    if age < _FIRST_ADULT_AGE:
        return 0, _FIRST_ADULT_AGE
    low = age - (age - _FIRST_ADULT_AGE) % 10
    return round(low), round(low) + 10


def _round_figures_around(figure: float) -> tuple[float, float]:
    if not figure:
        return 0, 0
    power = math.floor(math.log10(abs(figure)))
    steps = [float(f"{step}e{power + shift}") for shift in (-1, 0, 1) for step in (1, 2, 5)]
    edges = sorted(math.copysign(step, figure) for step in steps)
    return max(e for e in edges if e <= figure), min(e for e in edges if e > figure)


def _named(low: float, high: float, *, are_whole: bool) -> str:
    if low == high or (are_whole and high - low <= 1):
        return f"{low:.12g}"
    return f"{low:.12g} to {high - 1:.12g}" if are_whole else f"{low:.12g} to under {high:.12g}"


def _quarter_up_to(end: float, figures: Floats) -> Mask:
    """Format 1 cut at the quartiles, and named a band by its upper end alone."""
    edges = np.unique(np.nanquantile(figures, [0.25, 0.5, 0.75], method="lower"))
    nearest = int(np.abs(edges - end).argmin())
    return (figures > (edges[nearest - 1] if nearest else -np.inf)) & (figures <= end)
