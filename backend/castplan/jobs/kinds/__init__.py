"""The kinds of job. Each has a payload, which is loaded from the database and run in a child.

A payload is plain values, with no database behind it. Only its `run` imports the kernels, so the
process that loads it never has to.
"""

from typing import Protocol, Self

from sqlalchemy.orm import Session

from castplan.jobs.kinds.case import CasePayload
from castplan.jobs.kinds.comparison import ComparisonPayload
from castplan.jobs.kinds.product import Product
from castplan.jobs.kinds.scenario import ScenarioPayload
from castplan.jobs.kinds.sensitivity import SensitivityPayload
from castplan.store.tables.jobs import Job, JobKind


class Payload(Protocol):
    @classmethod
    def load(cls, session: Session, job: Job) -> Self: ...

    def run(self, threads: int | None) -> Product: ...


_PAYLOADS: dict[JobKind, type[Payload]] = {
    JobKind.SCENARIO: ScenarioPayload,
    JobKind.COMPARISON: ComparisonPayload,
    JobKind.CASE: CasePayload,
    JobKind.SENSITIVITY: SensitivityPayload,
}


def load_payload(session: Session, job_id: str) -> Payload:
    job = session.get_one(Job, job_id)
    return _PAYLOADS[job.kind].load(session, job)


def load_kernels() -> None:
    from castplan.planning.warm_up import warm_up

    warm_up()
