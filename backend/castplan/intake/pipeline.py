"""From bytes to tables, from tables and a mapping to lists, and from lists to a network."""

from collections.abc import Iterable, Sequence

from castplan.errors import InputError
from castplan.intake.columns.assignment import assign_all
from castplan.intake.columns.implied import written_out
from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.describing import account_for_columns, describe_tables, mark_question
from castplan.intake.formats import Upload, read_tables
from castplan.intake.layouts import layout_of
from castplan.intake.layouts.lists import Lists
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.merging.assembly import assemble
from castplan.intake.merging.updates import Update
from castplan.intake.remembering import with_choices, without_exported_choices
from castplan.intake.report import Report
from castplan.intake.rows import plain_tables
from castplan.intake.rows.paper import as_if_typed_in_full
from castplan.intake.table import Table, UnclearColumnError
from castplan.network.model import Network
from castplan.text.cells import squeezed
from castplan.text.wording import listed


def network_from_uploads(
    uploads: Iterable[Upload], mapping: Mapping, report: Report, update: Update | None = None
) -> Network:
    """Read files in any order. If they are refused, the report says how far reading got."""
    remembered = with_choices(mapping, update.earlier.choices) if update else mapping
    tables = read_tables(uploads, remembered, report, update.earlier.ids if update else ())
    tables, mapping = without_exported_choices(tables, mapping)
    given = mapping
    if update:
        mapping = with_choices(mapping, update.earlier.choices)
    _warn_of_absent_columns(tables, given, report)
    return network_from_tables(tables, mapping, report, update)


def network_from_tables(
    tables: list[Table], mapping: Mapping, report: Report, update: Update | None = None
) -> Network:
    try:
        return _network_from(tables, mapping, report, update)
    except UnclearColumnError as question:
        mark_question(question, report)
        raise


def _network_from(
    tables: list[Table], mapping: Mapping, report: Report, update: Update | None
) -> Network:
    lists = _lists_from(tables, update.earlier.ids if update else (), mapping, report)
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


def _lists_from(
    tables: list[Table], held_ids: Sequence[str], mapping: Mapping, report: Report
) -> Lists:
    tables = [as_if_typed_in_full(t, report) for t in sorted(tables, key=lambda t: t.name)]
    mapped = assign_all(tables, mapping, held_ids)
    if (fuller := written_out(mapped, held_ids, report)) != tables:
        mapped = assign_all(fuller, mapping, held_ids)
    describe_tables(mapped, report)
    for table in mapped:
        if table.doubts:
            raise table.doubts[0]
        if layout_of(table):
            account_for_columns(table, report)
        elif table.table.is_sheet and len(table.table.columns) < 2:
            report.warn(f"{table.table.name} was not read: it holds no people or contacts.")
        else:
            raise _unrecognised(table.table)

    lists = Lists()
    for table in plain_tables([t for t in mapped if layout_of(t)], held_ids, mapping, report):
        if layout := layout_of(table):
            found = layout.read(table, mapping, report)
            lists.people += found.people
            lists.contacts += found.contacts
    if not lists.people and not lists.contacts:
        raise InputError("The files hold no table of people or contacts.")
    return _without_ids_in_kinds(lists, held_ids)


def _without_ids_in_kinds(lists: Lists, held_ids: Sequence[str]) -> Lists:
    """Kinds are shown to managers and quoted in warnings, and one may be "wife of P019"."""
    ends = (end for rows in lists.contacts for end in (rows.source, rows.target))
    columns = (*(rows.ids for rows in lists.people), *ends)
    known = KnownIds([held_ids, *(column.values for column in columns)])
    for rows in lists.contacts:
        if (kinds := rows.facts.get(Role.KIND)) is not None:
            rows.facts[Role.KIND] = kinds.rewritten(list(map(known.unnamed, kinds.values)))
    return lists


def _unrecognised(table: Table) -> InputError:
    return ask(
        f"{table.name}: no column of ids was recognised among the headers "
        f"{listed(column.name for column in table.columns)}. If the first row is not a header, add "
        "one. Otherwise say what the columns hold, or leave the table out.",
        "columns",
        '{"<header>": "id"} for people, or "source" and "target" for contacts; or "skip_tables"',
    )
