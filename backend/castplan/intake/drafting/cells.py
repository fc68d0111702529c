"""What the cells of a column look like, whatever its header says."""

import math
import re
from collections.abc import Callable
from functools import cached_property
from itertools import islice

import numpy as np

from castplan.intake.drafting import cell_words as said
from castplan.intake.personal_cells import PHONE, sample_of
from castplan.intake.reading.dates import days
from castplan.intake.reading.viral_loads import UNIT
from castplan.intake.table import Column
from castplan.network.kinds import names_a_tie
from castplan.text.cells import folded, is_error, is_missing, number, squeezed, yes_or_no

_LOAD_WORDING = re.compile(r"^[<>≤≥]|[^\W\d]{3}")
_BAND = re.compile(r"\d ?(-|\u2013|to) ?\d")
_AGE_LIMIT = re.compile(r"[<>≤≥]=? ?\d\d?")
_CODE = re.compile(r"-?\d{1,9}([.,]0+)?|[^\W\d]|[A-Z]{2,4}")
_FEWEST_ROWS_TO_SHOW_COUNTING = 10
_HIGHEST_AGE = 150


def is_code(cell: str) -> bool:
    """Whether it is a number, a letter or an abbreviation, which needs a codebook."""
    return bool(_CODE.fullmatch(cell))


class Cells:
    """Judged on values from all through the column, without those that say nothing."""

    def __init__(self, column: Column) -> None:
        self._column = column

    @cached_property
    def values(self) -> list[str]:
        cells = sample_of(self._column)
        return [c for c in cells if not is_error(c) and said.status_in(c) != "unknown"]

    def most(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the values pass."""
        failures = (cell for cell in self.values if not test(cell))
        return bool(self.values) and not any(islice(failures, len(self.values) // 2, None))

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
        return self.each(lambda cell: said.is_tick(cell) or yes_or_no(cell) is not None)

    @cached_property
    def are_numbers(self) -> bool:
        return self.each(lambda cell: not math.isnan(number(cell)))

    @cached_property
    def are_results(self) -> bool:
        count = sum(map(said.is_result, self.values))
        return count > 1 or (count == 1 and len(self.values) <= 3)

    @property
    def mention_results(self) -> bool:
        """In longer words, such as "Prev. Neg, New Pos"."""
        return self.most(lambda cell: said.mentions(cell, "positive", "negative"))

    @property
    def are_statements(self) -> bool:
        return self.each(lambda cell: said.status_in(cell) in said.STATEMENTS)

    @cached_property
    def say_someone_is_gone(self) -> bool:
        return not self.are_numbers and self.some(said.departure_in)

    @cached_property
    def could_be_loads(self) -> bool:
        return not self.are_answers and self.most(said.load_in) and self.some(said.is_load)

    @cached_property
    def are_worded_loads(self) -> bool:
        """With "<20" or "TND" among them. In bands of age, "<20" stands beside "20-24"."""
        if not self.could_be_loads or self.some(_BAND.search):
            return False
        worded = [c for c in self.values if _LOAD_WORDING.search(c) and said.is_load(c)]
        return bool(worded) and (
            not all(map(_AGE_LIMIT.fullmatch, worded))
            or len(worded) == len(self.values)
            or not self.are_small
        )

    @cached_property
    def are_small(self) -> bool:
        """With no figure higher than an age."""
        return not self.some(lambda cell: number(cell) > _HIGHEST_AGE)

    @cached_property
    def spread_like_loads(self) -> bool:
        """Bare numbers that run from the tens or hundreds to the thousands and beyond."""
        figures = [figure for figure in map(number, self.values) if figure >= 0]
        if not figures or not self.could_be_loads:
            return False
        return max(figures) > 1_000 and (max(figures) > 10 * min(figures) or max(figures) > 10_000)

    @cached_property
    def are_dates(self) -> bool:
        return self.most(said.is_date)

    @cached_property
    def could_be_dates(self) -> bool:
        """A spreadsheet's day numbers too."""
        return self.is_empty or self.most(lambda cell: not math.isnan(days(cell)))

    @property
    def say_whether(self) -> bool:
        """Yes, no, a tick, or the date on which it happened, if there is anything at all."""
        answers = (c for c in self.values if yes_or_no(c) is None and not said.is_tick(c))
        return not any(math.isnan(days(cell)) for cell in answers)

    @cached_property
    def worded(self) -> list[str]:
        """Those that end in no digit. Nearly every id does, and there may be a million."""
        return [cell for cell in self._column.values if cell and not cell[-1].isdigit()]

    @property
    def are_signs(self) -> bool:
        """ "<" and ">", perhaps among words such as "TND" that stand for a whole result."""
        return not self.some(lambda cell: any(map(str.isdigit, cell))) and self.some(said.sign_in)

    @property
    def are_units(self) -> bool:
        is_unit = self.some(lambda c: UNIT.search(folded(c)) or squeezed(c) in ("log", "log10"))
        return is_unit and not self.some(said.is_load)

    @property
    def are_phones(self) -> bool:
        return self.most(PHONE.fullmatch)

    @property
    def are_ties(self) -> bool:
        return self.most(lambda cell: not cell[-1].isdigit() and names_a_tie(cell))

    @cached_property
    def are_unique(self) -> bool:
        filled = len(self._column) - int(self._column.blank.sum())
        return len(self._column.values) - ("" in self._column.values[:1]) == filled

    @property
    def are_row_keys(self) -> bool:
        """Whole numbers that go up by one from each row to the next."""
        if not (self.are_unique and self.are_numbers):
            return False
        return bool(np.all(np.diff(self._column.parsed(number, np.float64)) == 1))

    @cached_property
    def count_rows(self) -> bool:
        """1, 2, 3 and so on, each once, and too many of them to be chance."""
        if len(self._column) < _FEWEST_ROWS_TO_SHOW_COUNTING:
            return False
        if not (self.are_unique and self.are_numbers):
            return False
        figures = np.sort([number(cell) for cell in self._column.values if not is_missing(cell)])
        return bool(figures[0] in (0, 1) and np.all(np.diff(figures) == 1))
