"""Step 3: from rows as they were written, to rows that each say one thing of one or two people."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.columns.mapped import CONTACT_IDS, MappedTable
from castplan.intake.columns.topics import header_of
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report
from castplan.intake.rows import ids
from castplan.intake.rows.sheets import with_sheets_apart
from castplan.intake.rows.tests import with_tests_in_columns
from castplan.intake.rows.withdrawn import without_voided_rows
from castplan.intake.table import ask_of


def plain_tables(
    tables: list[MappedTable], held_ids: Sequence[str], mapping: Mapping, report: Report
) -> list[MappedTable]:
    tables = with_sheets_apart(tables, held_ids, mapping)
    if not mapping.ids_by_sheet:
        _refuse_sites_in_only_some(tables)
    # The index client's id may stand on a row that is voided.
    tables = [without_voided_rows(ids.filled_down(table, mapping), report) for table in tables]
    tables = [with_tests_in_columns(table, mapping, report) for table in tables]
    people = [ids.without_placeholders(t, KnownIds([]), report) for t in tables if t.has(Role.ID)]
    listed = KnownIds([held_ids, *(table[Role.ID].values for table in people)])
    contacts = [
        ids.without_placeholders(table, listed, report) for table in tables if table.lists_contacts
    ]
    named = [c.values for table in contacts for c in table.all(Role.SOURCE, Role.TARGET)]
    known = KnownIds([held_ids, *(table[Role.ID].values for table in people), *named])

    plain = list(map(ids.with_sites_in_ids, people))
    for table in contacts:
        for block in _one_for_each_partner(table):
            for end in (Role.SOURCE, Role.TARGET):
                if block.has(end):
                    block = ids.with_one_id_in_a_cell(block, end, known, listed, report)
            plain.append(ids.with_numbered_contacts(ids.with_sites_in_ids(block), report))
    return sorted(plain, key=lambda table: table.table.name)


def _one_for_each_partner(table: MappedTable) -> Iterator[MappedTable]:
    """Partners that stand side by side, as one ordinary register each."""
    source, contacts = table[Role.SOURCE], table.all(*CONTACT_IDS)
    if len(contacts) == 1:
        yield table
        return
    # One warning against contact, with no partner's number, holds for all of the row's partners.
    flags = [c for c in table.all(Role.DO_NOT_CONTACT) if table.owners[c] is not source]
    shared = flags if len(flags) == 1 and header_of(flags[0].name).number is None else []
    for contact in contacts:
        # What is said of the index client is read once, with the first partner.
        people = [contact, source] if contact is contacts[0] else [contact]
        columns = [
            column
            for column in table.table.columns
            if table.owners.get(column, column if column in contacts else contact) in people
            or column in shared
        ]
        block = MappedTable(
            replace(table.table, columns=columns),
            roles={column: table.roles[column] for column in columns},
            owners={c: table.owners[c] for c in columns if c in table.owners}
            | dict.fromkeys(shared, contact),
            roster=table.roster,
        )
        yield block if contact is contacts[0] else block.take(~contact.blank)


def _refuse_sites_in_only_some(tables: list[MappedTable]) -> None:
    sites = [column for table in tables for column in table.all(Role.ID_SITE)]
    if sites and (lacking := [table for table in tables if not table.has(Role.ID_SITE)]):
        raise ask_of(
            sites,
            f"The ids in {sites[0].table} are told apart by their site, but no column of "
            f"{lacking[0].table.name} says at which site its ids are.",
            '{"<header>": "id_site"}',
        )
