"""Recognise the columns that say who must not be contacted, and which way round they say it."""

from castplan.intake.columns.contents import Contents
from castplan.intake.columns.topics import Header, Topic
from castplan.intake.values.behaviour import warns_against_contact

_ONLY_THAT_IT_WAS_ASKED = {"done", "screened", "assessed", "asked", "completed", "conducted"}
_ONLY_THAT_IT_WAS_ASKED |= {"performed", "fait", "realise", "realizado", "realizada", "feito"}
_RISK = {"risk", "risque", "risco", "riesgo", "fear", "fears", "identified"}
_NEGATION = {"no", "not", "free", "without", "sans", "sem", "sin", "pas"}


def forbids_contact(header: Header, cells: Contents) -> bool | None:
    """None if the column may do so, but only the user can say."""
    words = set(header.parts)
    if header.has(Topic.DATE, Topic.COUNT, Topic.PREP, Topic.HIV) or cells.are_dates:
        return False
    is_readable = cells.is_empty or cells.each(lambda c: warns_against_contact(c) is not None)
    if header.has(Topic.VIOLENCE):
        is_a_finding = header.has(Topic.RESULT, Topic.OUTCOME, Topic.POSITIVE) or cells.are_results
        if words & _ONLY_THAT_IT_WAS_ASKED and cells.are_answers and not is_a_finding:
            return False
        is_vague = header.has(Topic.TEST, Topic.OTHER_EVENT) and not (is_a_finding or words & _RISK)
        is_negated = bool(words & _NEGATION) or header.has(Topic.CONSENT)
        return True if is_readable and not is_vague and not is_negated else None
    if header.has(Topic.TEST) or not header.has(Topic.REFUSED, Topic.CONSENT):
        return False
    if not header.has(Topic.CONTACTING) and not words & {"contact", "contacto", "contato"}:
        return None if header.says_only(Topic.REFUSED) and cells.are_answers else False
    is_doubly_put = header.has(Topic.CONSENT) and bool(words & _NEGATION)
    if not (cells.is_empty or cells.are_answers):
        return True if is_readable and cells.some(warns_against_contact) else None
    return None if is_doubly_put else True
