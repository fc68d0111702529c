"""Restate cells whose meaning lies partly in their header, or in the column beside them."""

import math
from collections.abc import Callable

import numpy as np

from castplan.intake.columns.judging import asks_whether_tested
from castplan.intake.columns.mapped import ABOUT_A_PERSON, LOADS, MappedTable
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.mapping import Mapping, Role
from castplan.intake.table import Column, blanked, combined
from castplan.intake.values.dates import days
from castplan.intake.values.legends import is_the_usual_code, legend_in, limit_in
from castplan.intake.values.load_words import is_sign, is_unit
from castplan.intake.values.status_words import is_tick, meaning_of, status_key
from castplan.text.cells import is_missing, number, yes_or_no

_DASHES = "-", "\u2212", "\u2013"


def in_plain_words(table: MappedTable, column: Column, mapping: Mapping) -> Column:
    role, header = table.roles[column], header_of(column.name)
    limit = limit_in(column.name)
    if role in LOADS:
        if limit and table.contents(column).are_answers:
            return _restated(column, _answered(*limit))
        return _with_sign_and_unit(table, column)
    if role is Role.STATUS:
        cells = _decoded(column, mapping)
        if header.has(Topic.POSITIVE) != header.has(Topic.NEGATIVE):
            cells = _ticked(table, column, cells)
        return _with_minus_for_negative(cells, mapping)
    if role in ABOUT_A_PERSON:
        column = _decoded(column, mapping)
    is_over_a_limit = limit is not None and limit[0].startswith(">")
    is_over_a_limit &= header.has(Topic.LOAD) and not header.has(Topic.SUPPRESSED)
    is_inverted = {
        Role.SUPPRESSED: header.has(Topic.UNSUPPRESSED) or is_over_a_limit,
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


def _decoded(column: Column, mapping: Mapping) -> Column:
    """By the header's legend, unless the mapping says. A code that it lacks is asked about."""
    if not (legend := legend_in(column.name)) or is_the_usual_code(legend):
        return column
    chosen = set(map(status_key, mapping.statuses))

    def label_of(cell: str) -> str:
        if (code := status_key(cell)) in chosen:
            return cell
        return legend.get(code, f"code {code}" if code.isdecimal() else cell)

    return _restated(column, label_of)


def _ticked(table: MappedTable, column: Column, cells: Column) -> Column:
    """A box for one result. To leave it empty, or say no, is not always to give the other."""
    header = header_of(column.name)
    cells = _restated(cells, lambda cell: "yes" if is_tick(cell) else cell)
    statuses = table.about(table.owners.get(column, column), Role.STATUS)
    if header.has(Topic.NEGATIVE):
        has_opposite = any(header_of(other.name).has(Topic.POSITIVE) for other in statuses)
        return _restated(cells, _answered("negative", "" if has_opposite else "not negative"))
    if header.has(Topic.EARLIER) or any(header_of(c.name).has(Topic.NEGATIVE) for c in statuses):
        return _restated(cells, _answered("yes", ""))
    if "new" not in header.parts and "newly" not in header.parts:
        return cells
    # Someone who is not newly positive is negative only if they were tested, and not known.
    is_negative = np.zeros(len(cells), np.bool_)
    for other in table.table.columns:
        if asks_whether_tested(header_of(other.name)) and _is_plain_test(other):
            is_negative |= other.parsed(_says_yes, np.bool_)
    for other in (other for other in statuses if other is not column):
        is_negative &= ~other.parsed(lambda c: is_tick(c) or meaning_of(c) == "positive", np.bool_)
    return blanked(cells, cells.parsed(lambda c: yes_or_no(c) is False, np.bool_) & ~is_negative)


def _is_plain_test(column: Column) -> bool:
    return header_of(column.name).says_only(Topic.TEST, Topic.HIV, Topic.PARTNER)


def _says_yes(cell: str) -> bool:
    return is_tick(cell) or bool(yes_or_no(cell))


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
