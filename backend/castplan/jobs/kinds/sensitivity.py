"""Sum up the cases of a sensitivity check, once they have all been planned."""

import json
from dataclasses import dataclass
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from castplan.errors import ConflictError
from castplan.jobs.kinds.finished import FinishedScenario
from castplan.jobs.kinds.product import Product
from castplan.processes import report_progress
from castplan.store.subjects import CaseSubject
from castplan.store.tables.jobs import Job, JobKind, JobStatus


@dataclass(frozen=True)
class SensitivityPayload:
    scenario: FinishedScenario
    case_plans: dict[int, list[str]]

    @classmethod
    def load(cls, session: Session, job: Job) -> Self:
        plans: dict[int, list[str]] = {}
        parts = select(Job).filter_by(scenario_id=job.scenario_id, kind=JobKind.CASE)
        for part in session.scalars(parts):
            if part.status is not JobStatus.DONE:
                raise ConflictError(f"One of the cases did not finish. {part.error or ''}".strip())
            found = json.loads(part.output or "")
            if isinstance(found, list):  # Format 1 planned one case in each job.
                found = {CaseSubject.from_key(part.subject).case: found}
            plans |= {int(case): ids for case, ids in found.items()}
        return cls(FinishedScenario.load(session, job.scenario_id), plans)

    def run(self, threads: int | None) -> Product:
        from castplan.planning.analyses.sensitivity import summarise

        problem = self.scenario.problem(threads)
        found = summarise(problem, self.scenario.plan, self.case_plans, report_progress)
        return Product(found.model_dump_json())
