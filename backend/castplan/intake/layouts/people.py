"""A row for each person."""

from castplan.errors import InputError
from castplan.intake.columns.assignment import ABOUT_A_PERSON, MappedTable
from castplan.intake.columns.vocabulary import ATTRIBUTE_PREFIX
from castplan.intake.layouts.lists import Lists, PeopleList
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.text.cells import folded

NAME = "People"


def fits(table: MappedTable) -> bool:
    return table.has(Role.ID)


def read(table: MappedTable, mapping: Mapping, report: Report) -> Lists:
    ids = table[Role.ID]
    if "" in ids.values:
        raise InputError(f"{ids.place_of('')}: the id is empty. Fill it in or remove the row.")
    attributes = {attribute_name(column): column for column in table.all(Role.ATTRIBUTE)}
    return Lists([PeopleList(ids, table.only([*ABOUT_A_PERSON, Role.LABEL]), attributes)])


def attribute_name(column: Column) -> str:
    marked = folded(column.name).startswith(ATTRIBUTE_PREFIX)
    return column.name[len(ATTRIBUTE_PREFIX) :] if marked else column.name
