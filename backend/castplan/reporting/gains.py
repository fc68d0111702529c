"""Whether one plan averts enough more than another to be called the better."""

from typing import NamedTuple, Self

from castplan.planning.schemas.result import Estimate, PlanFigures

LEAST_SHARE = 0.02
LEAST_INFECTIONS = 0.01


class Gain(NamedTuple):
    """How many more infections one plan averts than another. It is negative if it averts fewer.

    >>> [Gain(mean, margin=1, baseline=100).matters for mean in (0.5, 1.5, 3, -3)]
    [False, False, True, True]
    """

    mean: float
    margin: float  # half the width of the 95% interval
    baseline: float  # what the other plan averts

    @classmethod
    def of(cls, difference: Estimate, *, over: Estimate) -> Self:
        return cls(difference.mean, difference.high - difference.mean, over.mean)

    @classmethod
    def between(cls, plan: PlanFigures, other: PlanFigures) -> Self:
        """For two plans of one result. The margin is exact if either is the recommended one."""
        margins = [
            one.averted.high - one.averted.mean if one.gain_margin is None else one.gain_margin
            for one in (plan, other)
        ]
        return cls(plan.averted.mean - other.averted.mean, sum(margins), other.averted.mean)

    @property
    def is_trivial(self) -> bool:
        larger = max(self.baseline, self.baseline + self.mean)
        return abs(self.mean) < max(LEAST_SHARE * larger, LEAST_INFECTIONS)

    @property
    def matters(self) -> bool:
        return not self.is_trivial and abs(self.mean) > self.margin

    @property
    def is_ahead(self) -> bool:
        return self.matters and self.mean > 0
