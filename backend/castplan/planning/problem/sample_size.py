"""The number of worlds that the settings ask for, checked before any work is queued."""

import math

from castplan.errors import InputError
from castplan.network.summary import Summary
from castplan.planning.schemas.settings import MOST_WORLDS, Settings

# Worlds times (people + arcs): about a quarter of an hour on one core.
MOST_STEPS = 200_000_000_000


def hoeffding_worlds(*, unsuppressed: int, at_risk: int, epsilon: float, delta: float) -> int:
    """Line 1 of the paper's Algorithm 1. With this many worlds, the chance is at most delta that
    any plan's sample mean is more than epsilon infections from its true mean.

    >>> hoeffding_worlds(unsuppressed=20, at_risk=69, epsilon=1, delta=0.05)
    41783
    """
    logarithm = (unsuppressed + 1) * math.log(2) - math.log(delta)
    return max(1, math.ceil(at_risk**2 / (2 * epsilon**2) * logarithm))


def requested_worlds(summary: Summary, settings: Settings) -> int | None:
    """None if the choice is left to castplan."""
    worlds, field, remedy = settings.samples, "samples", "Ask for fewer samples"
    if settings.epsilon is not None and settings.delta is not None:
        counted_unknown = summary.unknown if settings.transmission.unknown == "negative" else 0
        worlds = hoeffding_worlds(
            unsuppressed=summary.unsuppressed,
            at_risk=summary.negative + counted_unknown,
            epsilon=settings.epsilon,
            delta=settings.delta,
        )
        field, remedy = "epsilon", "Raise epsilon, or leave out epsilon and delta"
    limit = min(MOST_WORLDS, MOST_STEPS // (summary.people + 2 * summary.contacts + 1))
    _check(worlds, limit, field, remedy)
    # A world of the projection is run for every plan and every point of the budget curve.
    _check(settings.projection_samples, limit // 10, "projection_samples", "Ask for fewer")
    return worlds


def _check(worlds: int | None, limit: int, field: str, remedy: str) -> None:
    if worlds is not None and worlds > limit:
        raise InputError(
            f"That takes {worlds:,} simulations, and the limit for a network of this size is "
            f"{limit:,}. {remedy}.",
            field,
        )
