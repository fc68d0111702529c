"""Read numbers of acts, condom use, PrEP use, and whether a contact or a record has ended."""

import math
import re

import numpy as np

from castplan.arrays import Floats
from castplan.errors import InputError
from castplan.intake.table import Column
from castplan.intake.values.dates import days
from castplan.intake.values.status_words import meaning_of
from castplan.network.evidence import NO, SILENT, YES, Answers
from castplan.network.loads import today
from castplan.text.cells import is_missing, number, squeezed, yes_or_no
from castplan.text.wording import quoted

_CONDOM_WORDS = {
    1.0: "always consistent consistently toujours sempre siempre",
    0.5: "sometimes inconsistent inconsistently parfois asvezes aveces",
    0.0: "never jamais nunca",
}
_CONDOM_USE = {word: share for share, text in _CONDOM_WORDS.items() for word in text.split()}
_ENDED = "ended former past inactive over terminee termine terminada terminado"
_GOING_ON = "ongoing current active encours actuelle atual actual activa ativa"
_DANGER = """x at high medium moderate physical sexual emotional refused declined donotcontact eleve
    alto moderado physique sexuelle fisica refus"""
_NO_DANGER = "no none low safe nil faible aucun baixo bajo ninguno nenhum"
_VOIDED = "voided void deleted enteredinerror retracted anulado anulada eliminado apagado"
_WITHDRAWN = "cancelled canceled rejected invalid duplicate merged annule annulee cancelado rejete"


def has_ended(cell: str) -> bool | None:
    word = squeezed(cell)
    return True if word in _ENDED.split() else False if word in _GOING_ON.split() else None


def says_voided(cell: str, *, loosely: bool) -> bool:
    """`loosely` takes in words that could also be said of something other than the record."""
    return squeezed(cell) in (f"{_VOIDED} {_WITHDRAWN}" if loosely else _VOIDED).split()


def warns_against_contact(cell: str) -> bool | None:
    """
    >>> [warns_against_contact(cell) for cell in ("Yes", "High risk", "None", "Negative", "maybe")]
    [True, True, False, False, None]
    """
    if (answer := yes_or_no(cell)) is not None:
        return answer
    word = squeezed(cell).removesuffix("risk").removesuffix("violence")
    if word in _DANGER.split() or meaning_of(cell) == "positive":
        return True
    return False if word in _NO_DANGER.split() or meaning_of(cell) == "negative" else None


def read_do_not_contact(column: Column) -> Answers:
    def answer_in(cell: str) -> int:
        if (answer := warns_against_contact(cell)) is not None and not is_missing(cell):
            return YES if answer else NO
        if meaning_of(cell) != "unknown":
            raise InputError(f"{column.place_of(cell)}: {quoted(cell)} is neither yes nor no.")
        return SILENT

    return column.parsed(answer_in, np.int8)


def read_acts(column: Column) -> Floats:
    for cell in column.values:
        thousands = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell)
        if thousands or not (is_missing(cell) or 0 <= number(cell) < math.inf):
            raise InputError(
                f"{column.place_of(cell)}: {quoted(cell)} is not a number of acts. Write a plain "
                "number, with no separator for thousands."
            )
    return column.parsed(number, np.float64)


def read_condom_use(column: Column) -> Floats:
    """The share of acts with a condom, or NaN."""

    def share_in(cell: str) -> float:
        if is_missing(cell):
            return math.nan
        if (answer := yes_or_no(cell)) is not None:
            return float(answer)
        share = number(cell.rstrip("% ")) / 100 if cell.endswith("%") else number(cell)
        share = _CONDOM_USE.get(squeezed(cell), share)
        if not 0 <= share <= 1:
            raise InputError(
                f"{column.place_of(cell)}: {quoted(cell)} is not a level of condom use. Write "
                "always, sometimes or never, or a share from 0 to 1."
            )
        return share

    return column.parsed(share_in, np.float64)


def read_prep(column: Column) -> Answers:
    def answer_in(cell: str) -> int:
        if meaning_of(cell) == "unknown":
            return SILENT
        if (answer := yes_or_no(cell)) is None:
            raise InputError(f"{column.place_of(cell)}: {quoted(cell)} is neither yes nor no.")
        return YES if answer else NO

    return column.parsed(answer_in, np.int8)


def read_whether_happened(column: Column) -> Answers:
    """Yes or no, or the date of something such as a death or the end of a contact."""

    def answer_in(cell: str) -> int:
        if meaning_of(cell) == "unknown":
            return SILENT
        for answer in (yes_or_no(cell), has_ended(cell)):
            if answer is not None:
                return YES if answer else NO
        if math.isnan(day := min(days(cell, day_first=first) for first in (True, False))):
            raise InputError(f"{column.place_of(cell)}: {quoted(cell)} is not yes, no or a date.")
        return YES if int(day) <= today().toordinal() else NO

    return column.parsed(answer_in, np.int8)
