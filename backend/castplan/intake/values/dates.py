"""Read dates, which matter only for telling which of two results is the later."""

import datetime
import math
import re

import numpy as np
from dateutil import parser
from numpy.typing import NDArray

from castplan.intake.table import Column
from castplan.text.cells import number

_TWO_SMALL_NUMBERS_FIRST = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ]\d\d")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()
_SPREADSHEET_DAYS = range(10_000, 100_000)
_EARLIEST = datetime.datetime(1900, 1, 1)  # noqa: DTZ001
_LONGEST_DATE = 40


def read_days(column: Column, *, day_first: bool) -> NDArray[np.float64]:
    """Each date as a count of days, or NaN. `day_first` is used if no cell shows the order."""
    pairs = [found for cell in column.values if (found := _TWO_SMALL_NUMBERS_FIRST.match(cell))]
    shown = {int(pair[1]) > 12 for pair in pairs if max(int(pair[1]), int(pair[2])) > 12}
    if len(shown) == 1:
        day_first = shown.pop()
    return column.parsed(lambda cell: days(cell, day_first=day_first), np.float64)


def days(cell: str, *, day_first: bool = False) -> float:
    if _SPREADSHEET_DAYS.start <= number(cell) < _SPREADSHEET_DAYS.stop:
        return _SPREADSHEET_EPOCH + number(cell)
    if len(cell) > _LONGEST_DATE:
        return math.nan
    try:
        year_first = cell[:4].isdigit()
        moment = parser.parse(
            cell, default=_EARLIEST, dayfirst=day_first and not year_first, tzinfos=_zone
        )
        seconds: float = 3600 * moment.hour + 60 * moment.minute + moment.second
        seconds -= (moment.utcoffset() or datetime.timedelta()).total_seconds()
    except (ValueError, ArithmeticError):
        return math.nan
    return float(moment.toordinal() + seconds / 86_400)


def _zone(_name: str | None, offset: int | None) -> int | None:
    """Use a stated offset and ignore a zone's name, which may mean several things."""
    return offset
