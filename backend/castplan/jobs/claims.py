"""Claim, keep and finish jobs. Each step is one conditional update, so it is safe to race."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, and_, case, exists, func, select, update
from sqlalchemy.orm import Session, aliased

from castplan.config import Config
from castplan.services.job_queue import BACK_IN_THE_QUEUE
from castplan.store.columns import now
from castplan.store.tables.base import new_id
from castplan.store.tables.jobs import UNFINISHED, Job, JobKind, JobStatus

_NEVER = datetime.min.replace(tzinfo=UTC)
# Someone is looking at a page while a comparison runs, and nobody waits on a single case.
_URGENCY = case((Job.kind == JobKind.COMPARISON, 0), (Job.kind == JobKind.CASE, 2), else_=1)


@dataclass(frozen=True)
class Claim:
    job_id: str
    token: str
    attempt: int


def ready() -> ColumnElement[bool]:
    """Queued, and not waiting for the cases that it sums up."""
    part = aliased(Job)
    cases_left = exists().where(
        part.scenario_id == Job.scenario_id, part.kind == JobKind.CASE, part.status.in_(UNFINISHED)
    )
    return and_(Job.status == JobStatus.QUEUED, (Job.kind != JobKind.SENSITIVITY) | ~cases_left)


def count_ready(session: Session) -> int:
    return session.scalar(select(func.count(Job.id)).where(ready())) or 0


def claim_next(session: Session) -> Claim | None:
    """Workspaces take turns, so one's long queue does not hold up another's single job."""
    while waiting := session.scalars(select(Job.workspace_id).where(ready()).distinct()).all():
        workspace_id = min(waiting, key=lambda waiter: _recent_service(session, waiter))
        theirs = select(Job.id).where(ready(), Job.workspace_id == workspace_id)
        job_id = session.scalar(theirs.order_by(_URGENCY, Job.created_at).limit(1))
        token = new_id()
        attempt = session.scalar(
            update(Job)
            .where(Job.id == (job_id or ""), Job.status == JobStatus.QUEUED)
            .values(status=JobStatus.RUNNING, claim=token, attempts=Job.attempts + 1)
            .values(started_at=now(), heartbeat_at=now())
            .returning(Job.attempts)
        )
        if job_id and attempt:
            return Claim(job_id, token, attempt)
    return None


def write(session: Session, claim: Claim, values: dict[str, Any]) -> bool:
    """Change the job if the claim still holds. It does not once cancelled, deleted or requeued."""
    held = update(Job).where(Job.id == claim.job_id, Job.claim == claim.token)
    return session.scalar(held.values(values).returning(Job.id)) is not None


def ended(status: JobStatus, **values: object) -> dict[str, Any]:
    return {"status": status, "claim": None, "stage": "", "finished_at": now(), **values}


def after_death(attempts: int, config: Config) -> dict[str, Any]:
    """What becomes of a job whose process died: it is tried again, up to a limit."""
    if attempts < config.job_attempts:
        return BACK_IN_THE_QUEUE
    reason = (
        f"The process working on this died {attempts} times. The machine may be short of memory."
    )
    return ended(JobStatus.FAILED, error=reason)


def requeue_running(session: Session, config: Config, *which: ColumnElement[bool]) -> None:
    """For jobs whose workers are known to be dead."""
    abandoned = and_(Job.status == JobStatus.RUNNING, *which)
    for job_id, attempts in session.execute(select(Job.id, Job.attempts).where(abandoned)).all():
        session.execute(
            update(Job).where(Job.id == job_id, abandoned).values(after_death(attempts, config))
        )


class HeartbeatWatch:
    """Finds dead workers by how long a heartbeat stays the same, and not by the time that it gives.

    So it does not matter if a clock is set back, or if the machines' clocks disagree.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        self._first_seen: dict[tuple[str | None, datetime | None], float] = {}

    def requeue_abandoned(self, session: Session, second: float) -> None:
        """`second` is a reading of a monotonic clock."""
        beats = session.execute(
            select(Job.claim, Job.heartbeat_at).where(Job.status == JobStatus.RUNNING)
        )
        self._first_seen = {
            (claim, beat): self._first_seen.get((claim, beat), second) for claim, beat in beats
        }
        for (claim, beat), since in self._first_seen.items():
            if second - since >= self._config.heartbeat_timeout_seconds:
                requeue_running(session, self._config, Job.claim == claim, Job.heartbeat_at == beat)

    def start_afresh(self) -> None:
        """For when the database fails: no worker can write its heartbeat meanwhile."""
        self._first_seen = {}


def _recent_service(session: Session, workspace_id: str) -> tuple[int, datetime]:
    running = func.count(case((Job.status == JobStatus.RUNNING, 1)))
    count, latest = session.execute(
        select(running, func.max(Job.started_at)).where(Job.workspace_id == workspace_id)
    ).one()
    return count, latest or _NEVER
