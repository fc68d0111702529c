"""An index-testing register: a row for each contact, with what is known of both people."""

from castplan.intake.columns.assignment import ABOUT_AN_END, MappedTable
from castplan.intake.columns.vocabulary import SOURCE_WORDS, TARGET_WORDS
from castplan.intake.layouts import contacts
from castplan.intake.layouts.lists import Lists, PeopleList
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.text.cells import is_missing, words

NAME = "Index-testing register"

_WORDS = {Role.SOURCE: SOURCE_WORDS.split(), Role.TARGET: TARGET_WORDS.split()}


def fits(table: MappedTable) -> bool:
    return contacts.fits(table) and any(map(table.has, ABOUT_AN_END))


def read(table: MappedTable, mapping: Mapping, report: Report) -> Lists:
    lists = contacts.read(table, mapping, report)
    index_clients = lists.contacts[0].source
    for end, ids in ((Role.SOURCE, index_clients), (Role.TARGET, lists.contacts[0].target)):
        # As a contact, "NA" means that none was named, unless an index client has that id.
        nobody = {cell for cell in ids.values if is_missing(cell)} - set(index_clients.values)
        named = ~ids.among({"", *nobody})
        facts = {
            Role(role.removeprefix(f"{end}_")): column.take(named)
            for role, column in table.only(ABOUT_AN_END).items()
            if role.startswith(end)
        }
        attributes = {
            name: column.take(named)
            for column in table.all(Role.ATTRIBUTE)
            if (name := _attribute_of(end, column))
        }
        lists.people.append(PeopleList(ids.take(named), facts, attributes, needs_status=True))
    return lists


def _attribute_of(end: Role, column: Column) -> str | None:
    """ "Contact sex" is the sex of the target. A header that names no end is the index client's."""
    parts = words(column.name)
    for named_end, names in _WORDS.items():
        if set(parts) & set(names):
            rest = "_".join(part for part in parts if part not in names)
            return (rest or column.name) if named_end is end else None
    return column.name if end is Role.SOURCE else None
