"""Plan again under a few other assumptions, as one part of a sensitivity check."""

import json
from dataclasses import dataclass
from typing import Self

from sqlalchemy.orm import Session

from castplan.jobs.kinds.finished import FinishedScenario
from castplan.jobs.kinds.product import Product
from castplan.processes import report_progress
from castplan.store.subjects import CaseSubject
from castplan.store.tables.jobs import Job


@dataclass(frozen=True)
class CasePayload:
    scenario: FinishedScenario
    part: int

    @classmethod
    def load(cls, session: Session, job: Job) -> Self:
        subject = CaseSubject.from_key(job.subject)
        return cls(FinishedScenario.load(session, subject.scenario_id), subject.case)

    def run(self, threads: int | None) -> Product:
        from castplan.planning.analyses.sensitivity import plan_part

        problem = self.scenario.problem(threads)
        plans = plan_part(problem, self.scenario.plan, self.part, report_progress)
        return Product(json.dumps(plans))
