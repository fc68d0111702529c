"""Ids and facts that belong to the other person in a register's row."""

from collections.abc import Iterator

import numpy as np

from castplan.intake.checks.failure import NEVER_ASKED, Failure
from castplan.intake.mapping import CONTACT_IDS, LOADS, Role
from castplan.intake.reading import ReadTable
from castplan.intake.reading.fields import Field
from castplan.intake.table import Column, ask_about, ask_of, blanked
from castplan.network.evidence import Care
from castplan.network.model import Network
from castplan.text.cells import spread_of
from castplan.text.wording import quoted

_FEWEST_TO_JUDGE = 10
_FEWEST_ALIKE = 30
_IDS_TO_EXAMINE = 500
_SHARE_OF_SLIPS = 0.25
_MOST_CONTACTS_ON_AVERAGE = 30
# An index client names several contacts, and only now and then is a contact named twice.
_CLIENTS_FOR_EACH_CONTACT = 1.25
_OF_EACH_PARTNER = (Role.STATUS, Role.KIND, Role.DO_NOT_CONTACT, Role.PREP)
_OF_A_PATIENT = (Role.STATUS, Role.CARE, Role.SUPPRESSED, *LOADS)


def misplaced_columns(read: ReadTable) -> Iterator[Failure]:
    """The failures that a table shows alone, even if its rows cannot be merged."""
    yield from _swapped_ids(read)
    yield from _facts_of_the_other_person(read)
    yield from _partners_read_unevenly(read)


def _swapped_ids(read: ReadTable) -> Iterator[Failure]:
    table, contacts = read.table, read.table.all(*CONTACT_IDS)
    is_register = table.row == "contact" or any(f.end for f in table.all(*_OF_A_PATIENT))
    if table.row not in ("contact", "pair") or not is_register or len(contacts) != 1:
        return
    source, target = table.all(Role.SOURCE)[0], contacts[0]
    is_whole = ~source.cells.blank & ~target.cells.blank
    clients, named = (len(one.cells.take(is_whole).values) for one in (source, target))
    if is_whole.sum() < _FEWEST_TO_JUDGE:
        return
    if named > _MOST_CONTACTS_ON_AVERAGE * clients:
        cause = "each index client would have named scores of contacts"
    elif (
        table.row == "contact"
        and target.role is Role.TARGET
        and clients > _CLIENTS_FOR_EACH_CONTACT * named
    ):
        cause = "there are more index clients than contacts"
    else:
        return
    columns = [source.written, target.written]
    problem = f"{table.table.name}: {cause}. The ids in {quoted(columns[0].name)} and "
    problem += f"{quoted(columns[1].name)} may be the wrong way round."
    example = f'{{"{columns[0].name}": "target", "{columns[1].name}": "source"}}'
    yield Failure(ask_of(columns, problem, example, [Role.SOURCE, Role.TARGET]), NEVER_ASKED)


def negative_people_in_care(read: ReadTable, network: Network) -> Iterator[Failure]:
    evidence = network.evidence
    for rows in (rows for rows in read.records.people if rows.end == Role.TARGET):
        for status in rows.all(Role.STATUS):
            ids = spread_of(rows.ids.take(status.cells.among(["negative"])).values, _IDS_TO_EXAMINE)
            who = [number for number in map(network.number_of, ids) if number is not None]
            is_in_care = evidence.has_load[who] | (evidence.care[who] >= Care.ON_TREATMENT)
            if len(who) >= _FEWEST_TO_JUDGE and is_in_care.mean() > _SHARE_OF_SLIPS:
                problem = "says that many contacts are HIV-negative who have a viral load or are "
                problem += "on treatment. An id or a result may have gone to the wrong person."
                yield Failure(ask_about(status.written, problem, Role.SOURCE_STATUS), NEVER_ASKED)


def _facts_of_the_other_person(read: ReadTable) -> Iterator[Failure]:
    """An index client's fact is the same on all their rows, and their contacts' facts are not."""
    table = read.table
    if table.row != "contact" or len(table.all(*CONTACT_IDS)) > 1:
        return
    facts = table.all(*_OF_A_PATIENT, Role.OUTCOME, Role.PREP)
    for fact in (fact for fact in facts if fact.end):
        said, changed = _changes_within_clients(fact, table[Role.SOURCE])
        if fact.end == Role.SOURCE and changed >= max(_FEWEST_TO_JUDGE, _SHARE_OF_SLIPS * said):
            problem = "was read as the index client's, but it differs among the rows of one "
            problem += "index client. It may be their contacts'."
            yield Failure(ask_about(fact.written, problem, fact.role.at(Role.TARGET)), NEVER_ASKED)
        is_varied = len(set(fact.cells.values) - {"", "unknown"}) > 1
        is_alike = said >= _FEWEST_ALIKE and not changed
        if fact.end == Role.TARGET and fact.role in (Role.CARE, *LOADS) and is_varied and is_alike:
            problem = "was read as the contact's, but it is the same for all the contacts of one "
            problem += "index client. It may be the index client's."
            yield Failure(ask_about(fact.written, problem, fact.role.at(Role.SOURCE)), NEVER_ASKED)


def _partners_read_unevenly(read: ReadTable) -> Iterator[Failure]:
    ids = [field for field in read.table.all(*CONTACT_IDS) if not field.details.type]
    partners = {field.details.contact for field in ids if not field.cells.blank.all()}
    for role in _OF_EACH_PARTNER if len(partners) > 1 else ():
        fields = [field for field in read.table.all(role) if field.end != Role.SOURCE]
        having = {field.details.contact for field in fields}
        if fields and 0 not in having and partners - having:
            problem = "is read for one partner, but nothing like it is read for another."
            yield Failure(ask_about(fields[0].written, problem, role.at(Role.TARGET)), NEVER_ASKED)


def _changes_within_clients(fact: Field, clients: Column) -> tuple[int, int]:
    """Of clients with several rows: how many rows give the fact, and how many change it.

    A row changes it by differing from the client's first, unless it has a date of its own.
    """
    cells = blanked(fact.cells, fact.cells.among(["unknown"]))
    is_said = ~cells.blank & ~clients.blank & (np.bincount(clients.codes)[clients.codes] > 1)
    # A client's load, stage or outcome may have come only after their first row was written.
    may_come_later = fact.end == Role.SOURCE and fact.role not in (Role.STATUS, Role.PREP)
    rows = np.flatnonzero(is_said) if may_come_later else np.arange(len(clients))
    first_rows = np.zeros(len(clients.values), np.intp)
    first_rows[clients.codes[rows[::-1]]] = rows[::-1]
    first = first_rows[clients.codes]
    differs = is_said & (cells.codes != cells.codes[first])
    if fact.dates is not None and fact.end == Role.SOURCE:
        differs &= fact.dates.codes == fact.dates.codes[first]
    return int(is_said.sum()), int(differs.sum())
