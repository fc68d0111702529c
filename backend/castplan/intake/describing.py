"""Tell the reader how each table, each column and a few people were understood."""

from collections import Counter

import numpy as np

from castplan.intake.columns.mapped import CONTACT_IDS, MappedTable, at_end
from castplan.intake.layouts import layout_of
from castplan.intake.layouts.lists import Lists
from castplan.intake.mapping import Role
from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.report import ColumnReading, PersonReading, Report, RowReading, TableReading
from castplan.intake.table import Column, UnclearColumnError
from castplan.intake.values import dates, viral_loads
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.text.wording import listed

_SAMPLE_ROWS = 4
_LONGEST_SAMPLE = 40
_NAMES_IN_A_NOTE = 8
_PEOPLE_SHOWN = 6
_ROWS_OF_A_PERSON = 2


def describe_tables(mapped: list[MappedTable], report: Report) -> None:
    headers = Counter(column.name for table in mapped for column in table.table.columns)
    for table in mapped:
        source = table.table
        columns = [
            ColumnReading(
                name=column.name,
                key=column.name if headers[column.name] == 1 else f"{source.key}/{column.name}",
                role=_role_shown(table, column),
                about=table.end_of(column),
                sample=[] if table.roles[column] is Role.IDENTIFYING else _sample(column),
            )
            for column in source.columns
        ]
        report.tables.append(
            TableReading(
                name=source.name,
                key=source.key,
                layout=_layout_name(table),
                header_row=source.header_row,
                rows=len(source),
                columns=columns,
            )
        )
    for doubt in (doubt for table in mapped for doubt in table.doubts):
        if isinstance(doubt, UnclearColumnError):
            mark_question(doubt, report)


def mark_question(question: UnclearColumnError, report: Report) -> None:
    for table in report.tables:
        for column in table.columns:
            if (table.name, column.name) in question.columns and not column.question:
                column.question, column.likely_answers = question.question, list(question.answers)


def account_for_columns(table: MappedTable, report: Report) -> None:
    for remark in table.remarks:
        report.warn(remark)
    for role, reason in (
        (Role.IDENTIFYING, "Dropped from {}, as they could identify a person: {}."),
        (Role.IGNORE, "Not used from {}: {}."),
    ):
        names = [column.name for column in table.all(role) if not column.blank.all()]
        for first in range(0, len(names), _NAMES_IN_A_NOTE):
            some = listed(names[first : first + _NAMES_IN_A_NOTE])
            report.note(reason.format(table.table.name, some))


def describe_people(network: Network, lists: Lists, index: PersonIndex, report: Report) -> None:
    """The first of each status in the files, and the first of each who has a viral load."""
    evidence = network.evidence
    described = [rows for rows in lists.people if rows.facts]
    numbers = [index.numbers(rows.ids) for rows in described]
    who = np.concatenate([np.empty(0, np.int32), *numbers])
    sorts = 2 * network.status[who].astype(np.intp) + evidence.has_load[who]
    _, firsts = np.unique(sorts, return_index=True)
    chosen = dict.fromkeys(who[[*np.sort(firsts), *range(min(len(who), _PEOPLE_SHOWN))]].tolist())
    for person in list(chosen)[:_PEOPLE_SHOWN]:
        rows = [
            RowReading(
                place=f"{part.ids.table}, {part.ids.row_word} {part.ids.row_numbers[row]}",
                cells={c.name: _shown(c[row]) for c in part.facts.values() if c[row]},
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


def _role_shown(table: MappedTable, column: Column) -> Role:
    role = table.roles[column]
    if role is Role.ATTRIBUTE or not table.describes_people:
        return role
    return at_end(role, table.end_of(column))


def _layout_name(table: MappedTable) -> str | None:
    if table.lists_contacts and len(table.all(*CONTACT_IDS)) > 1:
        return "Partners side by side"
    if table.has(Role.ID, Role.TEST):
        return "A row for each test"
    layout = layout_of(table)
    return layout.NAME if layout else None


def _sample(column: Column) -> list[str]:
    """The first cells that hold something, since a column may start with many blanks."""
    return [_shown(column[row]) for row in np.flatnonzero(~column.blank)[:_SAMPLE_ROWS].tolist()]


def _shown(cell: str) -> str:
    return cell.removesuffix("T00:00:00")[:_LONGEST_SAMPLE]
