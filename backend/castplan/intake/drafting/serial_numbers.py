"""Tell a contact's id from a number that starts again with each index client."""

import re

import numpy as np

from castplan.intake.drafting.described import Described, DescribedTable
from castplan.intake.drafting.headers import WHO
from castplan.intake.drafting.words import Topic
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import RESULTS, Role
from castplan.intake.report import Advised
from castplan.intake.table import ask_about, distinct_pairs, filled_down
from castplan.text.wording import quoted

_SERIAL = re.compile(r"[^\W\d]{0,8}[ #-]?0*([0-9]{1,2})(\.0)?")
_MOST_CONTACTS_OF_ONE_CLIENT = 99


def are_serial_numbers(
    table: DescribedTable, clients: Described, one: Described, listed_elsewhere: KnownIds
) -> bool:
    """Whether the column numbers each client's contacts. If that cannot be told, it is asked."""
    if one.given or not (counted := _clients_counted_from_one(clients, one)):
        return False
    theirs = [
        other
        for other in table.columns
        if other.header.has(Topic.PARTNER)
        or (other.place > one.place and not other.header.has(*WHO))
    ]
    is_called_a_number = one.header.has(Topic.NUMBER, Topic.ROW) and not one.header.has(Topic.ID)
    is_described = any(other.cells.are_results or other.is_given(*RESULTS) for other in theirs)
    is_listed = listed_elsewhere.share_of(one.cells.values) == 1
    if not is_described and (is_listed or not is_called_a_number):
        return False
    differ = (_differ_under_one_id(o, one) for o in theirs if o.header.has(Topic.SEX, Topic.AGE))
    if (is_called_a_number and counted > 1) or any(differ):
        return True
    if counted > 2 and not one.cells.are_unique and len(one.cells.values) > 1:
        problem = "starts again at 1 for each index client. Is contact 1 the same person each time?"
        table.questions.append(ask_about(one.column, problem, Role.CONTACT_NUMBER, Role.TARGET))
    elif counted > 1 and not one.cells.are_unique and one.cells.some(lambda c: _place_in(c) > 1):
        table.remarks.append(
            Advised.of(
                f"In {table.table.name}, two index clients name the same first contact.",
                f"If {quoted(one.name)} only counts each one's contacts, give it the role "
                '"contact_number".',
            )
        )
    return False


def _clients_counted_from_one(clients: Described, contacts: Described) -> int:
    """How many index clients have a contact 1, if most of them do."""
    if len(contacts.column.values) > _MOST_CONTACTS_OF_ONE_CLIENT:
        return 0
    places = contacts.column.parsed(_place_in, np.int32)
    if 10 * np.sum(places < 0) > np.sum(places > 0):
        return 0
    client = filled_down(clients.column, clients.column.blank).codes
    with_a_first = len(np.unique(client[places == 1]))
    return with_a_first if 2 * with_a_first > len(np.unique(client[places > 0])) else 0


def _place_in(cell: str) -> int:
    if found := _SERIAL.fullmatch(cell):
        return int(found[1])
    if len(cell) == 1 and cell.isascii() and cell.isalpha():
        return ord(cell.lower()) - ord("a") + 1
    return -1 if cell else 0


def _differ_under_one_id(facts: Described, ids: Described) -> bool:
    filled = ~facts.column.blank & ~ids.column.blank
    people = distinct_pairs(ids.column, facts.column, filled)[0]
    return len(people) > len(np.unique(people))
