"""What was observed of each person, and the status that follows from it."""

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Floats, Ints, Mask

YES, SILENT, NO = 1, 0, -1

Answers = NDArray[np.int8]
Statuses = NDArray[np.uint8]
Stages = NDArray[np.uint8]


class Status(IntEnum):
    """The numbers are part of the stored format."""

    UNKNOWN = 0
    NEGATIVE = 1
    SUPPRESSED = 2
    UNSUPPRESSED = 3
    LEFT = 4
    DIED = 5

    @property
    def label(self) -> str:
        return self.name.lower()


class Care(IntEnum):
    """A stage of care. Where dates cannot tell, the higher stands. The numbers are stored."""

    UNKNOWN = 0
    NOT_STARTED = 1
    STARTED = 2  # once, at least
    ON_TREATMENT = 3
    NOT_ON_TREATMENT = 4  # now, whether or not they ever were
    INTERRUPTED = 5

    @property
    def label(self) -> str:
        return self.name.lower()


TREATED = Care.STARTED, Care.ON_TREATMENT, Care.INTERRUPTED


@dataclass(frozen=True, eq=False)
class Evidence:
    """An entry for each person. A day is a date's ordinal, and NaN where there is none."""

    has_hiv: Answers
    positive_day: Floats  # of the latest positive test
    negative_day: Floats  # of the latest negative test
    load_least: Floats  # the latest viral load, as a range of copies per mL; NaN if there is none
    load_most: Floats
    load_day: Floats
    said_suppressed: Answers  # in so many words; kept only while no later load replaces it
    said_day: Floats
    earlier_suppressed_day: Floats  # when they were last suppressed, if a result has replaced that
    care: Stages
    care_day: Floats
    on_prep: Mask
    declined_prep: Mask
    must_not_contact: Mask  # they refused contact, or there is a risk of partner violence
    departure: Statuses  # 0, Status.LEFT or Status.DIED
    departure_day: Floats  # or else the last day on which they were said to be here

    @classmethod
    def of_nobody(cls, people: int) -> Self:
        """Nothing is known of any of them."""
        return cls(
            has_hiv=np.zeros(people, np.int8),
            positive_day=np.full(people, np.nan),
            negative_day=np.full(people, np.nan),
            load_least=np.full(people, np.nan),
            load_most=np.full(people, np.nan),
            load_day=np.full(people, np.nan),
            said_suppressed=np.zeros(people, np.int8),
            said_day=np.full(people, np.nan),
            earlier_suppressed_day=np.full(people, np.nan),
            care=np.zeros(people, np.uint8),
            care_day=np.full(people, np.nan),
            on_prep=np.zeros(people, np.bool_),
            declined_prep=np.zeros(people, np.bool_),
            must_not_contact=np.zeros(people, np.bool_),
            departure=np.zeros(people, np.uint8),
            departure_day=np.full(people, np.nan),
        )

    @classmethod
    def of_statuses(cls, status: Statuses) -> Self:
        """Bare statuses, with no date and no viral load."""
        is_positive = np.isin(status, [Status.SUPPRESSED, Status.UNSUPPRESSED])
        return replace(
            cls.of_nobody(len(status)),
            has_hiv=is_positive.astype(np.int8) - (status == Status.NEGATIVE),
            said_suppressed=(status == Status.SUPPRESSED).astype(np.int8),
        )

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def only(self, people: Mask | Ints) -> Self:
        return replace(self, **{name: column[people] for name, column in self.columns.items()})

    def placed(self, numbers: Ints, people: int) -> Self:
        """The same people under these numbers, among others of whom nothing is known."""
        larger = self.of_nobody(people)
        for name, column in larger.columns.items():
            column[numbers] = getattr(self, name)
        return larger

    @property
    def has_load(self) -> Mask:
        """A test that found no virus before someone acquired HIV says nothing of them now."""
        from_before = self.has_seroconverted & (self.load_day < self.positive_day)
        return ~np.isnan(self.load_least) & ~(from_before & (self.load_least == 0))

    def has_low_load(self, threshold: float) -> Mask:
        return self.has_load & (self.load_most <= threshold)

    def has_high_load(self, threshold: float) -> Mask:
        return self.has_load & (self.load_least > threshold)

    def suppressed_day(self, threshold: float) -> Floats:
        """The date of each latest load or statement that shows suppression, or NaN."""
        by_load = np.where(self.load_most <= threshold, self.load_day, np.nan)
        return np.fmax(by_load, np.where(self.said_suppressed == YES, self.said_day, np.nan))

    def last_suppressed_day(self, threshold: float) -> Floats:
        """The last day on which each person was suppressed, whatever came after."""
        return np.fmax(self.suppressed_day(threshold), self.earlier_suppressed_day)

    @property
    def has_seroconverted(self) -> Mask:
        return self.negative_day < self.positive_day

    @property
    def current_care(self) -> Stages:
        """Each stage, unless it is from before they acquired HIV, and so was about other care."""
        is_from_before = self.has_seroconverted & (self.care_day < self.positive_day)
        return np.where(is_from_before, 0, self.care).astype(np.uint8)

    def is_off_treatment(self, threshold: float) -> Mask:
        """Those who are not on treatment, and have not been suppressed since that was said."""
        has_ended = self.last_suppressed_day(threshold) > self.care_day
        return (self.current_care >= Care.NOT_ON_TREATMENT) & ~has_ended

    def without_repeats(self, threshold: float) -> Self:
        """The evidence without what only repeats the latest load, and would outlast a threshold."""
        is_low, is_high = self.has_low_load(threshold), self.has_high_load(threshold)
        is_idle = np.where(self.said_suppressed == YES, is_low, is_high) & np.isnan(self.said_day)
        is_the_latest = self.earlier_suppressed_day <= self.suppressed_day(threshold)
        return replace(
            self,
            said_suppressed=np.where(is_idle, SILENT, self.said_suppressed),
            earlier_suppressed_day=np.where(is_the_latest, np.nan, self.earlier_suppressed_day),
        )

    def is_shown_suppressed(self, threshold: float) -> Mask:
        """Those whose latest load or statement says so, whatever their stage of care."""
        is_said = self.said_suppressed != SILENT
        return np.where(is_said, self.said_suppressed == YES, self.has_low_load(threshold))

    def hiv_status(self, threshold: float) -> Statuses:
        """Whether or not they have died or left. With nothing to show it, nobody is suppressed."""
        suppressed = self.is_shown_suppressed(threshold) & ~self.is_off_treatment(threshold)
        return np.select(
            [self.has_hiv == NO, self.has_hiv == SILENT, suppressed],
            [Status.NEGATIVE, Status.UNKNOWN, Status.SUPPRESSED],
            Status.UNSUPPRESSED,
        ).astype(np.uint8)
