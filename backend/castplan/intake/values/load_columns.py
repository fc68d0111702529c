"""Read a column of viral loads. A cell that cannot be read is asked about, never passed over."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.report import Report, ValueReading, ViralLoadReading
from castplan.intake.table import Column, ask_of
from castplan.intake.values.load_words import CODE_FOR_MISSING, says_no_result
from castplan.intake.values.status_words import meaning_of, status_key
from castplan.intake.values.statuses import IS_SUPPRESSED
from castplan.intake.values.viral_loads import (
    ANYTHING,
    GROUPED,
    HIGHEST_LOG,
    Verdict,
    read_range,
    verdict,
)
from castplan.network.evidence import SILENT, Answers
from castplan.text.cells import is_missing, number, squeezed
from castplan.text.wording import listed, quoted

_EXAMPLES = 5
_MOST_VALUES_SHOWN = 50
_DIGITS_OF_A_SURE_CODE = 5
_FEWEST_ROWS_OF_A_SHORTER_CODE = 3


class Loads(NamedTuple):
    ranges: Floats  # the least and the most for each row; NaN if it holds no figure
    is_suppressed: Answers
    said_suppressed: Answers  # where a cell says so in place of a figure


def read_loads(column: Column, role: Role, mapping: Mapping, report: Report) -> Loads:
    cells = as_mapped(column, mapping)
    ranges = [read_range(cell, logarithmic=role is Role.LOG_VIRAL_LOAD) for cell in cells]
    verdicts = [verdict(copies, mapping.viral_load_threshold) for copies in ranges]
    said = [
        _statement(cell) if copies == ANYTHING else None
        for cell, copies in zip(cells, ranges, strict=True)
    ]
    _report(column, [a or b for a, b in zip(said, verdicts, strict=True)], report)
    results = [(math.nan, math.nan) if copies == ANYTHING else copies for copies in ranges]

    def answers(meanings: list[Verdict] | list[Verdict | None]) -> Answers:
        found = [IS_SUPPRESSED.get(meaning or "", SILENT) for meaning in meanings]
        return np.array(found, np.int8)[column.codes]

    figures = np.array(results, np.float64).reshape(-1, 2).T[:, column.codes]
    return Loads(figures, answers(verdicts), answers(said))


def as_mapped(column: Column, mapping: Mapping) -> list[str]:
    """The column's values, each as the mapping restates it."""
    if not (chosen := _chosen(mapping)):
        return list(column.values)
    return [chosen.get(status_key(cell), cell) for cell in column.values]


def refuse_unclear_loads(
    columns: list[tuple[Column, Role]], mapping: Mapping, report: Report
) -> None:
    chosen, rows = _chosen(mapping), Counter[str]()
    places: dict[str, Column] = {}
    for column, role in columns:
        if role is Role.VIRAL_LOAD and not _was_chosen(column, mapping):
            _refuse_logarithms(column, chosen)
        cells = zip(column.values, as_mapped(column, mapping), column.counts, strict=True)
        for cell, restated, count in cells:
            is_chosen = bool(chosen) and status_key(cell) in chosen
            is_clear = _is_clear(restated, role) and (
                is_chosen or not _is_code(cell, count, column)
            )
            if is_chosen or not is_clear:
                rows[cell] += count
            if not is_clear:
                places.setdefault(cell, column)
    shown = sorted(rows, key=lambda cell: cell not in places)[:_MOST_VALUES_SHOWN]
    report.unclear_loads = [
        ValueReading(
            value=cell,
            rows=rows[cell],
            meaning=None if cell in places else chosen[status_key(cell)],
        )
        for cell in sorted(shown)
    ]
    if places:
        first, column = next(iter(places.items()))
        raise ask(
            f"{column.place_of(first)}: it is not clear which viral load is meant by "
            f"{listed(places)}.",
            "viral_loads",
            f'{{{quoted(first)}: "unknown"}}, or "suppressed", "unsuppressed" or a load like "<40"',
        )


def _chosen(mapping: Mapping) -> dict[str, str]:
    return {status_key(cell): meaning for cell, meaning in mapping.viral_loads.items()}


def _was_chosen(column: Column, mapping: Mapping) -> bool:
    return any(
        role.endswith(Role.VIRAL_LOAD) and squeezed(key).endswith(squeezed(column.name))
        for key, role in mapping.columns.items()
    )


def _statement(cell: str) -> Verdict | None:
    meaning = meaning_of(cell)
    return meaning if meaning in ("suppressed", "unsuppressed") else None


def _is_clear(cell: str, role: Role) -> bool:
    has_figure = read_range(cell, logarithmic=role is Role.LOG_VIRAL_LOAD) != ANYTHING
    return has_figure or bool(_statement(cell)) or says_no_result(cell)


def _is_code(cell: str, rows: int, column: Column) -> bool:
    """999999 is hardly a measurement. 999 may be one, unless it is the commonest figure."""
    if not (found := CODE_FOR_MISSING.fullmatch(cell)):
        return False
    if len(found[1]) >= _DIGITS_OF_A_SURE_CODE:
        return True
    counts = zip(column.values, column.counts, strict=True)
    others = [count for other, count in counts if number(other) > 50 and other != cell]
    return rows >= _FEWEST_ROWS_OF_A_SHORTER_CODE and rows > max(others, default=0)


def _refuse_logarithms(column: Column, chosen: dict[str, str]) -> None:
    """Read as copies, logarithms would make everyone suppressed."""
    plain = {cell: copies for cell in column.values if (copies := number(cell)) > 0}
    small = [cell for cell in plain if plain[cell] < HIGHEST_LOG]
    # 1.500 is fifteen hundred in much of the world, but 4.731 beside 3.2 is a logarithm.
    odd = [cell for cell in small if not GROUPED.fullmatch(cell) and status_key(cell) not in chosen]
    if len(small) < len(plain):
        odd = [cell for cell in odd if plain[cell] % 1]
    if odd:
        raise ask_of(
            [column],
            f"{column.place_of(odd[0])}: viral loads such as {quoted(odd[0])} are under "
            f"{HIGHEST_LOG}, so they may be logarithms or codes rather than copies per mL.",
            f'{{"{column.name}": "log_viral_load"}}, or "suppressed", or "viral_load"',
            [Role.LOG_VIRAL_LOAD, Role.VIRAL_LOAD, Role.SUPPRESSED],
        )


def _report(loads: Column, verdicts: list[Verdict], report: Report) -> None:
    readings = {reading.meaning: reading for reading in report.viral_loads}
    rows = Counter[Verdict]()
    cells = zip(loads.values, verdicts, loads.counts, strict=True)
    # Words such as "LDL" are the examples worth checking.
    for cell, meaning, count in sorted(cells, key=lambda found: found[0].isdecimal()):
        if not is_missing(cell):
            if meaning not in readings:
                readings[meaning] = ViralLoadReading(meaning=meaning, rows=0, examples=[])
            rows[meaning] += count
            if len(readings[meaning].examples) < _EXAMPLES:
                readings[meaning].examples.append(cell)
    for meaning, count in rows.items():
        readings[meaning].rows += count
    report.viral_loads = [readings[meaning] for meaning in sorted(readings)]
