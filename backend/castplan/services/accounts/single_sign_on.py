"""Match the people whom a provider vouches for to members. Only a one-time link makes a match."""

import re
from itertools import count

from sqlalchemy import select
from sqlalchemy.orm import Session

from castplan.errors import ConflictError, ForbiddenError
from castplan.services.accounts.identity_provider import Identity
from castplan.services.accounts.signing_in import USER_NAME, admit, spend_link, start_session
from castplan.services.context import record
from castplan.store.tables.accounts import User

_LONGEST_STEM = 90


def sign_in(session: Session, identity: Identity) -> str:
    """The secret for a cookie."""
    if (user := _member(session, identity)) is None:
        raise ForbiddenError(
            "That account is not a member here yet. Ask an admin for a one-time link, and open it."
        )
    return start_session(session, user, "signed in by single sign-on")


def use_link(session: Session, secret: str, identity: Identity) -> str:
    """Create the invited member, or make this a member's only way in. Either way, sign them in."""
    link = spend_link(session, secret)
    user = link.user
    if _member(session, identity) not in (None, user):
        raise ConflictError(
            "That account already belongs to a member. Sign in with it, or open the link again "
            "with another account."
        )
    if user is None:
        user = User(name=_free_name(session, identity))
        user.use_identity(identity.issuer, identity.subject)
        admit(session, link, user)
    else:
        user.use_identity(identity.issuer, identity.subject)
        record(session, user.workspace_id, user.name, "linked an account for single sign-on")
    return start_session(session, user, "signed in by single sign-on")


def _member(session: Session, identity: Identity) -> User | None:
    return session.scalar(select(User).filter_by(issuer=identity.issuer, subject=identity.subject))


def _free_name(session: Session, identity: Identity) -> str:
    """The provider's name for them, with a number if a member has that name already."""
    stems = (re.sub(r"[^\w.@+-]+", "-", name.strip().lower()) for name in identity.names)
    stem = next(filter(USER_NAME.fullmatch, (stem[:_LONGEST_STEM] for stem in stems)), "member")
    taken = set(
        session.scalars(select(User.name).where(User.name.startswith(stem, autoescape=True)))
    )
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name not in taken)
