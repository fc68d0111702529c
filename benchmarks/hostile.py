"""Texts that may make a regular expression backtrack, built from the expression's own pieces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from re import _constants as op  # Python has no public parser of regular expressions.
from re import _parser
from typing import Any

Piece = tuple[Any, Any]  # an operation and its argument, as the parser gives them

_REPEATS = (op.MAX_REPEAT, op.MIN_REPEAT, op.POSSESSIVE_REPEAT)
_LETTERS = "a1 -_.,/A\n"
_CATEGORIES = {
    op.CATEGORY_DIGIT: r"\d",
    op.CATEGORY_NOT_DIGIT: r"\D",
    op.CATEGORY_SPACE: r"\s",
    op.CATEGORY_NOT_SPACE: r"\S",
    op.CATEGORY_WORD: r"\w",
    op.CATEGORY_NOT_WORD: r"\W",
}
_VARIANTS = 6
_SHORT_REPEAT = 20
# How often an example takes what is optional, and what may be repeated at length.
_FILLINGS = ((0, 0), (1, 1), (0, 2))


@dataclass(frozen=True)
class Hostile:
    """A start that leads to a repeat, a part that feeds it, and an end that may spoil the match."""

    start: str
    repeated: str
    end: str

    def text(self, length: int) -> str:
        return self.start + self.repeated * max(1, length // len(self.repeated)) + self.end

    def __str__(self) -> str:
        return f"{self.start!r} + {self.repeated!r} * n + {self.end!r}"


def hostile_texts(pattern: re.Pattern[Any]) -> list[Hostile]:
    """Texts for each long repeat. There are none if the pattern has no such repeat."""
    pieces, found = list(_parser.parse(pattern.pattern, pattern.flags)), {}
    # Each letter that the pattern refuses somewhere, besides those that most patterns refuse.
    ends = ["", "!", "\n!", *_refused_letters(pieces)]
    for before, body in _long_repeats(pieces, []):
        for variant, filling in product(range(_VARIANTS), _FILLINGS):
            start, fed = _example(before, variant, filling), _example(body, variant, filling)
            # A search starts again at each place, so the way to the repeat is repeated too.
            for repeated in filter(None, (fed, start, start + fed, f"{start}{fed} ")):
                found |= dict.fromkeys(Hostile(start, repeated, end) for end in ends)
    return list(found)


def _inner(piece: Piece) -> list[list[Piece]]:
    """The sequences directly inside a piece."""
    operation, argument = piece
    if operation is op.BRANCH:
        return [list(branch) for branch in argument[1]]
    if operation is op.ATOMIC_GROUP:
        return [list(argument)]
    if operation in (*_REPEATS, op.SUBPATTERN, op.ASSERT, op.ASSERT_NOT):
        return [list(argument[-1])]
    return []


def _long_repeats(
    pieces: list[Piece], before: list[Piece]
) -> Iterator[tuple[list[Piece], list[Piece]]]:
    """What comes before each long repeat, and what it repeats."""
    for place, piece in enumerate(pieces):
        leading = [*before, *pieces[:place]]
        for inner in _inner(piece):
            if piece[0] in _REPEATS and piece[1][1] > _SHORT_REPEAT:
                yield leading, inner
            yield from _long_repeats(inner, leading)


def _refused_letters(pieces: list[Piece]) -> Iterator[str]:
    for operation, argument in pieces:
        if operation is op.NOT_LITERAL:
            yield chr(argument)
        elif operation is op.IN and argument[0][0] is op.NEGATE:
            yield from (chr(code) for kind, code in argument if kind is op.LITERAL)
        for inner in _inner((operation, argument)):
            yield from _refused_letters(inner)


def _example(pieces: list[Piece], variant: int, filling: tuple[int, int]) -> str:
    """Text that the pieces match, lookarounds aside."""
    text = ""
    for operation, argument in pieces:
        if operation in (op.ASSERT, op.ASSERT_NOT):
            continue
        if inner := _inner((operation, argument)):
            least, most = argument[:2] if operation in _REPEATS else (1, 1)
            times = min(most, max(least, filling[most > _SHORT_REPEAT]))
            text += _example(inner[variant % len(inner)], variant, filling) * times
        elif letters := _letters(operation, argument):
            text += letters[variant % len(letters)]
    return text


def _letters(operation: Any, argument: Any) -> str:
    """A few of the letters that a piece matches, or none if it is an anchor."""
    match operation:
        case op.LITERAL:
            return chr(argument)
        case op.RANGE:
            return chr(argument[0])
        case op.ANY:
            return _LETTERS.strip("\n")
        case op.NOT_LITERAL:
            return _LETTERS.replace(chr(argument), "")
        case op.CATEGORY:
            return "".join(re.findall(_CATEGORIES[argument], _LETTERS))
        case op.IN:
            listed = "".join(_letters(*member) for member in argument)
            if argument[0][0] is op.NEGATE:
                return "".join(letter for letter in _LETTERS if letter not in listed)
            return listed
    return ""
