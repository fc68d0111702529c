"""The one table of rules. Each gives a role that a column may have, by its header and its cells.

A rule sees one column alone. Of those that fit, the first that its table allows gives the role.
"""

from enum import IntEnum
from functools import partial
from typing import NamedTuple

from castplan.intake.drafting import conditions as when
from castplan.intake.drafting import conditions_of_care as care
from castplan.intake.drafting.words import Topic
from castplan.intake.mapping import LOADS, Role


class Certainty(IntEnum):
    GIVEN = 0  # by the user, the format or a profile
    SURE = 1  # the header's words are known, and the cells agree
    LIKELY = 2  # it stands, unless a surer column of the same fact contradicts it
    FALLBACK = 3  # it is weighed only if no other column holds the fact
    DOUBTFUL = 4  # it never stands. If it would change a decisive fact, the user is asked


class RoleRule(NamedTuple):
    role: Role
    certainty: Certainty
    fits: when.Condition
    reason: str = "its header names it"  # for a doubtful rule, the question


def _named(role: Role, *topics: Topic, beside: tuple[Topic, ...] = ()) -> RoleRule:
    """A rule for a header that says this and no more, whatever its cells are."""
    return RoleRule(role, SURE, lambda header, _: header.is_about(*topics, beside=beside))


def _for_ids(role: Role) -> list[RoleRule]:
    rules = [
        (SURE, when.is_just_an_id, "its header is just that"),
        (SURE, when.is_a_persons_id, "its header names a person's id"),
        (SURE, when.is_a_persons_number, "its header names a person's number"),
        (LIKELY, when.is_a_code_or_a_person, "its header names a code, or only a person"),
        (LIKELY, when.speaks_of_an_id, "its header speaks of a person's id, among other words"),
    ]
    return [
        RoleRule(role, sure, partial(when.names_the_id, role, fits), why)
        for sure, fits, why in rules
    ]


def _for_loads(role: Role) -> list[RoleRule]:
    rules = [
        (SURE, when.is_a_load, "its header names a viral load"),
        (SURE, when.asks_about_a_limit, "its header asks about a limit of viral load"),
        (LIKELY, when.speaks_of_a_load, "it speaks of a viral load, and its cells could be loads"),
        (LIKELY, when.is_a_worded_load, "its cells are worded as viral loads are"),
        (FALLBACK, when.has_small_loads, "may hold viral loads, though its figures are small."),
    ]
    return [
        RoleRule(role, sure, partial(when.holds_loads, role, fits), why)
        for sure, fits, why in rules
    ]


SURE, LIKELY, FALLBACK, DOUBTFUL = list(Certainty)[1:]

