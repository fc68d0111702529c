"""What the three kinds of workbook have in common."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.upload import Upload
from castplan.text.cells import text_of
from castplan.text.wording import quoted

# Stands for the 0 of a formula that was never calculated, and still passes for a total's figure.
UNCALCULATED = "0e-0"

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^][]*\]')
_PART_OF_A_CODE = re.compile(r'"([^"]*)"|\\(.)|([ -])|0')
_LONGEST_FORMAT = 255


class Merge(NamedTuple):
    rows: range
    columns: range


@dataclass
class Sheet:
    """Rows and columns count from 0. The rows are all of one length."""

    rows: list[list[str]]
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


class Tab(NamedTuple):
    """A sheet that has not been laid out yet."""

    title: str
    is_hidden: bool
    load: Callable[[], Sheet]


def sheet_name(upload: Upload, title: str) -> str:
    return f"{upload.name}, sheet {quoted(title)}"


def check_extent(name: str, *, rows: int, columns: int, filled: int) -> None:
    """A sheet is laid out in full, so one far-off cell could exhaust memory."""
    limits.check(columns, limits.COLUMNS, "columns", name)
    cause = f"It reaches row {rows:,} and column {columns:,}: delete what lies far from the table."
    limits.check_spread(rows * columns, filled, name, cause)


def changes_the_reading(number_format: str) -> bool:
    return bool(_percent_scale(number_format) or _code_parts(number_format))


def as_shown(figure: float, number_format: str, reading: Reading) -> str:
    """A number as a percentage, or as a code such as 0998 or P-017, if its format makes it one."""
    if scale := _percent_scale(number_format):
        return as_percentage(figure, scale)
    parts = _code_parts(number_format)
    if not parts or figure < 0 or not figure.is_integer():
        return text_of(figure)
    digits = text_of(figure).zfill(parts.count(None))
    # Digits for which the format has no place go before its first.
    spare = len(digits) - parts.count(None) + 1
    places = iter([digits[:spare], *digits[spare:]])
    return as_code(
        text_of(figure), "".join(next(places) if p is None else p for p in parts), reading
    )


def as_code(plain: str, shown: str, reading: Reading) -> str:
    """The spelling that keeps people apart, and joins them to the other files."""
    if shown[0].isdigit() or (plain in reading.held and shown not in reading.held):
        return reading.spelling("workbooks", plain, shown)
    return shown


@lru_cache(maxsize=1_000)
def _code_parts(number_format: str) -> list[str | None]:
    """The texts of a format that only pads or prefixes a whole number, with None for each digit."""
    pattern = number_format[:_LONGEST_FORMAT].partition(";")[0].lstrip("#")
    if pattern == "0" or not pattern.endswith("0") or _PART_OF_A_CODE.sub("", pattern):
        return []
    parts = [
        found[found.lastindex] if found.lastindex else None
        for found in _PART_OF_A_CODE.finditer(pattern)
    ]
    return parts if None in parts else []


@lru_cache(maxsize=1_000)
def _percent_scale(number_format: str) -> int | None:
    """What a number is multiplied by to be shown before a percent sign, if it is shown so.

    >>> _percent_scale("0.0%"), _percent_scale('0" %"'), _percent_scale("#,##0")
    (100, 1, None)
    """
    if "%" in _LITERAL.sub("", number_format):
        return 100
    return 1 if re.search(r'" ?%"|\\%', number_format) else None


def as_percentage(figure: float, scale: int) -> str:
    """In full, however few decimals are shown.

    >>> as_percentage(0.07, 100), as_percentage(0.00125, 100)
    ('7%', '0.125%')
    """
    return f"{figure * scale:.15g}%"


def unsaved_formulas(upload: Upload) -> InputError:
    return InputError(
        f"{upload.name} holds formulas whose results were never saved, so those cells would "
        "read as empty or 0. Open it in a spreadsheet program and save it again."
    )


def locked(upload: Upload) -> InputError:
    return InputError(f"{upload.name} is locked with a password. Save it without one.")


@contextmanager
def refusing_damage(upload: Upload) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # One reader is written in Rust, and its panics are not subclasses of Exception.
    except BaseException:
        raise InputError(f"{upload.name} is damaged, or is not a workbook.") from None
