"""Read viral loads as laboratories write them. A result is a range of copies per mL."""

import math
import re
from typing import Literal

from castplan.text.cells import folded, number, unmistakable

Range = tuple[float, float]
Verdict = Literal["suppressed", "unsuppressed", "undecidable"]

ANYTHING: Range = (0, math.inf)
# Drafting restates a laboratory's words as a figure, with any sign, or as one of these.
NOT_DETECTED, ABOVE_LIMIT = "not detected", "above limit"

CODE_FOR_MISSING = re.compile(r"(9{2,}[98]|8{3,}|7{5,})([.,]0+)?")
UNIT = re.compile(r"(copies|copias|cop|cps?|c) ?(/|per|par|por) ?ml\.?|copies|copias|\bcpm\b")
SIGN = re.compile("<=|>=|=<|=>|[<>≤≥=]")
_PLAIN_SIGNS = {"=<": "<=", "≤": "<=", "=>": ">=", "≥": ">="}
_LONGEST_LOAD = 100
_LOG = re.compile(r"log ?(10)?")
GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[,. '\u2019])\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d+)?")
_TIMES_TEN = re.compile(r" ?[x*\u00d7] ?10 ?[\^e] ?")
HIGHEST_LOG = 10
_PLAIN = re.compile("[0-9]{1,12}")
_UNDER_EVERY_UPPER_LIMIT = 10_000  # of any assay, for a result that says only "above the limit"


def read_range(cell: str, *, logarithmic: bool = False) -> Range:
    """The least and the most copies per mL that a result allows.

    >>> read_range("54,000"), read_range("< 40 copies/ml"), read_range("3", logarithmic=True)
    ((54000.0, 54000.0), (0, 40.0), (1000.0, 1000.0))
    """
    if not logarithmic and _PLAIN.fullmatch(cell):  # Most cells, and far quicker.
        return float(cell), float(cell)
    if cell == NOT_DETECTED:
        return 0, 0
    if cell == ABOVE_LIMIT:
        return math.nextafter(_UNDER_EVERY_UPPER_LIMIT, math.inf), math.inf
    if len(cell) > _LONGEST_LOAD:
        return ANYTHING
    text, says_log = _LOG.subn("", UNIT.sub("", folded(cell)))
    sign = found[0] if (found := SIGN.match(text.strip())) else ""
    text = text.strip().removeprefix(sign).strip()
    if logarithmic or says_log:
        power = number(text)
        copies = round(10**power, 6) if 0 <= power <= HIGHEST_LOG else math.nan
    else:
        copies = _copies(text)
    if not 0 <= copies < math.inf:
        return ANYTHING
    match _PLAIN_SIGNS.get(sign, sign):
        case "<" | "<=":
            return 0, copies
        case ">":
            return math.nextafter(copies, math.inf), math.inf
        case ">=":
            return copies, math.inf
    return copies, copies


def written(copies: Range) -> str:
    """As `read_range` reads it back.

    >>> [written(read_range(cell)) for cell in ("54,000", "< 40", ">1000", NOT_DETECTED, "5")]
    ['54000', '<40', '>1000', 'not detected', '5 copies/mL']
    """
    least, most = copies
    if math.isnan(least):
        return ""
    if most == 0:
        return NOT_DETECTED
    if least == most:
        figure = unmistakable(least)
        is_mistakable = least < HIGHEST_LOG or CODE_FOR_MISSING.fullmatch(figure)
        return f"{figure} copies/mL" if is_mistakable else figure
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


def _copies(text: str) -> float:
    # No laboratory counts thousandths of a copy, so a mark before three digits is for thousands.
    grouped = GROUPED.fullmatch(text)
    if grouped and (grouped["rest"] or "")[:1] != grouped["mark"]:
        text = text.replace(grouped["mark"], "")
    return number(_TIMES_TEN.sub("e", text))