RULES: list[RoleRule] = [
    # Who is in the row.
    *(rule for role in (Role.SOURCE, Role.TARGET, Role.ID) for rule in _for_ids(role)),
    _named(Role.RECRUITER, Topic.RECRUITER, beside=(Topic.ID, Topic.NUMBER)),
    RoleRule(Role.ISSUED_COUPON, SURE, when.is_an_issued_coupon),
    _named(Role.OWN_COUPON, Topic.COUPON, beside=(Topic.OWN, Topic.ID, Topic.NUMBER)),
    _named(Role.COUPLE, Topic.COUPLE, beside=(Topic.ID, Topic.NUMBER)),
    # Who must not be contacted, and which rows do not count.
    RoleRule(Role.DO_NOT_CONTACT, SURE, when.is_a_known_safety_flag, "it says which way it runs"),
    RoleRule(
        Role.DO_NOT_CONTACT,
        DOUBTFUL,
        when.may_be_a_safety_flag,
        "may say who must not be contacted.",
    ),
    RoleRule(Role.VOIDED, SURE, when.is_a_voided_flag),
    RoleRule(Role.VOIDED, LIKELY, when.says_voided, "its cells say that rows are voided"),
    RoleRule(Role.VOIDED, DOUBTFUL, when.may_void_rows, "may mark the rows that do not count."),
    # The contact itself.
    RoleRule(Role.ENDED, SURE, when.is_an_ended_flag),
    RoleRule(Role.ENDED, LIKELY, when.says_whether_it_goes_on, "it says whether a contact goes on"),
    _named(Role.PROBABILITY, Topic.PROBABILITY, beside=(Topic.PERCENT,)),
    _named(Role.REVERSE_PROBABILITY, Topic.PROBABILITY, beside=(Topic.REVERSE, Topic.PERCENT)),
    _named(Role.ACTS, Topic.ACTS, beside=(Topic.NUMBER, Topic.COUNT)),
    _named(Role.CONDOM_USE, Topic.CONDOM),
    _named(Role.DISTANCE, Topic.DISTANCE),
    _named(Role.KIND, Topic.TYPE, beside=(Topic.TIE, Topic.PARTNER)),
    RoleRule(Role.KIND, SURE, when.is_a_relationship),
    RoleRule(Role.KIND, LIKELY, when.holds_relationships, "its cells are relationships"),
    RoleRule(Role.TEST, LIKELY, when.names_tests, "its cells are the names of tests"),
    # Stages of care, death and leaving.
    RoleRule(Role.CARE, SURE, care.is_a_stage_of_care, "it speaks of treatment, and holds stages"),
    RoleRule(Role.CARE, SURE, care.is_a_treatment_flag, "it says yes or no about treatment"),
    RoleRule(Role.OUTCOME, SURE, care.is_an_interruption_flag, "it says who was lost or stopped"),
    RoleRule(Role.OUTCOME, SURE, care.is_an_in_care_flag, "it says who is in care"),
    RoleRule(Role.DIED, SURE, care.is_a_death_flag),
    RoleRule(Role.OUTCOME, SURE, care.is_a_leaving_flag),
    RoleRule(Role.OUTCOME, LIKELY, care.is_a_transfer_flag, "a transfer was taken for one out"),
    RoleRule(
        Role.STATUS, SURE, care.has_deaths_for_statuses, "a death stands in place of a status"
    ),
    RoleRule(Role.OUTCOME, FALLBACK, care.holds_earlier_outcomes, "holds an earlier outcome."),
    RoleRule(Role.OUTCOME, SURE, care.is_an_outcome, "its header and its cells speak of outcomes"),
    RoleRule(
        Role.OUTCOME, LIKELY, care.holds_only_outcomes, "each of its cells is an outcome of care"
    ),
    RoleRule(Role.OUTCOME, LIKELY, care.holds_interruptions, "it says who is in care"),
    RoleRule(
        Role.PREP, SURE, when.is_a_prep_flag, "it says who takes PrEP, not who was offered it"
    ),
    RoleRule(Role.PREP, DOUBTFUL, when.may_say_who_takes_prep, "may say who takes PrEP."),
    RoleRule(Role.PREP, FALLBACK, when.speaks_of_prep),
    # Viral loads.
    RoleRule(Role.LOAD_SIGN, LIKELY, when.holds_signs, "its cells are signs"),
    RoleRule(Role.LOAD_UNIT, LIKELY, lambda _, cells: cells.are_units, "its cells are units"),
    RoleRule(Role.SUPPRESSED, SURE, when.is_a_suppression_flag),
    RoleRule(Role.SUPPRESSED, FALLBACK, when.speaks_of_suppression, "may say who is suppressed."),
    *(rule for role in LOADS for rule in _for_loads(role)),
    # HIV status.
    RoleRule(
        Role.STATUS, DOUBTFUL, when.is_tested_or_positive, "may say who was tested, or who has HIV."
    ),
    RoleRule(Role.TESTED, LIKELY, when.is_a_tested_flag, "it says who was tested"),
    RoleRule(Role.STATUS, SURE, when.is_an_hiv_result, "its header names an HIV result"),
    RoleRule(Role.STATUS, SURE, when.is_a_box_for_a_result, "it is a box for one result"),
    RoleRule(Role.STATUS, SURE, when.is_a_result, "its header and its cells speak of results"),
    RoleRule(
        Role.STATUS, LIKELY, when.speaks_of_hiv_results, "it holds results, and speaks of HIV"
    ),
    RoleRule(
        Role.STATUS, FALLBACK, when.is_some_status, "its header names a status, but not of what"
    ),
    # Dates.
    RoleRule(Role.NEGATIVE_DATE, SURE, partial(when.is_the_date_of, Topic.NEGATIVE)),
    RoleRule(Role.EARLIER_SUPPRESSED_DATE, SURE, when.dates_an_earlier_suppression),
    RoleRule(Role.SUPPRESSED_DATE, SURE, partial(when.is_the_date_of, Topic.SUPPRESSED)),
    RoleRule(Role.VIRAL_LOAD_DATE, SURE, when.dates_a_load),
    RoleRule(Role.OUTCOME, DOUBTFUL, care.may_flag_the_gone, "may say who has died or left."),
    RoleRule(Role.DATE, SURE, when.dates_a_result, "its header names the date of a result"),
    RoleRule(Role.DATE, FALLBACK, when.holds_dates, "it holds dates"),
    _named(Role.YEAR, Topic.YEAR),
    _named(Role.MONTH, Topic.MONTH, Topic.QUARTER),
    # What may matter, under any header.
    RoleRule(Role.STATUS, DOUBTFUL, when.may_hold_results, "looks like test results."),
    RoleRule(Role.SUPPRESSED, DOUBTFUL, when.may_answer_a_limit, "may say who is suppressed."),
    RoleRule(Role.VIRAL_LOAD, DOUBTFUL, when.may_hold_loads, "looks like viral loads."),
    RoleRule(Role.OUTCOME, DOUBTFUL, care.may_say_gone, "may say that someone has died or left."),
    RoleRule(Role.OUTCOME, DOUBTFUL, care.may_say_interrupted, "may say who stopped treatment."),
    RoleRule(Role.DO_NOT_CONTACT, FALLBACK, when.is_an_unknown_flag),
    # Weighed only among the columns that none of the above has taken.
    RoleRule(Role.OTHER_ID, LIKELY, when.is_a_treatment_number, "it holds treatment numbers"),
    RoleRule(Role.SITE, SURE, when.is_a_site, "its header names a site"),
    RoleRule(Role.SITE, LIKELY, when.speaks_of_a_site, "it speaks of a site, among other words"),
]
