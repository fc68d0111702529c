"""REDCap's exports, raw or with labels.

A record takes one row for its ordinary forms and one for each time a repeating form was filled in.
Each row has every form's columns, so most blanks only mean "not on this form".
"""

import re
from collections import defaultdict
from dataclasses import replace

from castplan.errors import InputError
from castplan.intake.columns.assignment import assign_roles
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import column_called
from castplan.intake.formats.systems.choices import as_one_column, is_ticks, with_cells
from castplan.intake.formats.systems.repeats import as_clients, as_repeats
from castplan.intake.mapping import Role
from castplan.intake.table import Column, Table, constant
from castplan.text.cells import without_zero_decimals
from castplan.text.wording import quoted

_RECORD = ("record_id", "Record ID")
_FORM = ("redcap_repeat_instrument", "Repeat Instrument")
_INSTANCE = ("redcap_repeat_instance", "Repeat Instance")
_EVENT = ("redcap_event_name", "Event Name")
_SITE = ("redcap_data_access_group", "Data Access Group")
_OWN_HEADERS = {name.lower() for name in (*_FORM, *_INSTANCE, *_EVENT, "redcap_survey_identifier")}
_PROGRESS = re.compile(r"\w+_complete|Complete\?( \(column \d+\))?", re.IGNORECASE)
_PROGRESS_VALUES = {"", "0", "1", "2", "Incomplete", "Unverified", "Complete"}
_CHECKBOX = re.compile(r"(?P<field>\w+?)___(?P<code>\w+)|(?P<label>.+) \(choice=(?P<option>.+)\)")


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    return [part for t in tables for part in (_forms(t, reading) if _is_export(t) else [t])]


def _is_export(table: Table) -> bool:
    if table.roles or len(table.columns) < 2:
        return False
    headers = [column.name.lower() for column in table.columns]
    has_progress = any(map(_is_progress, table.columns))
    return (
        any(header.startswith("redcap_") for header in headers)
        or column_called(table, *_FORM) is not None
        or (column_called(table, *_RECORD) is not None and has_progress)
    )


def _is_progress(column: Column) -> bool:
    return bool(_PROGRESS.fullmatch(column.name)) and _PROGRESS_VALUES.issuperset(
        map(without_zero_decimals, column.values)
    )


def _forms(table: Table, reading: Reading) -> list[Table]:
    # The id comes first, whatever it is called, unless someone has moved the columns.
    records = _whole(column_called(table, *_RECORD) or table.columns[0])
    if records.name.lower() in _OWN_HEADERS:
        raise InputError(f"{table.name} is from REDCap, but does not start with the record's id.")
    if "" in records.values:
        raise InputError(f"{records.place_of('')}: the record's id is empty.")
    forms = column_called(table, *_FORM) or constant("", records)
    answers = [
        column
        for column in _with_checkboxes_joined(table, reading)
        if column.name.lower() not in (*_OWN_HEADERS, records.name.lower())
        and not _is_progress(column)
    ]
    main = replace(table, columns=answers).take(forms.blank)
    clients = _client_ids(records, main, forms, answers, reading)

    ids = clients.take(forms.blank)
    others = [column for column in _answered(main) if column.name != ids.name]
    parts = [as_clients(replace(table, columns=[ids, *others]), ids)]
    serials = _serials(table, records)
    # Every row repeats the record's site.
    answers = [column for column in answers if column is not column_called(table, *_SITE)]
    for form in filter(None, forms.values):
        rows, name = forms.among([form]), f"{table.name}, form {quoted(form)}"
        own = replace(table, name=name, key=form, columns=answers).take(rows)
        if columns := _answered(own):
            own = replace(own, columns=columns)
            parts.append(as_repeats(own, clients.take(rows), serials.take(rows), reading))
    return parts


def _whole(column: Column) -> Column:
    return column.rewritten([without_zero_decimals(value) for value in column.values])


def _answered(table: Table) -> list[Column]:
    return [column for column in table.columns if not column.blank.all()]


def _serials(table: Table, records: Column) -> Column:
    """Instances are numbered afresh in each event of a longitudinal project."""
    parts = [column_called(table, *names) or constant("", records) for names in (_EVENT, _INSTANCE)]
    cells = zip(*(_whole(part).tolist() for part in parts), strict=True)
    return with_cells(records, ["-".join(filter(None, pair)) for pair in cells], "contact")


def _client_ids(
    records: Column, main: Table, forms: Column, answers: list[Column], reading: Reading
) -> Column:
    """A clinic's own number if every record has one, unless contacts are named by their records."""
    own = assign_roles(main, reading.mapping).get(Role.ID)
    if own is None or reading.chosen(main.key, records.name) in (Role.ID, Role.SOURCE):
        return records
    pairs = zip(records.take(forms.blank).tolist(), own.tolist(), strict=True)
    id_of = {record: client for record, client in pairs if client}
    if not reading.chosen(main.key, own.name):
        named = assign_roles(
            replace(main, columns=[records, *answers], roles={records.name: Role.SOURCE}),
            reading.mapping,
        )
        contacts = {value for column in named.all(Role.TARGET) for value in column.values}
        by_record = len(contacts & set(records.values)) > len(contacts & set(id_of.values()))
        if by_record or len(id_of) < len(records.values):
            return records
    clients = records.rewritten([id_of.get(record, "") for record in records.values])
    return replace(clients, name=own.name)


def _with_checkboxes_joined(table: Table, reading: Reading) -> list[Column]:
    columns, fields = [], defaultdict[str, dict[str, Column]](dict)
    for column in table.columns:
        box = _CHECKBOX.fullmatch(column.name)
        if not box or not is_ticks(column) or reading.chosen(table.key, column.name):
            columns.append(column)
            continue
        fields[box["field"] or box["label"]][box["option"] or box["code"]] = column
    for field, options in fields.items():
        is_lone_box = list(options) == ["1"]
        columns.append(as_one_column(field, {"yes": options["1"]} if is_lone_box else options))
    return columns
