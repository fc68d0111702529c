"""Add new stages of care, deaths and moves to those that are held."""

from dataclasses import replace

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.intake.mapping import Mapping
from castplan.intake.merging.latest import DaysOf
from castplan.intake.merging.observations import Observations, Said
from castplan.network.evidence import SILENT, YES, Care, Evidence, Stages, Status
from castplan.network.loads import oldest_current_day
from castplan.network.stages import (
    HERE,
    DatedStages,
    departures_in,
    prevailing_stages,
    whereabouts_in,
)


def with_care(
    evidence: Evidence, held: Evidence, new: Observations, days_of: DaysOf, mapping: Mapping
) -> Evidence:
    """The evidence, which has the new results already, with everyone's stage and whereabouts."""
    people = len(evidence.has_hiv)
    has_hiv = np.where(_is_shown_by_treatment(evidence, new, days_of), YES, evidence.has_hiv)

    said = prevailing_stages(*_rows(new.care, days_of), people)
    # Registers write "not linked" or "lost" beside contacts who are negative too.
    said.stage[(has_hiv != YES) & np.isnan(said.day)] = Care.UNKNOWN
    before = DatedStages(_after_new_loads(held, evidence, mapping), held.care_day)
    # That someone started, or had not yet, does not say that a later stage is over.
    is_of_now = said.stage >= np.minimum(before.stage, Care.ON_TREATMENT)
    care = _later_stage(before, said, is_of_now, mapping)

    before = whereabouts_in(held)
    said = prevailing_stages(*_rows(new.departures, days_of), people, final=Status.DIED)
    if not mapping.correction:
        said.stage[(before.stage == Status.DIED) & (said.stage != Status.DIED)] = 0
    said_of_the_living = (said.stage == Status.DIED) & (before.stage != Status.DIED)
    before = before._replace(day=np.where(said_of_the_living, np.nan, before.day))
    whereabouts = _later_stage(before, said, np.ones(people, np.bool_), mapping)
    # A later stage of any kind shows that someone is here.
    is_back = (care.day > whereabouts.day) | (
        (whereabouts.stage <= HERE) & np.isnan(whereabouts.day)
    )
    is_back &= (whereabouts.stage != Status.DIED) & ~((said.stage > 0) & mapping.correction)
    whereabouts.stage[is_back], whereabouts.day[is_back] = HERE, care.day[is_back]
    return replace(
        evidence,
        has_hiv=has_hiv,
        care=care.stage,
        care_day=care.day,
        departure=departures_in(whereabouts),
        departure_day=whereabouts.day,
    )


def _rows(columns: list[Said], days_of: DaysOf) -> tuple[DatedStages, Ints]:
    """The stage and date of every row of these columns, and whose row it is."""
    days = (np.full(len(c.who), np.nan) if c.dates is None else days_of(c.dates) for c in columns)
    stages = np.concatenate([np.empty(0, np.int8), *(said.answers for said in columns)])
    who = np.concatenate([np.empty(0, np.int32), *(said.who for said in columns)])
    return DatedStages(stages.astype(np.uint8), np.concatenate([np.empty(0), *days])), who


def _is_shown_by_treatment(evidence: Evidence, new: Observations, days_of: DaysOf) -> Mask:
    """Whose treatment shows that they have HIV. It yields to a negative test that may be later."""
    treated = prevailing_stages(*_rows(new.treated, days_of), len(evidence.has_hiv))
    is_later = treated.day > np.nan_to_num(evidence.negative_day)
    return (treated.stage > 0) & ((evidence.has_hiv == SILENT) | is_later)


def _after_new_loads(held: Evidence, evidence: Evidence, mapping: Mapping) -> Stages:
    """The held stages. Where dates cannot tell, a low load that is new ends an interruption."""
    is_new = (evidence.load_day > held.load_day) | np.isnan(held.load_most)
    is_new |= np.isnan(evidence.load_day + held.load_day) & (evidence.load_most != held.load_most)
    is_new &= ~(evidence.load_day < oldest_current_day())
    is_said = (evidence.said_suppressed == YES) & (held.said_suppressed != YES)
    threshold = mapping.viral_load_threshold
    ends_it = (is_new | is_said) & evidence.is_shown_suppressed(threshold)
    ends_it &= np.isnan(held.care_day + evidence.suppressed_day(threshold))
    return np.where(ends_it & (held.care > Care.ON_TREATMENT), Care.ON_TREATMENT, held.care)


def _later_stage(
    held: DatedStages, new: DatedStages, is_of_now: Mask, mapping: Mapping
) -> DatedStages:
    """Of two dated stages, the later. Otherwise the new one, if it speaks of the present."""
    is_later = (new.day > held.day) | ((new.day == held.day) & (new.stage > held.stage))
    is_a_repeat = (new.stage == held.stage) & np.isnan(new.day)  # It need not lose its date.
    takes_over = np.where(np.isnan(new.day + held.day), is_of_now & ~is_a_repeat, is_later)
    takes_over = (takes_over | mapping.correction) & (new.stage > 0)
    stage = np.where(takes_over, new.stage, held.stage).astype(np.uint8)
    return DatedStages(stage, np.where(takes_over, new.day, held.day))
