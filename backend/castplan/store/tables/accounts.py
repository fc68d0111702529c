"""Who may come in, and what they have done."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import CheckConstraint, String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from castplan.store.tables.base import Base, Created, Digest, Id, InWorkspace, Secret, owned_by


class AccessRole(StrEnum):
    MANAGER = "manager"
    PLANNER = "planner"
    ADMIN = "admin"


class User(InWorkspace):
    """A member, who signs in with a password or as a subject at an OpenID Connect provider."""

    __tablename__ = "users"
    __table_args__ = (
        UniqueConstraint("issuer", "subject"),
        CheckConstraint("(issuer IS NULL) = (subject IS NULL)", "whole_identity"),
        CheckConstraint("(password_hash IS NULL) <> (subject IS NULL)", "one_way_in"),
    )
    name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[AccessRole]
    password_hash: Mapped[str | None]
    issuer: Mapped[str | None] = mapped_column(String(500))
    subject: Mapped[str | None] = mapped_column(String(255))

    def use_password(self, password_hash: str) -> None:
        self.password_hash, self.issuer, self.subject = password_hash, None, None

    def use_identity(self, issuer: str, subject: str) -> None:
        self.password_hash, self.issuer, self.subject = None, issuer, subject


class SignIn(Base):
    __tablename__ = "sign_ins"
    id: Mapped[Id]
    user_id: Mapped[str] = owned_by("users")
    digest: Mapped[Digest]
    created_at: Mapped[Created]
    last_seen_at: Mapped[Created]
    user: Mapped[User] = relationship(lazy="joined")


class Link(InWorkspace):
    """A one-time link: an invitation with a role, or a new way in for a user."""

    __tablename__ = "links"
    __table_args__ = (CheckConstraint("(role IS NULL) <> (user_id IS NULL)", "invites_or_resets"),)
    digest: Mapped[Digest]
    role: Mapped[AccessRole | None]
    user_id: Mapped[str | None] = owned_by("users")
    expires_at: Mapped[datetime]
    user: Mapped[User | None] = relationship(lazy="joined")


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
