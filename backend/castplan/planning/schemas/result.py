"""What a scenario finds: a `Record` as it is stored, and a `Result` as it is shown."""

import math
from abc import abstractmethod

from pydantic import BaseModel, Field

from castplan.network.summary import LoadCounts
from castplan.planning.schemas.settings import Settings
from castplan.text.facts import Fact

RECORD_FORMAT = 2


class Estimate(BaseModel):
    """A figure from simulation. Neither of its ranges allows for wrong assumptions."""

    mean: float
    low: float = Field(description="The 95% interval of the mean: simulation error only")
    high: float
    p5: float = Field(description="The spread between worlds: 5th and 95th percentiles")
    p95: float


class PlanFigures(BaseModel):
    method: str
    people: list[str] = Field(description="Ids, with the largest share of the benefit first")
    new_infections: Estimate
    averted: Estimate
    size: int
    cost: float | None = None
    cost_per_infection_averted: float | None = None
    ignores: list[str] = Field([], description="Kinds of rule that this method takes no account of")


class RecordedPlan(PlanFigures):
    breaks: list[Fact]


class Plan(PlanFigures):
    breaks: list[str] = Field([], description="The rules that this plan does not meet")


class Priority(BaseModel):
    """One person in the recommended plan."""

    person: str
    averted: float = Field(description="Their share of what the plan averts; the shares add up")
    contacts: int
    contacts_at_risk: int
    averted_alone: float | None = Field(None, description="If nobody else were supported")
    together_with: list[str] = Field([], description="Without whom much of their effect is lost")
    stand_in: str | None = Field(
        None, description="The best person to take the place, in the rules"
    )
    loss_with_stand_in: float | None = None


class RecordedRulePrice(BaseModel):
    rule: Fact
    averted_lost: Estimate


class RulePrice(BaseModel):
    rule: str
    averted_lost: Estimate = Field(description="Beside the best plan without the rule")


class Subgroup(BaseModel):
    """The people who have one value of an attribute. A count is null where it is hidden."""

    value: str
    people: int | None
    unsuppressed: int | None
    selected: int | None
    new_infections: float | None = Field(description="With nobody supported")
    averted: float | None


class Breakdown(BaseModel):
    attribute: str
    groups: list[Subgroup]


class Accuracy(BaseModel):
    """How well contacts that the model never saw were told from pairs with no contact."""

    held_out: str
    pairs: int
    contacts: int
    auc: float = Field(description="The chance that a contact outranks a non-contact; 0.5 is luck")
    precision: float | None = Field(description="The share of predicted contacts that are real")
    recall: float = Field(description="The share of all hidden contacts that are predicted")


class Completion(BaseModel):
    predicted_contacts: int
    trained_on: list[str]
    accuracy: Accuracy | None
    people_changed: int | None = Field(
        description="In the plan, but not in the plan without completion"
    )
    averted_without: Estimate = Field(description="By that plan, in the completed network")


class CurvePoint(BaseModel):
    budget: int
    averted: Estimate


class Jump(BaseModel):
    """A stretch of the budget curve over which a few more places protect a whole community."""

    from_budget: int
    to_budget: int
    averted: float = Field(description="The further infections averted over the stretch")


class Headline(BaseModel):
    """The figures of a result's first sentence, kept apart so that a list need load no result."""

    size: int
    unsuppressed: int
    averted: Estimate
    no_treatment: Estimate


class Figures(BaseModel):
    """All of a result that has no words in it."""

    budget: int
    unsuppressed: int
    unknown: int | None
    viral_loads: LoadCounts | None = Field(
        None, description="On the day of the run. Null if hidden, or if it was not kept"
    )
    no_treatment: Estimate
    recommended: str
    share_of_bound: float = Field(
        description="What the recommended plan averts in the selection worlds, as a share of a "
        "proved limit on what any plan within the budget averts in them. Rounded down."
    )
    priorities: list[Priority]
    curve: list[CurvePoint]
    jumps: list[Jump]
    breakdowns: list[Breakdown]
    completion: Completion | None
    selection_worlds: int
    projection_worlds: int
    settings: Settings
    version: str = Field(description="Of castplan")

    @property
    @abstractmethod
    def recommended_plan(self) -> PlanFigures: ...

    @property
    def headline(self) -> Headline:
        plan = self.recommended_plan
        return Headline(
            size=plan.size,
            unsuppressed=self.unsuppressed,
            averted=plan.averted,
            no_treatment=self.no_treatment,
        )

    def budget_to_avert(self, share: float) -> int | None:
        """The least budget on the curve that averts this share, from 0 to 1, of new infections.

        None if even supporting everyone does not, as happens when support sometimes fails.
        """
        if not 0 <= share <= 1:
            raise ValueError("The share must be from 0 to 1.")
        needed = share * self.no_treatment.mean
        enough = (
            p
            for p in self.curve
            if p.averted.mean >= needed or math.isclose(p.averted.mean, needed)
        )
        return next((point.budget for point in enough), None)


class Record(Figures):
    format: int = RECORD_FORMAT
    plans: list[RecordedPlan]
    rule_prices: list[RecordedRulePrice]
    notes: list[Fact]
    assumptions: list[Fact]

    @property
    def recommended_plan(self) -> RecordedPlan:
        return next(plan for plan in self.plans if plan.method == self.recommended)


class Result(Figures):
    plans: list[Plan]
    rule_prices: list[RulePrice]
    notes: list[str]
    assumptions: list[str]

    @property
    def recommended_plan(self) -> Plan:
        return next(plan for plan in self.plans if plan.method == self.recommended)
