"""What each rule asks of a column's header and cells, in the order of the table in rules.py."""

from collections.abc import Callable

from castplan.intake.drafting import cell_words as said
from castplan.intake.drafting.cells import Cells
from castplan.intake.drafting.headers import WHEN, WHO, Header, header_of
from castplan.intake.drafting.legends import limit_in
from castplan.intake.drafting.words import Topic, sense_of
from castplan.intake.mapping import Role
from castplan.network.kinds import is_family_tie
from castplan.network.mentions import is_distinctive

Condition = Callable[[Header, Cells], object]

# What may stand in a header beside the word that names its role.
_OF_AN_ID = (*WHO, Topic.ID, Topic.NUMBER, Topic.CARE, Topic.HIV, Topic.ROW, Topic.LATER)
_OF_A_ROW = (*WHO, Topic.ROW, Topic.RESULT, Topic.SAMPLE, Topic.TEST, Topic.DATE, Topic.LOAD)
_OF_A_TIE = (Topic.PARTNER, Topic.TIE, Topic.DATE, Topic.RESULT)
_OF_A_RESULT = (
    *WHO,
    *WHEN,
    Topic.TEST,
    Topic.RESULT,
    Topic.OUTCOME,
    Topic.SAMPLE,
    Topic.HIV,
    Topic.POSITIVE,
    Topic.DIAGNOSIS,
)
_OF_A_LOAD = (*_OF_A_RESULT, Topic.LOAD, Topic.LOG, Topic.QUALITATIVE, Topic.MONTH, Topic.QUARTER)
_OF_A_DATE = (*_OF_A_RESULT, Topic.DATE)
_NOT_A_LOAD = (
    Topic.OTHER_TEST,
    Topic.COUNT,
    Topic.ID,
    Topic.ROW,
    Topic.AGE,
    Topic.DATE,
    Topic.LIMIT,
    Topic.SITE,
    Topic.YEAR,
)
_NOT_A_SITE = (
    *(Topic.TYPE, Topic.RESULT, Topic.COUNT, Topic.QUANTITY, Topic.DATE, Topic.STAFF),
    *(Topic.TRANSFER, Topic.LEFT, Topic.ARRIVED, Topic.EARLIER, Topic.IDENTIFYING),
)
_OF_SAFETY = Topic.DANGER, Topic.REFUSED, Topic.CONSENT, Topic.NEGATION
_MOST_UNIQUE_CELLS_SEARCHED = 500  # More are likely to be ids, and slow to search.
_NOT_OF_SAFETY = Topic.DATE, Topic.COUNT, Topic.PREP, Topic.HIV


def end_named_by(header: Header) -> Role:
    """The id that a header would name: a contact's, an index client's, or just a person's."""
    if header.has(Topic.PARTNER) or header.is_about(Topic.CHILD, beside=(Topic.ID, Topic.NUMBER)):
        return Role.TARGET
    return Role.SOURCE if header.has(Topic.INDEX) else Role.ID


def names_the_id(role: Role, fits: Condition, header: Header, cells: Cells) -> object:
    if end_named_by(header) is not role or header.has(Topic.COUNT, Topic.RELATIVE):
        return False
    partners = [term.topics for term in header.terms if Topic.PARTNER in term.topics]
    is_plural = bool(partners) and all(Topic.SEVERAL in topics for topics in partners)
    counts_partners = is_plural and not header.has(Topic.ID) and cells.are_numbers
    return not counts_partners and fits(header, cells)


def is_just_an_id(header: Header, _cells: Cells) -> bool:
    return header.parts == ("id",) or (header.is_about(Topic.END) and not header.number)


def is_a_persons_id(header: Header, _cells: Cells) -> bool:
    if header.has(Topic.PARTNER) and header.has(Topic.TREATMENT):
        return False  # Only some contacts have a treatment number, so any other id comes first.
    return header.has(*WHO) and header.is_about(Topic.ID, beside=(*WHO, Topic.NUMBER))


def is_a_persons_number(header: Header, cells: Cells) -> bool:
    is_a_flag = cells.are_answers and not cells.are_numbers  # "No" may be no number at all.
    return header.has(*WHO) and header.is_about(Topic.NUMBER, beside=WHO) and not is_a_flag


