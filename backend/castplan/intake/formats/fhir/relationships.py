"""The kind of contact that a RelatedPerson is."""

import re

from castplan.intake.formats.fhir.resources import Coding, Concept
from castplan.network.kinds import names_a_tie

# WHO's HIVConcepts, and then HL7's RoleCode.
_EXPOSURES = {"HIV.B.DE76": "injecting", "HIV.B.DE77": "sexual"}
_KINDS = {
    "HIV.B.DE75": "child",
    "HIV.B.DE78": "social",
    **dict.fromkeys(["SPS", "HUSB", "WIFE"], "spouse"),
    **dict.fromkeys(["DOMPART", "SIGOTHR"], "partner"),
    "FMRSPS": "former spouse",
    **dict.fromkeys(["FRND", "NBOR", "ROOM"], "social"),
}
_FAMILY = re.compile(
    "FAMMEMB|EXT|INLAW|(N|H|STP|GEST|ADOPT|[FI]?TWIN|[MP]?G?GR(ND?)?|[MP])?"
    "(MTH|FTH|PRN|BRO|SIS|SIB|SON|DAU|CHILD|CHLD|AUNT|UNCLE|COUSN|NIECE|NEPHEW|NIENEPH|TWIN)"
    "(C|F|ADOPT|FOST|INLAW)?|ADOPT[FMP]"
)
_CONTACT_ROLES = "/v2-0131"
_ADMINISTRATIVE = frozenset(["ECON", "NOK", "GUARD", "POWATT", "DPOWATT", "HPOWATT", "SPOWATT"])
_ADMINISTRATIVE_WORDS = re.compile("next.of.kin|emergency|guardian|attorney", re.IGNORECASE)
_MOST_WORDS = 4


def kinds_of(relationships: list[Concept]) -> list[str]:
    """None at all for someone who is only an emergency contact, a guardian or the like."""
    codes = [code for concept in relationships for code in concept.codes]
    if exposures := sorted({_EXPOSURES[code] for code in codes if code in _EXPOSURES}):
        return exposures
    if known := [_KINDS[code] for code in codes if code in _KINDS]:
        return known[:1]
    if any(map(_FAMILY.fullmatch, codes)):
        return ["family"]
    others = [concept for concept in map(_personal_part, relationships) if concept]
    if relationships and not others:
        return []
    return [next(filter(None, map(_wording, others)), "")]


def _personal_part(concept: Concept) -> Concept | None:
    """What a concept says besides an administrative role, since a spouse may be next of kin."""
    codings = [coding for coding in concept.coding if not _is_administrative(coding)]
    if len(codings) == len(concept.coding):
        return concept
    rest = Concept(coding=codings, text=concept.text)
    if codings:
        return None if _ADMINISTRATIVE_WORDS.search(_wording(rest)) else rest
    text = _wording(rest)[:100]
    return rest if names_a_tie(text.lower().replace("guardian", "")) else None


def _is_administrative(coding: Coding) -> bool:
    return coding.code in _ADMINISTRATIVE or coding.system.endswith(_CONTACT_ROLES)


def _wording(concept: Concept) -> str:
    """A code's own display comes first, and long free text never, as it could hold a name."""
    text = concept.text if len(concept.text.split()) <= _MOST_WORDS else "other"
    return next(filter(None, (*(c.display for c in concept.coding), text, *concept.codes)), "")
