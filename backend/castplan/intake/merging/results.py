"""Add new results to those that are held. For dated results, the order of arrival never matters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from castplan.arrays import Mask
from castplan.errors import InputError
from castplan.intake.mapping import Mapping, ask
from castplan.intake.merging.care import with_care
from castplan.intake.merging.latest import DaysOf, Latest, Rows, no_results
from castplan.intake.merging.observations import Observations
from castplan.network.evidence import NO, SILENT, YES, Evidence


@dataclass
class Remarks:
    """What became of some results, in counts of people."""

    differing: int = 0
    older: int = 0
    undated_replaced_dated: int = 0
    negative_after_positive: int = 0
    positive_by_load_alone: int = 0
    said_against_load: int = 0


@dataclass(frozen=True)
class Merged:
    evidence: Evidence
    remarks: Remarks
    conflicts: list[InputError]  # results that cannot both be right; the evidence holds one of them


def merge_results(held: Evidence, new: Observations, days_of: DaysOf, mapping: Mapping) -> Merged:
    people, remarks = len(held.has_hiv), Remarks()
    tests, loads, statements = (
        Rows(columns, people, days_of) for columns in (new.has_hiv, new.loads, new.said_suppressed)
    )
    remarks.differing = int(np.sum(loads.disputed() | statements.disputed()))
    remarks.differing += int(tests.disputed().sum())
    conflicts = [conflict for rows in (tests, loads, statements) for conflict in rows.conflicts()]
    conflicts += _virus_beside_a_negative_test(tests, loads, held)

    tested, is_corrected = _with_tests(held, tests, loads, mapping, remarks)
    tested = _with_earlier_negatives(tested, Rows(new.once_negative, people, days_of))
    # A load from the time when someone was negative must not make them suppressed now.
    has_turned = (held.has_hiv == NO) & (tested.has_hiv == YES)
    is_undated = np.isnan(tested.negative_day + tested.positive_day + held.load_day)
    starts_afresh = has_turned & is_undated & tests.anyone_in(tests.answer == YES)
    starts_afresh &= ~(held.load_day >= tested.positive_day)

    threshold = mapping.viral_load_threshold
    held_load = _load_in(held, threshold).dropped(starts_afresh)
    held_statement = _statement_in(held).dropped(starts_afresh)
    new_load, new_statement = loads.latest(), statements.latest()
    load = _later(held_load, new_load, mapping, remarks)
    statement = _later(held_statement, new_statement, mapping, remarks)
    if not mapping.correction:
        conflicts += _at_odds_on_one_day(held_load, new_load, loads)
        conflicts += _at_odds_on_one_day(held_statement, new_statement, statements)

    # A load replaces an earlier statement. Where dates cannot tell, what came later does.
    are_both_dated = ~np.isnan(statement.day + new_load.day)
    load_came_later = new_load.is_given & ~new_statement.is_given
    is_replaced = load_came_later & (mapping.correction | ~are_both_dated)
    statement = statement.dropped(is_replaced | (load.day > statement.day))
    is_news = new_load.is_given | new_statement.is_given
    remarks.said_against_load = int(np.sum(is_news & (statement.answer * load.answer < 0)))

    evidence = _holding(tested, load.dropped(is_corrected), statement.dropped(is_corrected))
    # It is kept so that a high load does not bring back an interruption that a low one ended.
    is_put_right = is_corrected | (is_news & mapping.correction)
    last_suppressed = np.where(is_put_right, np.nan, held.last_suppressed_day(threshold))
    for rows in (loads, statements, Rows(new.once_suppressed, people, days_of)):
        last_suppressed = np.fmax(last_suppressed, rows.last_day(rows.answer == YES))
    evidence = replace(evidence, earlier_suppressed_day=last_suppressed)
    evidence = with_care(evidence, held, new, days_of, mapping)
    return Merged(evidence.without_repeats(threshold), remarks, conflicts)


def _virus_beside_a_negative_test(tests: Rows, loads: Rows, held: Evidence) -> Iterator[InputError]:
    """A refusal, unless dates say which came first."""
    negative, detected = tests.answer == NO, loads.least > 0
    is_positive = tests.anyone_in(tests.answer == YES) | (held.has_hiv == YES)
    at_odds = tests.anyone_in(negative) & loads.anyone_in(detected) & ~is_positive
    days_apart = np.abs(tests.last_day(negative) - loads.last_day(detected))
    if len(unsettled := np.flatnonzero(at_odds & ~(days_apart > 0))):
        yield InputError(
            f"{loads.cite(unsettled[0], detected)} is a detected viral load, in conflict with the "
            f"negative status at {tests.cite(unsettled[0], negative)}."
        )


def _with_tests(
    held: Evidence, tests: Rows, loads: Rows, mapping: Mapping, remarks: Remarks
) -> tuple[Evidence, Mask]:
    """Who lives with HIV, and whom a correction has made negative. Nothing else can do that."""
    positive, negative, detected = tests.answer == YES, tests.answer == NO, loads.least > 0
    tests_positive, tests_negative = tests.anyone_in(positive), tests.anyone_in(negative)
    shows_virus = tests_positive | loads.anyone_in(detected)
    negative_day = tests.last_day(negative)
    virus_day = np.fmax(tests.last_day(positive), loads.last_day(detected))

    ends_negative = tests_negative & (~shows_virus | (negative_day > virus_day))
    is_corrected = ends_negative & mapping.correction
    has_hiv = ((held.has_hiv == YES) | shows_virus) & ~is_corrected
    is_negative = (held.has_hiv == NO) | tests_negative

    is_older = negative_day < np.fmax(held.positive_day, held.negative_day)
    is_older |= (held.has_hiv == YES) & (negative_day < held.load_day)
    is_older &= ~shows_virus & ~is_corrected
    remarks.older += int(is_older.sum())
    remarks.negative_after_positive = int(np.sum(has_hiv & ends_negative & ~is_older))
    remarks.positive_by_load_alone = int(np.sum(has_hiv & ~tests_positive & (held.has_hiv != YES)))

    positive_day = np.fmax(held.positive_day, tests.last_day(positive))
    evidence = replace(
        held,
        has_hiv=np.select([has_hiv, is_negative], [YES, NO], SILENT).astype(np.int8),
        positive_day=np.where(is_corrected, np.nan, positive_day),
        negative_day=np.fmax(held.negative_day, negative_day),
    )
    return evidence, is_corrected & ((held.has_hiv == YES) | shows_virus)


def _with_earlier_negatives(evidence: Evidence, negatives: Rows) -> Evidence:
    every_row = negatives.answer == NO
    is_all_that_is_known = negatives.anyone_in(every_row) & (evidence.has_hiv == SILENT)
    return replace(
        evidence,
        has_hiv=np.where(is_all_that_is_known, NO, evidence.has_hiv),
        negative_day=np.fmax(evidence.negative_day, negatives.last_day(every_row)),
    )


def _at_odds_on_one_day(held: Latest, new: Latest, rows: Rows) -> Iterator[InputError]:
    if len(at_odds := np.flatnonzero((new.day == held.day) & (new.answer * held.answer < 0))):
        yield ask(
            f"{rows.cite(at_odds[0], rows.answer != SILENT)} is in conflict with the result that "
            "is held for that person on the same date.",
            "correction",
            "true, if these files put right what is held",
        )


def _later(held: Latest, new: Latest, mapping: Mapping, remarks: Remarks) -> Latest:
    """A dated result replaces only an older one. One with no date is taken as new."""
    if mapping.correction:
        return new.or_else(held, new.is_given)
    is_older, is_same_day = new.day < held.day, new.day == held.day
    # An export, or a register sent again, repeats what is held and need not lose its date.
    is_a_repeat = np.isnan(new.day) & (new.least == held.least) & (new.most == held.most)
    takes_over = new.is_given & ~is_older & ~is_a_repeat
    takes_over &= ~is_same_day | new.is_higher_than(held)
    remarks.older += int(is_older.sum())
    remarks.undated_replaced_dated += int(np.sum(takes_over & np.isnan(new.day) & (held.day > 0)))
    return new.or_else(held, takes_over)


def _load_in(held: Evidence, threshold: float) -> Latest:
    answer = (held.load_most <= threshold).astype(np.int8) - (held.load_least > threshold)
    return Latest(
        ~np.isnan(held.load_least), answer, held.load_day, held.load_least, held.load_most
    )


def _statement_in(held: Evidence) -> Latest:
    return replace(
        no_results(len(held.has_hiv)),
        is_given=held.said_suppressed != SILENT,
        answer=held.said_suppressed,
        day=held.said_day,
    )


def _holding(evidence: Evidence, load: Latest, statement: Latest) -> Evidence:
    return replace(
        evidence,
        load_least=load.least,
        load_most=load.most,
        load_day=load.day,
        said_suppressed=statement.answer,
        said_day=statement.day,
    )