def is_a_code_or_a_person(header: Header, cells: Cells) -> bool:
    is_a_code = header.is_about(Topic.ID, Topic.NUMBER) and not header.identifies
    return len(header.terms) == 1 and (is_a_code or _is_only_a_person(header, cells))


def speaks_of_an_id(header: Header, cells: Cells) -> bool:
    if not header.has(*WHO, Topic.CARE) or not header.keeps_to(*_OF_AN_ID) or header.identifies:
        return False
    if not header.has(Topic.ID, Topic.NUMBER, Topic.ROW):
        return _is_only_a_person(header, cells)
    return not (cells.are_results or cells.are_dates or cells.are_phones)


def _is_only_a_person(header: Header, cells: Cells) -> bool:
    """ "Partner 2" and "Patient" may hold ids, but "Client" may be a flag and "Contact" a kind."""
    if not header.is_about(*WHO) or cells.are_answers:
        return False
    if cells.are_numbers:
        return (
            bool(header.number)
            or header.has(Topic.INDEX, Topic.PARTNER)
            or header.parts == ("person",)
        )
    return not (cells.are_results or cells.are_dates or cells.are_phones or cells.are_ties)


def is_an_issued_coupon(header: Header, _cells: Cells) -> bool:
    return bool(header.number) and header.is_about(Topic.COUPON, beside=(Topic.ISSUED,))


def is_a_known_safety_flag(header: Header, cells: Cells) -> bool:
    """Whether the header is one listed phrase, with at most whose it is added."""
    others = [term for term in header.terms if term.topics.isdisjoint(WHO)]
    return header.has(Topic.FORBIDS, Topic.PERMITS) and len(others) == 1 and not cells.are_dates


def may_be_a_safety_flag(header: Header, cells: Cells) -> bool:
    if header.has(*_NOT_OF_SAFETY) or cells.is_empty or cells.are_dates or cells.could_be_loads:
        return False
    if header.has(Topic.FORBIDS, Topic.PERMITS):  # Unless it says only that the question was asked.
        is_only_asked = header.has(Topic.DONE) and not header.has(Topic.RESULT, Topic.OUTCOME)
        return not (is_only_asked and cells.are_answers)
    if header.is_about(Topic.DANGER, Topic.SAFETY, beside=(*WHO, Topic.RESULT)):
        return True
    is_worth_searching = not cells.are_unique or len(cells.values) <= _MOST_UNIQUE_CELLS_SEARCHED
    if is_worth_searching and cells.some(speaks_of_forbidding):
        return True
    if not cells.are_ticks and not cells.some(lambda cell: sense_of(cell, "danger")):
        return False
    if header.has(Topic.TEST, Topic.ID, Topic.TIE, Topic.CONDOM, Topic.CARE, Topic.SEX):
        return False
    if header.has(Topic.DANGER) or header.is_about(Topic.REFUSED) or "contactable" in header.parts:
        return True
    if header.has(Topic.CONTACTING):
        return header.has(*_OF_SAFETY) or bool(header.unknown)
    # "May", "must not" and the like, of something that could be to reach someone.
    is_of_reaching = header.has(Topic.PARTNER, Topic.VISIT, Topic.IDENTIFYING)
    is_denied = header.has(Topic.CONSENT) and header.has(Topic.NEGATION, Topic.REFUSED)
    is_unknown = bool(header.unknown) and header.has(Topic.MAY, Topic.NEGATION)
    return is_denied or is_unknown or (is_of_reaching and header.has(*_OF_SAFETY))


def speaks_of_forbidding(cell: str) -> bool:
    words = header_of(cell)
    return words.has(Topic.FORBIDS) or (words.has(Topic.MUST_NOT) and words.has(Topic.CONTACTING))


def is_an_unknown_flag(header: Header, cells: Cells) -> bool:
    """No list of words has every way to say that a partner is violent, or must be left alone."""
    is_of_another_matter = header.has(*_NOT_OF_SAFETY, Topic.TEST, Topic.OTHER_TEST, Topic.CARE)
    return bool(header.unknown) and cells.are_ticks and not is_of_another_matter


