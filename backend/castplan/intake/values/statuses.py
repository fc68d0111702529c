"""What each value in the columns of statuses and outcomes means, or a question about it."""

import re
from collections import Counter
from typing import get_args

from castplan.intake.mapping import Mapping, Meaning, ask
from castplan.intake.report import Report, StatusReading
from castplan.intake.table import Column, ask_of
from castplan.intake.values.outcomes import outcome_of
from castplan.intake.values.status_words import meaning_of, status_key
from castplan.network.evidence import NO, SILENT, YES
from castplan.text.cells import yes_or_no
from castplan.text.wording import counted, listed, quoted

IS_SUPPRESSED = {"suppressed": YES, "unsuppressed": NO}

_MOST_VALUES_SHOWN = 50
_TERM = re.compile(r"[^\W\d]+([ /-][a-zà-ÿ]+| [A-Z]{2,4}){0,2}|[A-Z]/[A-Z]")


def read_meanings(
    statuses: list[Column], outcomes: list[Column], mapping: Mapping, report: Report
) -> dict[str, Meaning]:
    chosen = {status_key(value): meaning for value, meaning in mapping.statuses.items()}
    usual: dict[str, Meaning | None] = {}
    for column in outcomes:
        usual |= {value: _outcome_in(value) for value in column.values}
        _warn_of_other_outcomes(column, chosen, report)
    usual |= {value: _status_in(value) for column in statuses for value in column.values}
    meanings = {value: chosen.get(status_key(value)) or usual[value] for value in sorted(usual)}

    # Beside a 2, a 1 need not mean positive: the whole code is unknown until the user gives it.
    codes = [value for value in meanings if status_key(value).lstrip("-").isdigit()]
    if "2" in map(status_key, codes):
        meanings.update({code: chosen.get(status_key(code)) for code in codes})
    _report(meanings, [*statuses, *outcomes], report)

    if unclear := [value for value, meaning in meanings.items() if meaning is None]:
        column = next(column for column in (*statuses, *outcomes) if unclear[0] in column.values)
        raise ask(
            f"{column.place_of(unclear[0])}: it is not clear which status is meant by "
            f"{listed(unclear)}.",
            "statuses",
            f'{{{quoted(unclear[0])}: "positive"}}, or any of {", ".join(get_args(Meaning)[1:])}',
        )
    return {value: meaning for value, meaning in meanings.items() if meaning}


def says_suppressed(cell: str, column: Column) -> int:
    """A cell of a column that answers "Suppressed?"."""
    answer, meaning = yes_or_no(cell), meaning_of(cell)
    if answer is not None:
        return YES if answer else NO
    if meaning not in ("suppressed", "unsuppressed", "unknown"):
        raise ask_of(
            [column],
            f"{column.place_of(cell)}: {quoted(cell)} does not say whether someone is suppressed.",
            f'{{"{column.name}": "ignore"}}',
        )
    return IS_SUPPRESSED.get(meaning, SILENT)


def _status_in(cell: str) -> Meaning | None:
    """ "Deceased" may stand in place of a status, but "active" says nothing of HIV."""
    outcome = outcome_of(cell)
    return meaning_of(cell) or (None if outcome == "present" else outcome)


def _outcome_in(cell: str) -> Meaning:
    """Such a column holds much else, from "linked to care" to "declined", that changes nothing."""
    return outcome_of(cell) or "unknown"


def _warn_of_other_outcomes(column: Column, chosen: dict[str, Meaning], report: Report) -> None:
    def is_other(cell: str) -> bool:
        return not (outcome_of(cell) or meaning_of(cell) == "unknown" or status_key(cell) in chosen)

    if count := int(column.parsed(is_other, bool).sum()):
        # Warnings are stored, and a longer text may name someone.
        terms = [cell for cell in column.values if is_other(cell) and _TERM.fullmatch(cell)]
        examples = f", such as {listed(terms)}" if terms else ""
        report.warn(
            f"Not taken for a death or a departure: {counted(count, 'cell')} in column "
            f"{quoted(column.name)} of {column.table}{examples}. "
            'The mapping option "statuses" can say more.'
        )


def _report(meanings: dict[str, Meaning | None], columns: list[Column], report: Report) -> None:
    rows: Counter[str] = Counter()
    for column in columns:
        rows.update(dict(zip(column.values, column.counts, strict=True)))
    shown = sorted(meanings, key=lambda value: meanings[value] is not None)[:_MOST_VALUES_SHOWN]
    report.statuses = [
        StatusReading(value=value, meaning=meanings[value], rows=rows[value])
        for value in sorted(shown)
    ]
