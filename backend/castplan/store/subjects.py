"""What each kind of job works on, and the text by which its row names that."""

from dataclasses import dataclass
from typing import ClassVar, Self

from castplan.store.tables.jobs import JobKind


@dataclass(frozen=True)
class ScenarioSubject:
    kind: ClassVar = JobKind.SCENARIO
    scenario_id: str

    @property
    def key(self) -> str:
        return self.scenario_id


@dataclass(frozen=True)
class SensitivitySubject(ScenarioSubject):
    kind: ClassVar = JobKind.SENSITIVITY


@dataclass(frozen=True)
class CaseSubject:
    kind: ClassVar = JobKind.CASE
    scenario_id: str
    case: int

    @property
    def key(self) -> str:
        return f"{self.scenario_id},{self.case}"

    @classmethod
    def from_key(cls, key: str) -> Self:
        scenario_id, case = key.split(",")
        return cls(scenario_id, int(case))


@dataclass(frozen=True)
class ComparisonSubject:
    kind: ClassVar = JobKind.COMPARISON
    scenario_ids: list[str]

    @property
    def scenario_id(self) -> str:
        """The one that the job's row belongs to."""
        return self.scenario_ids[0]

    @property
    def key(self) -> str:
        return ",".join(self.scenario_ids)

    @classmethod
    def from_key(cls, key: str) -> Self:
        return cls(key.split(","))


Subject = ScenarioSubject | CaseSubject | ComparisonSubject
