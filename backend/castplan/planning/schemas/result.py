"""What a scenario finds: a `Record` as it is stored, and a `Result` as it is shown."""

from abc import abstractmethod
from datetime import date
from typing import Literal

from pydantic import BaseModel, Field, computed_field

from castplan.network.needs import Need
from castplan.network.summary import LoadCounts
from castplan.planning.schemas.methods import Alternative, Practice
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing, Turnover
from castplan.text.facts import Fact

RECORD_FORMAT = 3
_ROUNDING = 1e-8

TieBreak = Literal["holds_place", "viral_load", "lottery"]
# As a Literal, so that erasure knows these for castplan's own words.
NeedName = Literal[Need.INTERRUPTED, Need.NOT_STARTED, Need.HIGH_LOAD, Need.NO_LOAD]


class Estimate(BaseModel):
    """A projected figure. Neither of its ranges allows for wrong assumptions."""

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
    prep_people: list[str] = Field([], description="Ids of those offered PrEP, in order of id")
    prep_size: int = 0
    cost: float | None = None
    cost_per_infection_averted: float | None = None
    ignores: list[str] = Field([], description="Kinds of rule that this method takes no account of")
    gain_margin: float | None = Field(
        None,
        description="Half the 95% interval of how many more the recommended plan averts, in the "
        "same worlds. Null in a result from before it was kept",
    )


class RecordedPlan(PlanFigures):
    breaks: list[Fact]


class Plan(PlanFigures):
    breaks: list[str] = Field([], description="The rules that this plan does not meet")


class WithNeed(BaseModel):
    person: str
    need: NeedName | None = Field(None, description="Null in a result from before needs were kept")

    @computed_field(description="What they need, in a nurse's words")  # type: ignore[prop-decorator]
    @property
    def action(self) -> str:
        return self.need.action if self.need else ""


class Priority(WithNeed):
    """One person in the recommended plan."""

    averted: float = Field(description="Their share of what the plan averts; the shares add up")
    contacts: int
    contacts_at_risk: int
    averted_alone: float | None = Field(None, description="If nobody else were supported")
    together_with: list[str] = Field([], description="Without whom much of their effect is lost")
    stand_in: str | None = Field(
        None, description="The best person to take the place, in the rules"
    )
    loss_with_stand_in: float | None = None
    viral_load: float | None = Field(None, description="The latest, in copies/mL")
    viral_load_text: str = Field("", description='As it was reported, such as ">1,000"')
    viral_load_date: date | None = None
    site: str = ""
    holds_place: bool = Field(False, description="On the roster, when this was planned")
    tie_decided_by: TieBreak | None = Field(
        None, description="Why they have the place, if someone left out would do as well in it"
    )


class UsualPractice(BaseModel):
    """A list made by a simple rule, within the same budget and rules."""

    practice: Practice
    size: int
    averted: Estimate
    gain: Estimate = Field(description="How many more the recommended plan averts")


class Part(BaseModel):
    """One kind of help in a plan."""

    size: int
    cost: float | None
    averted: float = Field(description="What either kind would avert is shared, so the two add up")


class Mix(BaseModel):
    """Another plan of support and PrEP, within the same budgets and rules."""

    size: int
    prep_size: int
    averted: Estimate
    gain: Estimate = Field(description="How many more the recommended plan averts")


class NamedMix(Mix):
    name: Alternative


class Split(Mix):
    prep_cost: float


class PrepFindings(BaseModel):
    support: Part
    prep: Part
    alternatives: list[NamedMix]
    splits: list[Split] = Field(description="With one purse: from the least spent on PrEP")


class Stages(BaseModel):
    """Infections, by how they come about when nobody is supported."""

    direct: float = Field(description="From someone unsuppressed today, or from outside")
    onward: float = Field(description="From someone newly infected, and so perhaps later")


