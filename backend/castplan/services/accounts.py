"""What an admin does: members, tokens, the retention period and the audit log."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from pydantic import BaseModel, ConfigDict
from sqlalchemy import Select, delete

from castplan.errors import ConflictError, InputError
from castplan.services.credentials import new_secret
from castplan.services.paging import Page, Window, page_of
from castplan.services.visit import Visit, checked_name
from castplan.store.columns import now
from castplan.store.tables import AuditEvent, Link, Role, Token, User, Workspace
from castplan.text.csv_output import csv_bytes

LINK_LIFETIME = timedelta(days=3)

_MOST_DAYS = 36_500


class AuditEntry(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    created_at: datetime
    actor: str
    action: str
    subject: str


def workspace(visit: Visit) -> Workspace:
    return visit.session.get_one(Workspace, visit.actor.workspace_id)


def members(visit: Visit) -> Sequence[User]:
    visit.actor.require(Role.ADMIN)
    return visit.session.scalars(visit.all(User).order_by(User.name)).all()


def invitations(visit: Visit) -> Sequence[Link]:
    visit.actor.require(Role.ADMIN)
    unused = visit.all(Link).where(Link.role.is_not(None), Link.expires_at > now())
    return visit.session.scalars(unused.order_by(Link.created_at)).all()


def invite(visit: Visit, *, role: Role) -> str:
    """The secret of a one-time link with which someone can join."""
    visit.actor.require(Role.ADMIN)
    visit.audit(f"invited a new {role}")
    return _link(visit, Link(role=role))


def withdraw_invitation(visit: Visit, link_id: str) -> None:
    visit.actor.require(Role.ADMIN)
    visit.session.delete(visit.one(Link, link_id, "invitation"))
    visit.audit("withdrew an invitation")


def reset_password(visit: Visit, user_id: str) -> str:
    """The secret of a one-time link with which a member can set a new password."""
    visit.actor.require(Role.ADMIN)
    user = visit.one(User, user_id, "member")
    visit.session.execute(delete(Link).where(Link.user_id == user.id))
    visit.audit("made a password reset link", user.name)
    return _link(visit, Link(user_id=user.id))


def change_role(visit: Visit, user_id: str, *, role: Role) -> None:
    user = _another_member(visit, user_id)
    user.role = role
    visit.audit(f"changed a role to {role}", user.name)


def remove_member(visit: Visit, user_id: str) -> None:
    user = _another_member(visit, user_id)
    visit.session.delete(user)
    visit.audit("removed a member", user.name)


def tokens(visit: Visit) -> Sequence[Token]:
    visit.actor.require(Role.ADMIN)
    return visit.session.scalars(visit.all(Token).order_by(Token.created_at)).all()


def create_token(visit: Visit, *, name: str, role: Role, days: int | None = None) -> str:
    visit.actor.require(Role.ADMIN)
    secret, digest = new_secret("castplan_")
    expires_at = None if days is None else now() + timedelta(days=_checked_days(days))
    name = checked_name(name, longest=100)
    visit.add(Token(name=name, role=role, digest=digest, expires_at=expires_at))
    visit.audit(f"created a {role} token", name)
    return secret


def revoke_token(visit: Visit, token_id: str) -> None:
    visit.actor.require(Role.ADMIN)
    token = visit.one(Token, token_id, "token")
    visit.session.delete(token)
    visit.audit("revoked a token", token.name)


def set_retention(visit: Visit, *, days: int | None) -> None:
    visit.actor.require(Role.ADMIN)
    workspace(visit).retention_days = None if days is None else _checked_days(days)
    visit.audit("set the retention period", f"{days} days" if days else "none")


def audit_log(visit: Visit, window: Window) -> Page[AuditEntry]:
    return page_of(visit.session, _events(visit), window, AuditEntry.model_validate)


def audit_log_as_csv(visit: Visit) -> bytes:
    events = visit.session.scalars(_events(visit))
    rows = [
        [e.created_at.isoformat(timespec="seconds"), e.actor, e.action, e.subject] for e in events
    ]
    visit.audit("exported the audit log")
    return csv_bytes([["time", "actor", "action", "subject"], *rows])


def _events(visit: Visit) -> Select[AuditEvent]:
    visit.actor.require(Role.ADMIN)
    return visit.all(AuditEvent).order_by(AuditEvent.created_at.desc(), AuditEvent.id)


def _link(visit: Visit, link: Link) -> str:
    secret, link.digest = new_secret()
    link.expires_at = now() + LINK_LIFETIME
    visit.add(link)
    return secret


def _another_member(visit: Visit, user_id: str) -> User:
    visit.actor.require(Role.ADMIN)
    if user_id == visit.actor.id:
        raise ConflictError(
            "Ask another admin to do this, so that a workspace is never left with none."
        )
    return visit.one(User, user_id, "member")


def _checked_days(days: int) -> int:
    if not 1 <= days <= _MOST_DAYS:
        raise InputError(f"The number of days must be from 1 to {_MOST_DAYS:,}.", "days")
    return days
