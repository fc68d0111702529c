"""Tell the reader how each table and each column was understood."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import get_args

import numpy as np

from castplan.errors import InputError
from castplan.intake.drafting.cells import Cells
from castplan.intake.drafting.draft import Draft
from castplan.intake.drafting.headers import header_of
from castplan.intake.drafting.values import CHOICES
from castplan.intake.mapping import CONTACT_IDS, FACTS, IDS, LOADS, STAGES, UNUSED, Meaning, Role
from castplan.intake.merging.sample import shown
from castplan.intake.reading.fields import MEANS_NOBODY
from castplan.intake.report import (
    ColumnReading,
    Report,
    StatusReading,
    TableReading,
    ValueReading,
)
from castplan.intake.table import Column, Table, UnclearColumnError
from castplan.text.wording import listed

_SAMPLE_CELLS = 4
_ROWS_SAMPLED = 300
_NAMES_IN_A_NOTE = 8
_MOST_VALUES_SHOWN = 50
_CHOICES = CHOICES | dict.fromkeys((*IDS, Role.OTHER_ID), (MEANS_NOBODY,))
_CHOICES[Role.TEST_RESULT] = ("positive", "negative", *CHOICES[Role.VIRAL_LOAD])
_DROPPED = {
    Role.IDENTIFYING: "Dropped from {}, as they could identify a person: {}.",
    Role.IGNORE: "Not used from {}: {}.",
}


def describe_tables(tables: list[Table], draft: Draft, report: Report) -> None:
    for remark in draft.remarks:
        report.warn(remark)
    for table in tables:
        columns = [_described(table, column, draft) for column in table.columns]
        report.tables.append(
            TableReading(
                name=table.name,
                key=table.key,
                layout=_layout_name(columns) if table in draft.readable else None,
                row=draft.row_of(table),
                is_sheet=table.is_sheet,
                header_row=table.header_row,
                rows=len(table),
                living_with_hiv=draft.is_living_with_hiv(table),
                columns=columns,
            )
        )
        for role, note in _DROPPED.items() if table in draft.readable else ():
            names = [
                c.name
                for c, one in zip(table.columns, columns, strict=True)
                if one.role is role and not c.blank.all()
            ]
            for first in range(0, len(names), _NAMES_IN_A_NOTE):
                report.note(note.format(table.name, listed(names[first:][:_NAMES_IN_A_NOTE])))


def mark_questions(questions: Iterable[InputError], tables: list[Table], report: Report) -> None:
    """Put each question about a column's role, or about its values, beside that column."""
    readings = {(table.name, c.name): c for table in report.tables for c in table.columns}
    columns = {(table.name, c.name): c for table in tables for c in table.columns}
    for question in (one for one in questions if isinstance(one, UnclearColumnError)):
        for key in filter(readings.__contains__, question.columns):
            reading, column = readings[key], columns[key]
            if question.cells:
                rows = dict(zip(column.values, column.counts, strict=True))
                unclear = [
                    ValueReading(value=c, meaning=None, rows=rows.get(c, 0)) for c in question.cells
                ]
                reading.values = _unclear_first([*unclear, *reading.values])
            elif not reading.question:
                reading.question, reading.likely_answers = question.question, [*question.answers]

    statuses = _gathered(report, Role.STATUS, *STAGES)
    known = (None, *get_args(Meaning))
    report.statuses = [
        StatusReading(**one.model_dump()) for one in statuses if one.meaning in known
    ]
    report.unclear_loads = _gathered(report, *LOADS)
    report.tests = _gathered(report, Role.TEST)


def _described(table: Table, column: Column, draft: Draft) -> ColumnReading:
    key, mapping = draft.keys[table.name, column.name], draft.mapping
    is_read = table in draft.readable
    role = mapping.columns[key] if is_read else Role.IGNORE
    details = mapping.details.get(key)
    cells = (column.values[code] for code in dict.fromkeys(column.codes[:_ROWS_SAMPLED].tolist()))
    sample = list(filter(None, cells)) or list(filter(None, column.values[: _SAMPLE_CELLS + 1]))
    is_hidden = role is Role.IDENTIFYING or (not is_read and header_of(column.name).identifies)
    choices = _CHOICES.get(role.plain, ())
    meanings = mapping.values.get(key, {}) if choices or role is Role.KIND else {}
    if role.plain is Role.SITE:
        meanings = {cell: cell for cell in column.values if cell} | mapping.values.get(key, {})
    if details and details.otherwise == "unknown":
        meanings = dict.fromkeys(filter(None, column.values), "unknown") | meanings
    assumed = draft.passed_over.get(key, set())
    counts = zip(column.values, column.counts, strict=True) if meanings else ()
    basis = mapping.origins["columns"][key] if is_read else None
    return ColumnReading(
        name=column.name,
        key=key,
        role=role.plain if role.plain is Role.ATTRIBUTE else role,
        about=role.end or (details and details.about) or None,
        origin=basis and basis.origin,
        reason=basis.reason if basis else "",
        values=_unclear_first(
            ValueReading(value=c, meaning=meanings[c], rows=n, is_assumed=c in assumed)
            for c, n in counts
            if c in meanings
        ),
        choices=list(choices),
        id_style=_style_of_ids(column, sample) if role in UNUSED else "",
        sample=[] if is_hidden else list(map(shown, sample[:_SAMPLE_CELLS])),
    )


def _style_of_ids(column: Column, sample: list[str]) -> str:
    """Such as "AA-999", if most cells are different codes. It shows no letter or digit of one."""
    cells = Cells(column)
    are_codes = cells.most(
        lambda c: any(map(str.isdigit, c)) and not c.isdecimal() and " " not in c
    )
    is_varied = 2 * len(column.values) > np.sum(~column.blank)
    if is_varied and are_codes and not (cells.are_dates or cells.are_phones or cells.are_numbers):
        return re.sub(r"[^\W\d]", "A", re.sub(r"\d", "9", shown(sample[0])))
    return ""


def _unclear_first(values: Iterable[ValueReading]) -> list[ValueReading]:
    ranked = sorted(values, key=lambda one: (one.meaning is not None, -one.rows))
    return sorted(ranked[:_MOST_VALUES_SHOWN], key=lambda one: (one.meaning is not None, one.value))


def _gathered(report: Report, *roles: Role) -> list[ValueReading]:
    """The values of all the columns with these roles."""
    rows = Counter[tuple[str, str | None]]()
    for column in (c for table in report.tables for c in table.columns if c.role.plain in roles):
        rows.update({(one.value, one.meaning): one.rows for one in column.values})
    values = (ValueReading(value=v, meaning=m, rows=count) for (v, m), count in rows.items())
    return sorted(_unclear_first(values), key=lambda one: one.value)


def _layout_name(columns: list[ColumnReading]) -> str:
    roles = Counter(column.role.plain for column in columns)
    if sum(roles[role] for role in CONTACT_IDS) > 1:
        return "Partners side by side"
    if roles[Role.SOURCE]:
        describes_people = any(roles[role] for role in (*FACTS, Role.TEST, Role.ATTRIBUTE))
        return "Index-testing register" if describes_people else "Contacts"
    names = {
        Role.TEST: "A row for each test",
        Role.RECRUITER: "Recruiter table",
        Role.OWN_COUPON: "Coupon table",
    }
    return next((name for role, name in names.items() if roles[role]), "People")
