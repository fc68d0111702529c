"""Read the dates of results, as days: a date's ordinal, with any time of day as a fraction."""

import datetime
import math
import re
from collections.abc import Iterable
from functools import partial

import numpy as np
from dateutil import parser

from castplan.arrays import Floats
from castplan.intake.table import Column
from castplan.text.cells import folded, number

_TWO_SMALL_NUMBERS_FIRST = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ]\d\d")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()
_SPREADSHEET_DAYS = range(10_000, 100_000)
# What dateutil puts in place of a part that is missing. A date with no year is no date.
_NO_YEAR = datetime.datetime(1900, 1, 1)  # noqa: DTZ001
_WORD = re.compile(r"([a-z]+)\.?")
_MONTH_NAMES = {
    "jan": "janvier janv janeiro enero ene",
    "feb": "fevrier fevr fev fevereiro febrero",
    "mar": "mars marco marzo",
    "apr": "avril avr abril abr",
    "may": "mai maio mayo",
    "jun": "juin junho junio",
    "jul": "juillet juil julho julio",
    "aug": "aout aou agosto ago",
    "sep": "septembre setembro septiembre setiembre set",
    "oct": "octobre outubro octubre out",
    "nov": "novembre novembro noviembre",
    "dec": "decembre dezembro diciembre dez dic",
    "": "de del le er",
}
_MONTHS = {name: month for month, names in _MONTH_NAMES.items() for name in names.split()}
_MONTH_AND_YEAR = re.compile(r"([^\W\d]{3,9})\.?[-/'](\d\d)")
_QUARTER = re.compile(r"[QT]([1-4])[-/ ]*(\d{4})|(\d{4})[-/ ]*[QT]([1-4])", re.IGNORECASE)
_LONGEST_DATE = 40
_SECONDS_IN_A_DAY = 86_400


def orders_shown(columns: Iterable[Column]) -> set[bool]:
    """True if some date can only have the day first, and False if some can only have the month."""
    return {first > 12 for first, second in _leading_pairs(columns) if max(first, second) > 12}


def reads_two_ways(column: Column) -> bool:
    return any(a != b and max(a, b) <= 12 for a, b in _leading_pairs([column]))


def days(cell: str, *, day_first: bool = False) -> float:
    """NaN if the cell is not a date."""
    if _SPREADSHEET_DAYS.start <= number(cell) < _SPREADSHEET_DAYS.stop:
        return _SPREADSHEET_EPOCH + number(cell)
    if len(cell) > _LONGEST_DATE:
        return math.nan
    try:
        moment = _moment(cell, day_first=day_first)
        seconds: float = 3600 * moment.hour + 60 * moment.minute + moment.second
        seconds -= (moment.utcoffset() or datetime.timedelta()).total_seconds()
    except (ValueError, ArithmeticError):
        return math.nan
    if not _NO_YEAR.year < moment.year < datetime.MAXYEAR:
        return math.nan
    return moment.toordinal() + seconds / _SECONDS_IN_A_DAY


def likely_days(dates: Column) -> Floats:
    """Each row's day, with the day before the month unless the column shows otherwise."""
    return dates.parsed(partial(days, day_first=orders_shown([dates]) != {False}), np.float64)


def written(day: float) -> str:
    """As `days` reads it back.

    >>> written(days("2026-03-09")), written(days("9 March 2026 14:30")), written(math.nan)
    ('2026-03-09', '2026-03-09T14:30:00', '')
    """
    if math.isnan(day):
        return ""
    seconds = datetime.timedelta(seconds=round(day % 1 * _SECONDS_IN_A_DAY))
    return (datetime.datetime.fromordinal(int(day)) + seconds).isoformat().removesuffix("T00:00:00")


def month_in(name: str) -> int | None:
    """
    >>> month_in("août"), month_in("March"), month_in("Lake")
    (8, 3, None)
    """
    return parser.parserinfo().month(_in_english(name))


def _first_day_of(cell: str) -> str:
    """A month or a quarter stands for its first day.

    >>> _first_day_of("Jan-25"), _first_day_of("Q2 2025")
    ('1 Jan 2025', '2025-04-01')
    """
    if found := _QUARTER.fullmatch(cell):
        return f"{found[2] or found[3]}-{3 * int(found[1] or found[4]) - 2:02}-01"
    if found := _MONTH_AND_YEAR.fullmatch(cell):
        return f"1 {found[1]} {19 if int(found[2]) > 68 else 20}{found[2]}"
    return cell


def _leading_pairs(columns: Iterable[Column]) -> Iterable[tuple[int, int]]:
    for column in columns:
        for found in filter(None, map(_TWO_SMALL_NUMBERS_FIRST.match, column.values)):
            yield int(found[1]), int(found[2])


def _moment(cell: str, *, day_first: bool) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(cell)  # The usual form, and far quicker.
    except ValueError:
        cell = _first_day_of(cell)
        year_first = cell[:4].isdigit()
        return parser.parse(
            _in_english(cell),
            default=_NO_YEAR,
            dayfirst=day_first and not year_first,
            tzinfos=_zone,
        )


def _in_english(cell: str) -> str:
    """
    >>> _in_english("1er févr. 2026"), _in_english("3 de março de 2026"), _in_english("9-Dic-25")
    ('1 feb 2026', '3  mar  2026', '9-dec-25')
    """
    text = folded(cell)
    if not any(word in _MONTHS for word in _WORD.findall(text)):
        return cell
    return _WORD.sub(lambda word: _MONTHS.get(word[1], word[0]), text)


def _zone(_name: str | None, offset: int | None) -> int | None:
    """Use a stated offset and ignore a zone's name, which may mean several things."""
    return offset
