"""Put jobs in the queue, which is the jobs table, and show admins what is in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, delete, func, select, update
from sqlalchemy.orm import Session

from castplan.config import Config
from castplan.errors import TooManyRequestsError
from castplan.services.context import Context
from castplan.store.columns import now
from castplan.store.subjects import Subject
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.jobs import UNFINISHED, Job, JobKind, JobStatus, Worker

BACK_IN_THE_QUEUE: dict[str, Any] = {
    "status": JobStatus.QUEUED,
    "claim": None,
    "progress": 0,
    "stage": "",
}


class JobState(BaseModel):
    status: JobStatus
    progress: float = Field(description="From 0 to 1")
    stage: str
    error: str | None

    @property
    def is_finished(self) -> bool:
        return self.status not in UNFINISHED


@dataclass(frozen=True)
class Queue:
    jobs: Sequence[Job]  # this workspace's unfinished jobs, then its latest failures
    waiting_elsewhere: int
    workers: Sequence[Worker]


def state_of(job: Job) -> dict[str, Any]:
    return {name: getattr(job, name) for name in JobState.model_fields}


def room(context: Context) -> int:
    """How many more jobs the workspace may queue."""
    return max(0, context.config.queue_limit - _waiting(context))


def check_room(context: Context, jobs: int = 1) -> None:
    if (waiting := _waiting(context)) and waiting + jobs > context.config.queue_limit:
        raise TooManyRequestsError(
            f"This workspace has {waiting:,} jobs waiting. Try again when some have finished.",
            30,
        )


def enqueue(context: Context, subject: Subject) -> Job:
    context.queued_work = True
    return context.add(Job(kind=subject.kind, scenario_id=subject.scenario_id, subject=subject.key))


def cancel(session: Session, which: ColumnElement[bool]) -> None:
    """A worker finds at its next heartbeat that it has lost its claim, and stops."""
    stopped = {"status": JobStatus.CANCELLED, "claim": None, "finished_at": now(), "stage": ""}
    session.execute(update(Job).where(which, Job.status.in_(UNFINISHED)).values(stopped))


def forget_comparisons(session: Session, scenario_ids: Iterable[str]) -> None:
    for scenario_id in scenario_ids:
        session.execute(
            delete(Job).where(Job.kind == JobKind.COMPARISON, Job.subject.contains(scenario_id))
        )


def queue(context: Context) -> Queue:
    context.actor.require(AccessRole.ADMIN)
    session, unfinished = context.session, Job.status.in_(UNFINISHED)
    waiting = context.all(Job).where(unfinished).order_by(Job.status.desc(), Job.created_at)
    failed = context.all(Job).filter_by(status=JobStatus.FAILED).order_by(Job.finished_at.desc())
    return Queue(
        jobs=[*session.scalars(waiting), *session.scalars(failed.limit(10))],
        waiting_elsewhere=_count(
            session, unfinished & (Job.workspace_id != context.actor.workspace_id)
        ),
        workers=live_workers(session, context.config),
    )


def live_workers(session: Session, config: Config) -> Sequence[Worker]:
    timeout = timedelta(seconds=config.heartbeat_timeout_seconds)
    # A time that is far ahead was written before the clock was set back.
    lately = Worker.seen_at.between(now() - timeout, now() + timeout)
    return session.scalars(select(Worker).where(lately).order_by(Worker.name)).all()


def _waiting(context: Context) -> int:
    ours = (Job.workspace_id == context.actor.workspace_id) & Job.status.in_(UNFINISHED)
    return _count(context.session, ours)


def _count(session: Session, which: ColumnElement[bool]) -> int:
    return session.scalar(select(func.count(Job.id)).where(which)) or 0
