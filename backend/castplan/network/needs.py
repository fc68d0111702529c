"""What each person who is not known to be suppressed needs."""

from enum import StrEnum

from castplan.arrays import Mask
from castplan.network.evidence import NO, Care, Evidence


class Need(StrEnum):
    """A person has the first of these that fits."""

    INTERRUPTED = "interrupted"
    NOT_STARTED = "not_started"
    HIGH_LOAD = "high_load"
    NO_LOAD = "no_load"

    @property
    def action(self) -> str:
        """What to do, in a nurse's words."""
        return _ACTIONS[self]


_ACTIONS = {
    Need.INTERRUPTED: "Bring back to care",
    Need.NOT_STARTED: "Start treatment",
    Need.HIGH_LOAD: "Adherence support",
    Need.NO_LOAD: "Take a viral load",
}


def needs_of(evidence: Evidence, unsuppressed: Mask, threshold: float) -> dict[Need, Mask]:
    """Who has each need. Each of the unsuppressed has exactly one, and nobody else has any."""
    care, is_off_treatment = evidence.current_care, evidence.is_off_treatment(threshold)
    # Loads are taken to follow treatment, so someone who has one has been on it.
    was_treated = (care == Care.INTERRUPTED) | evidence.has_load
    fits = {
        Need.INTERRUPTED: is_off_treatment & was_treated,
        Need.NOT_STARTED: is_off_treatment | (care == Care.NOT_STARTED),
        Need.HIGH_LOAD: evidence.has_high_load(threshold) | (evidence.said_suppressed == NO),
        Need.NO_LOAD: unsuppressed,
    }
    needs, remaining = {}, unsuppressed
    for need in Need:
        needs[need], remaining = remaining & fits[need], remaining & ~fits[need]
    return needs
