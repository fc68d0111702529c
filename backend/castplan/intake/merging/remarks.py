"""What a reader is told of how people's results were settled, in counts that name nobody."""

from collections.abc import Iterator

import numpy as np

from castplan.intake.mapping import Mapping
from castplan.intake.merging.observations import Observations, anyone
from castplan.intake.merging.results import Remarks
from castplan.intake.report import Advised, Report
from castplan.network.evidence import SILENT, YES, Care, Evidence
from castplan.text.wording import counted, people


def remark_on(
    evidence: Evidence, remarks: Remarks, observed: Observations, mapping: Mapping, report: Report
) -> None:
    for warning in (*_remarks_on(remarks), *_warnings_about(evidence, observed, mapping)):
        report.warn(warning)
    for note in _routine_notes(evidence, remarks, observed):
        report.note(note)


def _remarks_on(remarks: Remarks) -> Iterator[str]:
    if remarks.older:
        yield f"Not used, as older than what is held: {counted(remarks.older, 'result')}."
    if count := remarks.undated_replaced_dated:
        yield f"Taken as new: {counted(count, 'result')} with no date, in place of a dated one."
    if count := remarks.negative_after_positive:
        yield Advised.of(
            f"Still counted as living with HIV: {people(count)} with a negative test after a "
            "positive result.",
            'If that result was wrong, set the mapping option "correction".',
        )
    if count := remarks.positive_by_load_alone:
        yield (
            f"Counted as living with HIV: {people(count)} with a detected viral load but no "
            "positive test."
        )
    if count := remarks.said_against_load:
        yield f"For {people(count)} the status and the viral load disagree; the status stands."


def _warnings_about(evidence: Evidence, observed: Observations, mapping: Mapping) -> Iterator[str]:
    is_here, has_hiv = evidence.departure == 0, evidence.has_hiv == YES
    threshold = mapping.viral_load_threshold
    is_placed = evidence.has_low_load(threshold) | (evidence.load_least > threshold)
    is_placed |= evidence.said_suppressed != SILENT
    is_spoken_of = np.zeros(len(is_here), np.bool_)
    for said in observed.has_hiv + observed.loads:
        is_spoken_of[said.who] = True
    for said in observed.said_suppressed:
        is_placed[said.who[said.answers != SILENT]] = True

    is_placed |= evidence.is_off_treatment(threshold) | (evidence.care == Care.NOT_STARTED)
    if count := int(np.sum(is_spoken_of & is_here & has_hiv & ~is_placed)):
        yield (
            f"Counted as unsuppressed: {people(count)} living with HIV whose viral load is "
            "missing, failed or cannot be placed on one side of the threshold."
        )
    if count := int(np.sum(anyone(observed.treated, YES, len(has_hiv)) & ~has_hiv)):
        yield (
            f"Still counted as HIV-negative: {people(count)} said to have been on treatment, "
            "whose negative test may be the later."
        )
    if count := int(np.sum(is_spoken_of & ~has_hiv & evidence.has_load)):
        yield (
            f"Not counted as living with HIV: {people(count)} with no positive test, whose viral "
            "load found no virus."
        )


def _routine_notes(evidence: Evidence, remarks: Remarks, observed: Observations) -> Iterator[str]:
    is_here, has_hiv = evidence.departure == 0, evidence.has_hiv == YES
    if remarks.differing:
        yield f"For {people(remarks.differing)} whose results differ, dates showed the latest."
    if count := int(np.sum(~is_here)):
        yield f"Counted apart, and taking no part in any plan: {people(count)} who died or left."
    if observed.do_not_contact and (count := int(evidence.must_not_contact.sum())):
        yield f"Not to be contacted, as they refused or for fear of violence: {people(count)}."
    if observed.prep and (count := int(np.sum(evidence.on_prep & ~has_hiv))):
        yield (
            f"On PrEP: {people(count)}. A scenario protects them whatever the source of the "
            "probabilities, so leave this column out if those in the files allow for PrEP already."
        )
    if observed.prep and (count := int(np.sum(evidence.declined_prep & ~has_hiv))):
        yield f"Declined PrEP, so that no plan offers it: {people(count)}."
    if observed.prep and (count := int(np.sum(evidence.on_prep & has_hiv))):
        yield f"Recorded as on PrEP, which has no effect: {people(count)} living with HIV."
