"""Tables with the same columns taken as one, and likewise the columns of partners side by side."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import count

from castplan.intake.mapping import IDS, LOADS, UNDECISIVE, UNUSED, Mapping, Origin, Role
from castplan.intake.report import ColumnReading, TableReading
from castplan.intake.table import are_of_one_form
from castplan.text.cells import squeezed

_NUMBER = re.compile(r"\d+")


@dataclass(eq=False)
class SharedColumn:
    """A column, in each table of a group that has it, and for each partner side by side."""

    readings: dict[tuple[str, str], ColumnReading]  # by the name of the table, and the header
    number: int = 0  # among all the columns of an upload

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(header for _, header in self.readings))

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
        short_names, keys = {table.name: table.key for table in self.tables}, []
        for (table, header), reading in column.readings.items():
            longer = (f"{name}/{header}" for name in (short_names[table], table))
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
    for group in groups:
        _join_partners(group)
        for column in group.columns:
            column.number = next(numbers)
    return groups


def column_at(groups: list[TableGroup], table: str, header: str) -> SharedColumn | None:
    columns = (column for group in groups for column in group.columns)
    return next((column for column in columns if (table, header) in column.readings), None)


def _are_alike(one: TableReading, other: TableReading) -> bool:
    ours, theirs = ([column.name for column in table.columns] for table in (one, other))
    return ours == theirs or (one.row == other.row and are_of_one_form(ours, theirs))


def _add(table: TableReading, group: TableGroup) -> None:
    """A column joins that with its header, or else a reworded one with its place and its role."""
    own, free = {squeezed(reading.name) for reading in table.columns}, list(group.columns)
    for place, reading in enumerate(table.columns):
        alike = [column for column in free if reading.name in column.names]
        alike += [c for c in free if squeezed(reading.name) in map(squeezed, c.names)]
        alike += [
            column
            for column in group.columns[place : place + 1]
            if column in free and column.role is reading.role and _may_be_reworded(reading)
            if own.isdisjoint(map(squeezed, column.names))
        ]
        if alike:
            alike[0].readings[table.name, reading.name] = reading
            free.remove(alike[0])
        else:
            group.columns.append(SharedColumn({(table.name, reading.name): reading}))
    group.tables.append(table)


def _may_be_reworded(reading: ColumnReading) -> bool:
    """Not a coded column: "Yes" means one thing under "IPV risk", and another under "Consent"."""
    is_coded = bool(reading.choices) and reading.role.plain not in (*IDS, Role.OTHER_ID, *LOADS)
    return reading.role not in UNDECISIVE and not is_coded


def _join_partners(group: TableGroup) -> None:
    """Make one column of "Partner 1 result" and "Partner 2 result", where blocks repeat."""
    alike = defaultdict[str, dict[str, SharedColumn]](dict)
    for column in group.columns:
        if number := _NUMBER.search(header := column.names[0]):
            alike[_NUMBER.sub("#", header, count=1).casefold()][number[0]] = column
    blocks = Counter(tuple(columns) for columns in alike.values())
    repeated = [c for c in alike.values() if len(c) > 1 and blocks[tuple(c)] > 1]
    numbered = {column for columns in repeated for column in columns.values()}
    single = [column for column in group.columns if column not in numbered]
    # Otherwise "Person 1" and "Person 2" may be the two people of a pair.
    has_a_client = any(
        column.role is Role.SOURCE or (column.role, column.leading.origin) == (Role.ID, Origin.USER)
        for column in single
    )
    # With one contact in a row, "Test 1" and "Test 2" are not partners.
    if not has_a_client or any(column.role is Role.TARGET for column in single):
        return
    for first, *others in (list(columns.values()) for columns in repeated):
        roles = {column.role for column in (first, *others)}.difference(UNDECISIVE)
        if len(roles) <= 1 and Role.SOURCE not in roles:
            for other in others:
                first.readings |= other.readings
                group.columns.remove(other)
