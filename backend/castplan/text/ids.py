"""Ids without the differences that typing makes: letter case, spaces and separators."""

import re
from collections.abc import Sequence

_BETWEEN_PARTS = re.compile(r"[\s/\\._\u2010-\u2015-]+")


def without_spelling(ids: Sequence[str]) -> list[str]:
    """Each id without its letter case or spaces, and with all separators alike.

    An id with no separator takes those of its twin, unless it has two.

    >>> without_spelling(["H/21/003", "h-21-003", "H / 21.003", "H21003"])
    ['h/21/003', 'h/21/003', 'h/21/003', 'h/21/003']
    >>> without_spelling(["A/1/12", "A/11/2", "A112"])
    ['a/1/12', 'a/11/2', 'a112']
    """
    plain = with_separator(ids, "/")
    twins: dict[str, str | None] = {}
    if not all("/" in one for one in plain):
        for one in (one for one in plain if "/" in one):
            bare = one.replace("/", "")
            twins[bare] = one if twins.get(bare, one) == one else None
    return [one if _is_a_short_number(one) else twins.get(one) or one for one in plain]


def may_nearly_match(ids: Sequence[str]) -> bool:
    """False if `without_spelling` would join none of these. It is much the quicker."""
    return len(set(with_separator(ids, ""))) < len(ids)


def nearly_matching(person: str, ids: Sequence[str]) -> list[str]:
    """Those of the ids that `without_spelling` would take for this one.

    >>> nearly_matching("h 21 3", ["H/21/3", "H/2/13", "h-21-3"])
    ['H/21/3', 'h-21-3']
    """
    bare, *others = with_separator([person, *ids], "")
    near = [one for one, plain in zip(ids, others, strict=True) if plain == bare]
    own, *theirs = without_spelling([person, *near])
    return [one for one, plain in zip(near, theirs, strict=True) if plain == own]


def with_separator(ids: Sequence[str], separator: str) -> list[str]:
    """The ids in lower case with this separator, in one pass, since there may be a million."""
    return _BETWEEN_PARTS.sub(separator, "\0".join(ids).casefold()).split("\0") if ids else []


def _is_a_short_number(person: str) -> bool:
    """Among short numbers, 1.2 and 12 are two people."""
    return person.isdecimal() and len(person) < 6
