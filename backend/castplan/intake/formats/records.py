"""Make a table from records, for the formats that have no rows of their own."""

from collections.abc import Iterable, Iterator
from collections.abc import Mapping as Record

import numpy as np

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.mapping import Role
from castplan.intake.table import Column, Table
from castplan.network.labels import LabelsBuilder
from castplan.text.cells import cleaned, text_of

NODE_ROLES = {"id": Role.ID}
EDGE_ROLES = {"source": Role.SOURCE, "target": Role.TARGET}

_RECORDS_AT_A_TIME = 1_000


class TableBuilder:
    """Takes records one by one, so that a large file need never be held as records."""

    def __init__(self, file: str, part: str, roles: dict[str, Role]) -> None:
        self._name, self._key, self._roles = f"{file}, {part}", part, roles
        self._columns = {field: LabelsBuilder() for field in roles}
        self._waiting: list[Record[str, object]] = []
        self._rows = self._filled = self._characters = 0

    def add(self, record: Record[str, object]) -> None:
        limits.check(len(record), limits.COLUMNS, "attributes", self._name)
        self._waiting.append(record)
        if len(self._waiting) == _RECORDS_AT_A_TIME:
            self._take_in()

    def finish(self, *, directed: bool = False, also: dict[str, Role] | None = None) -> Table:
        """`also` gives the roles of fields that the records may or may not have."""
        self._take_in()
        numbers = np.arange(1, self._rows + 1, dtype=np.int32)
        columns = []
        for field, builder in self._columns.items():
            cells = builder.finish()
            try:
                "".join([field, *cells.values]).encode()
            except UnicodeError:
                raise InputError(f"{self._name}: some text is not valid Unicode.") from None
            column = Column(cells.values, cells.codes, field, self._name, numbers, "entry")
            columns.append(column.rewritten(cleaned(column.values)))
        roles = self._roles | (also or {})
        return Table(self._name, self._key, columns, roles=roles, directed=directed)

    def _take_in(self) -> None:
        for field in dict.fromkeys(field for record in self._waiting for field in record):
            if field not in self._columns:
                limits.check(len(self._columns) + 1, limits.COLUMNS, "attributes", self._name)
                self._columns[field] = LabelsBuilder()
                self._columns[field].extend([""] * self._rows)
        self._rows += len(self._waiting)
        limits.check(self._rows, limits.ROWS, "entries", self._name)
        self._filled += sum(map(len, self._waiting))
        cause = "Its entries have hardly any fields in common."
        limits.check_spread(self._rows * len(self._columns), self._filled, self._name, cause)
        for field, builder in self._columns.items():
            cells = [text_of(record.get(field)) for record in self._waiting]
            # A default is written once, however many entries then have it.
            self._characters += sum(map(len, cells))
            limits.check_bytes(self._characters, limits.UNPACKED_BYTES, f"{self._name} unpacks to")
            builder.extend(cells)
        self._waiting.clear()


def table_from_records(
    file: str,
    part: str,
    records: Iterable[Record[str, object]],
    roles: dict[str, Role],
    *,
    directed: bool = False,
    also: dict[str, Role] | None = None,
) -> Table:
    builder = TableBuilder(file, part, roles)
    for record in records:
        builder.add(record)
    return builder.finish(directed=directed, also=also)


def records_of(table: Table) -> Iterator[dict[str, str]]:
    names = [column.name for column in table.columns]
    for cells in zip(*(column.tolist() for column in table.columns), strict=True):
        yield dict(zip(names, cells, strict=True))


def column_called(table: Table, *names: str) -> Column | None:
    """The column with the first of these headers that the table has, in any letter case."""
    columns = {column.name.lower(): column for column in table.columns}
    return next((columns[name.lower()] for name in names if name.lower() in columns), None)
