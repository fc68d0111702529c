"""A finished scenario, from which the other kinds of job start."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from sqlalchemy.orm import Session

from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.store.blobs import decode_detail, decode_network
from castplan.store.records import decode_record, decode_settings
from castplan.store.tables.jobs import Scenario

if TYPE_CHECKING:
    from castplan.planning.problem.prepared import Problem


@dataclass(frozen=True)
class FinishedScenario:
    network: bytes
    settings: Settings
    people: list[str]
    prep_people: list[str]
    detail: bytes
    standing: Standing | None

    @classmethod
    def load(cls, session: Session, scenario_id: str) -> Self:
        scenario = session.get_one(Scenario, scenario_id)
        record = decode_record(scenario.job.output or "")
        return cls(
            network=scenario.network.content,
            settings=decode_settings(scenario.settings),
            people=record.recommended_plan.people,
            prep_people=record.recommended_plan.prep_people,
            standing=record.standing,
            detail=scenario.job.detail or b"",
        )

    @property
    def plan(self) -> list[str]:
        return [*self.people, *self.prep_people]

    def problem(self, threads: int | None) -> "Problem":
        """With any contacts that were predicted for it."""
        from castplan.planning.problem.prepared import Problem
        from castplan.planning.problem.transmission import Arcs

        problem = Problem.of(
            decode_network(self.network), self.settings, threads, standing=self.standing
        )
        detail = decode_detail(self.detail)
        return problem.with_arcs(
            problem.arcs | Arcs(detail.first, detail.second, detail.probabilities)
        )
