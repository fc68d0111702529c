"""What a reader is told about how their files were read."""

from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from castplan.intake.mapping import Meaning, Origin, Role, RowKind
from castplan.network.kinds import Act
from castplan.network.summary import Guess


class Advised(str):
    """A warning that ends with advice on the mapping. A page has controls for that instead."""

    fact: str

    @classmethod
    def of(cls, fact: str, advice: str) -> Self:
        warning = cls(f"{fact} {advice}")
        warning.fact = fact
        return warning


class ValueReading(BaseModel):
    value: str
    meaning: str | None
    rows: int
    is_assumed: bool = Field(False, exclude=True)  # an unknown word, taken to say nothing


class RowAccount(BaseModel):
    """Where the rows of a table went. Each is counted once."""

    gave_a_contact: int = 0
    gave_a_person: int = Field(0, description="And no contact")
    left_out: dict[str, int] = Field({}, description="By the reason")

    def leave_out(self, reason: str, rows: int) -> None:
        if rows:
            self.left_out[reason] = self.left_out.get(reason, 0) + rows


class ColumnReading(BaseModel):
    name: str
    key: str = Field(description='The key under which "columns" of a mapping changes the role')
    role: Role
    about: Role | None = Field(None, description='In a register, "source" or "target"')
    question: str | None = Field(None, description="What must be settled about it")
    likely_answers: list[Role] = []
    origin: Origin | None = Field(None, description="Where its role came from")
    reason: str = Field("", description="Why it has its role")
    values: list[ValueReading] = Field([], description="Of a coded column, the unclear ones first")
    choices: list[str] = Field([], description="What each of its values may mean")
    id_style: str = Field("", description="If it is unused and could hold ids, how they look")
    sample: list[str] = Field(description="A few different cells, unless it is identifying")


class TableReading(BaseModel):
    name: str
    key: str = Field(description='The name that "skip_tables" and "header_rows" take')
    layout: str | None
    row: RowKind | None = Field(None, description="What each row is about")
    is_sheet: bool = False
    header_row: int | None
    rows: int
    living_with_hiv: bool = False
    account: RowAccount | None = Field(None, description="Null if its rows were not read")
    columns: list[ColumnReading]


class StatusReading(BaseModel):
    value: str
    meaning: Meaning | None
    rows: int


class RowReading(BaseModel):
    place: str
    cells: dict[str, str]


class PersonReading(BaseModel):
    id: str
    status: str
    viral_load: str
    date: str = Field(description="Of the viral load, or else of the latest test")
    rows: list[RowReading]


class ViralLoadReading(BaseModel):
    meaning: Literal["suppressed", "unsuppressed", "undecidable"]
    rows: int
    examples: list[str]


class KindReading(BaseModel):
    value: str
    act: Act


class Report(BaseModel):
    """Filled in as reading goes on, so that it is of use even when the files are refused.

    Only `warnings` are stored with a network. They name no person.
    """

    tables: list[TableReading] = []
    statuses: list[StatusReading] = []
    viral_loads: list[ViralLoadReading] = []
    unclear_loads: list[ValueReading] = Field([], description='Those that "viral_loads" settles')
    tests: list[ValueReading] = []
    people: list[PersonReading] = Field([], description="A few, as they were understood")
    kinds: list[KindReading] = []
    warnings: list[str] = []
    notes: list[str] = Field([], description="Those of the warnings that are routine")
    assumptions: list[str] = []
    # A preview gives these two beside the report.
    mapping: dict[str, Any] = Field({}, exclude=True)
    guesses: list[Guess] = Field([], exclude=True)
    to_remember: dict[str, Any] = Field({}, exclude=True)  # if a planner confirms the reading
    new_ids: list[str] = Field([], description="In an update, the first few that the network lacks")
    without_advice: dict[str, str] = Field({}, exclude=True)  # by the whole warning

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(str(warning))
        if isinstance(warning, Advised):
            self.without_advice[str(warning)] = warning.fact

    def note(self, note: str) -> None:
        """Something routine, which needs no checking. The review folds it away."""
        if note not in self.warnings:
            self.warnings.append(note)
            self.notes.append(note)
