"""Tell a contact's id from a number that starts again with each index client."""

import re

import numpy as np

from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.columns.mapped import RESULTS, MappedTable
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.text.wording import quoted

_SERIAL = re.compile(r"[^\W\d]{0,8}[ #-]?0*([0-9]{1,2})(\.0)?")
_MOST_CONTACTS_OF_ONE_CLIENT = 99


def find_serial_numbers(table: MappedTable, listed_elsewhere: KnownIds) -> None:
    for column in table.all(Role.TARGET):
        header = header_of(column.name)
        is_called_a_number = header.has(Topic.NUMBER, Topic.ROW) and not header.has(Topic.ID)
        is_described = bool(table.about(column, *RESULTS))
        if column in table.given or not (is_described or is_called_a_number):
            continue
        if not (clients := _clients_counted_from_one(table[Role.SOURCE], column)):
            continue
        if not is_described and listed_elsewhere.share_of(table.contents(column).values) == 1:
            continue
        if (is_called_a_number and clients > 1) or _is_contradicted(table, column):
            table.roles[column] = Role.CONTACT_NUMBER
        elif table.contents(column).is_unique:
            continue
        elif clients > 2 and len(table.contents(column).values) > 1:
            table.ask_about(
                column,
                "starts again at 1 for each index client. Is contact 1 the same person each time?",
                Role.CONTACT_NUMBER,
                Role.TARGET,
            )
        elif clients > 1 and table.contents(column).some(lambda cell: _place_in(cell) > 1):
            table.remarks.append(
                f"In {table.table.name}, two index clients name the same first contact. If "
                f"{quoted(column.name)} only counts each one's contacts, give it the role "
                '"contact_number".'
            )


def _clients_counted_from_one(clients: Column, contacts: Column) -> int:
    """How many index clients have a contact 1, if most of them do."""
    if len(contacts.values) > _MOST_CONTACTS_OF_ONE_CLIENT:
        return 0
    places = contacts.parsed(_place_in, np.int32)
    if 10 * np.sum(places < 0) > np.sum(places > 0):
        return 0
    # A blank index client is the one in the row above.
    rows = np.maximum.accumulate(np.where(clients.blank, 0, np.arange(len(clients))))
    client = clients.codes[rows]
    with_a_first = len(np.unique(client[places == 1]))
    return with_a_first if 2 * with_a_first > len(np.unique(client[places > 0])) else 0


def _place_in(cell: str) -> int:
    if found := _SERIAL.fullmatch(cell):
        return int(found[1])
    if len(cell) == 1 and cell.isascii() and cell.isalpha():
        return ord(cell.lower()) - ord("a") + 1
    return -1 if cell else 0


def _is_contradicted(table: MappedTable, contacts: Column) -> bool:
    """Whether rows with one number differ in sex or age."""
    for column in table.about(contacts, Role.ATTRIBUTE):
        if header_of(column.name).has(Topic.SEX, Topic.AGE):
            filled = ~column.blank & ~contacts.blank
            pairs = np.unique([contacts.codes[filled], column.codes[filled]], axis=1)
            if pairs.shape[1] > len(np.unique(pairs[0])):
                return True
    return False
