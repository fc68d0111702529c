"""From bytes to tables, from tables and a mapping to lists, and from lists to a network."""

from collections import Counter
from collections.abc import Iterable

from castplan.errors import InputError
from castplan.intake.columns.assignment import MappedTable, assign_roles
from castplan.intake.formats import Upload, read_tables
from castplan.intake.formats.icpsr import rewrite_study_tables
from castplan.intake.layouts import layout_of
from castplan.intake.layouts.lists import Lists
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.merging.assembly import assemble
from castplan.intake.merging.updates import Update
from castplan.intake.remembering import with_choices, without_exported_choices
from castplan.intake.report import ColumnReading, Report, TableReading
from castplan.intake.table import Table
from castplan.network.model import Network
from castplan.text.cells import squeezed
from castplan.text.wording import listed

_SAMPLE_ROWS = 4
_LONGEST_SAMPLE = 40


def network_from_uploads(
    uploads: Iterable[Upload], mapping: Mapping, report: Report, update: Update | None = None
) -> Network:
    """Read files in any order. If they are refused, the report says how far reading got."""
    remembered = with_choices(mapping, update.earlier.choices) if update else mapping
    tables, mapping = without_exported_choices(read_tables(uploads, remembered, report), mapping)
    given = mapping
    if update:
        mapping = with_choices(mapping, update.earlier.choices)
    tables = rewrite_study_tables(tables, mapping, report)
    _warn_of_absent_columns(tables, given, report)
    return network_from_tables(tables, mapping, report, update)


def network_from_tables(
    tables: list[Table], mapping: Mapping, report: Report, update: Update | None = None
) -> Network:
    lists = _lists_from(tables, mapping, report)
    if not lists.contacts and (update is None or update.replaces_all):
        raise ask(
            f"No contacts were found in {listed(table.name for table in tables)}. Add the file "
            "that lists them, or say which columns hold the two ids.",
            "columns",
            '{"<header>": "source", "<header>": "target"}',
        )
    network = assemble(lists, update, mapping, report)
    if report.viral_loads:
        threshold = mapping.viral_load_threshold
        report.assumptions.append(
            f"A viral load of {threshold:,g} copies/mL or less is suppressed."
        )
    return network


def _warn_of_absent_columns(tables: list[Table], mapping: Mapping, report: Report) -> None:
    headers = {squeezed(column.name) for table in tables for column in table.columns}
    keys = (key for key in mapping.columns if squeezed(key) not in headers)
    if absent := [key for key in keys if squeezed(key.partition("/")[2]) not in headers]:
        report.warn(f"The mapping names columns that the files do not have: {listed(absent)}.")


def _lists_from(tables: list[Table], mapping: Mapping, report: Report) -> Lists:
    mapped = [assign_roles(table, mapping) for table in sorted(tables, key=lambda t: t.name)]
    _describe(mapped, report)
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
