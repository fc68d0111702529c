"""A table as its mapping describes it: each column with its role, and its cells' meanings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from castplan.arrays import Mask
from castplan.intake.mapping import (
    ABOUT_A_CONTACT,
    CONTACT_IDS,
    IDS,
    LOADS,
    STAGES,
    Details,
    Mapping,
    Role,
    RowKind,
)
from castplan.intake.reading.viral_loads import SIGN, UNIT
from castplan.intake.table import Column, Rows, Table, blanked, combined, constant
from castplan.text.cells import folded, is_missing, number, without_zero_decimals

# What a cell of ids may mean, if not the person with that id.
MEANS_NOBODY = "nobody"


@dataclass(frozen=True, eq=False)
class Field:
    role: Role  # without whose it is
    end: str | None  # in a table of two people, "source" or "target"
    details: Details
    written: Column
    cells: Column  # as the mapping's values restate them
    values: dict[str, str]
    dates: Column | None = None

    def changed(self, change: Callable[[Column], Column]) -> "Field":
        """The field with the same change to its rows in each of its columns."""
        cells = change(self.cells)
        written = cells if self.written is self.cells else change(self.written)
        dates = None if self.dates is None else change(self.dates)
        return replace(self, written=written, cells=cells, dates=dates)

    def take(self, rows: Rows) -> "Field":
        return self.changed(lambda column: column.take(rows))

    def without(self, rows: Mask) -> "Field":
        """The field with nothing in these rows."""
        return replace(self, cells=blanked(self.cells, rows), written=blanked(self.written, rows))


@dataclass(frozen=True)
class MappedTable:
    table: Table
    row: RowKind
    fields: list[Field]

    @property
    def subject(self) -> Role | None:
        """The end whose row it is, or None in a table of one person."""
        ends = {"person": None, "person_with_index_client": Role.TARGET}
        return ends.get(self.row, Role.SOURCE)

    def all(self, *roles: Role) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def get(self, *roles: Role) -> Field | None:
        return next(iter(self.all(*roles)), None)

    def __getitem__(self, role: Role) -> Column:
        return self.all(role)[0].cells

    def __len__(self) -> int:
        return len(self.fields[0].cells)

    def take(self, rows: Rows) -> "MappedTable":
        return replace(self, fields=[field.take(rows) for field in self.fields])

    def names_a_contact(self, number: int = 0) -> Mask:
        """The rows that say anything of a contact, or of the one with this number."""
        filled = [
            ~field.written.parsed(is_missing, np.bool_)
            for field in self.fields
            if field.end == Role.TARGET or field.role in (*CONTACT_IDS, *ABOUT_A_CONTACT)
            if number in (0, field.details.contact)
        ]
        return np.any([np.zeros(len(self), np.bool_), *filled], axis=0)

    def with_cells(self, new: dict[Field, Column]) -> "MappedTable":
        fields = [replace(one, cells=new[one]) if one in new else one for one in self.fields]
        return replace(self, fields=fields)


def mapped(table: Table, mapping: Mapping) -> MappedTable:
    """The table under a complete mapping. A header is only the key of its entries."""
    fields = {column.name: _field(table, column, mapping) for column in table.columns}
    about = mapping.tables.get(table.name) or mapping.tables[table.key]
    joined = [_joined(field, fields, mapping) for field in fields.values()]
    return MappedTable(table, about.row, joined)


def meant(column: Column, meanings: dict[str, str], otherwise: str | None = None) -> Column:
    """Each cell's meaning. A cell that has none listed stands for itself, or for `otherwise`."""
    if not meanings and otherwise is None:
        return column
    return column.restated(lambda cell: meanings.get(cell, cell and (otherwise or cell)))


def _field(table: Table, column: Column, mapping: Mapping) -> Field:
    key = next(key for key in table.keys_of(column.name) if key in mapping.columns)
    role, details = mapping.columns[key], mapping.details.get(key, Details())
    values = mapping.values.get(key, {})
    cells = meant(column, values, details.otherwise if role.plain in STAGES else None)
    end = role.end or (None if role in IDS else details.about)
    return Field(role.plain, end, details, column, cells, values)


def _joined(field: Field, fields: dict[str, Field], mapping: Mapping) -> Field:
    """The field with the dates, signs and units that stand in other columns."""
    if field.role in (*LOADS, Role.TEST_RESULT):
        told = {cell.casefold(): meaning for cell, meaning in mapping.viral_loads.items()}
        in_unit = partial(_in_unit, told)
        for header, join in ((field.details.sign, _signed), (field.details.unit, in_unit)):
            if header and field.role is Role.TEST_RESULT:
                field = replace(field, written=combined(field.written, fields[header].cells, join))
            elif header:
                field = replace(field, cells=combined(field.cells, fields[header].cells, join))
    if not field.details.date:
        return field
    dates = fields[field.details.date]
    if dates.role is Role.YEAR:
        found = (other.cells for other in fields.values() if other.role is Role.MONTH)
        months = next(found, constant("1", like=dates.cells))
        return replace(field, dates=combined(dates.cells, months, _first_day))
    return replace(field, dates=dates.cells if dates is not field else dates.written)


def _first_day(year: str, month: str) -> str:
    return f"{without_zero_decimals(year)}-{month}-1" if year and month else ""


def _signed(load: str, sign: str) -> str:
    """A column of signs may hold a whole result, such as "not detected"."""
    if not SIGN.fullmatch(sign):
        return sign if is_missing(load) or load == "unknown" else load
    return f"{sign} {load}" if load[:1].isdigit() else load


def _in_unit(told: dict[str, str], load: str, unit: str) -> str:
    """Plain copies are left bare. Any other unit stays in the cell, to be read or asked about."""
    is_copies = is_missing(unit) or (UNIT.search(folded(unit)) and "log" not in unit.lower())
    is_figure = not math.isnan(number(load.lstrip("<>= ")))
    cell = f"{load} {unit}"
    return told.get(cell.casefold(), cell) if is_figure and not is_copies else load
