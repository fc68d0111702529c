"""Tell the reader how a few people were understood, beside their rows."""

import numpy as np

from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.reading import dates, viral_loads
from castplan.intake.reading.records import Records
from castplan.intake.report import PersonReading, Report, RowReading
from castplan.network.evidence import Status
from castplan.network.model import Network

_LONGEST_SAMPLE = 40
_PEOPLE_SHOWN = 6
_ROWS_OF_A_PERSON = 2


def describe_people(network: Network, records: Records, index: PersonIndex, report: Report) -> None:
    """The first of each status in the files, and the first of each who has a viral load."""
    evidence = network.evidence
    described = [rows for rows in records.people if rows.facts]
    numbers = [index.numbers(rows.ids) for rows in described]
    who = np.concatenate([np.empty(0, np.int32), *numbers])
    sorts = 2 * network.status[who].astype(np.intp) + evidence.has_load[who]
    _, firsts = np.unique(sorts, return_index=True)
    chosen = dict.fromkeys(who[[*np.sort(firsts), *range(min(len(who), _PEOPLE_SHOWN))]].tolist())
    for person in list(chosen)[:_PEOPLE_SHOWN]:
        rows = [
            RowReading(
                place=f"{part.ids.table}, {part.ids.row_word} {part.ids.row_numbers[row]}",
                cells={
                    column.name: shown(column[row])
                    for fact in part.facts
                    for column in (fact.written, fact.dates)
                    if column is not None and column[row]
                },
            )
            for part, people in zip(described, numbers, strict=True)
            for row in np.flatnonzero(people == person)[:1].tolist()
        ]
        copies = float(evidence.load_least[person]), float(evidence.load_most[person])
        tested = np.fmax(evidence.positive_day[person], evidence.negative_day[person])
        day = evidence.load_day[person] if evidence.has_load[person] else tested
        report.people.append(
            PersonReading(
                id=network.ids[person],
                status=Status(network.status[person]).label,
                viral_load=viral_loads.written(copies),
                date=dates.written(float(np.floor(day))),
                rows=rows[:_ROWS_OF_A_PERSON],
            )
        )


def shown(cell: str) -> str:
    return cell.removesuffix("T00:00:00")[:_LONGEST_SAMPLE]
