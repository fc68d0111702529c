"""The one table of rules. Each gives a role that a column may have, by its header and its cells.

A rule sees one column alone. Of those that fit, the first that its table allows gives the role.
"""

from enum import IntEnum
from functools import partial
from typing import NamedTuple

from castplan.intake.drafting import rule_tests as test
from castplan.intake.drafting.words import Topic
from castplan.intake.mapping import LOADS, Role


class Certainty(IntEnum):
    GIVEN = 0  # by the user, the format or a profile
    SURE = 1  # the header's words are known, and the cells agree
    LIKELY = 2  # it stands, unless a surer column of the same fact contradicts it
    FALLBACK = 3  # it is weighed only if no other column holds the fact
    DOUBTFUL = 4  # it never stands. If it would change a decisive fact, the user is asked


class Rule(NamedTuple):
    role: Role
    certainty: Certainty
    fits: test.Test
    reason: str = "its header names it"  # for a doubtful rule, the question


def _named(role: Role, *topics: Topic, beside: tuple[Topic, ...] = ()) -> Rule:
    """A rule for a header that says this and no more, whatever its cells are."""
    return Rule(role, SURE, lambda header, _: header.is_about(*topics, beside=beside))


def _for_ids(role: Role) -> list[Rule]:
    rules = [
        (SURE, test.is_just_an_id, "its header is just that"),
        (SURE, test.is_a_persons_id, "its header names a person's id"),
        (SURE, test.is_a_persons_number, "its header names a person's number"),
        (LIKELY, test.is_a_code_or_a_person, "its header names a code, or only a person"),
        (LIKELY, test.speaks_of_an_id, "its header speaks of a person's id, among other words"),
    ]
    return [
        Rule(role, sure, partial(test.names_the_id, role, fits), why) for sure, fits, why in rules
    ]


def _for_loads(role: Role) -> list[Rule]:
    rules = [
        (SURE, test.is_a_load, "its header names a viral load"),
        (SURE, test.asks_about_a_limit, "its header asks about a limit of viral load"),
        (LIKELY, test.speaks_of_a_load, "it speaks of a viral load, and its cells could be loads"),
        (LIKELY, test.is_a_worded_load, "its cells are worded as viral loads are"),
        (FALLBACK, test.has_small_loads, "it speaks of a viral load, though its figures are small"),
    ]
    return [
        Rule(role, sure, partial(test.holds_loads, role, fits), why) for sure, fits, why in rules
    ]


SURE, LIKELY, FALLBACK, DOUBTFUL = list(Certainty)[1:]

