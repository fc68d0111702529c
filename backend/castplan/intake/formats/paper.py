"""What a paper register brings with it into a spreadsheet: ditto marks and rows of totals."""

import re
from dataclasses import replace

import numpy as np

from castplan.intake.report import Report
from castplan.intake.table import Column, Table, filled_down
from castplan.text.wording import counted, quoted

# Two quotation marks are not among these, since some exports write them for an empty cell.
_DITTO = re.compile(
    r"(?im)^(?:[\"\u201c\u201d\u3003\u2033]|,,|-+ ?(?:do|\"|//) ?-+|ditto|idem\.?"
    r"|(?:same )?as above)$"
)
_TOTAL = re.compile(r"(?im)^(?:(?:sub|sous|grand|page|monthly)[- ]?)?tota(?:ls?|ux)(?:[ :].*)?$")
_FIGURE = re.compile(r"[\d.,% ]*")
_COLUMNS_WITH_LABELS = 3


def as_if_typed_in_full(table: Table, report: Report) -> Table:
    if table.header_row is None:  # A program wrote it.
        return table
    table = _without_totals(table, report)
    return replace(table, columns=[_without_dittos(column, report) for column in table.columns])


def _matching(pattern: re.Pattern[str], column: Column) -> list[str]:
    """One search of all the values, since there may be a million."""
    return [found[0] for found in pattern.finditer("\n".join(column.values))]


def _without_totals(table: Table, report: Report) -> Table:
    """Such a row starts with its label, and has nothing after it but figures."""
    totals, is_blank_so_far = np.zeros(len(table), np.bool_), np.ones(len(table), np.bool_)
    for place, column in enumerate(table.columns[:_COLUMNS_WITH_LABELS]):
        if labels := _matching(_TOTAL, column):
            rows = is_blank_so_far & column.among(labels)
            for later in table.columns[place + 1 :]:
                rows &= later.parsed(lambda cell: bool(_FIGURE.fullmatch(cell)), np.bool_)
            totals |= rows
        is_blank_so_far &= column.blank
    if not totals.any():
        return table
    report.note(f"Left out of {table.name}, as totals: {counted(int(totals.sum()), 'row')}.")
    return table.take(~totals)


def _without_dittos(column: Column, report: Report) -> Column:
    if not (marks := _matching(_DITTO, column)) or not (dittos := column.among(marks)).any():
        return column
    report.warn(
        f"Read as the cell above: {counted(int(dittos.sum()), 'ditto mark')} in column "
        f"{quoted(column.name)} of {column.table}."
    )
    return filled_down(column, dittos)
