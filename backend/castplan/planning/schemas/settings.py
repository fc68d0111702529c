"""What a planner chooses for a scenario. The form, REST and the command line all share it."""

import math
import re
from fractions import Fraction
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
from castplan.planning.schemas.methods import METHODS, Method

MOST_WORLDS = 100_000_000

_PERCENTAGE = r"^\d{1,4}(\.\d{1,6})?%$"


def _printable(text: str) -> str:
    if not all(letter.isprintable() or letter in "\n\r\t\u00a0" for letter in text):
        raise ValueError("holds a character that cannot be shown")
    return text.strip()


Text = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Share = Annotated[float, Field(ge=0, le=1)]
Value = Annotated[
    str, Field(max_length=200, coerce_numbers_to_str=True), AfterValidator(_printable)
]
Ids = Annotated[list[Value], Field(max_length=100_000)]
HeadCount = Annotated[int, Field(ge=0, le=10**9)]
Money = Annotated[float, Field(ge=0, le=1e12)]


class _Choices(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Transmission(_Choices):
    """Where the probability of each contact comes from."""

    model: Literal["file", "constant", "uniform", "normal"] = "file"
    scale: float = Field(1, ge=0, le=1000, description="Multiplies every probability")
    value: Share = Field(
        0.2, description="The constant, the normal's mean, or what stands in for a missing value"
    )
    low: Share = Field(0, description="The lower end of the uniform range")
    high: Share = Field(1, description="The upper end of the uniform range")
    sd: Share = Field(0.2, description="The normal's standard deviation, before clipping")
    kind_weights: dict[Text, Annotated[float, Field(ge=0, le=1000)]] = Field(
        {}, description="Multiplies the probabilities of a kind of contact; 0 leaves it out"
    )
    unknown: Literal["negative", "left_out"] = Field(
        "negative", description="How people of unknown status are counted"
    )

    @model_validator(mode="after")
    def _range_must_run_upwards(self) -> Self:
        if self.low > self.high:
            raise ValueError("low must not be above high")
        return self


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


class Settings(_Choices):
    """Only a budget is required: of people, of money, or both."""

    name: Text = ""
    money_budget: Money | None = None
    budget: HeadCount | Annotated[str, Field(pattern=_PERCENTAGE)] | None = Field(
        None,
        description='A head count, or a share of the unsuppressed such as "20%", rounded down',
        examples=[16, "20%"],
        validate_default=True,
    )
    methods: list[Method] = Field(list(METHODS), min_length=1)
    samples: int | None = Field(
        None,
        ge=1,
        le=MOST_WORLDS,
        description="Worlds to choose on; by default, as many as is quick",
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
    success_rate: Share | dict[Value, Share] = Field(
        1.0, description="The chance that support works: for all whose file gives none, or by id"
    )
    cost_per_person: Money | None = Field(None, description="For all whose file gives no cost")
    include: Ids = []
    exclude: Ids = []
    require_viral_load: bool = Field(
        False, description="Leave out the unsuppressed who have no load, and need a test first"
    )
    equity: list[Floor] = Field([], max_length=10)
    caps: list[Cap] = Field([], max_length=10)
    own_plans: dict[Text, Ids] = Field({}, max_length=10, description="Lists to score, by name")
    complete_forest: bool = Field(False, description="Predict the contacts that referrals miss")
    completion_threshold: Share = Field(0.25, description="The least likely contact to predict")

    @field_validator("budget", mode="wrap")
    @classmethod
    def _read_budget(cls, budget: object, validate: Any, info: ValidationInfo) -> object:
        if budget is None and info.data.get("money_budget", 0) is None:
            raise ValueError("is required, unless there is a money_budget")
        if isinstance(budget, str):
            budget = re.sub(r"\s+%$", "%", budget.strip())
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
