"""Make a request safe to send twice."""

from collections.abc import Callable
from datetime import timedelta

from sqlalchemy import update
from sqlalchemy.exc import IntegrityError

from castplan.errors import ConflictError, InputError
from castplan.services.accounts.credentials import digest_of
from castplan.services.context import Context
from castplan.store.tables.accounts import IdempotencyKey

KEY_LIFETIME = timedelta(days=7)

_FORGOTTEN = ""


def once(context: Context, key: str | None, fingerprint: str, make: Callable[[], str]) -> str:
    """The id that `make` returns, or the id that it returned the first time this key was used.

    The key is stored in the same transaction as what it made, so of any number of requests that
    race, the database lets one through and the rest are undone.
    """
    if key is None:
        return make()
    digest = digest_of(f"{context.actor.id}\n{key}")
    earlier = context.all(IdempotencyKey).filter_by(digest=digest)
    if (used := context.session.scalar(earlier)) is None:
        try:
            return context.add(
                IdempotencyKey(digest=digest, fingerprint=fingerprint, made=make())
            ).made
        except (IntegrityError, ConflictError):
            context.session.rollback()
            if (used := context.session.scalar(earlier)) is None:
                raise
    if used.fingerprint not in (fingerprint, _FORGOTTEN):
        raise InputError(
            "This Idempotency-Key was used for a different request.", "Idempotency-Key"
        )
    return used.made


def forget_requests(context: Context, made: list[str]) -> None:
    """A fingerprint could confirm a guess at an erased id. The key stays, for a late retry."""
    theirs = update(IdempotencyKey).where(IdempotencyKey.made.in_(made))
    context.session.execute(theirs.values(fingerprint=_FORGOTTEN))
