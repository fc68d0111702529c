"""What an admin does: members, tokens, the retention period and the audit log."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from pydantic import BaseModel, ConfigDict
from sqlalchemy import Select, delete

from castplan.errors import ConflictError, InputError
from castplan.services.accounts.credentials import new_secret
from castplan.services.context import Context, checked_name
from castplan.services.paging import Page, Window, page_of
from castplan.store.columns import now
from castplan.store.tables.accounts import AccessRole, AuditEvent, Link, Token, User
from castplan.store.tables.base import Workspace
from castplan.text.csv_output import csv_bytes

LINK_LIFETIME = timedelta(days=3)

_MOST_DAYS = 36_500


class AuditEntry(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    created_at: datetime
    actor: str
    action: str
    subject: str


def workspace(context: Context) -> Workspace:
    return context.session.get_one(Workspace, context.actor.workspace_id)


def members(context: Context) -> Sequence[User]:
    context.actor.require(AccessRole.ADMIN)
    return context.session.scalars(context.all(User).order_by(User.name)).all()


def invitations(context: Context) -> Sequence[Link]:
    context.actor.require(AccessRole.ADMIN)
    unused = context.all(Link).where(Link.role.is_not(None), Link.expires_at > now())
    return context.session.scalars(unused.order_by(Link.created_at)).all()


def invite(context: Context, *, role: AccessRole) -> str:
    """The secret of a one-time link with which someone can join."""
    context.actor.require(AccessRole.ADMIN)
    context.audit(f"invited a new {role}")
    return _link(context, Link(role=role))


def withdraw_invitation(context: Context, link_id: str) -> None:
    context.actor.require(AccessRole.ADMIN)
    context.session.delete(context.one(Link, link_id, "invitation"))
    context.audit("withdrew an invitation")


def reset_password(context: Context, user_id: str) -> str:
    """The secret of a one-time link with which a member can set a new way to sign in."""
    context.actor.require(AccessRole.ADMIN)
    user = context.one(User, user_id, "member")
    context.session.execute(delete(Link).where(Link.user_id == user.id))
    context.audit("made a password reset link", user.name)
    return _link(context, Link(user_id=user.id))


def change_role(context: Context, user_id: str, *, role: AccessRole) -> None:
    user = _another_member(context, user_id)
    user.role = role
    context.audit(f"changed a role to {role}", user.name)


def remove_member(context: Context, user_id: str) -> None:
    user = _another_member(context, user_id)
    context.session.delete(user)
    context.audit("removed a member", user.name)


def tokens(context: Context) -> Sequence[Token]:
    context.actor.require(AccessRole.ADMIN)
    return context.session.scalars(context.all(Token).order_by(Token.created_at)).all()


def create_token(context: Context, *, name: str, role: AccessRole, days: int | None = None) -> str:
    context.actor.require(AccessRole.ADMIN)
    secret, digest = new_secret("castplan_")
    expires_at = None if days is None else now() + timedelta(days=_checked_days(days))
    name = checked_name(name, longest=100)
    context.add(Token(name=name, role=role, digest=digest, expires_at=expires_at))
    context.audit(f"created a {role} token", name)
    return secret


def revoke_token(context: Context, token_id: str) -> None:
    context.actor.require(AccessRole.ADMIN)
    token = context.one(Token, token_id, "token")
    context.session.delete(token)
    context.audit("revoked a token", token.name)


def set_retention(context: Context, *, days: int | None) -> None:
    context.actor.require(AccessRole.ADMIN)
    workspace(context).retention_days = None if days is None else _checked_days(days)
    context.audit("set the retention period", f"{days} days" if days else "none")


def audit_log(context: Context, window: Window) -> Page[AuditEntry]:
    return page_of(context.session, _events(context), window, AuditEntry.model_validate)


def audit_log_as_csv(context: Context) -> bytes:
    events = context.session.scalars(_events(context))
    rows = [
        [e.created_at.isoformat(timespec="seconds"), e.actor, e.action, e.subject] for e in events
    ]
    context.audit("exported the audit log")
    return csv_bytes([["time", "actor", "action", "subject"], *rows])


def _events(context: Context) -> Select[AuditEvent]:
    context.actor.require(AccessRole.ADMIN)
    return context.all(AuditEvent).order_by(AuditEvent.created_at.desc(), AuditEvent.id)


def _link(context: Context, link: Link) -> str:
    secret, link.digest = new_secret()
    link.expires_at = now() + LINK_LIFETIME
    context.add(link)
    return secret


def _another_member(context: Context, user_id: str) -> User:
    context.actor.require(AccessRole.ADMIN)
    if user_id == context.actor.id:
        raise ConflictError(
            "Ask another admin to do this, so that a workspace is never left with none."
        )
    return context.one(User, user_id, "member")


def _checked_days(days: int) -> int:
    if not 1 <= days <= _MOST_DAYS:
        raise InputError(f"The number of days must be from 1 to {_MOST_DAYS:,}.", "days")
    return days
