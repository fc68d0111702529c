"""Take a header apart into what it speaks of. This is the one way in which a header is known.

"Contact 2: most recent VL (c/ml)" speaks of a contact, numbered 2, of something later, and of a
viral load. The rules say what that makes the column, if its cells bear it out.
"""

import re
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from castplan.intake.drafting.legends import without_legend
from castplan.intake.drafting.words import EXACT_HEADERS, Topic, phrases, topics_by_spelling
from castplan.text.cells import squeezed, words

WHO = Topic.INDEX, Topic.PARTNER, Topic.PERSON, Topic.RELATIVE, Topic.CHILD
WHEN = Topic.EARLIER, Topic.LATER, Topic.FINAL

# Marks a column as an attribute, whatever its name would otherwise suggest.
ATTRIBUTE_PREFIX = "attribute:"
SITE_PREFIX = "site:"  # likewise
# The role's own name is the only header that is sure to hold second ids.
OTHER_ID_HEADER = re.compile(r"((?:source_|target_)?other_id)(_\d+)?")

_TOPICS = topics_by_spelling("headers")
_WHOLE_HEADERS = topics_by_spelling("whole_headers")
_STEMS = topics_by_spelling("header_stems")
_TITLE_STEMS = topics_by_spelling("title_stems")
_ORDINALS = {squeezed(w): int(n) for n, texts in phrases("ordinals").items() for w in texts}

_REPEAT_MARK = re.compile(r" \(column \d+\)$")
_LETTERS_OR_DIGITS = re.compile(r"[0-9]{1,9}(?:st$|nd$|rd$|th$)?|[^0-9]+")
_NOTE = re.compile(r"[(\[][^)\]]*")
_SIGNED_VIRUS = re.compile(r"(?i)\b(hiv|vih) ?([+-])(?:ve)?(?![\w ]*\w)")
_SHORT_PARTNER = re.compile(r"^p ?(?=[1-9] \w)")
_LETTER_FOR_A_NUMBER = re.compile(r"\b(partner|contact|person|vl|id) ([abc])\b(?! ml)")
_SHORT_PARTS = {"id", "vl", "cv", "no", "is", "on", "of"}
_LONGEST_PHRASE = 5
_LONGEST_HEADER = 200


class Term(NamedTuple):
    spelling: str
    topics: frozenset[Topic]  # none if the word is not known


@dataclass(frozen=True)
class Header:
    text: str
    parts: tuple[str, ...]
    terms: tuple[Term, ...]
    number: int | None
    notes: frozenset[str]  # the words in brackets

    @cached_property
    def topics(self) -> frozenset[Topic]:
        spelling = "".join(self.parts)
        of_stems = (topics for stem, topics in _STEMS.items() if stem in spelling)
        return frozenset[Topic]().union(*of_stems, *(term.topics for term in self.terms))

    @cached_property
    def unknown(self) -> list[str]:
        return [term.spelling for term in self.terms if not term.topics]

    def has(self, *topics: Topic) -> bool:
        """Whether it speaks of any of these."""
        return not self.topics.isdisjoint(topics)

    def keeps_to(self, *topics: Topic) -> bool:
        """Whether each word that is known speaks of one of these, or changes nothing."""
        allowed = {*topics, Topic.FILLER}
        return all(term.topics & allowed for term in self.terms if term.topics)

    def says_only(self, *topics: Topic) -> bool:
        """Whether it keeps to these, with no unknown word outside brackets."""
        return self.notes.issuperset(self.unknown) and self.keeps_to(*topics)

    def is_about(self, *topics: Topic, beside: tuple[Topic, ...] = ()) -> bool:
        """Whether it speaks of one of these, and of nothing but what may stand beside them."""
        return self.has(*topics) and self.says_only(*topics, *beside)

    @property
    def is_exact(self) -> bool:
        """Whether it is one of the listed headers, with at most whose it is added."""
        is_of_both = self.has(Topic.INDEX) and self.has(Topic.PARTNER)
        return self.gist in _exact_gists() and not is_of_both and not self.unknown

    @cached_property
    def gist(self) -> tuple[str, ...]:
        """Its words in sorted order, without whose it is and without "of", "the" and the like."""
        kept = (
            term.spelling
            for term in self.terms
            if term.topics.isdisjoint([Topic.INDEX, Topic.PARTNER, Topic.PERSON])
            if not (Topic.FILLER in term.topics and len(term.spelling) < 4)
        )
        return tuple(sorted(kept))

    @cached_property
    def identifies(self) -> bool:
        """Whether it names something that could identify a person. A site's name does not."""
        is_a_name = self.has(Topic.NAME) and not self.has(Topic.SITE, Topic.GROUP)
        return is_a_name or self.has(Topic.IDENTIFYING)


