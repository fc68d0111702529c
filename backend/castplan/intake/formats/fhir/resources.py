"""Every field that is read. People's names, addresses and birth dates are not among them."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from castplan.intake.formats.containers.json_text import Part

PEOPLE = ("Patient", "RelatedPerson")
RESULTS = ("Observation", "Condition")
ORGANIZATION = "Organization"
KINDS_READ = (*PEOPLE, *RESULTS, ORGANIZATION)

# A file is not refused for the shape of something that it can be read without.
_IF_AN_OBJECT = BeforeValidator(lambda given: given if isinstance(given, dict) else None)


class Coding(Part):
    system: str = ""
    code: str = ""
    display: str = ""


class Concept(Part):
    coding: list[Coding] = Field([])
    text: str = ""

    @property
    def codes(self) -> list[str]:
        return [coding.code for coding in self.coding]

    @property
    def words(self) -> str:
        """What it says to a person. A display that only repeats the code says nothing."""
        said = (self.text, *(coding.display for coding in self.coding))
        return next((words for words in said if words and words not in self.codes), "")


class Identifier(Part):
    system: str = ""
    value: str = ""
    use: str = ""
    type: Annotated[Concept | None, _IF_AN_OBJECT] = None

    @property
    def kind(self) -> str:
        return self.type.words or " ".join(self.type.codes) if self.type else ""


class Reference(Part):
    reference: str = ""
    display: str = ""
    identifier: Identifier | None = None


class Link(Part):
    other: Reference = Field(default_factory=Reference)
    type: str = ""


class Quantity(Part):
    value: float | None = None
    comparator: str = ""
    unit: str = ""
    code: str = ""


class Range(Part):
    low: Quantity | None = None
    high: Quantity | None = None


class Period(Part):
    start: str = ""
    end: str = ""


class Meta(Part):
    version_id: str = ""
    last_updated: str = ""


class Finding(Part):
    """What an Observation and each of its components have."""

    code: Concept = Field(default_factory=Concept)
    value_codeable_concept: Concept | None = None
    value_quantity: Quantity | None = None
    value_range: Range | None = None
    value_string: str = ""
    value_integer: int | None = None
    value_boolean: bool | None = None
    interpretation: list[Concept] = Field([])
    data_absent_reason: Concept | None = None


class Resource(Finding):
    """The fields of all the kinds of resource that are read, together."""

    resource_type: str
    id: str = ""
    meta: Meta | None = None
    modifier_extension: list[Any] = Field([])

    identifier: list[Identifier] = Field([])
    active: bool | None = None
    gender: str = ""
    deceased_boolean: bool = False
    deceased_date_time: str = ""
    link: list[Link] = Field([])
    managing_organization: Annotated[Reference | None, _IF_AN_OBJECT] = None
    name: str = ""

    patient: Reference = Field(default_factory=Reference)
    relationship: list[Concept] = Field([])
    period: Period = Field(default_factory=Period)

    subject: Reference = Field(default_factory=Reference)
    focus: list[Reference] = Field([])
    status: str = ""
    verification_status: Concept | None = None
    component: list[Finding] = Field([])
    effective_date_time: str = ""
    effective_instant: str = ""
    effective_period: Period | None = None
    issued: str = ""
    onset_date_time: str = ""
    recorded_date: str = ""

    @model_validator(mode="before")
    @classmethod
    def _without_a_persons_name(cls, fields: dict[str, Any]) -> dict[str, Any]:
        is_a_site = fields.get("resourceType") == ORGANIZATION
        return fields if is_a_site or "name" not in fields else fields | {"name": ""}

    @property
    def date(self) -> str:
        period = self.effective_period and (
            self.effective_period.end or self.effective_period.start
        )
        observed = self.effective_date_time or self.effective_instant or period or self.issued
        return observed or self.onset_date_time or self.recorded_date

    @property
    def is_withdrawn(self) -> bool:
        verdicts = self.verification_status.codes if self.verification_status else []
        return bool({"entered-in-error", "cancelled", "refuted"} & {self.status, *verdicts})

    @property
    def is_settled(self) -> bool:
        if self.resource_type == "Condition":
            return not self.verification_status or "confirmed" in self.verification_status.codes
        return self.status in ("final", "amended", "corrected")
