"""Tables and a complete mapping, to records. Nothing here looks at the words of a header."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from castplan.errors import InputError
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import CONTACT_IDS, Mapping, Role
from castplan.intake.reading import ids, layouts, rows, sites
from castplan.intake.reading.fields import MappedTable, mapped
from castplan.intake.reading.records import Records
from castplan.intake.report import Report, RowAccount
from castplan.intake.table import Table

_OTHERS = (Role.SOURCE, *CONTACT_IDS, Role.OTHER_ID)


@dataclass(frozen=True)
class ReadTable:
    table: MappedTable  # with only the rows that count
    records: Records
    account: RowAccount


def read_records(
    tables: list[Table], mapping: Mapping, held_ids: Sequence[str], report: Report
) -> list[ReadTable]:
    """The people and contacts of each table. `held_ids` are those of a network being updated."""
    accounts = [RowAccount() for _ in tables]
    plain = []
    for table, account in zip(tables, accounts, strict=True):
        found = mapped(table, mapping)
        found = ids.with_gaps_from_other_ids(found, found.subject or Role.ID)
        # The index client's id may stand on a row that is voided.
        found = ids.with_sources_filled(found, mapping)
        found = rows.without_voided(found, account, report)
        found = rows.with_tests_in_columns(found, report)
        plain.append(ids.without_nobody(found, account, report))
    listed = [held_ids, *(field.cells.values for t in plain for field in t.all(Role.ID))]
    named = [field.cells.values for t in plain for field in t.all(*_OTHERS)]
    people = ids.IdLists(listed=KnownIds(listed), known=KnownIds([*listed, *named]))
    read = []
    plain = ids.with_sites_for_ids(sites.with_sites(plain, mapping), held_ids, mapping)
    for found, account in zip(plain, accounts, strict=True):
        records = layouts.records_in(found, people, mapping, report)
        _account_for(found, records, account)
        read.append(ReadTable(found, records, account))
    return read


def all_records(tables: list[ReadTable], held_ids: Sequence[str]) -> Records:
    """The records of all tables, with no id in a kind of contact, since managers see those."""
    records = sum((table.records for table in tables), Records())
    if not records.people and not records.contacts:
        raise InputError("The files hold no table of people or contacts.")
    known = KnownIds([held_ids, *(column.values for column in records.id_columns)])
    for contacts in records.contacts:
        if kinds := contacts.facts.get(Role.KIND):
            contacts.facts[Role.KIND] = replace(kinds, cells=kinds.cells.restated(known.unnamed))
    return records


def _account_for(table: MappedTable, records: Records, account: RowAccount) -> None:
    row_numbers = table.fields[0].cells.row_numbers
    gave_contact, gave_person = np.zeros((2, row_numbers.max(initial=0) + 1), np.bool_)
    for contacts in records.contacts:
        is_whole = ~contacts.source.blank & ~contacts.target.blank
        gave_contact[contacts.target.row_numbers[is_whole]] = True
    for column in records.id_columns:
        gave_person[column.row_numbers[~column.blank]] = True
    account.gave_a_contact = int(gave_contact[row_numbers].sum())
    account.gave_a_person = int(gave_person[row_numbers].sum()) - account.gave_a_contact
    account.leave_out("no id", int(np.sum(~gave_person[row_numbers])))
