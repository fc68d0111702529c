"""The list of people, as files for a spreadsheet. No cell in them can run as a formula."""

from collections.abc import Callable
from typing import NamedTuple

from castplan.planning.schemas.methods import PRACTICES, title_of
from castplan.planning.schemas.result import Priority, Result
from castplan.reporting import sentences
from castplan.reporting.loads import loads_in_words
from castplan.reporting.reasons import left_unspent, why_listed
from castplan.reporting.workbooks import Cell, Sheet, workbook_bytes
from castplan.text.csv_output import csv_bytes


class _Column(NamedTuple):
    name: str  # in the CSV file, for programs
    heading: str  # in the workbook, for people
    cells: list[Cell]


def list_as_csv(result: Result) -> bytes:
    """The first eight columns never change."""
    columns = _columns(result)
    return csv_bytes([[column.name for column in columns], *_rows(columns)])


def list_as_xlsx(result: Result) -> bytes:
    by_name = {column.name: column for column in _columns(result)}
    wanted = ["site", "need", "viral_load", "viral_load_date", "reason", "share_of_averted"]
    if len(set(by_name["stand_in"].cells)) > 1:
        wanted += ["stand_in", "loss_with_stand_in"]
    filled = [
        name for name in wanted if any(cell not in (None, "") for cell in by_name[name].cells)
    ]
    columns = [by_name[name] for name in ("rank", "id", *filled)]
    about = [
        sentences.headline(result.headline),
        *sentences.findings(result),
        left_unspent(result),
        sentences.ties(result),
        sentences.needs_on_the_list(result),
        loads_in_words(result.viral_loads, result.unsuppressed),
        sentences.NO_REASON_TO_WITHHOLD,
        *result.notes,
        *result.assumptions,
    ]
    return workbook_bytes(
        [
            Sheet("Prioritised", [column.heading for column in columns], _rows(columns)),
            _methods(result),
            Sheet("About", ["About this list"], [[line] for line in about if line]),
        ]
    )


def _columns(result: Result) -> list[_Column]:
    def column(name: str, heading: str, cell: Callable[[Priority], Cell]) -> _Column:
        return _Column(name, heading, [cell(one) for one in result.priorities])

    return [
        _Column("rank", "Rank", [*range(1, len(result.priorities) + 1)]),
        column("id", "Id", lambda one: one.person),
        column("share_of_averted", "Infections averted", lambda one: _figure(one.averted)),
        column("contacts", "Contacts", lambda one: one.contacts),
        column("contacts_at_risk", "Contacts at risk", lambda one: one.contacts_at_risk),
        column("helps_together_with", "Together with", lambda one: "; ".join(one.together_with)),
        column("stand_in", "Stand-in if they decline", lambda one: one.stand_in),
        column(
            "loss_with_stand_in",
            "Fewer infections averted with the stand-in",
            lambda one: _figure(one.loss_with_stand_in),
        ),
        column("tie_decided_by", "Tie decided by", lambda one: one.tie_decided_by),
        column("site", "Site", lambda one: one.site),
        column("viral_load", "Viral load, copies/mL", lambda one: one.viral_load_text),
        column("viral_load_date", "Date of load", lambda one: one.viral_load_date),
        column("reason", "Why", lambda one: why_listed(one, result.settings)),
        column("need", "What they need", lambda one: one.action),
    ]


def _rows(columns: list[_Column]) -> list[list[Cell]]:
    return [list(row) for row in zip(*(column.cells for column in columns), strict=True)]


def _methods(result: Result) -> Sheet:
    lists = [(title_of(plan.method), plan.size, plan.averted) for plan in result.plans]
    lists += [(PRACTICES[one.practice], one.size, one.averted) for one in result.usual_practice]
    return Sheet(
        "Methods",
        ["Method", "People", "Infections averted", "95% interval, from", "To"],
        [
            [title, size, *map(_figure, (averted.mean, averted.low, averted.high))]
            for title, size, averted in lists
        ],
    )


def _figure(value: float | None) -> float | None:
    """To three places, or to five where three would hide the differences between people."""
    return None if value is None else round(value, 3 if abs(value) >= 0.1 else 5)
