"""How files are to be read. A user may say any part of it, and drafting makes it complete."""

import codecs
from enum import StrEnum
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, field_validator

from castplan.errors import InputError
from castplan.network.choices import USUAL_THRESHOLD, Risks
from castplan.network.kinds import Act
from castplan.text.cells import cleaned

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
# A pair is any two people. A contact is one whom an index client named.
RowKind = Literal["person", "pair", "contact", "person_with_contacts", "person_with_index_client"]
Disease = Literal["hiv", "syphilis", "hepatitis", "gonorrhoea", "chlamydia"]
PersonId = Annotated[
    str,
    Field(min_length=1, max_length=200, coerce_numbers_to_str=True),
    AfterValidator(lambda person: cleaned([person])[0]),  # as it would be read from a cell
]


class Role(StrEnum):
    """What a column holds."""

    ID = "id"
    OTHER_ID = "other_id"
    LABEL = "label"
    SITE = "site"
    STATUS = "status"
    SUPPRESSED = "suppressed"
    VIRAL_LOAD = "viral_load"
    LOG_VIRAL_LOAD = "log_viral_load"
    LOAD_SIGN = "viral_load_sign"
    LOAD_UNIT = "viral_load_unit"
    TEST = "test"
    TEST_RESULT = "test_result"
    TESTED = "tested"
    DATE = "date"
    VIRAL_LOAD_DATE = "viral_load_date"
    SUPPRESSED_DATE = "suppressed_date"
    NEGATIVE_DATE = "last_negative_date"
    EARLIER_SUPPRESSED_DATE = "earlier_suppressed_date"
    YEAR = "year"
    MONTH = "month"
    PREP = "prep"
    DO_NOT_CONTACT = "do_not_contact"
    CARE = "care"
    OUTCOME = "outcome"
    DIED = "died"
    RECRUITER = "recruiter"
    OWN_COUPON = "own_coupon"
    ISSUED_COUPON = "issued_coupon"
    COUPLE = "couple"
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
    SOURCE_OTHER_ID = "source_other_id"
    SOURCE_SITE = "source_site"
    SOURCE_CARE = "source_care"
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
    TARGET_OTHER_ID = "target_other_id"
    TARGET_SITE = "target_site"
    TARGET_CARE = "target_care"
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

    @property
    def plain(self) -> "Role":
        """The role without whose it is.

        >>> Role.TARGET_STATUS.plain.value, Role.TARGET_STATUS.end.value
        ('status', 'target')
        """
        return Role(self.removeprefix("source_").removeprefix("target_"))

    @property
    def end(self) -> "Role | None":
        return None if self.plain is self else Role(self.partition("_")[0])

    def at(self, end: str | None) -> "Role":
        """The role as a register has it, where there is one."""
        return Role.__members__.get(f"{end}_{self}".upper(), self)


LOADS = (Role.VIRAL_LOAD, Role.LOG_VIRAL_LOAD)
RESULTS = (Role.STATUS, Role.SUPPRESSED, *LOADS)
STAGES = (Role.CARE, Role.OUTCOME)  # the same meanings, but only care shows that someone has HIV
FORBIDS_CONTACT = "do_not_contact"  # one of those meanings, since notes say all kinds of things
DEPARTURES = (*STAGES, Role.DIED)
FACTS = (
    *(*RESULTS, *DEPARTURES, Role.NEGATIVE_DATE, Role.EARLIER_SUPPRESSED_DATE),
    *(Role.PREP, Role.DO_NOT_CONTACT),
)
DATES = (Role.DATE, Role.VIRAL_LOAD_DATE, Role.SUPPRESSED_DATE)
ABOUT_A_CONTACT = (
    *(Role.PROBABILITY, Role.REVERSE_PROBABILITY, Role.KIND, Role.ACTS, Role.CONDOM_USE),
    *(Role.ENDED, Role.DISTANCE),
)
OF_A_SURVEY = (Role.RECRUITER, Role.OWN_COUPON, Role.ISSUED_COUPON)
CONTACT_IDS = (Role.TARGET, Role.CONTACT_NUMBER)
IDS = (Role.ID, Role.SOURCE, *CONTACT_IDS)
UNUSED = (Role.IDENTIFYING, Role.IGNORE)
UNDECISIVE = (Role.ATTRIBUTE, *UNUSED)


