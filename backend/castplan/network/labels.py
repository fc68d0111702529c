"""Columns of text, with their distinct texts numbered in sorted order.

A dict would do, but once it outgrows the processor's cache each cell costs several times as much.
Sorting the texts as integers, eight bytes at a time, keeps the cost of a row steady.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WORD = 8
_LONGEST_TO_SORT_AS_INTEGERS = 64
_FEWEST_TO_SORT_AS_INTEGERS = 1_000
_FIRST_BYTES = np.array(
    [(2 ** (8 * n) - 1) << 8 * (_WORD - n) for n in range(_WORD + 1)], np.uint64
)


@dataclass(frozen=True, eq=False)
class Labels:
    """A text for each of many rows, with each distinct text held once."""

    values: Sequence[str]
    codes: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def tolist(self) -> list[str]:
        return [self.values[code] for code in self.codes.tolist()]

    def only(self, rows: NDArray[np.bool_] | NDArray[np.integer[Any]]) -> "Labels":
        """These rows, holding no text that none of them has."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        if used.all():
            return Labels(self.values, codes)
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        return Labels(values, (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def tidied(self) -> "Labels":
        """The same rows, holding no text that none of them has."""
        return self.only(np.arange(len(self)))

    def renamed(self, values: Sequence[str]) -> "Labels":
        """With each text replaced by the one in the same place. The same object if none differs."""
        if list(values) == list(self.values):
            return self
        merged = labels_of(values)
        return Labels(merged.values, merged.codes[self.codes])


class LabelsBuilder:
    """Takes texts in pieces, and holds them as bytes, each text ended by a zero."""

    def __init__(self) -> None:
        self._bytes = bytearray()

    def extend(self, texts: Sequence[str]) -> None:
        piece = "\0".join([*texts, ""])
        if piece.count("\0") > len(texts):
            piece = "".join(text.replace("\0", "\ufffd") + "\0" for text in texts)
        self._bytes += piece.encode(errors="surrogatepass")

    def finish(self) -> Labels:
        content, self._bytes = self._bytes, bytearray()
        ends = np.flatnonzero(np.frombuffer(content, np.uint8) == 0)
        lengths = np.diff(ends, prepend=-1) - 1
        if len(ends) < _FEWEST_TO_SORT_AS_INTEGERS or lengths.max() > _LONGEST_TO_SORT_AS_INTEGERS:
            texts = _texts(content)
            code_of = {text: code for code, text in enumerate(sorted(set(texts)))}
            return Labels(list(code_of), np.fromiter(map(code_of.get, texts), np.int32, len(texts)))
        content += bytes(_LONGEST_TO_SORT_AS_INTEGERS + _WORD)
        return _sorted_as_integers(content, ends - lengths, lengths)


def labels_of(texts: Sequence[str]) -> Labels:
    builder = LabelsBuilder()
    builder.extend(texts)
    return builder.finish()


def place_in(texts: Sequence[str], text: str) -> int | None:
    """Where a text is among sorted ones, if it is."""
    place = bisect_left(texts, text)
    return place if place < len(texts) and texts[place] == text else None


def in_common(columns: Sequence[Labels]) -> tuple[Sequence[str], list[NDArray[np.int32]]]:
    """The values of all these columns, and for each column where its own values are among them."""
    merged = labels_of(list(chain.from_iterable(column.values for column in columns)))
    ends = np.cumsum([len(column.values) for column in columns], dtype=np.intp)
    return merged.values, np.split(merged.codes, ends)[:-1]


def joined(columns: Sequence[Labels]) -> Labels:
    """Several columns end to end."""
    values, places = in_common(columns)
    codes = [place[column.codes] for place, column in zip(places, columns, strict=True)]
    return Labels(values, np.concatenate([np.empty(0, np.int32), *codes]))


def _texts(content: bytes | bytearray) -> list[str]:
    return content.decode(errors="surrogatepass").split("\0")[:-1]


def _sorted_as_integers(
    content: bytearray, starts: NDArray[np.intp], lengths: NDArray[np.intp]
) -> Labels:
    """UTF-8 sorts as its characters do, so the order is the one that `sorted` gives."""
    word_at: NDArray[np.uint64] = np.ndarray(len(content) - _WORD, ">u8", content, strides=(1,))
    codes, example = np.zeros(len(starts), np.int64), np.zeros(1, np.intp)
    for offset in range(0, int(lengths.max()), _WORD):
        words = word_at[starts + offset] & _FIRST_BYTES[np.clip(lengths - offset, 0, _WORD)]
        if np.array_equal(words[example][codes], words):
            continue
        distinct, ranks = np.unique(words, return_inverse=True)
        if len(example) > 1:
            distinct, ranks = np.unique(codes * len(distinct) + ranks, return_inverse=True)
        codes, example = ranks, np.empty(len(distinct), np.intp)
        example[codes] = np.arange(len(codes))

    sizes = lengths[example] + 1
    places = np.repeat(starts[example] - (np.cumsum(sizes) - sizes), sizes)
    places += np.arange(len(places))
    values = _texts(np.frombuffer(content, np.uint8)[places].tobytes())
    return Labels(values, codes.astype(np.int32))
