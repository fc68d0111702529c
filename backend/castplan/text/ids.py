"""Ids without the differences that typing makes: letter case, spaces and separators."""

import re
from collections import Counter
from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase, digits

_STYLES = str.maketrans(ascii_uppercase + ascii_lowercase + digits, "A" * 26 + "a" * 26 + "9" * 10)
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


def nearly_matching(ids: Sequence[str]) -> list[int]:
    """The places of the only ids that `without_spelling` could join. This is much the quicker."""
    bare = with_separator(ids, "")
    counts = Counter(bare)
    return [] if len(counts) == len(bare) else [n for n, one in enumerate(bare) if counts[one] > 1]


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


def loose_spellings(ids: Sequence[str]) -> set[str]:
    """What `with_separator(..., "/")` makes of any way to write these ids."""
    run_together = (one for one in with_separator(ids, "") if not _is_a_short_number(one))
    return {*with_separator(ids, "/"), *run_together}


def with_separator(ids: Sequence[str], separator: str) -> list[str]:
    """The ids in lower case with this separator, in one pass, since there may be a million."""
    plain = _BETWEEN_PARTS.sub(separator, "\0".join(ids).casefold()).split("\0") if ids else []
    if len(plain) == len(ids):
        return plain
    return [_BETWEEN_PARTS.sub(separator, one.casefold()) for one in ids]  # One holds a NUL.


def styles_of(ids: Sequence[str]) -> list[str]:
    """How each id is written, without which letters and digits it has.

    >>> styles_of(["MAT/24/0229", "mat-24-0229"])
    ['AAA/99/9999', 'aaa-99-9999']
    """
    return [person.translate(_STYLES) for person in ids]


def _is_a_short_number(person: str) -> bool:
    """Among short numbers, 1.2 and 12 are two people."""
    return person.isdecimal() and len(person) < 6
