"""Tables of text, held by column so that each distinct cell is interpreted only once."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import PurePath
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from castplan.errors import InputError
from castplan.intake.mapping import Role, ask
from castplan.network.labels import Labels, labels_of, place_in
from castplan.text.cells import squeezed
from castplan.text.wording import listed, quoted

Rows = NDArray[np.bool_] | NDArray[np.integer[Any]]
Parsed = TypeVar("Parsed")
Unclear = TypeVar("Unclear", bound=InputError)

_SHARE_IN_ONE_FORM = 0.7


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

    def restated(self, restate: Callable[[str], str]) -> "Column":
        return self.rewritten(list(map(restate, self.values)))

    def parsed(self, parse: Callable[[str], Parsed], dtype: DTypeLike) -> NDArray[Any]:
        """What `parse` makes of each row."""
        return np.fromiter(map(parse, self.values), dtype, len(self.values))[self.codes]

    def holds(self, cell: str) -> bool:
        return place_in(self.values, cell) is not None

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
    guessed: dict[str, str] = field(default_factory=dict)  # why, for those that it only suggests
    directed: bool = False
    is_sheet: bool = False
    doubts: list[InputError] = field(default_factory=list)  # asked once the tables are described

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def take(self, rows: Rows) -> "Table":
        return replace(self, columns=[column.take(rows) for column in self.columns])

    @property
    def title(self) -> str:
        """The sheet's name, or the file's without its ending."""
        return self.key if self.is_sheet else PurePath(self.key).stem

    def is_called(self, name: str) -> bool:
        """Whether this is the table, or the file that holds it."""
        is_in_file = re.search(rf"(^|[/ ]){re.escape(name)}, ", self.name)
        return name in (self.key, self.name) or bool(is_in_file)

    def keys_of(self, header: str) -> tuple[str, ...]:
        """The keys by which a mapping may name a column, the most particular first."""
        return f"{self.name}/{header}", f"{self.key}/{header}", header


def with_names_of_their_own(tables: Iterable[Table]) -> list[Table]:
    """The tables in order of name. Files from different folders may have had the same one."""
    seen, named = Counter[str](), []
    for table in sorted(tables, key=lambda t: (t.name, len(t), [c.name for c in t.columns])):
        seen[table.name] += 1
        name = table.name if seen[table.name] == 1 else f"{table.name} ({seen[table.name]})"
        columns = [replace(column, table=name) for column in table.columns]
        named.append(replace(table, name=name, columns=columns))
    return named


def are_of_one_form(headers: Iterable[str], others: Iterable[str]) -> bool:
    """Whether two tables have most of their headers in common. A site may reword a few."""
    ours, theirs = set(map(squeezed, headers)), set(map(squeezed, others))
    return len(ours & theirs) >= _SHARE_IN_ONE_FORM * len(ours | theirs)


def empty_column(name: str) -> Column:
    return Column([], np.empty(0, np.int32), name, "", np.empty(0, np.int32))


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


def filled_down(column: Column, gaps: NDArray[np.bool_]) -> Column:
    """The column with each gap holding the last cell above it that is no gap."""
    above = np.maximum.accumulate(np.where(gaps, 0, np.arange(len(column))))
    return replace(column.take(above), row_numbers=column.row_numbers)


def with_cells(like: Column, cells: Sequence[str]) -> Column:
    labels = labels_of(cells)
    return replace(like, values=labels.values, codes=labels.codes)


def distinct_pairs(one: Column, other: Column, rows: Rows | slice) -> NDArray[np.int64]:
    """The codes of each pair of cells that stand together in some of these rows, in two rows."""
    pairs = np.unique((one.codes.astype(np.int64) << 32 | other.codes)[rows])
    return np.stack([pairs >> 32, pairs & 0xFFFFFFFF])


def first_filled(columns: list[Column]) -> Column:
    return reduce(lambda one, other: combined(one, other, lambda a, b: a or b), columns)


def _tidied(column: Column, texts: Labels) -> Column:
    """`texts` has a text for each of the column's codes."""
    kept = texts.only(column.codes)
    return replace(column, values=kept.values, codes=kept.codes)


class UnclearColumnError(InputError):
    """What some columns hold must be settled. The review puts it beside their controls."""

    columns: list[tuple[str, str]]  # the names of a table and a column
    answers: Sequence[Role] = ()  # the likeliest roles
    cells: Sequence[str] = ()  # or else the values in question


class UnclearTableError(InputError):
    """What a table holds must be settled."""

    table: str


class UnclearIdsError(InputError):
    """Some ids may not be one person's."""

    pairs: list[tuple[str, str]]  # to part any one of these answers it


def ask_whether_apart(
    pairs: list[tuple[str, str]], problem: str, option: str, example: str
) -> UnclearIdsError:
    question = _asked(UnclearIdsError, problem, option, example)
    question.pairs = pairs
    return question


def ask_what_it_holds(table: str, problem: str, option: str, example: str) -> UnclearTableError:
    question = _asked(UnclearTableError, problem, option, example)
    question.table = table
    return question


def _asked(kind: type[Unclear], problem: str, option: str, example: str) -> Unclear:
    question = kind(str(ask(problem, option, example)), option)
    question.question = problem
    return question


def ask_of(
    columns: list[Column],
    problem: str,
    example: str,
    answers: Sequence[Role] = (),
    option: str = "columns",
) -> UnclearColumnError:
    question = _asked(UnclearColumnError, problem, option, example)
    question.answers = answers
    question.columns = [(column.table, column.name) for column in columns]
    return question


def ask_what_is_meant(
    column: Column,
    cells: Sequence[str],
    problem: str,
    choices: Sequence[str],
    option: str = "values",
) -> UnclearColumnError:
    example = f"{{{quoted(cells[0])}: {quoted(choices[0])}}}"
    example = f'{{"{column.name}": {example}}}' if option == "values" else example
    question = ask_of([column], problem, ", or ".join([example, *choices[1:]]), option=option)
    question.cells = cells
    return question


def ask_about(column: Column, problem: str, *roles: Role) -> UnclearColumnError:
    others = "".join(f', or "{role}"' for role in roles[1:])
    question = f"{column.table}: column {quoted(column.name)} {problem}"
    return ask_of([column], question, f'{{"{column.name}": "{roles[0]}"}}{others}', roles)


def ask_which(rivals: list[Column], role: Role) -> UnclearColumnError:
    names = [column.name for column in rivals]
    if role is Role.TARGET:
        return ask_of(
            rivals,
            f"{rivals[0].table}: columns {listed(names)} could each hold the contact's id. If one "
            "is a treatment number, it is their second id.",
            f'{{"{names[0]}": "{role}", "{names[1]}": "{Role.TARGET_OTHER_ID}"}}, or "ignore"',
            [role, Role.TARGET_OTHER_ID, Role.IGNORE],
        )
    return ask_of(
        rivals,
        f"{rivals[0].table}: columns {listed(names)} could each hold the {role.replace('_', ' ')}.",
        f'{{"{names[0]}": "{role}", "{names[1]}": "ignore"}}',
        [role, Role.IGNORE],
    )
