"""From bytes to tables, from tables and a mapping to lists, and from lists to a network."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from castplan.errors import InputError
from castplan.intake.columns.assignment import MappedTable, assign_roles
from castplan.intake.formats import Upload, read_tables
from castplan.intake.formats.icpsr import rewrite_study_tables
from castplan.intake.layouts import layout_of
from castplan.intake.layouts.lists import Lists, PeopleList
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.merging.attributes import gather_attributes
from castplan.intake.merging.contacts import merge_contacts
from castplan.intake.merging.earlier import Earlier
from castplan.intake.merging.person_index import index_people
from castplan.intake.merging.statuses import settle_statuses
from castplan.intake.report import ColumnReading, Report, TableReading
from castplan.intake.table import Table
from castplan.network.model import Network, Status
from castplan.text.cells import squeezed
from castplan.text.wording import listed

_SAMPLE_ROWS = 4
_LONGEST_SAMPLE = 40


def network_from_uploads(
    uploads: Iterable[Upload], mapping: Mapping, report: Report, earlier: Network | None = None
) -> Network:
    """Read files in any order. If they are refused, the report says how far reading got.

    Given an `earlier` network, the files hold changes to it, and need hold nothing else.
    """
    tables = rewrite_study_tables(read_tables(uploads, mapping, report), mapping, report)
    return network_from_tables(tables, mapping, report, earlier)


def network_from_tables(
    tables: list[Table], mapping: Mapping, report: Report, earlier: Network | None = None
) -> Network:
    lists = _lists_from(tables, mapping, report)
    base = Earlier(earlier) if earlier else None
    if base:
        lists.people.append(PeopleList(base.ids))
    elif not lists.contacts:
        raise ask(
            f"No contacts were found in {listed(table.name for table in tables)}. Add the file "
            "that lists them, or say which columns hold the two ids.",
            "columns",
            '{"<header>": "source", "<header>": "target"}',
        )
    index = index_people(lists, mapping, report)
    if not index.ids:
        raise InputError("The files hold headers, but no people.")
    status = settle_statuses(
        lists.people, index, base.statuses(index) if base else None, mapping, report
    )
    contacts = merge_contacts(lists, index, mapping, report)
    attributes = gather_attributes(lists.people, index, report)
    if base:
        contacts, attributes = (
            base.contacts(contacts, index),
            base.attributes(attributes, index),
        )
        report.assumptions = list(dict.fromkeys([*base.network.assumptions, *report.assumptions]))

    if not np.any(status == Status.UNSUPPRESSED):
        report.warn(
            "Nobody is unsuppressed, so there is nobody to prioritise and nothing to avert."
        )
    elif not np.isin(status, [Status.NEGATIVE, Status.UNKNOWN]).any():
        report.warn(
            "Nobody is at risk: no one is HIV-negative or of unknown status, as in a network of "
            "genetic links. No infection can be averted."
        )
    elif not len(contacts.first):
        report.warn("There are no contacts, so no infection can be averted.")
    return Network(
        index.ids, status, contacts, attributes, [*report.warnings], [*report.assumptions]
    )


def _lists_from(tables: list[Table], mapping: Mapping, report: Report) -> Lists:
    mapped = [assign_roles(table, mapping) for table in sorted(tables, key=lambda t: t.name)]
    _describe(mapped, report)
    headers = {squeezed(column.name) for table in tables for column in table.columns}
    keys = (key for key in mapping.columns if squeezed(key) not in headers)
    if absent := [key for key in keys if squeezed(key.partition("/")[2]) not in headers]:
        report.warn(f"The mapping names columns that the files do not have: {listed(absent)}.")
    lists = Lists()
    for table in mapped:
        if table.doubts:
            raise table.doubts[0]
        if layout := layout_of(table):
            found = layout.read(table, mapping, report)
            lists.people += found.people
            lists.contacts += found.contacts
            _warn_of_unread_columns(table, report)
        elif table.table.is_sheet and len(table.table.columns) < 2:
            report.warn(f"{table.table.name} was not read: it holds no people or contacts.")
        else:
            raise _unrecognised(table.table)
    if not lists.people and not lists.contacts:
        raise InputError("The files hold no table of people or contacts.")
    return lists


def _unrecognised(table: Table) -> InputError:
    return ask(
        f"{table.name}: no column of ids was recognised among the headers "
        f"{listed(column.name for column in table.columns)}. If the first row is not a header, add "
        "one. Otherwise say what the columns hold, or leave the table out.",
        "columns",
        '{"<header>": "id"} for people, or "source" and "target" for contacts; or "skip_tables"',
    )


def _warn_of_unread_columns(table: MappedTable, report: Report) -> None:
    for role, reason in (
        (Role.IDENTIFYING, "Dropped from {}, as they could identify a person: {}."),
        (Role.IGNORE, "Not used from {}: {}."),
    ):
        names = [column.name for column in table.all(role) if not column.blank.all()]
        for first in range(0, len(names), 8):
            report.warn(reason.format(table.table.name, listed(names[first : first + 8])))


def _describe(mapped: list[MappedTable], report: Report) -> None:
    headers = Counter(column.name for table in mapped for column in table.table.columns)
    for table in mapped:
        layout, source = layout_of(table), table.table
        columns = [
            ColumnReading(
                name=column.name,
                key=column.name if headers[column.name] == 1 else f"{source.key}/{column.name}",
                role=table.roles[column],
                sample=[
                    column[row][:_LONGEST_SAMPLE]
                    for row in range(min(_SAMPLE_ROWS, len(column)))
                    if table.roles[column] is not Role.IDENTIFYING
                ],
            )
            for column in source.columns
        ]
        report.tables.append(
            TableReading(
                name=source.name,
                key=source.key,
                layout=layout and layout.NAME,
                header_row=source.header_row,
                rows=len(source),
                columns=columns,
            )
        )
