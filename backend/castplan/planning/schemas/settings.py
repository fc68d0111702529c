"""What a planner chooses for a scenario. The form, REST and the command line all share it."""

import math
import re
from fractions import Fraction
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from castplan.errors import InputError
from castplan.network.needs import Need
from castplan.planning.schemas.defaults import (
    DEFAULTS,
    MODELS,
    NO_LOAD,
    STAND_IN_PROBABILITY,
    Basis,
)
from castplan.planning.schemas.methods import METHODS, Method

MOST_WORLDS = 100_000_000

_MOST_KINDS = 10_000
_MOST_PEOPLE = 2_000_000
_PERCENTAGE = r"^\d{1,4}(\.\d{1,6})?%$"


def _printable(text: str) -> str:
    if not all(letter.isprintable() or letter in "\n\r\t\u00a0" for letter in text):
        raise ValueError("holds a character that cannot be shown")
    return text.strip()


def _currency_code(text: str) -> str:
    """Managers see it, so it has no room for anything but the code."""
    if not re.fullmatch(r"[A-Za-z]{3}", code := text.strip()):
        raise ValueError("must be a code of three letters, such as KES or USD")
    return code.upper()


Text = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Share = Annotated[float, Field(ge=0, le=1)]
Value = Annotated[
    str, Field(max_length=200, coerce_numbers_to_str=True), AfterValidator(_printable)
]
Ids = Annotated[list[Value], Field(max_length=100_000)]
HeadCount = Annotated[int, Field(ge=0, le=10**9)]
Money = Annotated[float, Field(ge=0, le=1e12)]
Currency = Annotated[str, AfterValidator(_currency_code)]
Rate = Annotated[float, Field(ge=0, le=1000)]
SharesById = Annotated[dict[Value, Share], Field(max_length=_MOST_PEOPLE)]


