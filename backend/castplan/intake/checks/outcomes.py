"""Someone who died or left has no later visit or viral load."""

from collections.abc import Iterator

import numpy as np

from castplan.intake.checks.failure import Failure
from castplan.intake.mapping import DEPARTURES, Role
from castplan.intake.reading import ReadTable
from castplan.intake.reading.dates import likely_days
from castplan.intake.table import ask_about
from castplan.network.model import Network
from castplan.text.wording import people

_DAYS_FOR_A_LATE_ENTRY = 60
_SHARE_OF_SLIPS = 0.1


def gone_but_seen_later(read: ReadTable, network: Network) -> Iterator[Failure]:
    visits = [field.written for field in read.table.fields if field.details.holds == "visit"]
    for rows in read.records.people:
        for fact in rows.all(*DEPARTURES):
            dates = fact.written if fact.role is Role.DIED else fact.dates
            if dates is None:
                continue
            is_gone = ~dates.blank if fact.role is Role.DIED else fact.cells.among(["died", "left"])
            ids, gone = rows.ids.take(is_gone), likely_days(dates.take(is_gone))
            numbers = ids.parsed(
                lambda i: -1 if (n := network.number_of(i)) is None else n, np.intp
            )
            seen = network.evidence.load_day[numbers]
            for visit in visits if read.table.row == "person" else ():
                seen = np.fmax(seen, likely_days(visit.take(is_gone)))
            is_away = (numbers >= 0) & (network.evidence.departure[numbers] > 0)
            count = int(np.sum(is_away & (seen > gone + _DAYS_FOR_A_LATE_ENTRY)))
            if count > _SHARE_OF_SLIPS * len(ids):
                problem = (
                    f"says that {people(count)} died or left, who have a later visit or load. "
                )
                problem += "It may hold an earlier outcome, another programme's, or a transfer in."
                yield Failure(ask_about(fact.written, problem, Role.IGNORE, fact.role.at(fact.end)))
