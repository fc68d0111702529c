"""What the cells of a column look like, whatever its header says."""

import math
import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from castplan.intake.columns.identifiers import PHONE
from castplan.intake.table import Column
from castplan.intake.values.dates import days
from castplan.intake.values.load_words import is_sign, is_unit, says_no_result
from castplan.intake.values.status_words import is_tick, meaning_of
from castplan.intake.values.viral_loads import is_readable
from castplan.text.cells import is_error, is_missing, number, yes_or_no

_VALUES_TO_EXAMINE = 200
_LONGEST_VALUE = 100
_DATE_LIKE = re.compile(r"\d[-/. ]\w+\.?[-/. ]+\d|[^\W\d]{3}.*\d{4}|\d.*[^\W\d]{3}.*\d\d")
_LOAD_WORDING = re.compile(r"^[<>≤≥]|cop|log|[^\W\d]{3}", re.IGNORECASE)
_BAND = re.compile(r"\d\s*(-|\u2013|to)\s*\d")
_AGE_LIMIT = re.compile(r"[<>≤≥]=? ?\d\d?")
_FEWEST_ROWS_TO_SHOW_COUNTING = 10


class Contents:
    """Judged on values from all through the column, in whatever order its rows come."""

    def __init__(self, column: Column) -> None:
        self._column = column
        spread = column.values[:: max(1, len(column.values) // _VALUES_TO_EXAMINE)]
        cells = (cell[:_LONGEST_VALUE] for cell in spread if not is_error(cell))
        self.values = [cell for cell in cells if meaning_of(cell) != "unknown"]

    def most(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the values pass."""
        return 2 * sum(bool(test(cell)) for cell in self.values) >= len(self.values) > 0

    def each(self, test: Callable[[str], object]) -> bool:
        return bool(self.values) and all(map(test, self.values))

    def some(self, test: Callable[[str], object]) -> bool:
        return any(map(test, self.values))

    @property
    def is_empty(self) -> bool:
        return not self.values

    @cached_property
    def are_answers(self) -> bool:
        return self.each(lambda cell: yes_or_no(cell) is not None)

    @property
    def are_ticks(self) -> bool:
        """Marks in a box, or yes and no."""
        return self.each(lambda cell: is_tick(cell) or yes_or_no(cell) is not None)

    @cached_property
    def are_numbers(self) -> bool:
        return self.each(lambda cell: not math.isnan(number(cell)))

    @cached_property
    def are_results(self) -> bool:
        """In words such as "reactive". A yes or a 1 could be the answer to anything."""
        count = sum(map(_is_result, self.values))
        return count > 1 or (count == 1 and len(self.values) <= 3)

    @cached_property
    def are_statements(self) -> bool:
        return self.each(lambda cell: meaning_of(cell) in ("suppressed", "unsuppressed"))

    @cached_property
    def could_be_loads(self) -> bool:
        if self.are_answers or not self.some(is_readable):
            return False
        return self.most(lambda cell: is_readable(cell) or says_no_result(cell))

    @cached_property
    def are_worded_loads(self) -> bool:
        """With "<20" or "TND" among them. In bands of age, "<20" stands beside "20-24"."""
        if not self.could_be_loads or self.some(_BAND.search):
            return False
        worded = [c for c in self.values if _LOAD_WORDING.search(c) and is_readable(c)]
        return bool(worded) and (
            not all(map(_AGE_LIMIT.fullmatch, worded))
            or len(worded) == len(self.values)
            or self.some(lambda cell: number(cell) > 150)
        )

    @cached_property
    def spread_like_loads(self) -> bool:
        """Bare numbers that run from the tens or hundreds to the thousands and beyond."""
        figures = [figure for figure in map(number, self.values) if figure >= 0]
        if not self.could_be_loads or not figures:
            return False
        return max(figures) > 1_000 and (max(figures) > 10 * min(figures) or max(figures) > 10_000)

    @cached_property
    def are_dates(self) -> bool:
        return self.most(is_date)

    @property
    def could_be_dates(self) -> bool:
        """A spreadsheet's day numbers too."""
        return self.is_empty or self.most(lambda cell: not math.isnan(days(cell)))

    @property
    def say_whether(self) -> bool:
        """Yes, no, or the date on which it happened, if there is anything at all."""
        return all(yes_or_no(c) is not None or not math.isnan(days(c)) for c in self.values)

    @property
    def are_signs(self) -> bool:
        """ "<" and ">", perhaps among words such as "TND" that stand for a whole result."""
        return self.some(is_sign) and not self.some(lambda cell: any(map(str.isdigit, cell)))

    @property
    def are_units(self) -> bool:
        return self.some(is_unit) and not self.some(is_readable)

    @property
    def are_phones(self) -> bool:
        return self.most(PHONE.fullmatch)

    @cached_property
    def is_unique(self) -> bool:
        filled = len(self._column) - int(self._column.blank.sum())
        return len(self._column.values) - ("" in self._column.values[:1]) == filled

    @property
    def is_a_row_key(self) -> bool:
        """Whole numbers that go up by one from each row to the next."""
        if not (self.is_unique and self.are_numbers):
            return False
        return bool(np.all(np.diff(self._column.parsed(number, np.float64)) == 1))

    @cached_property
    def counts_rows(self) -> bool:
        """1, 2, 3 and so on, each once, and too many of them to be chance."""
        if len(self._column) < _FEWEST_ROWS_TO_SHOW_COUNTING:
            return False
        if not (self.is_unique and self.are_numbers):
            return False
        figures = np.sort([number(cell) for cell in self._column.values if not is_missing(cell)])
        return bool(figures[0] in (0, 1) and np.all(np.diff(figures) == 1))


def is_date(cell: str) -> bool:
    return bool(_DATE_LIKE.search(cell)) and not math.isnan(days(cell))


def _is_result(cell: str) -> bool:
    return yes_or_no(cell) is None and meaning_of(cell) is not None