class _Choices(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def with_value(self, setting: str, value: object) -> Self:
        """A copy that differs in one setting, which is not checked."""
        name, _, within = setting.partition(".")
        if within:
            value = getattr(self, name).with_value(within, value)
        return self.model_copy(update={name: value})


class Transmission(_Choices):
    """Where the probability of each contact comes from."""

    model: Literal["file", "constant", "uniform", "normal", "rates"] = "file"
    scale: float = Field(1, ge=0, le=1000, description="Multiplies every probability")
    value: Share = Field(
        STAND_IN_PROBABILITY,
        description="The constant, the normal's mean, or what stands in for a missing value",
    )
    low: Share = Field(0, description="The lower end of the uniform range")
    high: Share = Field(1, description="The upper end of the uniform range")
    sd: Share = Field(0.2, description="The normal's standard deviation, before clipping")
    kind_weights: dict[Text, Annotated[float, Field(ge=0, le=1000)]] = Field(
        {},
        max_length=_MOST_KINDS,
        description="Multiplies the probabilities of a kind of contact; 0 leaves it out",
    )
    unknown: Literal["negative", "left_out"] = Field(
        "negative", description="How people of unknown status are counted"
    )
    rate: Rate = Field(
        DEFAULTS["transmission.rate"].paper,
        description="With the model `rates`: infections a year in a contact with no probability "
        "and no acts",
    )
    kind_rates: dict[Text, Rate] = Field(
        {}, max_length=_MOST_KINDS, description="Replaces `rate` for a kind of contact"
    )
    years: float = Field(
        DEFAULTS["transmission.years"].paper, gt=0, le=100, description="How long a contact lasts"
    )
    viral_load_factor: float = Field(
        DEFAULTS["transmission.viral_load_factor"].paper,
        ge=1,
        le=100,
        description="Multiplies a hazard from rates or acts, for each tenfold rise in viral load",
    )
    onward_factor: float = Field(
        DEFAULTS["transmission.onward_factor"].paper,
        ge=0,
        le=100,
        description="Multiplies a hazard from rates or acts, if it is from someone newly infected",
    )
    unknown_positive: Share = Field(
        DEFAULTS["transmission.unknown_positive"].paper,
        description="The chance that an untested person has HIV already, and so takes no part",
    )
    outside_rate: Rate = Field(
        DEFAULTS["transmission.outside_rate"].paper,
        description="Infections a year from outside the network, for each person at risk",
    )

    @model_validator(mode="after")
    def _range_must_run_upwards(self) -> Self:
        if self.low > self.high:
            raise ValueError("low must not be above high")
        return self


class Prep(_Choices):
    """Pre-exposure prophylaxis. With neither places nor a share in the purse, none is planned."""

    places: HeadCount | None = Field(None, description="A head count of its own")
    cost_per_person: Money | None = Field(
        None, description="With `money_budget`, the plan decides how to split the money"
    )
    protection: Share | None = Field(
        None,
        description="The chance that someone on PrEP cannot acquire HIV. On the basis `paper`, the "
        "default is the network's own `risks.prep_protection`",
    )


class NeedSettings(_Choices):
    """For the people with one need. What is null is as for everyone."""

    success_rate: Share | None = None
    suppressed_anyway: Share | None = None
    cost_per_person: Money | None = None


class Needs(_Choices):
    """On the basis `evidence`, `not_started` has published rates of its own. Each gives way to a
    `success_rate` or `suppressed_anyway` that is given for everyone."""

    interrupted: NeedSettings = NeedSettings()
    not_started: NeedSettings = NeedSettings()
    high_load: NeedSettings = NeedSettings()
    no_load: NeedSettings = NeedSettings()

    def given(self, name: str) -> dict[Need, float]:
        """The needs that have their own value of a setting, each with that value."""
        values = {Need(need): getattr(own, name) for need, own in self}
        return {need: value for need, value in values.items() if value is not None}


class Floor(_Choices):
    """At least this share of the places goes to people with this value of an attribute."""

    attribute: Text
    value: Value
    min_share: Share


class Cap(_Choices):
    """At most this many people with this value of an attribute, or with each value of it."""

    attribute: Text
    value: Value | None = None
    max_people: HeadCount


def _with_default(fields: Any, setting: str, value: object) -> Any:
    """The fields with this setting, unless they give it. Any of a wrong type stay to be refused."""
    if isinstance(fields, BaseModel):
        fields = fields.model_dump(exclude_unset=True)
    if not isinstance(fields, dict):
        return fields
    name, _, within = setting.partition(".")
    if within:
        return fields | {name: _with_default(fields.get(name, {}), within, value)}
    return {name: value} | fields


def _support_would_harm(anyway: float, success: float) -> str:
    return (
        f"{100 * anyway:g}% suppressed without support is more than the {100 * success:g}% "
        "suppressed with it (success_rate). Lower the first, or raise the second"
    )


class Settings(_Choices):
    """Only a budget is required: of people, of money, or both."""

    name: Text = ""
    basis: Basis = Field(
        "paper",
        description="Fills in the assumptions that are left out: with the paper's values, which "
        "are the defaults shown here, or with published ones",
    )
    money_budget: Money | None = None
    currency: Currency | None = Field(
        None,
        description="The three-letter code of every sum and cost. It changes no figure",
        examples=["KES"],
    )
    budget: HeadCount | Annotated[str, Field(pattern=_PERCENTAGE)] | None = Field(
        None,
        description='A head count, or a share of the unsuppressed such as "20%", rounded down',
        examples=[16, "20%"],
        validate_default=True,
    )
    methods: list[Method] = Field(list(METHODS), min_length=1, max_length=1_000)
    samples: int | None = Field(
        None,
        ge=1,
        le=MOST_WORLDS,
        description="Worlds to choose on. By default small clusters are worked out exactly, and "
        "the rest gets as many as is quick",
    )
    projection_samples: int | None = Field(
        None, ge=2, le=1_000_000, description="Fresh worlds to project on; by default, 10,240"
    )
    epsilon: float | None = Field(
        None, ge=1e-6, le=1e9, description="With delta, asks for the paper's number of worlds"
    )
    delta: float | None = Field(None, ge=1e-300, lt=1)
    seed: int = Field(0, ge=0, le=2**53)
    transmission: Transmission = Transmission()
    success_rate: Share | SharesById = Field(
        float(DEFAULTS["success_rate"].paper),
        description="The chance of suppression with support: for all with none on file, or by id",
    )
    suppressed_anyway: Share = Field(
        DEFAULTS["suppressed_anyway"].paper,
        description="The chance of suppression without support; at most `success_rate`",
    )
    needs: Needs = Needs()
    no_load_unsuppressed: Share | None = Field(
        1,
        description="The chance that someone with no viral load is unsuppressed. Null, which is "
        "the default on the basis `evidence`, takes it from the network's own loads",
    )
    prep: Prep = Prep()
    cost_per_person: Money | None = Field(None, description="For all whose file gives no cost")
    include: Ids = []
    exclude: Ids = []
    require_viral_load: bool = Field(
        False,
        description="Leave out the unsuppressed who have no load, and need a test first. Those who "
        "interrupted treatment or have not started it need none first",
    )
    use_roster: bool = Field(
        True, description="Keep those who hold a place, and leave out those who declined"
    )
    equity: list[Floor] = Field([], max_length=10)
    caps: list[Cap] = Field([], max_length=10)
    own_plans: dict[Text, Ids] = Field({}, max_length=10, description="Lists to score, by name")
    complete_forest: bool = Field(False, description="Predict the contacts that referrals miss")
    completion_threshold: Share = Field(0.25, description="The least likely contact to predict")

    @model_validator(mode="before")
    @classmethod
    def _fill_in_from_the_evidence(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("basis") != "evidence":
            return given
        fields = given
        values = {setting: default.evidence for setting, default in DEFAULTS.items()}
        others = {"transmission.model": MODELS["evidence"], NO_LOAD: None}
        for setting, value in {**values, **others}.items():
            for_everyone = given.get(setting.rpartition(".")[2], {})  # Rates by id are not that.
            if not setting.startswith("needs.") or isinstance(for_everyone, dict):
                fields = _with_default(fields, setting, value)
        return fields

    @field_validator("suppressed_anyway")
    @classmethod
    def _support_never_harms(cls, anyway: float, info: ValidationInfo) -> float:
        success = info.data.get("success_rate")
        if isinstance(success, float) and anyway > success:
            raise ValueError(_support_would_harm(anyway, success))
        return anyway

    @field_validator("needs")
    @classmethod
    def _support_harms_no_need(cls, needs: Needs, info: ValidationInfo) -> Needs:
        success, anyway = info.data.get("success_rate"), info.data.get("suppressed_anyway", 0)
        for need in Need if isinstance(success, float) else ():
            with_it = needs.given("success_rate").get(need, success)
            without = needs.given("suppressed_anyway").get(need, anyway)
            if with_it is not None and without > with_it:
                raise ValueError(f"for {need}, {_support_would_harm(without, with_it)}")
        return needs

    @field_validator("budget", mode="wrap")
    @classmethod
    def _read_budget(cls, budget: object, validate: Any, info: ValidationInfo) -> object:
        if budget is None and info.data.get("money_budget", 0) is None:
            raise ValueError("is required, unless there is a money_budget")
        if isinstance(budget, str):
            budget = re.sub(r"(?<!\s)\s+%$", "%", budget.strip())
        try:
            if not isinstance(budget, bool):
                return validate(budget)
        except ValidationError:
            pass
        raise ValueError('must be a whole number of people, such as 16, or a share, such as "20%"')

    @field_validator("methods")
    @classmethod
    def _in_the_usual_order(cls, methods: list[Method]) -> list[Method]:
        return [method for method in METHODS if method in methods]

    @field_validator("own_plans")
    @classmethod
    def _named_apart_from_methods(cls, plans: dict[str, list[str]]) -> dict[str, list[str]]:
        if any(not name or name.lower() in METHODS for name in plans):
            raise ValueError("each plan needs a name, and not that of a method")
        return plans

    @model_validator(mode="after")
    def _go_together(self) -> Self:
        if (self.epsilon is None) != (self.delta is None):
            raise ValueError("epsilon and delta go together: give both or neither")
        if self.epsilon is not None and self.samples is not None:
            raise ValueError("give either samples, or epsilon and delta, but not both")
        return self

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError.from_validation(error) from None

    @property
    def naming_people(self) -> list[str]:
        """The settings in use that name individuals."""
        named = [field for field in ("include", "exclude", "own_plans") if getattr(self, field)]
        if isinstance(self.success_rate, dict):
            named.append("success_rate")
        return named

    def without_people(self) -> Self:
        """With each setting that names individuals back at its default."""
        defaults = type(self)(budget=0, basis=self.basis)
        unnamed = {name: getattr(defaults, name) for name in self.naming_people}
        return self.model_copy(update=unnamed)

    @property
    def has_one_purse(self) -> bool:
        return self.money_budget is not None and self.prep.cost_per_person is not None

    @property
    def plans_prep(self) -> bool:
        return self.has_one_purse if self.prep.places is None else self.prep.places > 0

    @property
    def samples_everything(self) -> bool:
        """As the paper does, with no cluster worked out exactly."""
        return self.samples is not None or self.epsilon is not None

    def value_of(self, setting: str) -> Any:
        """
        >>> Settings(budget=1, basis="evidence").value_of("transmission.unknown_positive")
        0.25
        """
        return attrgetter(setting)(self)

    def places(self, unsuppressed: int) -> int:
        """The head count asked for, which may be more people than there are.

        >>> Settings(budget="29%").places(100), Settings(budget="20%").places(84)
        (29, 16)
        """
        if self.budget is None:
            return unsuppressed
        if isinstance(self.budget, int):
            return self.budget
        return math.floor(Fraction(self.budget[:-1]) * unsuppressed / 100)
