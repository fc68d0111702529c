"""The tables. A change here needs a migration in migrations/versions."""

import secrets
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Any, ClassVar

from sqlalchemy import CheckConstraint, Enum, ForeignKey, MetaData, String, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from castplan.store.columns import Moment, SecretBytes, SecretText, now

DEFAULT_WORKSPACE = "default"


class AccessRole(StrEnum):
    MANAGER = "manager"
    PLANNER = "planner"
    ADMIN = "admin"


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


def new_id() -> str:
    return secrets.token_hex(12)


def _by_value(choices: type[StrEnum]) -> Enum:
    return Enum(
        choices, native_enum=False, length=20, values_callable=lambda e: [m.value for m in e]
    )


def _owned_by(table: str) -> Any:
    return mapped_column(ForeignKey(f"{table}.id", ondelete="CASCADE"), index=True)


Id = Annotated[str, mapped_column(String(24), primary_key=True, default=new_id)]
Created = Annotated[datetime, mapped_column(default=now)]
Digest = Annotated[str, mapped_column(String(64), unique=True)]
Secret = Annotated[str, mapped_column(SecretText)]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        datetime: Moment,
        str: String(200),
        **{choices: _by_value(choices) for choices in (AccessRole, JobKind, JobStatus)},
    }


class KeyCheck(Base):
    """One encrypted row, so that a wrong key is found at the start and not by a user."""

    __tablename__ = "key_check"
    id: Mapped[Id]
    proof: Mapped[Secret]


class Workspace(Base):
    __tablename__ = "workspaces"
    id: Mapped[Id]
    name: Mapped[str] = mapped_column(unique=True)
    retention_days: Mapped[int | None]


class InWorkspace(Base):
    __abstract__ = True
    id: Mapped[Id]
    workspace_id: Mapped[str] = _owned_by("workspaces")
    created_at: Mapped[Created]


class User(InWorkspace):
    __tablename__ = "users"
    name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[AccessRole]
    password_hash: Mapped[str]


class SignIn(Base):
    __tablename__ = "sign_ins"
    id: Mapped[Id]
    user_id: Mapped[str] = _owned_by("users")
    digest: Mapped[Digest]
    created_at: Mapped[Created]
    last_seen_at: Mapped[Created]
    user: Mapped[User] = relationship(lazy="joined")


class Link(InWorkspace):
    """A one-time link: an invitation with a role, or a password reset for a user."""

    __tablename__ = "links"
    __table_args__ = (CheckConstraint("(role IS NULL) <> (user_id IS NULL)", "invites_or_resets"),)
    digest: Mapped[Digest]
    role: Mapped[AccessRole | None]
    user_id: Mapped[str | None] = _owned_by("users")
    expires_at: Mapped[datetime]
    user: Mapped[User | None] = relationship()


class Token(InWorkspace):
    __tablename__ = "tokens"
    name: Mapped[str]
    role: Mapped[AccessRole]
    digest: Mapped[Digest]
    expires_at: Mapped[datetime | None]
    last_used_at: Mapped[datetime | None]


class AuditEvent(InWorkspace):
    """`subject` is a network, scenario, user or token. It is never a person in a network."""

    __tablename__ = "audit_events"
    actor: Mapped[str]
    action: Mapped[str]
    subject: Mapped[str]


class IdempotencyKey(InWorkspace):
    __tablename__ = "idempotency_keys"
    digest: Mapped[Digest]
    fingerprint: Mapped[Secret]
    made: Mapped[str]


class SavedMapping(InWorkspace):
    __tablename__ = "mappings"
    __table_args__ = (UniqueConstraint("workspace_id", "name"),)
    name: Mapped[str]
    body: Mapped[Secret]


class StoredNetwork(InWorkspace):
    """One version of a network. Its content changes only when a person is erased from it."""

    __tablename__ = "networks"
    __table_args__ = (UniqueConstraint("series", "version"),)
    series: Mapped[str] = mapped_column(String(24))
    version: Mapped[int]
    erasures: Mapped[int] = mapped_column(default=0)
    is_complete: Mapped[bool] = mapped_column(default=False)
    created_by: Mapped[str]
    name: Mapped[Secret]
    summary: Mapped[Secret]
    profile: Mapped[Secret]
    content: Mapped[bytes] = mapped_column(SecretBytes, deferred=True)


class Scenario(InWorkspace):
    __tablename__ = "scenarios"
    network_id: Mapped[str] = _owned_by("networks")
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
    scenario_id: Mapped[str] = _owned_by("scenarios")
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
