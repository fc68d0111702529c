"""Turn the columns about one person into lists that each have one column for a role."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from castplan.arrays import Mask
from castplan.intake.columns.dating import dates_an_outcome, result_dated_by
from castplan.intake.columns.judging import usual_roles
from castplan.intake.columns.mapped import (
    LOADS,
    RESULT_DATES,
    RESULTS,
    MappedTable,
    which_of,
)
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.layouts.attributes import attributes_of
from castplan.intake.layouts.lists import PeopleList
from castplan.intake.layouts.plain_cells import in_plain_words
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report
from castplan.intake.table import Column, blanked, constant
from castplan.intake.values.load_columns import as_mapped
from castplan.intake.values.status_words import meaning_of, status_key
from castplan.intake.values.viral_loads import ANYTHING, read_range, verdict
from castplan.text.cells import yes_or_no
from castplan.text.wording import listed

_OTHER_FACTS = [
    Role.NEGATIVE_DATE,
    Role.PREP,
    Role.DO_NOT_CONTACT,
    Role.OUTCOME,
    Role.DIED,
    Role.LABEL,
]


@dataclass
class _Result:
    """One column of results, of which a person may have several."""

    written: Column
    cells: Column
    role: Role


def people_lists(
    table: MappedTable, ids: Column, mapping: Mapping, report: Report
) -> list[PeopleList]:
    """The first has the attributes. Any other has a further column of the same role as one."""
    lists = [PeopleList(ids, attributes=attributes_of(table, ids, report))]
    for role in RESULTS:
        results = [
            _Result(column, in_plain_words(table, column, mapping), role)
            for column in table.about(ids, role)
        ]
        if len(results) > 1:
            lists += _several(results, table, ids, mapping, report)
        elif results:
            lists[0].facts[role] = results[0].cells
    lists[0].facts |= _dates_of_single_results(table, ids, lists[0])
    of_outcomes = [c for c in table.about(ids, Role.DATE) if dates_an_outcome(table, c)]
    for role in _OTHER_FACTS:
        for place, column in enumerate(table.about(ids, role)):
            if role is Role.OUTCOME and of_outcomes:
                cells, dates = (
                    in_plain_words(table, column, mapping),
                    table.nearest(column, of_outcomes),
                )
                lists.append(PeopleList(ids, {role: cells, Role.DATE: dates}))
                continue
            if place:
                lists.append(PeopleList(ids))
            lists[-1 if place else 0].facts[role] = in_plain_words(table, column, mapping)
    return lists


def _dated(table: MappedTable, ids: Column) -> dict[Column, Column]:
    """For each result that has one, its own column of dates."""
    found: dict[Column, Column] = {}
    for role in (Role.VIRAL_LOAD_DATE, Role.DATE):
        for dates in table.about(ids, role):
            if (result := result_dated_by(table, dates, role, set(found))) is not None:
                found[result] = dates
    return found


def _dates_of_single_results(
    table: MappedTable, ids: Column, rows: PeopleList
) -> dict[Role, Column]:
    dates = {}
    for role in RESULT_DATES:
        columns = [c for c in table.about(ids, role) if not dates_an_outcome(table, c)]
        of_several = [d for r, d in _dated(table, ids).items() if table.roles[r] not in rows.facts]
        if len(columns := [c for c in columns if c not in of_several or len(columns) == 1]) > 1:
            raise which_of(columns, role)
        if columns:
            dates[role] = columns[0]
    # The day of a diagnosis says nothing of when a load was measured.
    day = dates.get(Role.DATE)
    if (
        day is not None
        and header_of(day.name).has(Topic.HIV, Topic.DIAGNOSIS)
        and not usual_roles(day)
    ):
        dates.setdefault(Role.VIRAL_LOAD_DATE, constant("", like=day))
    return dates


def _several(
    results: list[_Result], table: MappedTable, ids: Column, mapping: Mapping, report: Report
) -> Iterator[PeopleList]:
    """Dates say which result stands. Failing that, the headers may. Failing that, ask."""
    dated = _dated(table, ids)
    results.sort(key=lambda result: _lateness(result.written))
    for place, earlier in enumerate(results):
        for later in results[place + 1 :]:
            has_dates = np.all(
                [_filled(dated.get(r.written), ids) for r in (earlier, later)], axis=0
            )
            _let_the_later_stand(earlier, later, ids, has_dates, mapping)
    report.note(
        f"Read together, so that the latest result stands: "
        f"{listed(result.written.name for result in results)} of {ids.table}."
    )
    for result in results:
        facts = {result.role: result.cells}
        if result.written in dated:
            facts[Role.DATE] = dated[result.written]
        yield PeopleList(ids, facts)


def _filled(dates: Column | None, like: Column) -> Mask:
    return np.zeros(len(like), np.bool_) if dates is None else ~dates.blank


def _lateness(column: Column) -> tuple[int, int]:
    """A test comes after the status with which someone arrived."""
    header = header_of(column.name)
    ranks = {Topic.FINAL: 3, Topic.EARLIER: -1, Topic.LATER: 2, Topic.TEST: 1}
    return next((rank for topic, rank in ranks.items() if header.has(topic)), 0), header.number or 0


def _let_the_later_stand(
    earlier: _Result, later: _Result, ids: Column, has_dates: Mask, mapping: Mapping
) -> None:
    before, after = _answers(earlier, mapping), _answers(later, mapping)
    differ = (before != "") & (after != "") & (before != after) & ~has_dates
    is_ordered = _lateness(earlier.written) != _lateness(later.written)
    # Only a confirmatory test undoes a positive one.
    undoes = (after == "negative") & (not header_of(later.written.name).has(Topic.FINAL))
    if np.any(differ & (undoes | (not is_ordered))):
        raise which_of([earlier.written, later.written], later.role)
    if is_ordered:
        is_superseded = np.zeros(len(ids.values), np.bool_)
        is_superseded[ids.codes[after != ""]] = True
        rows = is_superseded[ids.codes] & ~has_dates
    else:  # "Detected" beside the figure itself.
        rows = (after != "") & (before == "")
        later.cells = blanked(later.cells, (before != "") & (after == ""))
    earlier.cells = blanked(earlier.cells, rows)


def _answers(result: _Result, mapping: Mapping) -> np.typing.NDArray[np.str_]:
    """What each row comes to, or nothing if it does not say."""
    chosen = {status_key(value): meaning for value, meaning in mapping.statuses.items()}

    def status_in(cell: str) -> str:
        meaning = chosen.get(status_key(cell)) or meaning_of(cell)
        return "" if meaning in (None, "unknown") else "negative" if meaning == "negative" else "+"

    def suppression_in(cell: str) -> str:
        if result.role is Role.SUPPRESSED and (answer := yes_or_no(cell)) is not None:
            return "suppressed" if answer else "unsuppressed"
        copies = read_range(cell, logarithmic=result.role is Role.LOG_VIRAL_LOAD)
        if copies != ANYTHING:
            return verdict(copies, mapping.viral_load_threshold)
        return meaning if (meaning := meaning_of(cell)) in ("suppressed", "unsuppressed") else ""

    cells = as_mapped(result.cells, mapping) if result.role in LOADS else result.cells.values
    answers = map(status_in if result.role is Role.STATUS else suppression_in, cells)
    return np.array(["", *answers])[1:][result.cells.codes]
