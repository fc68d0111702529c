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
    return [one if is_a_short_number(one) else twins.get(one) or one for one in plain]


def may_nearly_match(ids: Sequence[str]) -> bool:
    """False if `without_spelling` would join none of these. It is much the quicker."""
    return len(set(with_separator(ids, ""))) < len(ids)


class LooseIds:
    """Finds an id among many, however it is spelt."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._ids, self._places = ids, dict[str, list[int]]()
        for place, bare in enumerate(with_separator(ids, "")):
            self._places.setdefault(bare, []).append(place)

    def matching(self, person: str) -> list[int]:
        """The places of the ids that `without_spelling` takes for this one.

        >>> LooseIds(["H/21/3", "H/2/13", "h-21-3"]).matching("h 21 3")
        [0, 2]
        """
        near = self._places.get(with_separator([person], "")[0], [])
        own, *theirs = without_spelling([person, *(self._ids[place] for place in near)])
        return [place for place, plain in zip(near, theirs, strict=True) if plain == own]


def with_separator(ids: Sequence[str], separator: str) -> list[str]:
    """The ids in lower case with this separator, in one pass, since there may be a million."""
    return _BETWEEN_PARTS.sub(separator, "\0".join(ids).casefold()).split("\0") if ids else []


def is_a_short_number(person: str) -> bool:
    """Among short numbers, 1.2 and 12 are two people."""
    return person.isdecimal() and len(person) < 6
