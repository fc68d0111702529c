"""Read the outcomes from worklists that sites have filled in, in whatever form they were saved."""

import datetime
import math
from collections.abc import Iterator

from castplan.errors import InputError
from castplan.intake.formats import Upload, read_tables
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report
from castplan.intake.table import Column, Table
from castplan.intake.values.dates import days, orders_shown
from castplan.intake.values.outcomes import outcome_of
from castplan.network.loads import today
from castplan.roster.outcomes import WORDS, Outcome, Said
from castplan.roster.worklists import ID, OUTCOME, OUTCOME_DATE
from castplan.text.cells import is_missing, squeezed
from castplan.text.wording import listed, quoted

_SAID: dict[str, Said] = {squeezed(word): said for said, word in WORDS.items()}
_SAID |= {"refused": "declined", "notreached": "not_found", "completed": "finished"}


def outcomes_in(uploads: list[Upload]) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for upload in uploads:
        tables = read_tables([upload], Mapping(), Report())
        worklists = [table for table in tables if _column(table, ID) and _column(table, OUTCOME)]
        if not worklists:
            raise InputError(
                f"{upload.name} is not a worklist: it needs the columns {listed([ID, OUTCOME])}.",
                "files",
            )
        for table in worklists:
            outcomes += _outcomes_of(table)
    if not outcomes:
        raise InputError(
            f"No outcome has been filled in, in the column {quoted(OUTCOME)}.", "files"
        )
    return outcomes


def _column(table: Table, *headers: str) -> list[Column]:
    wanted = {squeezed(header) for header in headers}
    return [column for column in table.columns if squeezed(column.name) in wanted][:1]


def _outcomes_of(table: Table) -> Iterator[Outcome]:
    (ids,), (words,) = _column(table, ID), _column(table, OUTCOME)
    dates = next(iter(_column(table, OUTCOME_DATE, "date")), None)
    orders = (orders_shown([dates]) if dates is not None else set()) or {True, False}
    for row in range(len(table)):
        is_dated = dates is not None and not is_missing(dates[row])
        if is_missing(words[row]):
            if dates is not None and is_dated:
                raise InputError(f"{words.place(row)}: there is a date, but no outcome.", "files")
            continue
        if not ids[row] or len(ids[row]) > 200:
            raise InputError(f"{ids.place(row)}: there is an outcome, but no id.", "files")
        day = _date_in(dates, row, orders) if dates is not None and is_dated else None
        yield Outcome(person=ids[row], state=_said_in(words, row), date=day)


def _said_in(words: Column, row: int) -> Said:
    if said := _SAID.get(squeezed(words[row])):
        return said
    if (outcome := outcome_of(words[row])) == "died" or outcome == "left":
        return outcome
    raise InputError(
        f"{words.place(row)}: {quoted(words[row])} is not an outcome. Write one of "
        f"{listed(WORDS.values())}.",
        "files",
    )


def _date_in(dates: Column, row: int, orders: set[bool]) -> datetime.date:
    readings = {days(dates[row], day_first=day_first) for day_first in orders}
    found = sorted({datetime.date.fromordinal(int(d)) for d in readings if not math.isnan(d)})
    possible = [day for day in found if day <= today()] or found[:1]
    if len(possible) != 1:
        fault = "can be read with the day or the month first" if found else "is not a date"
        raise InputError(
            f"{dates.place(row)}: {quoted(dates[row])} {fault}. Write it as in 2026-03-31.", "files"
        )
    return possible[0]
