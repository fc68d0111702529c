"""What the three kinds of workbook have in common."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.upload import Upload
from castplan.text.wording import quoted

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')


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


def percent_scale(number_format: str) -> int | None:
    """What a number is multiplied by to be shown before a percent sign, if it is shown so.

    >>> percent_scale("0.0%"), percent_scale('0" %"'), percent_scale("#,##0")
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
        "read as empty. Open it in a spreadsheet program and save it again."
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
