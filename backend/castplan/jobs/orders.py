"""What a job's process is sent and sends back: plain values, with no database behind them."""

import json
from dataclasses import dataclass, field

from sqlalchemy import select
from sqlalchemy.orm import Session

from castplan.errors import ConflictError
from castplan.planning.schemas.result import Result
from castplan.store.tables import Job, JobKind, JobStatus, Scenario, StoredNetwork

_MOST_TRAINING_NETWORKS = 5


@dataclass(frozen=True)
class Subject:
    network: bytes
    settings: str
    plan: list[str] = field(default_factory=list)
    detail: bytes | None = None


@dataclass(frozen=True)
class Order:
    kind: JobKind
    subjects: list[Subject]
    threads: int | None
    training: dict[str, bytes] = field(default_factory=dict)
    case: int = 0
    case_plans: list[list[str]] = field(default_factory=list)


@dataclass(frozen=True)
class Product:
    output: str
    headline: str | None = None
    detail: bytes | None = None


def order_for(session: Session, job_id: str, threads: int | None) -> Order:
    job = session.get_one(Job, job_id)
    named = job.subject.split(",")
    if job.kind is JobKind.COMPARISON:
        return Order(job.kind, [_finished(session, scenario_id) for scenario_id in named], threads)
    if job.kind is JobKind.SCENARIO:
        scenario = session.get_one(Scenario, job.scenario_id)
        learns = json.loads(scenario.settings).get("complete_forest")
        training = _training(session, scenario.network) if learns else {}
        return Order(
            job.kind, [Subject(scenario.network.content, scenario.settings)], threads, training
        )
    subjects = [_finished(session, job.scenario_id)]
    if job.kind is JobKind.CASE:
        return Order(job.kind, subjects, threads, case=int(named[1]))
    return Order(job.kind, subjects, threads, case_plans=_case_plans(session, job.scenario_id))


def carry_out(order: Order) -> Product:
    """Runs in the job's process, which alone loads the kernels."""
    from castplan.jobs.work import WORK

    return WORK[order.kind](order)


def warm_up() -> None:
    from castplan.planning.warm_up import warm_up as load_kernels

    load_kernels()


def _finished(session: Session, scenario_id: str) -> Subject:
    scenario = session.get_one(Scenario, scenario_id)
    plan = Result.model_validate_json(scenario.job.output or "").recommended_plan.people
    return Subject(scenario.network.content, scenario.settings, plan, scenario.job.detail)


def _training(session: Session, network: StoredNetwork) -> dict[str, bytes]:
    """The newest complete version of each of the workspace's other networks."""
    complete = select(StoredNetwork).filter_by(workspace_id=network.workspace_id, is_complete=True)
    others = complete.where(StoredNetwork.series != network.series).order_by(
        StoredNetwork.created_at
    )
    newest = list({other.series: other for other in session.scalars(others)}.values())
    return {
        f"{other.name}, version {other.version} ({other.id[:6]})": other.content
        for other in newest[-_MOST_TRAINING_NETWORKS:]
    }


def _case_plans(session: Session, scenario_id: str) -> list[list[str]]:
    cases = session.scalars(select(Job).filter_by(scenario_id=scenario_id, kind=JobKind.CASE)).all()
    for case in cases:
        if case.status is not JobStatus.DONE:
            raise ConflictError(f"One of the cases did not finish. {case.error or ''}".strip())
    in_order = sorted(cases, key=lambda case: int(case.subject.partition(",")[2]))
    return [json.loads(case.output or "") for case in in_order]
