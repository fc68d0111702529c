"""Write the value of a result as a laboratory's list would give it.

What cannot be understood is handed on in words, so that the user is asked about it.
"""

import math
import re

from castplan.intake.formats.fhir.codes import ANSWERS, INTERPRETATIONS, OUTCOMES, meaning_of
from castplan.intake.formats.fhir.resources import Finding, Quantity
from castplan.intake.mapping import STAGES, Mapping, Role
from castplan.text.cells import unmistakable

_AS_STATUS = {"detected": "positive", "not_detected": "negative", "ignore": ""}
_AS_LOAD = {"negative": "not detected", "not_detected": "not detected", "positive": "detected"}
_AS_LOAD |= {"unknown": "", "ignore": ""}

# UCUM, without its braces and spaces: 10*3/mL, {copies}/uL, {Log_copies}/mL.
_UNIT = re.compile(
    r"(?P<log>(?:log|lg)(?:10)?)?(?:x?10[*^](?P<power>\d)\.?|(?P<thousands>k))?"
    r"(?:copies|copias|copy|cop|cps?|c|#|1|rnacopies)?(?P<log_after>(?:log|lg)(?:10)?)?"
    r"(?:(?:/|per)(?P<volume>ml|ul|mm3|dl|l))?(?P<log_last>log(?:10)?)?"
)
_MILLILITRES = {None: 1, "ml": 1, "ul": 0.001, "mm3": 0.001, "dl": 100, "l": 1000}
_HIGHEST_LOG = 10


def text_of_value(finding: Finding, test: str, mapping: Mapping) -> str:
    """Empty if there is no value. `test` is what the finding's code means."""
    if finding.data_absent_reason:
        return ""
    if test in STAGES:
        return _stage(finding, test, mapping)
    is_load = test.endswith("viral_load")
    wording = _AS_LOAD if is_load else _AS_STATUS
    if concept := finding.value_codeable_concept:
        if answer := meaning_of(concept, ANSWERS, mapping):
            return wording.get(answer, answer)
        # A bare code would be read as a number.
        if said := concept.words or next((f"code {code}" for code in concept.codes), ""):
            return said
    if is_load and (figure := _figure(finding, test)):
        return figure
    if finding.value_boolean is not None:
        answer = "detected" if finding.value_boolean else "not_detected"
        return (
            str(finding.value_boolean).lower()
            if test == "suppressed"
            else wording.get(answer, answer)
        )
    if finding.value_string:
        is_bare_log = test == "log_viral_load" and finding.value_string[-1].isdigit()
        return finding.value_string + (" log" if is_bare_log else "")
    flags = (code for concept in finding.interpretation for code in concept.codes)
    if answer := next(filter(None, map(INTERPRETATIONS.get, flags)), None):
        return wording.get(answer, answer)
    # An assay's signal is not a status, and 1 or 0 here need not mean yes or no.
    return (figure := _figure(finding, test)) and f"value {figure}"


def _stage(finding: Finding, test: str, mapping: Mapping) -> str:
    if test == Role.CARE:
        return {True: "on treatment", False: "not on treatment", None: ""}[finding.value_boolean]
    concept = finding.value_codeable_concept
    outcome = concept and meaning_of(concept, OUTCOMES, mapping)
    return outcome if outcome and outcome in OUTCOMES.values() else ""


def _figure(finding: Finding, test: str) -> str:
    if finding.value_integer is not None:
        return f"{finding.value_integer}{' log' if test == 'log_viral_load' else ''}"
    if span := finding.value_range:
        low, high = (_copies(end, test) if end else "" for end in (span.low, span.high))
        if high and not (span.low and span.low.value):
            return f"<={high}"
        return f"{low} to {high}" if high else low and f">={low}"
    quantity = finding.value_quantity
    copies = _copies(quantity, test) if quantity else ""
    return f"{quantity.comparator}{copies}" if quantity and copies else ""


def _copies(quantity: Quantity, test: str) -> str:
    """In copies per mL, or as it stands if its unit cannot be turned into those."""
    if quantity.value is None:
        return ""
    figure, units = quantity.value, [unit for unit in (quantity.code, quantity.unit) if unit]
    spellings = (
        re.sub(r"[\s{}()\[\]_]", "", unit.lower()).replace("\u00b5", "u") for unit in units
    )
    read = list(map(_UNIT.fullmatch, spellings))
    known = [unit for unit in read if unit]
    if units and not read[0]:
        return f"{unmistakable(figure)} {units[0]}"
    says_log = any(unit["log"] or unit["log_after"] or unit["log_last"] for unit in known)
    # Systems often leave the unit of copies on a test that is reported in logarithms.
    if says_log or (test == "log_viral_load" and (not units or figure <= _HIGHEST_LOG)):
        if not 0 <= figure <= _HIGHEST_LOG:
            return f"{unmistakable(figure)} as a logarithm"
        figure = 10**figure
    elif not units:
        return unmistakable(figure)
    if known:
        power = 3 if known[0]["thousands"] else int(known[0]["power"] or 0)
        figure *= 10**power / _MILLILITRES[known[0]["volume"]]
    return f"{unmistakable(round(figure, 6) if math.isfinite(figure) else figure)} copies/mL"
