"""Read viral loads as laboratories write them. A result is a range of copies per mL."""

import math
import re
from typing import Literal, NamedTuple

import numpy as np

from castplan.arrays import Floats
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.report import Report, ViralLoadReading
from castplan.intake.table import Column
from castplan.intake.values.statuses import IS_SUPPRESSED
from castplan.network.evidence import SILENT, Answers
from castplan.text.cells import folded, is_missing, number, squeezed, unmistakable
from castplan.text.wording import quoted

Range = tuple[float, float]
Verdict = Literal["suppressed", "unsuppressed", "undecidable"]

_ANYTHING: Range = (0, math.inf)
_UNDETECTED = re.compile(
    "tnd|ldl|bdl|lod|lloq|(target)?(not|non|un)detect(ed|able|e|ee)|indetect(able|avel)"
    "|(nao|no)detect(ado|ada|able|avel)|(below|lowerthan|lessthan)(the)?(detect\\w+|limit\\w*|ldl)"
)
_UNIT = re.compile(r"(copies|copias|cps?|c) ?(/|per|par|por) ?ml\.?|copies|copias")
_LOG = re.compile(r"log ?(10)?")
_COMPARATORS = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">=", "<": "<"}
_COMPARATORS |= {">": ">", "less than": "<", "below": "<", "greater than": ">", "above": ">"}
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[,. '\u2019])\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d+)?")
_TIMES_TEN = re.compile(r" ?[x*\u00d7] ?10 ?[\^e] ?")
_HIGHEST_LOG = 10
_EXAMPLES = 5


class Loads(NamedTuple):
    ranges: Floats  # the least and the most for each row; NaN if it holds no result
    is_suppressed: Answers


def read_loads(column: Column, role: Role, mapping: Mapping, report: Report) -> Loads:
    if role is Role.VIRAL_LOAD and role not in mapping.columns.values():
        check_not_logarithms(column)
    ranges = [read_range(cell, logarithmic=role is Role.LOG_VIRAL_LOAD) for cell in column.values]
    verdicts = [verdict(copies, mapping.viral_load_threshold) for copies in ranges]
    _report(column, verdicts, report)
    results = [(math.nan, math.nan) if copies == _ANYTHING else copies for copies in ranges]
    answers = np.array([IS_SUPPRESSED.get(meaning, SILENT) for meaning in verdicts], np.int8)
    return Loads(
        np.array(results, np.float64).reshape(-1, 2).T[:, column.codes], answers[column.codes]
    )


def read_range(cell: str, *, logarithmic: bool = False) -> Range:
    """The least and the most copies per mL that a result allows.

    >>> read_range("54,000"), read_range("< 40 copies/ml"), read_range("3", logarithmic=True)
    ((54000.0, 54000.0), (0, 40.0), (1000.0, 1000.0))
    """
    if _UNDETECTED.fullmatch(squeezed(_UNIT.sub("", folded(cell)))):
        return 0, 0
    text, says_log = _LOG.subn("", _UNIT.sub("", folded(cell)))
    text = text.strip()
    sign = next((sign for sign in _COMPARATORS if text.startswith(sign)), "")
    text = text.removeprefix(sign).strip()
    if logarithmic or says_log:
        power = number(text)
        copies = round(10**power, 6) if 0 <= power <= _HIGHEST_LOG else math.nan
    else:
        copies = _copies(text)
    if not 0 <= copies < math.inf:
        return _ANYTHING
    match _COMPARATORS.get(sign):
        case "<" | "<=":
            return 0, copies
        case ">":
            return math.nextafter(copies, math.inf), math.inf
        case ">=":
            return copies, math.inf
    return copies, copies


def written(copies: Range) -> str:
    """As `read_range` reads it back.

    >>> [written(read_range(cell)) for cell in ("54,000", "< 40", ">1000", "TND", "5")]
    ['54000', '<40', '>1000', 'not detected', '5 copies/mL']
    """
    least, most = copies
    if math.isnan(least):
        return ""
    if most == 0:
        return "not detected"
    if least == most:
        return unmistakable(least) + (" copies/mL" if least < _HIGHEST_LOG else "")
    if least == 0:
        return f"<{unmistakable(most)}"
    just_below = math.nextafter(least, 0)
    is_rounder = len(repr(just_below)) < len(repr(least))
    return f">{unmistakable(just_below)}" if is_rounder else f">={unmistakable(least)}"


def verdict(copies: Range, threshold: float) -> Verdict:
    least, most = copies
    if most <= threshold:
        return "suppressed"
    return "unsuppressed" if least > threshold else "undecidable"


def check_not_logarithms(column: Column) -> None:
    """Read as copies, logarithms would make everyone suppressed."""
    plain = {cell: copies for cell in column.values if (copies := number(cell)) > 0}
    small = [cell for cell in plain if plain[cell] < _HIGHEST_LOG]
    # 1.500 is fifteen hundred in much of the world, but 4.731 beside 3.2 is a logarithm.
    if len(small) == len(plain) and (odd := [c for c in small if not _GROUPED.fullmatch(c)]):
        raise ask(
            f"{column.place_of(odd[0])}: {quoted(odd[0])} and every other viral load are under "
            f"{_HIGHEST_LOG}, so they may be logarithms or codes rather than copies per mL.",
            "columns",
            f'{{"{column.name}": "log_viral_load"}}, or "suppressed", or "viral_load"',
        )


def _report(loads: Column, verdicts: list[Verdict], report: Report) -> None:
    readings = {reading.meaning: reading for reading in report.viral_loads}
    for cell, meaning, rows in zip(loads.values, verdicts, loads.counts, strict=True):
        if not is_missing(cell):
            if meaning not in readings:
                readings[meaning] = ViralLoadReading(meaning=meaning, rows=0, examples=[])
            readings[meaning].rows += rows
            if len(readings[meaning].examples) < _EXAMPLES:
                readings[meaning].examples.append(cell)
    report.viral_loads = [readings[meaning] for meaning in sorted(readings)]


def _copies(text: str) -> float:
    # No laboratory counts thousandths of a copy, so a mark before three digits is for thousands.
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped["rest"] or "")[:1] != grouped["mark"]:
        text = text.replace(grouped["mark"], "")
    return number(_TIMES_TEN.sub("e", text))
