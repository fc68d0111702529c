"""What a reader is told about how their files were read."""

from typing import Literal

from pydantic import BaseModel, Field

from castplan.intake.mapping import Meaning, Role
from castplan.network.kinds import Act


class ColumnReading(BaseModel):
    name: str
    key: str = Field(description='The key under which "columns" of a mapping changes the role')
    role: Role
    about: Role | None = Field(None, description='In a register, "source" or "target"')
    question: str | None = Field(None, description="What must be settled about it")
    likely_answers: list[Role] = []
    sample: list[str] = Field(description="The first few cells, unless the column is identifying")


class TableReading(BaseModel):
    name: str
    key: str = Field(description='The name that "skip_tables" and "header_rows" take')
    layout: str | None
    header_row: int | None
    rows: int
    columns: list[ColumnReading]


class StatusReading(BaseModel):
    value: str
    meaning: Meaning | None
    rows: int


class ValueReading(BaseModel):
    value: str
    meaning: str | None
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
    new_ids: list[str] = Field([], description="In an update, the first few that the network lacks")

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def note(self, note: str) -> None:
        """Something routine, which needs no checking. The review folds it away."""
        if note not in self.warnings:
            self.warnings.append(note)
            self.notes.append(note)