RULES: list[Rule] = [
    # Who is in the row.
    *(rule for role in (Role.SOURCE, Role.TARGET, Role.ID) for rule in _for_ids(role)),
    _named(Role.RECRUITER, Topic.RECRUITER, beside=(Topic.ID, Topic.NUMBER)),
    Rule(Role.ISSUED_COUPON, SURE, test.is_an_issued_coupon),
    _named(Role.OWN_COUPON, Topic.COUPON, beside=(Topic.OWN, Topic.ID, Topic.NUMBER)),
    _named(Role.COUPLE, Topic.COUPLE, beside=(Topic.ID, Topic.NUMBER)),
    # Who must not be contacted, and which rows do not count.
    Rule(Role.DO_NOT_CONTACT, SURE, test.is_a_known_safety_flag, "it says which way it runs"),
    Rule(
        Role.DO_NOT_CONTACT,
        DOUBTFUL,
        test.may_be_a_safety_flag,
        "may say who must not be contacted.",
    ),
    Rule(Role.VOIDED, SURE, test.is_a_voided_flag),
    Rule(Role.VOIDED, LIKELY, test.says_voided, "its cells say that rows are voided"),
    Rule(Role.VOIDED, DOUBTFUL, test.may_void_rows, "may mark the rows that do not count."),
    # The contact itself.
    Rule(Role.ENDED, SURE, test.is_an_ended_flag),
    Rule(Role.ENDED, LIKELY, test.says_whether_it_goes_on, "it says whether a contact goes on"),
    _named(Role.PROBABILITY, Topic.PROBABILITY, beside=(Topic.PERCENT,)),
    _named(Role.REVERSE_PROBABILITY, Topic.PROBABILITY, beside=(Topic.REVERSE, Topic.PERCENT)),
    _named(Role.ACTS, Topic.ACTS, beside=(Topic.NUMBER, Topic.COUNT)),
    _named(Role.CONDOM_USE, Topic.CONDOM),
    _named(Role.DISTANCE, Topic.DISTANCE),
    _named(Role.KIND, Topic.TYPE, beside=(Topic.TIE, Topic.PARTNER)),
    Rule(Role.KIND, SURE, test.is_a_relationship),
    Rule(Role.KIND, LIKELY, test.holds_relationships, "its cells are relationships"),
    Rule(Role.TEST, LIKELY, test.names_tests, "its cells are the names of tests"),
    # Death and leaving.
    Rule(Role.DIED, SURE, test.is_a_death_flag),
    Rule(Role.OUTCOME, SURE, test.is_a_leaving_flag),
    Rule(Role.OUTCOME, LIKELY, test.is_a_transfer_flag, "a transfer was taken for one out"),
    Rule(Role.STATUS, SURE, test.has_deaths_for_statuses, "a death stands in place of a status"),
    Rule(Role.OUTCOME, FALLBACK, test.holds_earlier_outcomes, "holds an earlier outcome."),
    Rule(Role.OUTCOME, SURE, test.is_an_outcome, "its header and its cells speak of outcomes"),
    Rule(Role.OUTCOME, LIKELY, test.holds_only_outcomes, "each of its cells is an outcome of care"),
    Rule(Role.PREP, SURE, test.is_a_prep_flag, "it says who takes PrEP, not who was offered it"),
    Rule(Role.PREP, DOUBTFUL, test.may_say_who_takes_prep, "may say who takes PrEP."),
    Rule(Role.PREP, FALLBACK, test.speaks_of_prep),
    # Viral loads.
    Rule(Role.LOAD_SIGN, LIKELY, test.holds_signs, "its cells are signs"),
    Rule(Role.LOAD_UNIT, LIKELY, lambda _, cells: cells.are_units, "its cells are units"),
    Rule(Role.SUPPRESSED, SURE, test.is_a_suppression_flag),
    Rule(Role.SUPPRESSED, FALLBACK, test.speaks_of_suppression, "may say who is suppressed."),
    *(rule for role in LOADS for rule in _for_loads(role)),
    # HIV status.
    Rule(
        Role.STATUS, DOUBTFUL, test.is_tested_or_positive, "may say who was tested, or who has HIV."
    ),
    Rule(Role.TESTED, LIKELY, test.is_a_tested_flag, "it says who was tested"),
    Rule(Role.STATUS, SURE, test.is_an_hiv_result, "its header names an HIV result"),
    Rule(Role.STATUS, SURE, test.is_a_box_for_a_result, "it is a box for one result"),
    Rule(Role.STATUS, SURE, test.is_a_result, "its header and its cells speak of results"),
    Rule(Role.STATUS, LIKELY, test.speaks_of_hiv_results, "it holds results, and speaks of HIV"),
    Rule(Role.STATUS, FALLBACK, test.is_some_status, "its header names a status, but not of what"),
    # Dates.
    Rule(Role.NEGATIVE_DATE, SURE, partial(test.is_the_date_of, Topic.NEGATIVE)),
    Rule(Role.SUPPRESSED_DATE, SURE, partial(test.is_the_date_of, Topic.SUPPRESSED)),
    Rule(Role.VIRAL_LOAD_DATE, SURE, test.dates_a_load),
    Rule(Role.DATE, SURE, test.dates_a_result, "its header names the date of a result"),
    Rule(Role.DATE, FALLBACK, test.holds_dates, "it holds dates"),
    _named(Role.YEAR, Topic.YEAR),
    _named(Role.MONTH, Topic.MONTH, Topic.QUARTER),
    # What may matter, under any header.
    Rule(Role.STATUS, DOUBTFUL, test.may_hold_results, "looks like test results."),
    Rule(Role.SUPPRESSED, DOUBTFUL, test.may_answer_a_limit, "may say who is suppressed."),
    Rule(Role.VIRAL_LOAD, DOUBTFUL, test.may_hold_loads, "looks like viral loads."),
    Rule(Role.OUTCOME, DOUBTFUL, test.may_say_gone, "may say that someone has died or left."),
]
