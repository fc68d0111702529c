"""Of all the rows that answer one question about a person, find the one that stands."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from castplan.arrays import Floats, Mask, best_rows, mask_of
from castplan.errors import InputError
from castplan.intake.merging.observations import Said
from castplan.intake.table import Column
from castplan.network.evidence import NO, SILENT, YES, Answers
from castplan.text.wording import quoted

DaysOf = Callable[[Column], Floats]


@dataclass(frozen=True)
class Latest:
    """One result for each person who has one."""

    is_given: Mask
    answer: Answers
    day: Floats
    least: Floats  # with `most`, a viral load's range
    most: Floats

    def or_else(self, other: "Latest", where: Mask) -> "Latest":
        """This result where `where` is true, and elsewhere the other."""
        return Latest(
            is_given=np.where(where, self.is_given, other.is_given),
            answer=np.where(where, self.answer, other.answer),
            day=np.where(where, self.day, other.day),
            least=np.where(where, self.least, other.least),
            most=np.where(where, self.most, other.most),
        )

    def dropped(self, where: Mask) -> "Latest":
        return no_results(len(where)).or_else(self, where)

    def is_higher_than(self, other: "Latest") -> Mask:
        return (self.least > other.least) | ((self.least == other.least) & (self.most > other.most))


def no_results(people: int) -> Latest:
    day, least, most = np.full((3, people), np.nan)
    return Latest(np.zeros(people, np.bool_), np.zeros(people, np.int8), day, least, most)


class Rows:
    """The rows of all columns that answer one question, without those that say nothing."""

    def __init__(self, columns: list[Said], people: int, days_of: DaysOf) -> None:
        self._columns, self._people = columns, people
        who, answers, figures = [np.empty(0, np.int32)], [np.empty(0, np.int8)], [np.empty((3, 0))]
        for said in columns:
            rows = np.flatnonzero(_speaks(said))
            part = np.full((3, len(rows)), np.nan)
            if said.dates is not None:
                part[0] = days_of(said.dates)[rows]
            if said.ranges is not None:
                part[1:] = said.ranges[:, rows]
            who.append(said.who[rows])
            answers.append(said.answers[rows])
            figures.append(part)
        self.who, self.answer = np.concatenate(who), np.concatenate(answers)
        self.day, self.least, self.most = np.concatenate(figures, axis=1)

    def anyone_in(self, rows: Mask) -> Mask:
        return mask_of(self.who[rows], self._people)

    def last_day(self, rows: Mask) -> Floats:
        """For each person, the latest date among these rows."""
        last, dated = np.full(self._people, np.nan), rows & ~np.isnan(self.day)
        np.fmax.at(last, self.who[dated], self.day[dated])
        return last

    def disputed(self) -> Mask:
        """Those with both answers."""
        return self.anyone_in(self.answer == YES) & self.anyone_in(self.answer == NO)

    def conflicts(self) -> Iterator[InputError]:
        """A refusal, if someone has both answers and dates do not say which is the later."""
        yes, no = self.answer == YES, self.answer == NO
        if (disputed := self.disputed()).any():
            is_undated = self.anyone_in((yes | no) & np.isnan(self.day))
            is_same_day = self.last_day(yes) == self.last_day(no)
            if len(unsettled := np.flatnonzero(disputed & (is_undated | is_same_day))):
                yield InputError(
                    "One person is listed more than once with conflicting results: "
                    f"{self.cite(unsettled[0], yes)} and {self.cite(unsettled[0], no)}. Correct "
                    "one, or add a column of dates that says which is the latest."
                )

    def latest(self) -> Latest:
        """Of two on one day, the higher load. A row with no date yields to one that has."""
        found = no_results(self._people)
        is_one_of_several = np.bincount(self.who, minlength=self._people)[self.who] > 1
        several = np.flatnonzero(is_one_of_several)
        keys = self.who, self.day, self.least, self.most
        last_of_each = several[best_rows(*(key[several] for key in keys))]
        rows = np.concatenate([np.flatnonzero(~is_one_of_several), last_of_each])
        who = self.who[rows]
        found.is_given[who] = True
        found.answer[who], found.day[who] = self.answer[rows], self.day[rows]
        found.least[who], found.most[who] = self.least[rows], self.most[rows]
        return found

    def cite(self, person: int, rows: Mask) -> str:
        """The latest of these rows that is about this person, and where it is."""
        theirs = np.flatnonzero(rows & (self.who == person))
        wanted = int(theirs[np.nan_to_num(self.day[theirs], nan=np.inf).argmax()])
        for said in self._columns:
            speaking = np.flatnonzero(_speaks(said))
            if wanted < len(speaking):
                row = int(speaking[wanted])
                return f"{said.column.place(row)} ({quoted(said.column[row])})"
            wanted -= len(speaking)
        raise LookupError("The row is in no column.")


def _speaks(said: Said) -> Mask:
    """A blank or a failed test changes nothing."""
    return said.answers != SILENT if said.ranges is None else ~np.isnan(said.ranges[0])
