"""Find out who is asking: by password, cookie, token or one-time link."""

import re
from datetime import datetime, timedelta

from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from castplan.config import Config
from castplan.errors import InputError, NotFoundError, NotSignedInError
from castplan.services.accounts.credentials import (
    digest_of,
    hash_password,
    new_secret,
    password_matches,
)
from castplan.services.context import Actor, record
from castplan.store.columns import now
from castplan.store.tables.accounts import Link, SignIn, Token, User

LONGEST_SIGN_IN = timedelta(hours=12)
USER_NAME = re.compile(r"\w[\w.@+-]{0,99}")

# Writing the time on every request would make every request a write.
_WORTH_NOTING = timedelta(seconds=30)


def sign_in(session: Session, name: str, password: str) -> str | None:
    """The secret for a cookie, or None. It does not raise, so that a failure is audited too."""
    name = name.strip().lower()
    user = (
        session.scalar(select(User).where(User.name == name)) if USER_NAME.fullmatch(name) else None
    )
    if password_matches(user.password_hash if user else None, password) and user:
        return start_session(session, user)
    if user:
        record(session, user.workspace_id, user.name, "failed to sign in")
    return None


def sign_out(session: Session, secret: str) -> None:
    if row := session.scalar(select(SignIn).where(SignIn.digest == digest_of(secret))):
        record(session, row.user.workspace_id, row.user.name, "signed out")
        session.execute(delete(SignIn).where(SignIn.id == row.id))


def actor_for_cookie(session: Session, secret: str, config: Config) -> Actor:
    row = session.scalar(select(SignIn).where(SignIn.digest == digest_of(secret)))
    idle = timedelta(minutes=config.idle_minutes)
    if (
        row is None
        or _since(row.last_seen_at) > idle
        or _since(row.created_at) > LONGEST_SIGN_IN
        or (row.user.password_hash and not config.passwords)
    ):
        raise NotSignedInError("Sign in to go on.")
    if _since(row.last_seen_at) > min(_WORTH_NOTING, idle / 10):
        row.last_seen_at = now()
    return Actor(row.user.id, row.user.name, row.user.role, row.user.workspace_id)


def actor_for_token(session: Session, secret: str) -> Actor:
    token = session.scalar(select(Token).where(Token.digest == digest_of(secret)))
    if token is None or (token.expires_at and token.expires_at <= now()):
        raise NotSignedInError("Send a token that is valid, as `Authorization: Bearer TOKEN`.")
    if token.last_used_at is None or _since(token.last_used_at) > _WORTH_NOTING:
        token.last_used_at = now()
    return Actor(token.id, f"token {token.name}", token.role, token.workspace_id)


def open_link(session: Session, secret: str) -> Link:
    link = session.scalar(
        select(Link).where(Link.digest == digest_of(secret), Link.expires_at > now())
    )
    if link is None:
        raise _spent()
    return link


def use_link(session: Session, secret: str, *, name: str, password: str) -> str:
    """Create the invited user, or set a user's new password. Either way, sign them in."""
    open_link(session, secret)  # First, so that a stranger cannot make us hash passwords.
    password_hash = hash_password(password)
    link = spend_link(session, secret)
    if (user := link.user) is None:
        user = User(name=name.strip().lower(), password_hash=password_hash)
        admit(session, link, user)
    else:
        user.use_password(password_hash)
        record(session, user.workspace_id, user.name, "set a new password")
    return start_session(session, user)


def spend_link(session: Session, secret: str) -> Link:
    """Use it up. If it is a member's, that also signs them out everywhere."""
    link = open_link(session, secret)
    # Of two requests with one link, only one can delete it.
    if session.scalar(delete(Link).where(Link.id == link.id).returning(Link.id)) is None:
        raise _spent()
    if link.user_id:
        session.execute(delete(SignIn).where(SignIn.user_id == link.user_id))
    return link


def admit(session: Session, invitation: Link, user: User) -> None:
    if not USER_NAME.fullmatch(user.name):
        raise InputError("A user name has letters, digits and . @ + - _, and no spaces.", "name")
    assert invitation.role
    user.workspace_id, user.role = invitation.workspace_id, invitation.role
    session.add(user)
    try:
        session.flush()
    except IntegrityError:
        raise InputError("That user name is taken. Choose another.", "name") from None
    record(session, user.workspace_id, user.name, f"joined as {user.role}")


def start_session(session: Session, user: User, action: str = "signed in") -> str:
    secret, digest = new_secret()
    session.add(SignIn(user_id=user.id, digest=digest))
    record(session, user.workspace_id, user.name, action)
    return secret


def _since(moment: datetime) -> timedelta:
    """If the clock was set back, a moment lies ahead, and must not stay fresh until it comes."""
    return abs(now() - moment)


def _spent() -> NotFoundError:
    return NotFoundError("This link has been used, or has expired. Ask an admin for a new one.")
