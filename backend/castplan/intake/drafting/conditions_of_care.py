"""What the rules about stages of care, death and leaving ask of a column's header and cells."""

from castplan.intake.drafting import cell_words as said
from castplan.intake.drafting.cells import Cells, is_code
from castplan.intake.drafting.headers import WHEN, WHO, Header, header_of
from castplan.intake.drafting.words import Topic, sense_of

_OF_A_LIFE = (
    *WHO,
    *WHEN,
    Topic.DATE,
    Topic.RESULT,
    Topic.CARE,
    Topic.OUTCOME,
    Topic.DIED,
    Topic.ALIVE,
)
_OF_ANOTHER_MATTER = Topic.OTHER_TEST, Topic.OTHER_EVENT, Topic.PREP, Topic.EARLIER, Topic.TIE


def is_a_stage_of_care(header: Header, cells: Cells) -> bool:
    """Whether it is about treatment for HIV, and of now."""
    if header.parts == ("care",) and not cells.are_ticks:
        return cells.is_empty or cells.some(said.outcome_in)
    is_named = header.is_about(Topic.TREATMENT, beside=_OF_A_LIFE)
    return is_named and not header.has(Topic.EARLIER) and cells.some(said.stage_in)


def is_a_treatment_flag(header: Header, cells: Cells) -> bool:
    beside = (*WHO, Topic.CARE, Topic.LATER, Topic.START, Topic.LINKED, Topic.ACTIVE)
    is_named = header.is_about(Topic.TREATMENT, beside=(*beside, Topic.INTERRUPTED))
    return is_named and cells.are_ticks and not cells.are_numbers


def is_an_interruption_flag(header: Header, cells: Cells) -> bool:
    """An untested contact can be lost to follow-up too, so this says nothing of HIV."""
    is_named = header.is_about(Topic.INTERRUPTED, beside=(*WHO, Topic.CARE, Topic.DATE))
    return is_named and not cells.is_empty and cells.say_whether


def is_an_in_care_flag(header: Header, cells: Cells) -> bool:
    is_named = header.is_about(Topic.CARE, beside=(*WHO, Topic.LATER, Topic.ACTIVE))
    return is_named and "in" in header.parts and cells.are_ticks


def holds_interruptions(header: Header, cells: Cells) -> bool:
    is_named = header.has(Topic.STATUS, Topic.OUTCOME, Topic.CARE) and header.says_only(*_OF_A_LIFE)
    is_of_care = cells.each(lambda cell: said.outcome_in(cell) or sense_of(cell, "inactive"))
    return is_named and is_of_care and may_say_interrupted(header, cells)


def may_say_interrupted(header: Header, cells: Cells) -> bool:
    """Under an unknown word, a bare "stopped" may be of smoking or of anything else."""
    if header.has(*_OF_ANOTHER_MATTER) or header.identifies or cells.are_numbers:
        return False
    if header.has(Topic.OUTCOME, Topic.CARE) and cells.some(lambda c: sense_of(c, "inactive")):
        return True
    stops = [cell for cell in cells.values if said.stage_in(cell) == "interrupted"]
    if header.has(Topic.CARE) or not header.unknown:
        return bool(stops)
    return any(header_of(cell).has(Topic.INTERRUPTED, Topic.CARE) for cell in stops)


def is_a_death_flag(header: Header, cells: Cells) -> bool:
    is_named = header.is_about(Topic.DIED, beside=(*_OF_A_LIFE, Topic.YEAR)) and not header.has(
        Topic.ALIVE
    )
    return is_named and cells.say_whether


def is_a_leaving_flag(header: Header, cells: Cells) -> bool:
    is_named = header.is_about(Topic.ALIVE, Topic.LEFT, beside=_OF_A_LIFE) and not header.has(
        Topic.EARLIER
    )
    return is_named and cells.say_whether


def is_a_transfer_flag(header: Header, cells: Cells) -> bool:
    return header.is_about(Topic.TRANSFER, beside=(*WHO, Topic.DATE)) and cells.say_whether


def has_deaths_for_statuses(header: Header, cells: Cells) -> bool:
    if not header.is_about(Topic.STATUS, beside=WHO) or not cells.say_someone_is_gone:
        return False
    return cells.each(lambda cell: said.status_in(cell) or said.departure_in(cell))


def holds_earlier_outcomes(header: Header, cells: Cells) -> bool:
    return header.has(Topic.EARLIER) and _holds_departures(header, cells)


def is_an_outcome(header: Header, cells: Cells) -> bool:
    if header.unknown or not header.keeps_to(*_OF_A_LIFE, Topic.CONTACTING, Topic.REASON):
        return False
    if header.has(Topic.OUTCOME) and not cells.are_results and cells.each(said.outcome_in):
        return True
    is_named = header.has(Topic.OUTCOME) or (header.has(Topic.CARE) and header.has(Topic.STATUS))
    is_coded = cells.each(is_code) and not (cells.are_answers or cells.are_results)
    return (is_named and is_coded and not cells.are_worded_loads) or _holds_departures(
        header, cells
    )


def holds_only_outcomes(header: Header, cells: Cells) -> bool:
    """An "outcome" beside an unknown word may be that of another programme."""
    if header.has(Topic.OTHER_TEST, Topic.OTHER_EVENT, Topic.ARRIVED, Topic.OUTCOME, Topic.LOAD):
        return False
    return cells.say_someone_is_gone and cells.each(said.outcome_in)


def _holds_departures(header: Header, cells: Cells) -> bool:
    if (
        not header.has(Topic.OUTCOME, Topic.CARE, Topic.RESULT, Topic.DIED, Topic.ALIVE)
        or cells.are_results
    ):
        return False
    if (
        header.has(Topic.HIV, Topic.ARRIVED, Topic.TIE, Topic.OTHER_TEST, Topic.OTHER_EVENT)
        or cells.are_worded_loads
    ):
        return False
    return cells.some(lambda cell: said.outcome_in(cell) in ("died", "left"))


def may_flag_the_gone(header: Header, cells: Cells) -> bool:
    is_named = header.has(Topic.DIED, Topic.LEFT, Topic.TRANSFER) and not header.has(Topic.ARRIVED)
    return is_named and not header.identifies and not cells.is_empty and cells.say_whether


def may_say_gone(header: Header, cells: Cells) -> bool:
    if header.has(Topic.ARRIVED) or header.identifies:
        return False
    return not cells.are_numbers and cells.some(lambda cell: said.mentions(cell, "died", "left"))
