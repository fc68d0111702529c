"""Score the plans of several scenarios, each under the assumptions of each."""

from dataclasses import dataclass
from typing import Self

from sqlalchemy.orm import Session

from castplan.jobs.kinds.finished import FinishedScenario
from castplan.jobs.kinds.product import Product
from castplan.processes import report_progress
from castplan.store.subjects import ComparisonSubject
from castplan.store.tables.jobs import Job


@dataclass(frozen=True)
class ComparisonPayload:
    scenarios: list[FinishedScenario]

    @classmethod
    def load(cls, session: Session, job: Job) -> Self:
        scenario_ids = ComparisonSubject.from_key(job.subject).scenario_ids
        return cls([FinishedScenario.load(session, scenario_id) for scenario_id in scenario_ids])

    def run(self, threads: int | None) -> Product:
        from castplan.planning.analyses.comparison import Entry, score_under_each

        entries = [
            Entry(scenario.problem(threads), scenario.people, scenario.prep_people)
            for scenario in self.scenarios
        ]
        return Product(score_under_each(entries, report_progress).model_dump_json())
