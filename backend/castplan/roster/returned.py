"""Read the outcomes from worklists that sites have filled in, in whatever form they were saved."""

import datetime
import math

from castplan.errors import InputError
from castplan.intake.drafting.cell_words import outcome_in
from castplan.intake.formats import Upload, read_tables
from castplan.intake.mapping import Mapping
from castplan.intake.reading.dates import days, orders_shown
from castplan.intake.report import Report
from castplan.intake.table import Column, Table
from castplan.network.loads import today
from castplan.roster.outcomes import WORDS, Outcome, Said
from castplan.roster.worklists import ID, OUTCOME, OUTCOME_DATE, SO_FAR
from castplan.text.cells import is_missing, squeezed
from castplan.text.wording import listed, quoted

_SAID: dict[str, Said] = {squeezed(word): said for said, word in WORDS.items()}
_SAID |= {"refused": "declined", "notreached": "not_found", "completed": "finished"}
_MOST_FAULTS_TOLD = 10


def outcomes_in(uploads: list[Upload]) -> list[Outcome]:
    outcomes, faults = list[Outcome](), list[str]()
    for upload in uploads:
        tables = read_tables([upload], Mapping(), Report())
        worklists = [table for table in tables if _column(table, ID) and _column(table, OUTCOME)]
        if not worklists:
            raise InputError(
                f"{upload.name} is not a worklist: it needs the columns {listed([ID, OUTCOME])}.",
                "files",
            )
        for table in worklists:
            outcomes += _outcomes_of(table, faults)
    if faults:
        more = len(faults) - _MOST_FAULTS_TOLD
        told = " ".join(faults[:_MOST_FAULTS_TOLD])
        raise InputError(f"{told} And {more} more." if more > 0 else told, "files")
    if not outcomes:
        raise InputError(
            f"No outcome has been filled in, in the column {quoted(OUTCOME)}.", "files"
        )
    return outcomes


def _column(table: Table, *headers: str) -> list[Column]:
    wanted = {squeezed(header) for header in headers}
    return [column for column in table.columns if squeezed(column.name) in wanted][:1]


def _outcomes_of(table: Table, faults: list[str]) -> list[Outcome]:
    # Saved as CSV, the dates that castplan wrote are in the same style as those that were typed.
    orders = orders_shown(table.columns) or {True, False}
    outcomes = []
    for row in range(len(table)):
        try:
            outcomes.append(_outcome_in(table, row, orders))
        except InputError as fault:
            faults.append(str(fault))
    return [outcome for outcome in outcomes if outcome]


def _outcome_in(table: Table, row: int, orders: set[bool]) -> Outcome | None:
    (ids,), (words,) = _column(table, ID), _column(table, OUTCOME)
    dates = [c for c in _column(table, OUTCOME_DATE, "date") if not is_missing(c[row])]
    if is_missing(words[row]):
        if dates:
            raise InputError(f"{words.place(row)}: there is a date, but no outcome.")
        for so_far in _column(table, SO_FAR):
            if _SAID.get(squeezed(so_far[row]), "offered") not in ("offered", "enrolled"):
                raise InputError(f"{so_far.place(row)}: put the outcome under {quoted(OUTCOME)}.")
        return None
    if not ids[row] or len(ids[row]) > 200:
        raise InputError(f"{ids.place(row)}: there is an outcome, but no id.")
    day = _date_in(dates[0], row, orders) if dates else None
    return Outcome(person=ids[row], state=_said_in(words, row), date=day)


def _said_in(words: Column, row: int) -> Said:
    if said := _SAID.get(squeezed(words[row])):
        return said
    if (outcome := outcome_in(words[row])) in ("died", "left"):
        return "died" if outcome == "died" else "left"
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