@lru_cache(maxsize=4096)
def header_of(name: str) -> Header:
    """
    >>> header = header_of("Partner2 lastviralload (Abbott)")
    >>> sorted(topic.name for topic in header.topics), header.number, header.unknown
    (['LATER', 'LOAD', 'PARTNER'], 2, ['abbott'])
    """
    text = without_legend(as_written(name)[:_LONGEST_HEADER]).replace("#", " number ")
    text = _SIGNED_VIRUS.sub(lambda m: f"{m[1]} {'positive' if m[2] == '+' else 'negative'} ", text)
    parts, notes = _parts_of(text), frozenset(words(" ".join(_NOTE.findall(text))))
    if topics := _WHOLE_HEADERS.get(whole := "".join(parts)):
        return Header(text, tuple(parts), (Term(whole, topics),), None, notes)
    terms, number, place = [], None, 0
    while place < len(parts):
        sizes = range(min(_LONGEST_PHRASE, len(parts) - place), 0, -1)
        size = next((n for n in sizes if "".join(parts[place : place + n]) in _TOPICS), 1)
        phrase = "".join(parts[place : place + size])
        if phrase in _ORDINALS or (phrase.isascii() and phrase.isdecimal()):
            number = number or _ORDINALS.get(phrase) or int(phrase)
        else:
            terms.append(Term(phrase, _TOPICS.get(phrase, frozenset())))
        place += size
    return Header(text, tuple(parts), tuple(terms), number, notes)


def topics_of_a_title(title: str) -> set[Topic]:
    """What the name of a form speaks of. "Contact details" is about reaching the client."""
    spelling, found = squeezed(title), set[Topic]()
    for stem in sorted(_TITLE_STEMS, key=len, reverse=True):
        if stem in spelling:
            spelling, found = spelling.replace(stem, " "), found | _TITLE_STEMS[stem]
    return found


def as_written(name: str) -> str:
    """The header without the mark that tells a repeated one from the first."""
    return _REPEAT_MARK.sub("", name)


def _parts_of(text: str) -> list[str]:
    """Words and numbers, with "p2" and "partner B" both as "partner 2"."""
    spelled = _SHORT_PARTNER.sub("partner ", " ".join(words(text)))
    spelled = _LETTER_FOR_A_NUMBER.sub(lambda m: f"{m[1]} {'abc'.index(m[2]) + 1}", spelled)
    parts = [part for word in spelled.split() for part in _LETTERS_OR_DIGITS.findall(word)]
    return [piece for part in parts for piece in _unglued(part) or [part]]


@lru_cache(maxsize=4096)
def _unglued(text: str) -> tuple[str, ...]:
    """The known words that stand end to end in a text such as "hivstatus", or none."""
    if text in _TOPICS:
        return (text,)
    for end in range(len(text) - 2, 1, -1):
        first, rest = text[:end], text[end:]
        pieces = _unglued(rest) if first in _TOPICS else ()
        if pieces and all(len(piece) > 2 or piece in _SHORT_PARTS for piece in (first, *pieces)):
            return (first, *pieces)
    return ()


@cache
def _exact_gists() -> set[tuple[str, ...]]:
    return {(), *(header_of(text.strip()).gist for text in EXACT_HEADERS)}
