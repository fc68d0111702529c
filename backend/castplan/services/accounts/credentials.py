"""Passwords, and the random secrets behind tokens, sign-ins and links. Only hashes are stored."""

import hashlib
import secrets
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from castplan.errors import InputError

SHORTEST_PASSWORD = 12

_LONGEST_PASSWORD = 500
_FEWEST_DISTINCT_CHARACTERS = 5
_HASHER = PasswordHasher()


def new_secret(prefix: str = "") -> tuple[str, str]:
    """A secret to show once, and the digest to store."""
    secret = prefix + secrets.token_urlsafe(32)
    return secret, digest_of(secret)


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(f"A password needs at least {SHORTEST_PASSWORD} characters.", "password")
    if len(set(password)) < _FEWEST_DISTINCT_CHARACTERS:
        raise InputError(
            "That password is too easy to guess. Try a few unrelated words.", "password"
        )
    return _HASHER.hash(password)


def password_matches(stored: str | None, password: str) -> bool:
    """It takes as long when there is no such user, so timing does not tell which names exist."""
    try:
        return _HASHER.verify(stored or _decoy(), password) and stored is not None
    except VerificationError:
        return False


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_hex())
