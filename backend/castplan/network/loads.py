"""How many viral loads there are, and how old. A stored network is counted again each day."""

from datetime import UTC, date, datetime

import numpy as np
from pydantic import BaseModel

from castplan.arrays import Floats
from castplan.network.evidence import Evidence, Status, Statuses
from castplan.network.summary import LoadCounts

CURRENT_FOR_DAYS = 365


def today() -> date:
    return datetime.now(UTC).date()


def oldest_current_day() -> int:
    return today().toordinal() - CURRENT_FOR_DAYS


def is_old(day: date | None) -> bool:
    return day is not None and day.toordinal() < oldest_current_day()


class LoadTally(BaseModel):
    high: int
    missing: int
    unsuppressed_by_day: dict[int, int]
    suppressed_by_day: dict[int, int]

    @classmethod
    def of(cls, evidence: Evidence, status: Statuses, threshold: float) -> "LoadTally":
        unsuppressed, has_load = status == Status.UNSUPPRESSED, evidence.has_load
        return cls(
            high=np.sum(unsuppressed & (evidence.load_least > threshold)),
            missing=np.sum(unsuppressed & ~has_load),
            unsuppressed_by_day=_by_day(evidence.load_day[unsuppressed & has_load]),
            suppressed_by_day=_by_day(evidence.load_day[(status == Status.SUPPRESSED) & has_load]),
        )

    def as_of_today(self) -> LoadCounts:
        oldest = oldest_current_day()

        def old(by_day: dict[int, int]) -> int:
            return sum(count for day, count in by_day.items() if day < oldest)

        return LoadCounts(
            high=self.high,
            missing=self.missing,
            old=old(self.unsuppressed_by_day),
            old_suppressed=old(self.suppressed_by_day),
        )


def _by_day(days: Floats) -> dict[int, int]:
    distinct, counts = np.unique(days[~np.isnan(days)].astype(np.int64), return_counts=True)
    return dict(zip(distinct.tolist(), counts.tolist(), strict=True))