class Details(BaseModel, extra="forbid", frozen=True):
    """What a role leaves open. Another column is named by its header, or by "" for none."""

    about: Literal["source", "target"] | None = Field(
        None, description="Whose it is, if its role has no form that says so"
    )
    contact: int | None = Field(
        None, ge=0, description="Which of the contacts side by side, or 0 for all"
    )
    type: str | None = Field(None, description="For a contact's id, the kind of contact")
    date: str | None = Field(None, description="The column that dates it")
    sign: str | None = Field(None, description="For a load, the column of < and >")
    unit: str | None = Field(None, description="For a load, the column of units")
    order: int | None = Field(
        None, description="Among like columns the higher stands, unless dates tell"
    )
    confirms: bool | None = Field(None, description="Whether its negative undoes a positive")
    is_shown: bool | None = Field(
        None, description="For a second id, whether lists show it in place of the first"
    )
    percentages: bool | None = Field(None, description="Whether it runs from 0 to 100")
    otherwise: Literal["died", "left", "interrupted", "present", "unknown"] | None = Field(
        None, description='For an outcome that "values" lacks'
    )
    loads: dict[str, str] | None = Field(
        None, description='For the result of a test, its "values" in the rows of viral loads'
    )
    name: str | None = Field(
        None, description="Its name in rules. A stage with one is an attribute too"
    )
    holds: Literal["sex", "age", "site", "id", "visit"] | None = Field(
        None, description="What the checks may take it for"
    )

    @property
    def companions(self) -> dict[str, str]:
        """The other columns that it names, by the name of the detail."""
        return {key: header for key in ("date", "sign", "unit") if (header := getattr(self, key))}


class TableDetails(BaseModel, extra="forbid", frozen=True):
    row: RowKind = Field(description="What each row is about")
    headers: list[str] = Field([], description="By which a saved mapping knows the table again")


class Origin(StrEnum):
    """Where an entry of a mapping came from, the surest first."""

    USER = "user"
    FORMAT = "format"
    PROFILE = "profile"
    KNOWN = "known"
    GUESS = "guess"


class Basis(BaseModel, extra="forbid", frozen=True):
    origin: Origin
    reason: str = ""


class Mapping(BaseModel):
    """How to read a set of files. What is left out is worked out from the files, or asked."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    columns: dict[str, Role] = Field(
        {}, description='What each column holds, by header, or by "file or sheet/header"'
    )
    values: dict[str, dict[str, str]] = Field(
        {}, description="What each cell of a column means, whatever the header says"
    )
    details: dict[str, Details] = Field({}, description="More about each column")
    tables: dict[str, TableDetails] = Field({}, description="About each file or sheet")
    origins: dict[str, dict[str, Basis]] = Field(
        {},
        description="Where each option's entries came from. Given back, each entry is the user's",
    )
    strict: bool = Field(False, description="Whether to refuse any guess about a decisive fact")
    living_with_hiv: list[str] = Field(
        [], description="Files or sheets in which everyone, or every index client, has HIV"
    )
    keep_attributes: Literal["all", "chosen"] = Field(
        "all", description='With "chosen", only sex, age, site, costs and those in "columns"'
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
    loose_ids: bool | None = Field(
        None, description="Whether ids that differ only in case, spaces or separators are one"
    )
    same_people: list[Annotated[list[PersonId], Field(min_length=2)]] = Field(
        [], description="Lists of ids, each of which is one person's. They add to earlier lists"
    )
    different_people: list[tuple[PersonId, PersonId]] = Field(
        [], description="Pairs of ids to part, and to keep apart whatever a column says"
    )
    site_from_sheet: bool | None = Field(
        None, description="Whether each sheet's name is its site, where no column gives one"
    )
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

    def as_json(self) -> dict[str, Any]:
        """The options that are set, as they can be given back."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    @classmethod
    def from_fields(cls, fields: dict[str, Any] | None) -> "Mapping":
        try:
            return cls.model_validate(fields or {})
        except ValidationError as error:
            raise InputError.from_validation(error, "The mapping") from None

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
