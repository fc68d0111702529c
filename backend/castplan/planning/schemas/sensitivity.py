"""The other assumptions under which a plan is checked, and what the check finds."""

from statistics import fmean
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from castplan.planning.schemas.result import Estimate, WithNeed

# A check is shared among this many jobs, one for each of the cases that every network has.
PARTS = 9


class CaseResult(BaseModel):
    """Infections averted if this case were the truth."""

    name: str
    no_treatment: Estimate
    best: Estimate = Field(description="By the plan made for this case")
    chosen: Estimate = Field(description="By the scenario's recommended plan")
    loss: Estimate = Field(description="The difference between those two, in the same worlds")
    robust: Estimate = Field(description="By the plan that does best across all cases")
    setting: str | None = Field(None, description="If the case puts one at an end of its range")
    value: float | None = None
    people_kept: int | None = Field(description="In both the recommended plan and this case's plan")


class Swing(NamedTuple):
    """How far one assumption moves what the recommended plan averts."""

    setting: str
    ends: list[CaseResult]
    least: float
    most: float


class Frequency(WithNeed):
    times: int = Field(description="The number of cases whose plan holds this person")
    recommended: bool


class RobustPlan(BaseModel):
    people: list[str]
    prep_people: list[str] = []
    size: int = Field(description="With those offered PrEP")
    people_changed: int | None = Field(description="In this plan but not in the recommended one")


class Sensitivity(BaseModel):
    cases: list[CaseResult]
    frequencies: list[Frequency]
    robust: RobustPlan
    as_planned: Estimate | None = Field(
        None, description="What the recommended plan averts under the scenario's own assumptions"
    )

    @property
    def swings(self) -> list[Swing]:
        """Each assumption that was varied over its range, from the one that matters most."""
        if self.as_planned is None:
            return []
        swings = []
        for setting in dict.fromkeys(case.setting for case in self.cases if case.setting):
            ends = [case for case in self.cases if case.setting == setting]
            figures = [self.as_planned.mean, *(case.chosen.mean for case in ends)]
            swings.append(Swing(setting, ends, min(figures), max(figures)))
        return sorted(swings, key=lambda swing: swing.least - swing.most)

    def shares_of_best(self, plan: Literal["chosen", "robust"]) -> tuple[float, float]:
        """What a plan averts as a share of the most that is known: on average, and at worst."""
        shares = []
        for case in self.cases:
            most = max(case.best.mean, case.chosen.mean, case.robust.mean)
            shares.append(getattr(case, plan).mean / most if most else 1)
        return fmean(shares), min(shares)
