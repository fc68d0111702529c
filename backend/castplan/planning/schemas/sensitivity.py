"""The other assumptions under which a plan is checked, and what the check finds."""

from statistics import fmean
from typing import Literal

from pydantic import BaseModel, Field

from castplan.planning.schemas.result import Estimate

# A name, a kind of change, and how much.
CASES: list[tuple[str, str, float]] = [
    ("Probabilities halved", "scale", 0.5),
    ("Probabilities a quarter lower", "scale", 0.75),
    ("Probabilities a quarter higher", "scale", 1.25),
    ("Probabilities half as high again", "scale", 1.5),
    ("Probabilities redrawn, first draw", "redraw", 1),
    ("Probabilities redrawn, second draw", "redraw", 1),
    ("One contact in five has ended", "remove", 0.2),
    ("A tenth more contacts, unrecorded", "add", 0.1),
    ("A quarter more contacts, unrecorded", "add", 0.25),
]


class CaseResult(BaseModel):
    """Infections averted if this case were the truth."""

    name: str
    no_treatment: Estimate
    best: Estimate = Field(description="By the plan made for this case")
    chosen: Estimate = Field(description="By the scenario's recommended plan")
    loss: Estimate = Field(description="The difference between those two, in the same worlds")
    robust: Estimate = Field(description="By the plan that does best across all cases")
    people_kept: int | None = Field(description="In both the recommended plan and this case's plan")


class Frequency(BaseModel):
    person: str
    times: int = Field(description="The number of cases whose plan holds this person")
    recommended: bool


class RobustPlan(BaseModel):
    people: list[str]
    size: int
    people_changed: int | None = Field(description="In this plan but not in the recommended one")


class Sensitivity(BaseModel):
    cases: list[CaseResult]
    frequencies: list[Frequency]
    robust: RobustPlan

    def shares_of_best(self, plan: Literal["chosen", "robust"]) -> tuple[float, float]:
        """What a plan averts as a share of the most that is known: on average, and at worst."""
        shares = []
        for case in self.cases:
            most = max(case.best.mean, case.chosen.mean, case.robust.mean)
            shares.append(getattr(case, plan).mean / most if most else 1)
        return fmean(shares), min(shares)
