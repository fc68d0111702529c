"""Gather the fields about one person of a row, and let the later of like results stand."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from castplan.arrays import Mask
from castplan.intake.mapping import FACTS, RESULTS, STAGES, Mapping, Role
from castplan.intake.reading.fields import Field, MappedTable
from castplan.intake.reading.records import PeopleList
from castplan.intake.reading.viral_loads import ANYTHING, read_range, verdict
from castplan.intake.report import Report
from castplan.intake.table import Column, ask_which, blanked
from castplan.text.wording import listed

# "New positive: no" is a negative result only for someone who was tested, and is not positive.
NEGATIVE_IF_TESTED = "negative_if_tested"

LIVING_WITH_HIV = {"positive", "suppressed", "unsuppressed"}


def people_in(
    table: MappedTable, ids: Column, end: Role | None, mapping: Mapping, report: Report
) -> PeopleList:
    """The people at one end of each row, or with no `end` the only one."""
    own = replace(table, fields=[field for field in table.fields if field.end in (end, None)])
    facts = own.all(*(role for role in FACTS if role not in RESULTS), Role.SUPPRESSED_DATE)
    for role in RESULTS:
        results = [_if_tested(field, own) for field in own.all(role)]
        facts += _with_the_later_standing(results, ids, mapping, report)
    also_kept = [replace(one, cells=one.written) for one in own.all(*STAGES) if one.details.name]
    return PeopleList(
        ids,
        facts + own.all(Role.LABEL),
        attributes=own.all(Role.ATTRIBUTE, Role.ID_SITE) + also_kept,
        other_ids=own.all(Role.OTHER_ID),
        sites=[site for site in own.all(Role.SITE) if site.end or end == table.subject],
        end=end,
        live_with_hiv=end is not Role.TARGET
        and any(map(table.table.is_called, mapping.living_with_hiv)),
    )


def _if_tested(status: Field, own: MappedTable) -> Field:
    if status.role is not Role.STATUS or NEGATIVE_IF_TESTED not in status.cells.values:
        return status
    is_negative = np.zeros(len(own), np.bool_)
    for field in own.all(Role.TESTED):
        is_negative |= field.cells.among(["yes"])
    for field in own.all(Role.STATUS):
        is_negative &= ~field.cells.among(LIVING_WITH_HIV)
    cells = blanked(status.cells, status.cells.among([NEGATIVE_IF_TESTED]) & ~is_negative)
    return replace(status, cells=cells.restated(lambda c: c.replace("_if_tested", "")))


def _with_the_later_standing(
    results: list[Field], ids: Column, mapping: Mapping, report: Report
) -> list[Field]:
    """Like results, without those that a later column replaces. Dated ones are left to merging."""
    if len(results) < 2:
        return results
    results = sorted(results, key=lambda result: result.details.order or 0)
    answers = [_answers(result, mapping.viral_load_threshold) for result in results]
    for first, second in combinations(range(len(results)), 2):
        earlier, later = results[first], results[second]
        before, after = answers[first], answers[second]
        is_undated = ~(_is_dated(earlier) & _is_dated(later))
        differ = (before != "") & (after != "") & (before != after) & is_undated
        is_ordered = (earlier.details.order or 0) != (later.details.order or 0)
        undoes_a_positive = (after == "negative") & (not later.details.confirms)
        if np.any(differ & (undoes_a_positive | (not is_ordered))):
            raise ask_which([earlier.written, later.written], later.role)
        if is_ordered:
            has_a_later = np.zeros(len(ids.values), np.bool_)
            has_a_later[ids.codes[after != ""]] = True
            replaced = has_a_later[ids.codes] & is_undated
            results[first], answers[first] = (
                earlier.without(replaced),
                np.where(replaced, "", before),
            )
    report.note(
        "Read together, so that the latest result stands: "
        f"{listed(result.written.name for result in results)} of {ids.table}."
    )
    return results


def _is_dated(result: Field) -> Mask:
    return np.zeros(len(result.cells), np.bool_) if result.dates is None else ~result.dates.blank


def _answers(result: Field, threshold: float) -> NDArray[np.str_]:
    """What each row comes to, or nothing if it does not say."""

    def answer_in(cell: str) -> str:
        if result.role is Role.STATUS:
            return "positive" if cell in LIVING_WITH_HIV else cell if cell == "negative" else ""
        if cell in ("suppressed", "unsuppressed"):
            return cell
        copies = read_range(cell, logarithmic=result.role is Role.LOG_VIRAL_LOAD)
        return "" if copies == ANYTHING else verdict(copies, threshold)

    return result.cells.parsed(answer_in, "U12")
