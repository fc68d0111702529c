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
    case_plans: list[list[str]]

    @classmethod
    def load(cls, session: Session, job: Job) -> Self:
        parts = select(Job).filter_by(scenario_id=job.scenario_id, kind=JobKind.CASE)
        cases = sorted(session.scalars(parts), key=lambda c: CaseSubject.from_key(c.subject).case)
        for case in cases:
            if case.status is not JobStatus.DONE:
                raise ConflictError(f"One of the cases did not finish. {case.error or ''}".strip())
        plans = [json.loads(case.output or "") for case in cases]
        return cls(FinishedScenario.load(session, job.scenario_id), plans)

    def run(self, threads: int | None) -> Product:
        from castplan.planning.analyses.sensitivity import summarise

        problem = self.scenario.problem(threads)
        found = summarise(problem, self.scenario.plan, self.case_plans, report_progress)
        return Product(found.model_dump_json())
