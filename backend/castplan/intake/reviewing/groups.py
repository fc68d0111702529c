"""Tables with the same columns, such as a sheet for each site, taken as one."""

from dataclasses import dataclass, field
from itertools import count

from castplan.intake.mapping import IDS, LOADS, UNDECISIVE, UNUSED, Mapping, Role
from castplan.intake.report import ColumnReading, TableReading
from castplan.intake.table import are_of_one_form
from castplan.text.cells import squeezed


@dataclass(eq=False)
class SharedColumn:
    """A column, in each table of a group that has it."""

    readings: dict[str, ColumnReading]  # by the name of the table
    number: int = 0  # among all the columns of an upload

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(one.name for one in self.readings.values()))

    @property
    def leading(self) -> ColumnReading:
        """The reading that stands for all: one in question, or else one that is used."""
        return min(self.readings.values(), key=lambda one: (not one.question, one.role in UNUSED))

    @property
    def role(self) -> Role:
        return self.leading.role


@dataclass(eq=False)
class TableGroup:
    tables: list[TableReading]
    columns: list[SharedColumn] = field(default_factory=list)

    def keys_of(self, column: SharedColumn, given: Mapping) -> list[str]:
        """A column's keys in the mapping, with any that earlier answers used and would prevail."""
        keys = []
        for table in (table for table in self.tables if table.name in column.readings):
            reading = column.readings[table.name]
            longer = (f"{name}/{reading.name}" for name in (table.key, table.name))
            keys += [reading.key, *(k for k in longer if k in given.values or k in given.columns)]
        return list(dict.fromkeys(keys))


def groups_of(tables: list[TableReading]) -> list[TableGroup]:
    """The tables in groups, each with its columns in the order of its first table."""
    groups: list[TableGroup] = []
    for table in tables:
        group = next((one for one in groups if _are_alike(one.tables[0], table)), None)
        if group is None:
            groups.append(group := TableGroup([]))
        _add(table, group)
    numbers = count()
    for column in (column for group in groups for column in group.columns):
        column.number = next(numbers)
    return groups


def column_at(groups: list[TableGroup], table: str, header: str) -> SharedColumn | None:
    columns = (c for group in groups for c in group.columns if table in c.readings)
    return next((column for column in columns if column.readings[table].name == header), None)


def _are_alike(one: TableReading, other: TableReading) -> bool:
    ours, theirs = ([column.name for column in table.columns] for table in (one, other))
    return ours == theirs or (one.row == other.row and are_of_one_form(ours, theirs))


def _add(table: TableReading, group: TableGroup) -> None:
    """A column joins that with its header, or else a reworded one with its place and its role."""
    own = {squeezed(reading.name) for reading in table.columns}
    for place, reading in enumerate(table.columns):
        free = [column for column in group.columns if table.name not in column.readings]
        alike = [column for column in free if reading.name in column.names]
        alike += [c for c in free if squeezed(reading.name) in map(squeezed, c.names)]
        alike += [
            column
            for column in group.columns[place : place + 1]
            if column in free and column.role is reading.role and _may_be_reworded(reading)
            if own.isdisjoint(map(squeezed, column.names))
        ]
        if alike:
            alike[0].readings[table.name] = reading
        else:
            group.columns.append(SharedColumn({table.name: reading}))
    group.tables.append(table)


def _may_be_reworded(reading: ColumnReading) -> bool:
    """Not a coded column: "Yes" means one thing under "IPV risk", and another under "Consent"."""
    is_coded = bool(reading.choices) and reading.role.plain not in (*IDS, Role.OTHER_ID, *LOADS)
    return reading.role not in UNDECISIVE and not is_coded
