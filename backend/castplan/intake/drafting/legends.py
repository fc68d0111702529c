"""What a header says of its own cells: "(1=Negative, 2=Positive)", "(Y/N)" or ">1000"."""

import re

from castplan.intake.drafting.cell_words import key_of
from castplan.text.cells import folded

_CODE = r"(?<![\w<>])(\d\d?|[A-Za-z]{1,2}) ?[=:] ?(?=[^\W\d])"
_ENTRY = re.compile(rf"{_CODE}(.+?)(?=[ ,;/|]+{_CODE}|[,;|)\]]|$)")
_LABEL_FIRST = re.compile(r"([^\W\d][^=,;/|()\[\]]*?) ?= ?(\d\d?)\b")
_IN_BRACKETS = re.compile(r"[(\[][^()\[\]=:]*[=:][^()\[\]]*[)\]]?")
_AT_THE_END = re.compile(r"\b\w{1,20} ?=.*")
_YES_OR_NO = re.compile(r"\b(y ?/ ?n|yes ?/ ?no|o ?/ ?n|oui ?/ ?non|s ?/ ?n)\b", re.IGNORECASE)
_LIMIT = re.compile(r"(<=|>=|[<>≤≥]|\b(?:above|over|below|under)) ?(\d+(?:[ ,.]\d{3})*)")
_LONGEST_HEADER = 200
_SIGNS = {"≤": "<=", "≥": ">=", "above": ">", "over": ">", "below": "<", "under": "<"}
_OPPOSITES = {">": "<=", ">=": "<", "<": ">=", "<=": ">"}


def legend_in(header: str) -> dict[str, str]:
    """
    >>> legend_in("Result (1=Not reactive 2=Reactive)"), legend_in("HIV [neg=1; pos=0]")
    ({'1': 'Not reactive', '2': 'Reactive'}, {'1': 'neg', '0': 'pos'})
    """
    text = _legend_text(header)
    entries = [(found[1], found[2]) for found in _ENTRY.finditer(text)]
    entries = entries or [(code, label) for label, code in _LABEL_FIRST.findall(text)]
    legend = {key_of(code): label.strip() for code, label in entries}
    return legend if len(legend) > 1 or ("=" in text and all(map(str.isdecimal, legend))) else {}


def without_legend(header: str) -> str:
    """The words of a legend say nothing of what the column is about."""
    if legend_in(header):
        header = header.replace(_legend_text(header), " ")
    return _YES_OR_NO.sub(" ", header).strip() or header  # Alone, "S/N" is a serial number.


def _legend_text(header: str) -> str:
    """Outside brackets a colon makes no legend, as in "Contact 2: result"."""
    header = header[:_LONGEST_HEADER]
    found = _IN_BRACKETS.search(header) or _AT_THE_END.search(header)
    return found[0] if found else ""


def limit_in(header: str) -> tuple[str, str] | None:
    """The loads for which yes and no stand.

    >>> limit_in("VL >1,000 (Y/N)"), limit_in("VL below 50?")
    (('>1000', '<=1000'), ('<50', '>=50'))
    """
    if not (found := _LIMIT.search(folded(header[:_LONGEST_HEADER]))):
        return None
    sign, copies = _SIGNS.get(found[1], found[1]), re.sub(r"\D", "", found[2])
    return f"{sign}{copies}", f"{_OPPOSITES[sign]}{copies}"
