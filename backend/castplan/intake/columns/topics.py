"""Take a header apart into what it speaks of, whatever their order and whatever else it says.

"Contact 2: most recent VL (c/ml)" speaks of a contact, numbered 2, of something later, and of a
viral load. No topic gives a column its role until the cells bear it out.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from castplan.intake.columns.lexicon import NUMBERS, TOPICS, Topic
from castplan.intake.values.legends import without_legend
from castplan.text.cells import words

__all__ = ["WHEN", "WHO", "Header", "Topic", "as_written", "header_of"]

_REPEAT_MARK = re.compile(r" \(column \d+\)$")
_LETTERS_OR_DIGITS = re.compile(r"[0-9]{1,9}(?:st$|nd$|rd$|th$)?|[^0-9]+")
_NOTE = re.compile(r"[(\[][^)\]]*")
_SHORT_PARTNER = re.compile(r"^p ?(?=[1-9] \w)")
_LETTERED_PARTNER = re.compile(r"\b(partner|contact) ([abc])\b(?! ml)")
_SHORT_PARTS = {"id", "vl", "cv", "no", "is", "on", "of"}
_LONGEST_PHRASE = 3
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Header:
    topics: frozenset[Topic]
    unknown: tuple[str, ...]
    number: int | None
    parts: tuple[str, ...]
    has_odd_note: bool  # in brackets, where it may name a disease that is not known here
    text: str

    def has(self, *topics: Topic) -> bool:
        """Whether it speaks of any of these."""
        return not self.topics.isdisjoint(topics)

    def says_only(self, *topics: Topic) -> bool:
        return not self.unknown and self.topics <= {*topics, Topic.FILLER}

    def is_about(self, *topics: Topic, beside: tuple[Topic, ...]) -> bool:
        """Whether it speaks of one of these, and of nothing but what may stand beside them."""
        return self.has(*topics) and self.says_only(*topics, *beside)


WHO = Topic.INDEX, Topic.PARTNER, Topic.PERSON
WHEN = Topic.EARLIER, Topic.LATER, Topic.FINAL


@lru_cache(maxsize=4096)
def header_of(name: str) -> Header:
    """
    >>> header = header_of("Partner2 lastviralload (Abbott)")
    >>> sorted(topic.name for topic in header.topics), header.number, header.unknown
    (['LATER', 'LOAD', 'PARTNER'], 2, ('abbott',))
    """
    text = without_legend(as_written(name)[:_LONGEST_HEADER]).replace("#", " no ")
    parts = _parts_of(text)
    topics: set[Topic] = set()
    unknown, number, place = [], None, 0
    while place < len(parts):
        sizes = range(min(_LONGEST_PHRASE, len(parts) - place), 0, -1)
        size = next((n for n in sizes if "".join(parts[place : place + n]) in TOPICS), 1)
        phrase = "".join(parts[place : place + size])
        if phrase in TOPICS:
            topics |= TOPICS[phrase]
        elif phrase in NUMBERS or (phrase.isascii() and phrase.isdecimal()):
            number = number or NUMBERS.get(phrase) or int(phrase)
        else:
            unknown.append(phrase)
        place += size
    noted = words(" ".join(_NOTE.findall(text)))
    has_odd_note = not set(noted).isdisjoint(unknown)
    return Header(frozenset(topics), tuple(unknown), number, tuple(parts), has_odd_note, text)


def _parts_of(text: str) -> list[str]:
    """Words and numbers, with "p2" and "partner B" both as "partner 2"."""
    spelled = _SHORT_PARTNER.sub("partner ", " ".join(words(text)))
    spelled = _LETTERED_PARTNER.sub(lambda m: f"{m[1]} {'abc'.index(m[2]) + 1}", spelled)
    parts = [part for word in spelled.split() for part in _LETTERS_OR_DIGITS.findall(word)]
    return [piece for part in parts for piece in _unglued(part) or [part]]


def as_written(name: str) -> str:
    """Without the mark that tells a repeated header from the first."""
    return _REPEAT_MARK.sub("", name)


@lru_cache(maxsize=4096)
def _unglued(text: str) -> tuple[str, ...]:
    """ "hivstatus" as known words end to end, or nothing if it is not that."""
    if text in TOPICS:
        return (text,)
    for end in range(len(text) - 2, 1, -1):
        first, rest = text[:end], text[end:]
        pieces = _unglued(rest) if first in TOPICS else ()
        if pieces and all(len(piece) > 2 or piece in _SHORT_PARTS for piece in (first, *pieces)):
            return (first, *pieces)
    return ()
