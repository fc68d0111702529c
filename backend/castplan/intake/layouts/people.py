"""A row for each person, or several."""

from castplan.errors import InputError
from castplan.intake.columns.mapped import MappedTable
from castplan.intake.layouts.lists import Lists
from castplan.intake.layouts.person_columns import people_lists
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report

NAME = "People"


def fits(table: MappedTable) -> bool:
    return table.has(Role.ID)


def read(table: MappedTable, mapping: Mapping, report: Report) -> Lists:
    ids = table[Role.ID]
    if "" in ids.values:
        raise InputError(f"{ids.place_of('')}: the id is empty. Fill it in or remove the row.")
    return Lists(people_lists(table, ids, mapping, report))
