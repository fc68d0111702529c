"""A row for each contact."""

from castplan.intake.columns.mapped import ABOUT_A_CONTACT, MappedTable
from castplan.intake.layouts.lists import ContactList, Lists
from castplan.intake.layouts.plain_cells import in_plain_words
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report

NAME = "Contacts"


def fits(table: MappedTable) -> bool:
    return table.lists_contacts


def read(table: MappedTable, mapping: Mapping, _report: Report, /) -> Lists:
    roles = ABOUT_A_CONTACT if table.describes_people else [*ABOUT_A_CONTACT, Role.PREP]
    facts = {table.roles[c]: in_plain_words(table, c, mapping) for c in table.all(*roles)}
    contacts = ContactList(table[Role.SOURCE], table[Role.TARGET], facts, table.table.directed)
    return Lists(contacts=[contacts])
