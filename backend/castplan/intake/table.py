"""Tables of text, held by column so that each distinct cell is interpreted only once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from castplan.errors import InputError
from castplan.intake.mapping import Role, ask
from castplan.network.labels import Labels, labels_of
from castplan.text.wording import quoted

Rows = NDArray[np.bool_] | NDArray[np.integer[Any]]
Parsed = TypeVar("Parsed")


@dataclass(frozen=True, eq=False)
class Column(Labels):
    """Cells that know where they came from. `values` is sorted, and each is in some row."""

    name: str
    table: str
    row_numbers: NDArray[np.int32]
    row_word: str = "row"

    def take(self, rows: Rows) -> "Column":
        kept = self.only(rows)
        return replace(
            self, values=kept.values, codes=kept.codes, row_numbers=self.row_numbers[rows]
        )

    def rewritten(self, values: Sequence[str]) -> "Column":
        """The column with each of its values replaced by the one in the same place."""
        if values == self.values:
            return self
        merged = labels_of(values)
        return replace(self, values=merged.values, codes=merged.codes[self.codes])

    def parsed(self, parse: Callable[[str], Parsed], dtype: DTypeLike) -> NDArray[Any]:
        """What `parse` makes of each row."""
        return np.fromiter(map(parse, self.values), dtype, len(self.values))[self.codes]

    def among(self, values: Iterable[str]) -> NDArray[np.bool_]:
        return self.parsed(frozenset(values).__contains__, np.bool_)

    @property
    def blank(self) -> NDArray[np.bool_]:
        return np.equal(self.codes, 0 if self.values and not self.values[0] else -1)

    @property
    def counts(self) -> list[int]:
        return np.bincount(self.codes, minlength=len(self.values)).tolist()

    def place(self, row: int) -> str:
        return f"{self.table}, {self.row_word} {self.row_numbers[row]}, column {quoted(self.name)}"

    def place_of(self, value: str) -> str:
        return self.place(int(np.argmax(self.codes == self.values.index(value))))


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # as messages give it: the file, and the sheet if any
    key: str  # as a mapping gives it: the sheet, or else the file
    columns: list[Column]
    header_row: int | None = None
    roles: dict[str, Role] = field(default_factory=dict)  # those that the file's format fixes
    directed: bool = False
    is_sheet: bool = False
    doubts: list[InputError] = field(default_factory=list)  # asked once the tables are described

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def take(self, rows: Rows) -> "Table":
        return replace(self, columns=[column.take(rows) for column in self.columns])


def constant(value: str, like: Column) -> Column:
    return replace(like, values=[value] if len(like) else [], codes=np.zeros(len(like), np.int32))


def blanked(column: Column, rows: NDArray[np.bool_]) -> Column:
    if not rows.any():
        return column
    padded = replace(column, values=["", *column.values], codes=np.where(rows, 0, column.codes + 1))
    return _tidied(padded, labels_of(padded.values))


def combined(one: Column, other: Column, join: Callable[[str, str], str]) -> Column:
    """The first column, with each cell joined to the one beside it."""
    width = max(1, len(other.values))
    pairs, codes = np.unique(one.codes.astype(np.int64) * width + other.codes, return_inverse=True)
    cells = [join(one.values[pair // width], other.values[pair % width]) for pair in pairs.tolist()]
    return _tidied(replace(one, codes=codes.astype(np.int32)), labels_of(cells))


def first_filled(columns: list[Column]) -> Column:
    return reduce(lambda one, other: combined(one, other, lambda a, b: a or b), columns)


def _tidied(column: Column, texts: Labels) -> Column:
    """`texts` has a text for each of the column's codes."""
    kept = texts.only(column.codes)
    return replace(column, values=kept.values, codes=kept.codes)


class UnclearColumnError(InputError):
    """What some columns hold must be settled. The review puts it beside their controls."""

    columns: list[tuple[str, str]]  # the names of a table and a column
    answers: Sequence[Role]  # the likeliest


def ask_of(
    columns: list[Column], problem: str, example: str, answers: Sequence[Role] = ()
) -> UnclearColumnError:
    question = UnclearColumnError(str(ask(problem, "columns", example)), "columns")
    question.question, question.answers = problem, answers
    question.columns = [(column.table, column.name) for column in columns]
    return question
