"""The choices that say how files are to be read. Every one is optional."""

import codecs
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from castplan.errors import InputError
from castplan.network.choices import USUAL_THRESHOLD, Risks
from castplan.network.kinds import Act

HivStatus = Literal["positive", "unsuppressed", "suppressed", "negative", "unknown"]
Meaning = Literal[HivStatus, "died", "left", "present"]
CodeMeaning = Literal[
    "status",
    "viral_load",
    "log_viral_load",
    "positive",
    "negative",
    "unknown",
    "not_detected",
    "ignore",
]
Test = Literal["status", "viral_load", "log_viral_load", "ignore"]
Disease = Literal["hiv", "syphilis", "hepatitis", "gonorrhoea", "chlamydia"]


class Role(StrEnum):
    """What a column holds."""

    ID = "id"
    LABEL = "label"
    STATUS = "status"
    SUPPRESSED = "suppressed"
    VIRAL_LOAD = "viral_load"
    LOG_VIRAL_LOAD = "log_viral_load"
    LOAD_SIGN = "viral_load_sign"
    LOAD_UNIT = "viral_load_unit"
    TEST = "test"
    TEST_RESULT = "test_result"
    DATE = "date"
    VIRAL_LOAD_DATE = "viral_load_date"
    SUPPRESSED_DATE = "suppressed_date"
    NEGATIVE_DATE = "last_negative_date"
    PREP = "prep"
    DO_NOT_CONTACT = "do_not_contact"
    OUTCOME = "outcome"
    DIED = "died"
    RECRUITER = "recruiter"
    OWN_COUPON = "own_coupon"
    ISSUED_COUPON = "issued_coupon"
    SOURCE = "source"
    TARGET = "target"
    CONTACT_NUMBER = "contact_number"
    PROBABILITY = "probability"
    REVERSE_PROBABILITY = "reverse_probability"
    KIND = "type"
    ACTS = "acts"
    CONDOM_USE = "condom_use"
    ENDED = "ended"
    DISTANCE = "distance"
    SOURCE_STATUS = "source_status"
    SOURCE_VIRAL_LOAD = "source_viral_load"
    SOURCE_DATE = "source_date"
    SOURCE_VIRAL_LOAD_DATE = "source_viral_load_date"
    SOURCE_SUPPRESSED = "source_suppressed"
    SOURCE_PREP = "source_prep"
    SOURCE_DO_NOT_CONTACT = "source_do_not_contact"
    SOURCE_OUTCOME = "source_outcome"
    SOURCE_LOG_VIRAL_LOAD = "source_log_viral_load"
    SOURCE_DIED = "source_died"
    SOURCE_ATTRIBUTE = "source_attribute"
    TARGET_STATUS = "target_status"
    TARGET_VIRAL_LOAD = "target_viral_load"
    TARGET_DATE = "target_date"
    TARGET_VIRAL_LOAD_DATE = "target_viral_load_date"
    TARGET_SUPPRESSED = "target_suppressed"
    TARGET_PREP = "target_prep"
    TARGET_DO_NOT_CONTACT = "target_do_not_contact"
    TARGET_OUTCOME = "target_outcome"
    TARGET_LOG_VIRAL_LOAD = "target_log_viral_load"
    TARGET_DIED = "target_died"
    TARGET_ATTRIBUTE = "target_attribute"
    ID_SITE = "id_site"
    VOIDED = "voided"
    ATTRIBUTE = "attribute"
    IDENTIFYING = "identifying"
    IGNORE = "ignore"


class Mapping(BaseModel):
    """How to read a set of files. What is left out is worked out from the files, or asked."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    columns: dict[str, Role] = Field(
        {}, description='What each column holds, by header, or by "file or sheet/header"'
    )
    statuses: dict[str, Meaning] = Field({}, description="What each status value means")
    viral_loads: dict[str, str] = Field(
        {}, description='A load, "suppressed", "unsuppressed" or "unknown", for each unclear cell'
    )
    tests: dict[str, Test] = Field({}, description="What the rows of each named test hold")
    assume_status: HivStatus | None = Field(
        None, description="The status of people for whom no column gives one"
    )
    viral_load_threshold: float = Field(
        USUAL_THRESHOLD, ge=0, le=1e7, description="Suppressed at or under this many copies/mL"
    )
    directed: bool | None = Field(None, description="Whether a contact holds one way only")
    percentages: bool | None = Field(None, description="Whether probabilities run from 0 to 100")
    acts: dict[str, Act] = Field({}, description="The act that each kind of contact stands for")
    risks: Risks = Risks()
    day_first: bool | None = Field(None, description="Whether 01/02/2026 is in February")
    ignore_id_case: bool = Field(False, description='Whether "ab1" is the same person as "AB1"')
    trust_ids: bool = Field(
        False, description="Whether one id is one person even if rows differ in sex, age or site"
    )
    ids_by_sheet: bool | None = Field(
        None, description="Whether each sheet or file numbers its own people"
    )
    fill_down: bool | None = Field(
        None, description="Whether a blank source means the person of the row above"
    )
    correction: bool = Field(
        False, description="Whether these files put right what is held, whatever the dates"
    )
    new_people: Literal["add", "hold_back"] | None = Field(
        None, description="What an update does with results for ids that the network lacks"
    )
    disease: Disease | None = Field(None, description="Which status to read from ICPSR study 22140")
    fhir_codes: dict[str, CodeMeaning] = Field(
        {}, description='What further FHIR codes mean, by "code" or "system|code"'
    )
    skip_tables: list[str] = Field([], description="Files or sheets to leave unread")
    header_rows: dict[str, Annotated[int, Field(ge=1, le=100)]] = Field(
        {}, description="The row that holds the headers, by file or sheet"
    )
    encoding: str | None = Field(None, description="The encoding of text that is not Unicode")
    separator: Literal[",", ";", "\t", "|", " "] | None = None

    @field_validator("encoding")
    @classmethod
    def _must_be_a_text_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(name or "ascii")
        except (LookupError, ValueError):
            raise ValueError("is not the name of a text encoding, such as cp1252") from None
        return name and codecs.lookup(name).name

    @classmethod
    def from_json(cls, text: str | bytes) -> "Mapping":
        try:
            return cls.model_validate_json(text)
        except ValidationError as error:
            raise InputError.from_validation(error, "The mapping") from None


def ask(problem: str, option: str, example: str) -> InputError:
    """A refusal that names the mapping option which settles it."""
    error = InputError(f'{problem} The mapping option "{option}" settles this: {example}.', option)
    error.question = problem
    return error