def is_a_voided_flag(header: Header, cells: Cells) -> bool:
    return (
        header.is_about(Topic.VOIDED, Topic.VALID, beside=(Topic.TIE, *_OF_A_ROW))
        and cells.say_whether
    )


def says_voided(header: Header, cells: Cells) -> bool:
    """A cancelled appointment is no reason to forget a person."""
    senses = ("voided", "perhaps_voided") if header.says_only(*_OF_A_ROW) else ("voided",)
    is_said = cells.some(lambda cell: sense_of(cell, *senses))
    return is_said and not (cells.are_results or cells.could_be_loads)


def may_void_rows(header: Header, cells: Cells) -> bool:
    is_named = header.has(Topic.VOIDED, Topic.SET_ASIDE) and not header.has(
        Topic.OTHER_EVENT, Topic.LOAD
    )
    return is_named and cells.are_answers


def is_an_ended_flag(header: Header, cells: Cells) -> bool:
    return header.is_about(Topic.ENDED, Topic.ONGOING, beside=_OF_A_TIE) and cells.say_whether


def says_whether_it_goes_on(header: Header, cells: Cells) -> bool:
    if not header.says_only(Topic.ACTIVE, *_OF_A_TIE):
        return False
    if header.has(Topic.ACTIVE):
        return cells.say_whether
    has_ended = cells.some(lambda cell: sense_of(cell, "ended"))
    return has_ended and cells.each(lambda cell: sense_of(cell, "ended", "ongoing"))


def is_a_relationship(header: Header, cells: Cells) -> bool:
    """ "Relationship to index" is one, but "Relationship: spouse" may be a box to tick."""
    if not header.is_about(Topic.TIE, beside=(*WHO, Topic.TYPE)):
        return False
    return not header.has(*WHO) or not (cells.is_empty or cells.are_answers or cells.are_dates)


def holds_relationships(header: Header, cells: Cells) -> bool:
    if header.has(Topic.SEX, Topic.RESULT, Topic.STAFF) or header.identifies or not cells.are_ties:
        return False
    return (
        header.has(Topic.TIE, Topic.TYPE)
        or header.is_about(Topic.PARTNER)
        or cells.some(is_family_tie)
    )


def names_tests(header: Header, cells: Cells) -> bool:
    """A list of people may well mention diseases, as the clinic that referred them, say."""
    if header.has(
        Topic.OTHER_EVENT,
        Topic.SITE,
        Topic.UNIT,
        Topic.HIV,
        Topic.LOAD,
        Topic.OTHER_TEST,
        Topic.DATE,
    ):
        return False
    if header.is_about(
        Topic.TEST, Topic.DISEASE, beside=(*WHO, Topic.TYPE, Topic.NAME, Topic.ID, Topic.SAMPLE)
    ):
        return cells.some(_is_no_result) and not cells.could_be_loads
    if cells.are_unique or cells.are_numbers or not cells.most(_is_just_a_test):
        return False
    return cells.some(lambda cell: header_of(cell).has(Topic.HIV, Topic.LOAD))


def _is_no_result(cell: str) -> bool:
    """ "HIV-1 not detected" is a result, whatever test it mentions."""
    return not (said.status_in(cell) or said.is_load(cell) or sense_of(cell, "tested"))


def _is_just_a_test(cell: str) -> bool:
    name = header_of(cell)
    is_plain = not name.unknown and not name.has(Topic.SITE, Topic.OTHER_EVENT)
    return is_plain and name.has(Topic.HIV, Topic.LOAD, Topic.OTHER_TEST) and _is_no_result(cell)


def is_a_prep_flag(header: Header, cells: Cells) -> bool:
    is_named = header.is_about(Topic.PREP, beside=(*WHO, Topic.LATER, Topic.RESULT))
    return is_named and (
        header.is_exact or cells.is_empty or cells.are_ticks or cells.each(said.prep_in)
    )


def may_say_who_takes_prep(header: Header, cells: Cells) -> bool:
    is_named = header.is_about(Topic.PREP, beside=(*WHO, Topic.LATER, Topic.RESULT, Topic.START))
    return is_named and not (cells.is_empty or cells.are_dates)


def speaks_of_prep(header: Header, cells: Cells) -> bool:
    return header.has(Topic.PREP) and bool(header.unknown) and cells.are_ticks


