"""Ids that cannot tell people apart, and ids that tell too much about them."""

import re

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.personal_cells import ids_look_like
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.text.cells import ERROR
from castplan.text.wording import quoted

_FAULTS = {
    r"(?m)\*{3}|^(?:[*#\u2022]+|(?i:x{4,}|\[?redacted\]?|\[?masked\]?))$": (
        "is a masked id, and people cannot be told apart by it. Export the file with its ids"
    ),
    r"(?m)^\d[.,]\d+E\+\d\d$": (
        "is an id that a spreadsheet has rounded. Format the column as text and export it again"
    ),
    f"(?m)^(?:{ERROR.pattern})$": "is a spreadsheet's error, not an id. Mend the formula",
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]": "holds a control character",
}


def refuse_unusable(spellings: list[str], columns: list[Column]) -> None:
    def refuse(value: str, fault: str) -> InputError:
        column = next(column for column in columns if value in column.values)
        return InputError(f"{column.place_of(value)}: {quoted(value)} {fault}.")

    longest, lines = max(spellings, key=len, default=""), "\n".join(spellings)
    if len(longest) > limits.ID_LENGTH:
        raise refuse(longest, f"is longer than an id may be ({limits.ID_LENGTH} characters)")
    if lines.count("\n") > max(0, len(spellings) - 1):
        broken = next(value for value in spellings if "\n" in value)
        raise refuse(broken, "runs over several lines. Look for a stray quotation mark")
    for pattern, fault in _FAULTS.items():
        if found := re.search(pattern, lines):
            raise refuse(spellings[lines.count("\n", 0, found.start())], fault)


def warn_if_identifying(columns: list[Column], report: Report) -> None:
    for column in columns:
        if kind := ids_look_like(column):
            report.warn(
                f"The ids in column {quoted(column.name)} of {column.table} look like {kind}. "
                "Ids are stored and shown, so replace them with codes."
            )
