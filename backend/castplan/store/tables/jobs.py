"""Scenarios, the jobs that work on them, and the workers."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import CheckConstraint, String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from castplan.store.columns import SecretBytes, SecretText
from castplan.store.tables.base import Base, InWorkspace, Secret, owned_by
from castplan.store.tables.networks import StoredNetwork


class JobKind(StrEnum):
    SCENARIO = "scenario"
    COMPARISON = "comparison"
    CASE = "case"
    SENSITIVITY = "sensitivity"


class JobStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (JobStatus.QUEUED, JobStatus.RUNNING)


class Scenario(InWorkspace):
    __tablename__ = "scenarios"
    network_id: Mapped[str] = owned_by("networks")
    rerun_of: Mapped[str | None] = mapped_column(String(24))
    creator_id: Mapped[str] = mapped_column(String(24))  # a user or a token, perhaps since removed
    created_by: Mapped[str]
    name: Mapped[Secret]
    note: Mapped[Secret] = mapped_column(default="")
    note_is_restricted: Mapped[bool] = mapped_column(default=False)
    settings: Mapped[Secret]
    network: Mapped[StoredNetwork] = relationship(lazy="joined", innerjoin=True)
    job: Mapped["Job"] = relationship(
        primaryjoin="and_(Job.scenario_id == Scenario.id, Job.kind == 'scenario')",
        lazy="joined",
        viewonly=True,
    )


class Job(InWorkspace):
    """A job's whole state. `subject` says what it works on: see `subjects`."""

    __tablename__ = "jobs"
    __table_args__ = (
        UniqueConstraint("kind", "subject"),
        CheckConstraint("(status = 'done') = (output IS NOT NULL)", "output_when_done"),
        CheckConstraint("(status = 'failed') = (error IS NOT NULL)", "error_when_failed"),
        CheckConstraint("(status = 'running') = (claim IS NOT NULL)", "claim_when_running"),
    )
    scenario_id: Mapped[str] = owned_by("scenarios")
    kind: Mapped[JobKind]
    subject: Mapped[str]
    status: Mapped[JobStatus] = mapped_column(default=JobStatus.QUEUED, index=True)
    progress: Mapped[float] = mapped_column(default=0)
    stage: Mapped[str] = mapped_column(default="")
    attempts: Mapped[int] = mapped_column(default=0)
    claim: Mapped[str | None] = mapped_column(String(24))
    started_at: Mapped[datetime | None]
    heartbeat_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    error: Mapped[str | None] = mapped_column(SecretText)
    headline: Mapped[str | None] = mapped_column(SecretText)
    output: Mapped[str | None] = mapped_column(SecretText, deferred=True)
    detail: Mapped[bytes | None] = mapped_column(SecretBytes, deferred=True)


class Worker(Base):
    __tablename__ = "workers"
    name: Mapped[str] = mapped_column(primary_key=True)
    slots: Mapped[int]
    seen_at: Mapped[datetime]