def holds_signs(header: Header, cells: Cells) -> bool:
    return not header.has(Topic.OTHER_TEST, Topic.AGE) and cells.are_signs


def is_a_suppression_flag(header: Header, cells: Cells) -> bool:
    """Of now, and not of "ever", "at baseline" or "at 6 months"."""
    if not header.says_only(*_OF_A_RESULT, Topic.LOAD, Topic.SUPPRESSED, Topic.UNSUPPRESSED):
        return False
    if header.has(Topic.EARLIER) or (header.number and not limit_in(header.text)):
        return False
    return (header.is_exact and header.has(Topic.SUPPRESSED)) or speaks_of_suppression(
        header, cells
    )


def speaks_of_suppression(header: Header, cells: Cells) -> bool:
    if header.has(Topic.DATE, Topic.OTHER_TEST, Topic.COUNT):
        return False
    if header.has(Topic.SUPPRESSED, Topic.UNSUPPRESSED):
        return cells.are_ticks or cells.is_empty or cells.are_statements
    return header.has(Topic.LOAD) and cells.are_statements


def holds_loads(role: Role, fits: Condition, header: Header, cells: Cells) -> object:
    if header.has(Topic.LOG) != (role is Role.LOG_VIRAL_LOAD) or header.has(*_NOT_A_LOAD):
        return False
    return fits(header, cells) and not cells.are_dates


def is_a_load(header: Header, cells: Cells) -> bool:
    """Under the plainest of headers, even cells that cannot be read are loads, and are asked."""
    if not header.is_about(Topic.LOAD, beside=_OF_A_LOAD) or may_answer_a_limit(header, cells):
        return False
    is_plain = header.says_only(*WHO, Topic.LOAD, Topic.LOG, Topic.RESULT, Topic.HIV, Topic.LATER)
    return is_plain or cells.is_empty or cells.could_be_loads


def asks_about_a_limit(header: Header, cells: Cells) -> bool:
    return may_answer_a_limit(header, cells) and bool(limit_in(header.text))


def speaks_of_a_load(header: Header, cells: Cells) -> bool:
    return has_small_loads(header, cells) and (cells.are_worded_loads or cells.spread_like_loads)


def is_a_worded_load(header: Header, cells: Cells) -> bool:
    is_named = header.is_about(Topic.RESULT, beside=_OF_A_RESULT)
    return is_named and cells.are_worded_loads and not cells.are_results


def has_small_loads(header: Header, cells: Cells) -> bool:
    return header.has(Topic.LOAD) and not header.has(Topic.QUANTITY) and cells.could_be_loads


def is_tested_or_positive(header: Header, cells: Cells) -> bool:
    return header.gist == header_of("HIV test").gist and cells.are_answers


def is_a_tested_flag(header: Header, cells: Cells) -> bool:
    if not header.is_about(Topic.TEST, beside=_OF_A_RESULT) or header.has(
        Topic.RESULT, Topic.POSITIVE, Topic.OUTCOME
    ):
        return False
    return cells.are_ticks or cells.each(lambda cell: sense_of(cell, "tested"))


def is_an_hiv_result(header: Header, cells: Cells) -> bool:
    if not header.is_about(Topic.HIV, beside=_OF_A_RESULT) or cells.are_dates:
        return False
    is_plain = header.has(Topic.RESULT, Topic.POSITIVE) or header.says_only(
        *WHO, Topic.HIV, Topic.TEST
    )
    return is_plain or cells.are_results or cells.each(said.status_in)


def is_a_box_for_a_result(header: Header, cells: Cells) -> bool:
    is_named = (
        header.is_about(Topic.POSITIVE, Topic.NEGATIVE, beside=_OF_A_RESULT) and not header.unknown
    )
    return is_named and cells.are_ticks


def is_a_result(header: Header, cells: Cells) -> bool:
    is_named = bool(header.terms) and header.keeps_to(
        *_OF_A_RESULT, Topic.NEGATIVE, Topic.CARE, Topic.DISEASE
    )
    return is_named and not header.unknown and cells.are_results


def speaks_of_hiv_results(header: Header, cells: Cells) -> bool:
    if header.has(Topic.OTHER_TEST, Topic.DATE, Topic.LOAD, Topic.PREP) or not cells.are_results:
        return False
    return header.has(Topic.HIV) or cells.some(lambda cell: header_of(cell).has(Topic.HIV))


