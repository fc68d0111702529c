"""The codes of tests and of their answers."""

import re

from castplan.intake.formats.fhir.resources import Concept
from castplan.intake.mapping import Mapping

_LOINC = "http://loinc.org"
_SNOMED = "http://snomed.info/sct"
_WHO = "http://smart.who.int/hiv/CodeSystem/HIVConcepts"


def _table(meanings: dict[str, dict[str, str]]) -> dict[tuple[str, str], str]:
    return {
        (system, code): meaning
        for meaning, systems in meanings.items()
        for system, codes in systems.items()
        for code in codes.split()
    }


TESTS = _table(
    {
        "status": {
            _LOINC: "55277-8 7917-8 56888-1 75622-1",
            _SNOMED: "278977008",
            _WHO: "HIV.B.DE81 HIV.B.DE111 HIV.B.DE115",
        },
        "viral_load": {
            _LOINC: "20447-9 25836-8 70241-5",
            _SNOMED: "398579006 315124004",
            _WHO: "HIV.D.DE387 HIV.G.DE11 HIV.G.DE12",
        },
        "log_viral_load": {_LOINC: "29541-0"},
        "suppressed": {_WHO: "HIV.D.DE388"},
        "care": {_WHO: "HIV.D.DE38 HIV.H.DE47"},
        "outcome": {_WHO: "HIV.H.DE41"},
    }
)
ANSWERS = _table(
    {
        "positive": {
            _LOINC: "LA6576-8",
            _SNOMED: "165816005 10828004 11214006",
            _WHO: "HIV.B.DE112 HIV.B.DE116",
        },
        "negative": {
            _LOINC: "LA6577-6",
            _SNOMED: "165815009 260385009 131194007",
            _WHO: "HIV.B.DE113 HIV.B.DE117",
        },
        "unknown": {_SNOMED: "261665006 419984006 82334004", _WHO: "HIV.B.DE114 HIV.B.DE118"},
        "detected": {_LOINC: "LA11882-0", _SNOMED: "260373001"},
        "not_detected": {_LOINC: "LA11883-8", _SNOMED: "260415000"},
    }
)
DIAGNOSES = _table(
    {
        "positive": {_SNOMED: "86406008 62479008 165816005", _WHO: "HIV.B.DE112 HIV.B.DE116"},
        "negative": {_SNOMED: "165815009", _WHO: "HIV.B.DE113 HIV.B.DE117"},
        "unknown": {_WHO: "HIV.B.DE114 HIV.B.DE118"},
    }
)
OUTCOMES = _table(
    {
        "interrupted": {_WHO: "HIV.H.DE42 HIV.H.DE45"},
        "left": {_WHO: "HIV.H.DE43"},
        "died": {_WHO: "HIV.H.DE44"},
    }
)
INTERPRETATIONS = {"POS": "positive", "RR": "positive", "NEG": "negative", "NR": "negative"}
INTERPRETATIONS |= {"DET": "detected", "ND": "not_detected", "IND": "unknown"}

_HIV_IN_ICD = re.compile(r"(B2[0-4]|Z21|1C6[0-2])(\.\w+)?")


def meaning_of(concept: Concept, usual: dict[tuple[str, str], str], mapping: Mapping) -> str | None:
    """The mapping's codes come first. It may also name a concept that has only a text."""
    keys = [key for c in concept.coding for key in (f"{c.system}|{c.code}", c.code)]
    for key in (*keys, concept.text):
        if key in mapping.fhir_codes:
            return mapping.fhir_codes[key]
    for coding in concept.coding:
        system = coding.system.replace("https://", "http://").rstrip("/")
        if meaning := usual.get((system, coding.code)):
            return meaning
        if usual is DIAGNOSES and "icd" in system and _HIV_IN_ICD.fullmatch(coding.code):
            return "positive"
    return None
