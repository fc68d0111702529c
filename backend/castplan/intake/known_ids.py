"""The ids that an upload and the network hold, against which a doubtful cell is tried."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain

from castplan.network.mentions import ERASED, Mentions
from castplan.text.cells import is_missing, spread_of

_SEPARATOR = re.compile(r"[;,|&+\n]|\s(?:and|et|y|e)\s")
CODE = re.compile(r"[^\W\d]{1,8}[-/]?\d[\w/-]*")
_DIGITS = re.compile(r"\d+")
_IDS_TO_EXAMINE = 500


class KnownIds:
    """Nothing is worked out until it is needed, since most files never ask."""

    def __init__(self, lists: Iterable[Sequence[str]]) -> None:
        self._lists = [ids for ids in lists if ids]

    def __bool__(self) -> bool:
        return bool(self._lists)

    def __contains__(self, cell: object) -> bool:
        return cell in self._all

    def share_of(self, cells: Sequence[str]) -> float:
        return sum(cell in self._all for cell in cells) / max(1, len(cells))

    def has_the_like_of(self, cell: str) -> bool:
        """Whether it is an id here, or is written as they are. Any number looks like another."""
        shape = shape_of(cell)
        return cell in self._all or (shape not in (cell, "9") and shape in self.shapes)

    def are_all_of(self, cell: str) -> bool:
        return all(map(self.has_the_like_of, parts_of(cell)))

    def unnamed(self, text: str) -> str:
        """
        >>> KnownIds([["P019"]]).unnamed("wife of p019")
        'wife of someone'
        """
        is_a_plain_word = text.isalpha()  # Someone's id may be "spouse", but that is still a kind.
        if is_a_plain_word or not self.are_mentioned_in(text):
            return text
        return self._mentions.removed_from(text).replace(ERASED, "someone")

    def are_mentioned_in(self, text: str) -> bool:
        if is_missing(text) or (self._all_end_in_digits and not _DIGITS.search(text)):
            return False
        return self._mentions.found_in(text)

    @cached_property
    def shapes(self) -> set[str]:
        samples = (spread_of(ids, _IDS_TO_EXAMINE) for ids in self._lists)
        return set(map(shape_of, chain.from_iterable(samples)))

    @cached_property
    def _all_end_in_digits(self) -> bool:
        return all(person[-1].isdigit() for ids in self._lists for person in ids if person)

    @cached_property
    def _mentions(self) -> Mentions:
        return Mentions.of(self._all)

    @cached_property
    def _all(self) -> set[str]:
        return set(chain.from_iterable(self._lists)) - {""}


def parts_of(cell: str) -> list[str]:
    """
    >>> parts_of("P1; P2 and P3")
    ['P1', 'P2', 'P3']
    """
    return list(filter(None, map(str.strip, _SEPARATOR.split(cell))))


def shape_of(cell: str) -> str:
    """
    >>> shape_of("KIS/0412/24")
    'KIS/9/9'
    """
    return _DIGITS.sub("9", cell)
