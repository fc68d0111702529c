"""Find people's ids in free text: as whole words, and in any letter case."""

import re
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from castplan.text.ids import loose_spellings, with_separator

ERASED = "[erased]"

_WORD_START = re.compile(r"(?<![^\W_])\S")


def caseless(text: str) -> str:
    """Letter for letter, so that a place in it is the same place in the text."""
    if len(folded := text.casefold()) == len(text):
        return folded
    return "".join(letter.lower()[0] for letter in text).replace("\u03c2", "\u03c3")


def is_distinctive(person: str) -> bool:
    """In a sentence, a small number or a letter or two is far more likely to be something else.

    >>> [is_distinctive(person) for person in ("P019", "A1", "4018", "250", "no", "f")]
    [True, True, True, False, False, False]
    """
    if person.isdecimal():
        return len(person) > 3
    return len(person) > 2 or any(letter.isdecimal() for letter in person)


@dataclass(frozen=True)
class _AnySpelling:
    spellings: set[str]

    def __contains__(self, person: object) -> bool:
        return with_separator([str(person)], "/")[0] in self.spellings


@dataclass(frozen=True)
class Mentions:
    ids: Container[str]  # caseless
    lengths: Collection[int]
    spared: Collection[str] = ()  # other people's ids, which look like a mention and are not

    @classmethod
    def of(cls, ids: Iterable[str], spared: Collection[str] = ()) -> "Mentions":
        known = set(map(caseless, ids))
        return cls(known, set(map(len, known)), spared)

    @classmethod
    def of_any_spelling(cls, ids: Collection[str], spared: Collection[str] = ()) -> "Mentions":
        """
        >>> Mentions.of_any_spelling(["T/102"]).removed_from("t-102, T102 and T/1/02")
        '[erased], [erased] and T/1/02'
        """
        spellings = loose_spellings(list(ids))
        return cls(_AnySpelling(spellings), set(map(len, [*ids, *spellings])), spared)

    def found_in(self, text: str) -> bool:
        """
        >>> [Mentions.of(["P-19"]).found_in(text) for text in ("wife of p-19", "P-19_b", "P-190")]
        [True, True, False]
        """
        return any(self._places(text))

    def found_in_cell(self, cell: str) -> bool:
        """A cell that holds nothing else is an id even if it is a short one."""
        return (len(cell) > 2 and self.is_one_of_them(cell)) or self.found_in(cell)

    def is_one_of_them(self, person: str) -> bool:
        """Whether a text is one of the ids and no more, however short."""
        return person not in self.spared and caseless(person) in self.ids

    def removed_from(self, text: str) -> str:
        """
        >>> Mentions.of(["P19"], spared=["P19-b"]).removed_from("p19; P19-b and P19's wife")
        "[erased]; P19-b and [erased]'s wife"
        """
        for start, end in reversed(list(self._places(text))):
            text = text[:start] + ERASED + text[end:]
        return text

    @cached_property
    def _longest_first(self) -> list[int]:
        return sorted({*self.lengths, *map(len, self.spared)}, reverse=True)

    def _places(self, text: str) -> Iterator[tuple[int, int]]:
        plain, done = caseless(text), 0
        for start in (found.start() for found in _WORD_START.finditer(text)):
            for end in (start + length for length in self._longest_first):
                if start < done or end > len(text) or text[end : end + 1].isalnum():
                    continue
                if text[start:end] in self.spared or text[start - 1 : end + 1] == ERASED:
                    done = end
                elif is_distinctive(plain[start:end]) and plain[start:end] in self.ids:
                    done = end
                    yield start, end