class AssumptionRange(BaseModel):
    """What the recommended plan averts with one assumption at either end of its range."""

    setting: str
    low: float
    used: float
    high: float = Field(
        description="For `transmission.rate`, multiples of every contact's hazard. For "
        "`no_load_unsuppressed`, multiples of the share that was used"
    )
    averted_at_low: float
    averted_at_high: float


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
    averted: float | None = Field(description="Among these people")
    averted_by_support: float | None = Field(
        None, description="By supporting these people, whoever is protected"
    )


class Breakdown(BaseModel):
    attribute: str
    groups: list[Subgroup]


class NeedGroup(BaseModel):
    """The people who have one need. A figure is null where it is hidden."""

    need: NeedName
    people: int
    selected: int | None
    averted_by_support: float | None = Field(description="By supporting these people")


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


class Unspent(BaseModel):
    amount: float
    reason: Literal["everyone_has_a_place", "too_little_for_one_more", "head_count", "rules"]


class Headline(BaseModel):
    """The figures of a result's first sentence, kept apart so that a list need load no result."""

    size: int
    unsuppressed: int
    averted: Estimate
    no_treatment: Estimate
    prep_size: int = 0
    years: float | None = None
    averted_range: tuple[float, float] | None = None

    @property
    def has_an_effect(self) -> bool:
        """Whether anyone is helped, and there is any infection to avert."""
        return bool((self.size or self.prep_size) and self.no_treatment.mean)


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
    fine_curve: list[tuple[int, float]] = Field(
        [], description="Budgets between those of `curve`, 1% apart, and what each averts"
    )
    money_curve: list[tuple[float, float]] = Field(
        [], description="Under a money budget: other sums, and what each averts"
    )
    unspent: Unspent | None = None
    jumps: list[Jump]
    years: float | None = Field(None, description="The period, if any contact has a yearly rate")
    ranges: list[AssumptionRange] = []
    no_treatment_stages: Stages | None = None
    averted_stages: Stages | None = Field(None, description="By the recommended plan")
    usual_practice: list[UsualPractice] = []
    prep: PrepFindings | None = Field(None, description="If the scenario plans PrEP")
    tied_left_out: list[str] = Field(
        [],
        description="Ids of those tied with someone on the list, next in turn first",
    )
    is_exact: bool = Field(False, description="Whether every mean is free of simulation error")
    breakdowns: list[Breakdown]
    site_attribute: str | None = Field(None, description="That of the breakdown by site")
    by_need: list[NeedGroup] = Field([], description="Empty if hidden, or if it was not kept")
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
        ends = [end for one in self.ranges for end in (one.averted_at_low, one.averted_at_high)]
        figures = [plan.averted.mean, *ends]
        return Headline(
            size=plan.size,
            unsuppressed=self.unsuppressed,
            averted=plan.averted,
            no_treatment=self.no_treatment,
            prep_size=plan.prep_size,
            years=self.years,
            averted_range=(min(figures), max(figures)) if ends else None,
        )

    @property
    def averted_by_budget(self) -> list[tuple[int, float]]:
        """The curve and the fine curve together, from the least budget."""
        return sorted([*((p.budget, p.averted.mean) for p in self.curve), *self.fine_curve])

    def budget_to_avert(self, share: float) -> int | None:
        """The least budget found that averts this share, from 0 to 1, of new infections.

        None if even supporting everyone does not, as happens when support sometimes fails.
        """
        if not 0 <= share <= 1:
            raise ValueError("The share must be from 0 to 1.")
        needed = share * self.no_treatment.mean * (1 - _ROUNDING)
        return next((b for b, averted in self.averted_by_budget if averted >= needed), None)


class Record(Figures):
    format: int = RECORD_FORMAT
    no_load_unsuppressed: float = 1  # as it was used; `settings` has None if it was measured
    standing: Standing | None = None
    waiting: list[str] = []  # who should have a place that falls free, in order
    turnover: Turnover | None = None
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
