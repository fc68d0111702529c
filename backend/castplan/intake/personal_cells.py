"""Recognise cells that could identify a person by their form alone, in any language."""

import re

from castplan.intake.table import Column
from castplan.text.cells import is_missing, spread_of

_EMAIL = re.compile(r"(?<![^@\s])[^@\s]+@[^@\s.]+\.\S+")
PHONE = re.compile(r"(\+\d|\(\d|0\d)([ ().-]*\d){6,13}|\d{3}[ .-]\d{3}[ .-]\d{4}")
CAPITALISED_NAME = re.compile(r"([A-ZÀ-Þ][a-zß-ÿ'.]*[ -]){1,3}[A-ZÀ-Þ][a-zß-ÿ']+")

_FULL_NAME = re.compile(r"[^\W\d_]{2,}+(,? [^\W\d_]++(['.-][^\W\d_]*+)?)++")
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?([T ].*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
_SEQUENCE = r"[ACGTURYKMSWBDHVNacgtun-]{30,}"
_POSITION = r"-?\d+\.\d{3,}[,; ]+-?\d+\.\d{3}.*"
_IDENTIFYING = re.compile("|".join([PHONE.pattern, r"\d{9,}", _DAY, _SEQUENCE, _POSITION]))
_PHONE_IN_TEXT = re.compile(r"(?<![\w.-])(\+\d|0\d)( ?\d){7,12}\b|(?<= )\d{9,13}\b")

_VALUES_TO_EXAMINE = 200
_LONGEST_VALUE = 300


def cells_identify(column: Column) -> bool:
    """Whether cells are phone numbers, e-mail addresses, exact dates and the like."""
    values = sample_of(column)
    if any(_EMAIL.search(value) or _has_a_phone_in_it(value) for value in values):
        return True
    return 2 * sum(bool(_IDENTIFYING.fullmatch(value)) for value in values) > len(values)


def ids_look_like(column: Column) -> str | None:
    """What the ids seem to be, if it is something that should not be stored."""
    values = sample_of(column)
    kinds = {"names": _FULL_NAME, "phone numbers": PHONE, "e-mail addresses": _EMAIL}
    for kind, pattern in kinds.items():
        if 4 * sum(bool(pattern.fullmatch(value)) for value in values) > len(values):
            return kind
    return None


def sample_of(column: Column) -> list[str]:
    """Values from all through the column, the same ones in whatever order its rows come."""
    spread = spread_of(column.values, _VALUES_TO_EXAMINE)
    return [value[:_LONGEST_VALUE] for value in spread if not is_missing(value)]


def _has_a_phone_in_it(value: str) -> bool:
    return any(map(str.isalpha, value)) and bool(_PHONE_IN_TEXT.search(value))
