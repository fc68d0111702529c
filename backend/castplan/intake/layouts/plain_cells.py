"""Restate cells whose meaning lies partly in their header, or in the column beside them."""

import math
from collections.abc import Callable

from castplan.intake.columns.mapped import LOADS, MappedTable
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.mapping import Mapping, Role
from castplan.intake.table import Column, combined
from castplan.intake.values.dates import days
from castplan.intake.values.load_words import is_sign, is_unit
from castplan.intake.values.status_words import meaning_of
from castplan.text.cells import is_missing, number, yes_or_no

_DASHES = "-", "\u2212", "\u2013"


def in_plain_words(table: MappedTable, column: Column, mapping: Mapping) -> Column:
    role, header = table.roles[column], header_of(column.name)
    if role in LOADS:
        return _with_sign_and_unit(table, column)
    if role is Role.STATUS:
        if header.has(Topic.EARLIER) and header.has(Topic.POSITIVE):
            return _restated(column, _answered("yes", ""))  # Not known positive is not negative.
        return _with_minus_for_negative(column, mapping)
    is_inverted = {
        Role.SUPPRESSED: header.has(Topic.UNSUPPRESSED),
        Role.ENDED: header.has(Topic.ONGOING),
        Role.DO_NOT_CONTACT: header.has(Topic.CONSENT) and not header.has(Topic.REFUSED),
    }
    if is_inverted.get(role):
        return _restated(column, _answered("no", "yes"))
    if role is Role.OUTCOME and header.has(Topic.ALIVE):
        return _restated(column, _answered("", "died"))
    if role is Role.OUTCOME and header.has(Topic.LEFT, Topic.DIED):
        yes, no = ("left", "in care") if header.has(Topic.LEFT) else ("died", "")
        dated = _restated(column, lambda cell: cell if math.isnan(days(cell)) else "yes")
        return _restated(dated, _answered(yes, no))
    return column


def _restated(column: Column, restate: Callable[[str], str]) -> Column:
    return column.rewritten(list(map(restate, column.values)))


def _answered(yes: str, no: str) -> Callable[[str], str]:
    return lambda cell: {True: yes, False: no, None: cell}[yes_or_no(cell)]


def _with_minus_for_negative(column: Column, mapping: Mapping) -> Column:
    """A dash is an empty cell, unless it is the only opposite that a plus has."""
    if "+" not in column.values or set(mapping.statuses) & set(_DASHES):
        return column
    if any(meaning_of(cell) == "negative" for cell in column.values):
        return column
    return _restated(column, lambda cell: "(-)" if cell in _DASHES else cell)


def _with_sign_and_unit(table: MappedTable, loads: Column) -> Column:
    whole = loads
    for role, join in ((Role.LOAD_SIGN, _signed), (Role.LOAD_UNIT, _in_unit)):
        for part in table.all(role):
            # One sign may serve both the copies and their logarithm.
            rivals = table.about(table.owners.get(part, loads), table.roles[loads])
            if loads in rivals and table.nearest(part, rivals) is loads:
                whole = combined(whole, part, join)
    return whole


def _signed(load: str, sign: str) -> str:
    if not is_sign(sign):
        return sign if is_missing(load) else load
    return f"{sign} {load}" if load[:1].isdigit() else load


def _in_unit(load: str, unit: str) -> str:
    """Plain copies are left bare. Any other unit stays in the cell, to be read or asked about."""
    is_copies = is_missing(unit) or (is_unit(unit) and "log" not in unit.lower())
    is_figure = not math.isnan(number(load.lstrip("<>= ")))
    return f"{load} {unit}" if is_figure and not is_copies else load
