"""What a single cell says: its text, its words and its number."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence

_UNSEEN = str.maketrans("\u00a0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
_NOT_A_LETTER_OR_DIGIT = re.compile(r"[\W_]+")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_NEEDS_GUARD = re.compile(r"'*[=+\-@#\t\r]")
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0+$")

ERROR = re.compile(r"#[¡¿]?[A-ZÚ/0]{3,12}[!?]|Err:\d{3}")
# The ways in which people and programs write that they have no value.
MISSING = frozenset(["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", ".", "-", "?"])
YES = frozenset(
    ["yes", "y", "true", "t", "1", "oui", "vrai", "sim", "verdadeiro", "si", "verdadero"]
)
NO = frozenset(["no", "n", "false", "f", "0", "non", "faux", "nao", "falso"])


def text_of(value: object) -> str:
    """A cell of a workbook, or a value in a graph, as it would stand in a CSV file."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.date):
        return value.isoformat()
    return "" if value is None else str(value)


def cleaned(cells: Sequence[str]) -> list[str]:
    """Cells trimmed, in one Unicode form, and without the mark that `guarded` puts on them."""
    whole = "".join(cells)
    if not whole.isascii():
        cells = [unicodedata.normalize("NFC", cell.translate(_UNSEEN)) for cell in cells]
    trimmed = list(map(str.strip, cells))
    if "'" not in whole:
        return trimmed
    return [cell[1:] if cell[:1] == "'" and _NEEDS_GUARD.match(cell) else cell for cell in trimmed]


def spread_of(cells: Sequence[str], size: int) -> Sequence[str]:
    """An even sample of at least this size, or all of them."""
    return cells[:: max(1, len(cells) // size)]


def guarded(text: str) -> str:
    """Text that no spreadsheet will run as a formula, and no reader take for a comment.

    >>> guarded("=1+1"), cleaned([guarded("=1+1")])
    ("'=1+1", ['=1+1'])
    """
    return "'" + text if _NEEDS_GUARD.match(text) else text


def folded(text: str) -> str:
    """Text without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squeezed(text: str) -> str:
    """Only the letters and digits of a text, so that spelling alone tells two texts apart.

    >>> squeezed("Résultat du V.I.H.")
    'resultatduvih'
    """
    return _NOT_A_LETTER_OR_DIGIT.sub("", folded(text))


def words(text: str) -> list[str]:
    """
    >>> words("indexFirstName_2")
    ['index', 'first', 'name', '2']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", text)
    return _NOT_A_LETTER_OR_DIGIT.sub(" ", folded(spaced)).split()


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_error(cell: str) -> bool:
    """What a spreadsheet shows where a formula has failed. "#N/A" is only a missing value.

    >>> [is_error(cell) for cell in ("#REF!", "#DIV/0!", "#¡VALOR!", "#NAME?", "Err:502", "#2")]
    [True, True, True, True, True, False]
    """
    return bool(ERROR.fullmatch(cell))


def without_zero_decimals(cell: str) -> str:
    """7.0 as 7: spreadsheets and pandas add the decimal to whole numbers."""
    return _ZERO_DECIMALS.sub("", cell)


def yes_or_no(cell: str) -> bool | None:
    word = folded(without_zero_decimals(cell))
    return True if word in YES else False if word in NO else None


def number(cell: str) -> float:
    """A number with a decimal point or comma, or NaN if the cell is anything else."""
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan


def unmistakable(figure: float) -> str:
    """A number in full, written so that its decimals cannot be taken for thousands.

    >>> unmistakable(54000.0), unmistakable(794.328)
    ('54000', '794.3280')
    """
    text = repr(figure).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." else text