def is_some_status(header: Header, cells: Cells) -> bool:
    is_named = header.is_about(
        Topic.STATUS, Topic.DISEASE, Topic.POSITIVE, beside=(*WHO, Topic.TEST)
    )
    return is_named and not header.unknown and not cells.are_dates


def dates_an_earlier_suppression(header: Header, cells: Cells) -> bool:
    return (
        header.is_exact
        and header.has(Topic.EARLIER)
        and is_the_date_of(Topic.SUPPRESSED, header, cells)
    )


def is_the_date_of(topic: Topic, header: Header, cells: Cells) -> bool:
    return header.is_about(topic, beside=_OF_A_DATE) and holds_dates(header, cells)


def dates_a_load(header: Header, cells: Cells) -> bool:
    return header.has(Topic.LOAD) and holds_dates(header, cells)


def dates_a_result(header: Header, cells: Cells) -> bool:
    is_plain = bool(header.terms) and header.says_only(*_OF_A_DATE)
    names_a_result = header.has(Topic.TEST, Topic.SAMPLE, Topic.RESULT) and header.keeps_to(
        *_OF_A_DATE, Topic.CARE
    )
    is_a_visit = header.is_about(Topic.VISIT, beside=(Topic.DATE,))
    return (is_plain or names_a_result or is_a_visit) and holds_dates(header, cells)


def holds_dates(header: Header, cells: Cells) -> bool:
    if header.has(Topic.OTHER_TEST, Topic.OTHER_EVENT) or header.identifies:
        return False
    if header.is_about(
        Topic.DATE, beside=(*WHO, Topic.TEST, Topic.SAMPLE, Topic.RESULT, Topic.HIV, Topic.LOAD)
    ):
        return not cells.are_ticks
    return cells.could_be_dates if header.has(Topic.DATE) else cells.are_dates


def may_hold_results(header: Header, cells: Cells) -> bool:
    if header.identifies or header.has(Topic.SITE):
        return False
    is_a_box = (
        header.has(Topic.POSITIVE) and header.has(Topic.HIV, Topic.EARLIER) and cells.are_ticks
    )
    return is_a_box or cells.are_results or cells.mention_results


def may_answer_a_limit(header: Header, cells: Cells) -> bool:
    return header.has(Topic.LOAD) and bool(header.number) and cells.are_answers


def may_hold_loads(header: Header, cells: Cells) -> bool:
    if header.has(Topic.AGE, Topic.QUANTITY, Topic.YEAR, Topic.COUNT) or header.identifies:
        return False
    if cells.count_rows:
        return False
    if header.has(Topic.NUMBER, Topic.CARE, *_NOT_A_LOAD):
        return cells.are_worded_loads
    return cells.are_worded_loads or (cells.could_be_loads and not cells.are_small)


def is_a_treatment_number(header: Header, cells: Cells) -> bool:
    """Such as "ART no", or "Patient code if HIV+". Other ids may well name someone elsewhere."""
    is_of_care = header.has(Topic.CARE) or (header.has(Topic.POSITIVE) and header.has(Topic.PERSON))
    if not is_of_care or not header.has(Topic.ID, Topic.NUMBER) or header.identifies:
        return False
    if not header.keeps_to(*_OF_AN_ID, Topic.POSITIVE, Topic.LINKED, Topic.START, Topic.FACILITY):
        return False
    return cells.most(is_distinctive) and not (cells.are_answers or cells.are_results)


def is_a_site(header: Header, cells: Cells) -> bool:
    beside = (*WHO, Topic.NAME, Topic.CARE, Topic.LATER)
    return header.is_about(Topic.SITE, beside=beside) and speaks_of_a_site(header, cells)


def speaks_of_a_site(header: Header, cells: Cells) -> bool:
    """Not its level or its type, and not where someone came from or went."""
    if not header.has(Topic.SITE) or header.has(*_NOT_A_SITE):
        return False
    if header.has(Topic.ID, Topic.NUMBER) and cells.are_unique:
        return False
    return not (cells.is_empty or cells.are_dates or (cells.are_answers and not cells.are_numbers))
