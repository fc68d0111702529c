"""Weigh the rows that answer one yes-or-no question about each person."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from castplan.errors import InputError
from castplan.intake.mapping import Mapping, ask
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.intake.values.dates import read_days
from castplan.text.wording import people, quoted

YES, SILENT, NO = 1, 0, -1


class _Rows(NamedTuple):
    who: NDArray[np.int32]
    answers: NDArray[np.int64]
    column: Column
    dates: Column | None


class Evidence:
    """A row that is silent yields to one that answers. Of two answers, the later one stands."""

    def __init__(self, people: int, mapping: Mapping, report: Report) -> None:
        self._people, self._mapping, self._report = people, mapping, report
        self._rows: list[_Rows] = []

    def add(
        self,
        who: NDArray[np.int32],
        answers: NDArray[np.int64],
        column: Column,
        dates: Column | None,
    ) -> None:
        self._rows.append(_Rows(who, answers, column, dates))

    def settle(self) -> NDArray[np.int8]:
        said = {answer: np.zeros(self._people, np.bool_) for answer in (YES, NO)}
        for rows in self._rows:
            for answer, by_person in said.items():
                by_person[rows.who[rows.answers == answer]] = True
        settled = said[YES].astype(np.int8) - said[NO].astype(np.int8)
        disputed = said[YES] & said[NO]
        if disputed.any():
            settled[disputed] = self._by_date(disputed)[disputed]
            self._report.warn(
                f"For {people(int(disputed.sum()))} whose results differ, the latest was used."
            )
        return settled

    def cite(self, person: int, answer: int) -> str:
        """The first cell that gives this answer about this person, and where it is."""
        return next(
            f"{rows.column.place(row)} ({quoted(rows.column[row])})"
            for rows in self._rows
            for row in np.flatnonzero((rows.who == person) & (rows.answers == answer)).tolist()
        )

    def _by_date(self, disputed: NDArray[np.bool_]) -> NDArray[np.int8]:
        chosen = self._mapping.day_first
        first, second = (
            self._latest(disputed, day_first=order if chosen is None else chosen)
            for order in (True, False)
        )
        if len(unclear := np.flatnonzero(first != second)):
            raise ask(
                f"{self._conflict(unclear[0])}, and their dates can be read with the day or the "
                "month first.",
                "day_first",
                "true or false",
            )
        if len(undated := np.flatnonzero(disputed & (first == SILENT))):
            raise InputError(
                f"{self._conflict(undated[0])}. Correct one, or add a column of dates that says "
                "which is the latest."
            )
        return first

    def _latest(self, disputed: NDArray[np.bool_], *, day_first: bool) -> NDArray[np.int8]:
        latest = {answer: np.full(self._people, -np.inf) for answer in (YES, NO)}
        for rows in self._rows:
            relevant = disputed[rows.who]
            days = np.full(int(relevant.sum()), np.nan)
            if rows.dates is not None:
                days = read_days(rows.dates, day_first=day_first)[relevant]
            for answer, by_person in latest.items():
                giving = rows.answers[relevant] == answer
                # A row with no date leaves NaN, which is neither earlier nor later than anything.
                with np.errstate(invalid="ignore"):
                    np.maximum.at(by_person, rows.who[relevant][giving], days[giving])
        return (latest[YES] > latest[NO]).astype(np.int8) - (latest[NO] > latest[YES])

    def _conflict(self, person: int) -> str:
        return (
            "One person is listed more than once with conflicting results: "
            f"{self.cite(person, YES)} and {self.cite(person, NO)}"
        )
