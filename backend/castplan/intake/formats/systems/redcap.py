"""REDCap's exports, raw or with labels.

A record takes one row for its ordinary forms and one for each time a repeating form was filled in.
Each row has every form's columns, so most blanks only mean "not on this form".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from castplan.errors import InputError
from castplan.intake.drafting import columns_holding
from castplan.intake.drafting.headers import header_of
from castplan.intake.drafting.words import Topic
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import column_called
from castplan.intake.formats.systems.choices import as_one_column, is_ticks, with_cells
from castplan.intake.formats.systems.repeats import (
    as_clients,
    as_repeats,
    is_about_others,
    with_clients_sites,
)
from castplan.intake.mapping import Role
from castplan.intake.table import Column, Table, blanked, constant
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
_CHECKBOX = re.compile(
    r"(?>(?P<field>\w+?)___)(?P<code>\w+)|(?=.*\)\Z)(?P<label>.+) \(choice=(?P<option>.+)\)"
)
# The missing-data codes that REDCap offers. A project may as well use the last for its choices.
_MISSING = {"NI", "UNK", "NASK", "ASKU", "NAV", "NAVU", "MSK"}
_MAYBE_MISSING = {"INV", "NA", "NP", "QS", "QI", "TRC", "UNC", "DER", "PINF", "NINF", "OTH"}


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    parts = []
    for table in tables:
        if _is_export(table):
            parts += _forms(table, [other for other in tables if other is not table], reading)
        elif table.columns and _is_progress(table.columns[-1]):
            parts.append(_without_missing_codes(table, table.columns[0], reading))
        else:
            parts.append(table)
    return parts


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


def _forms(table: Table, others: list[Table], reading: Reading) -> list[Table]:
    # The id comes first, whatever it is called, unless someone has moved the columns.
    records = _whole(column_called(table, *_RECORD) or table.columns[0])
    if records.name.lower() in _OWN_HEADERS:
        raise InputError(f"{table.name} is from REDCap, but does not start with the record's id.")
    if "" in records.values:
        raise InputError(f"{records.place_of('')}: the record's id is empty.")
    table = _without_missing_codes(table, records, reading)
    forms = column_called(table, *_FORM) or constant("", records)
    answers = [
        column
        for column in _with_checkboxes_joined(table, reading)
        if column.name.lower() not in (*_OWN_HEADERS, records.name.lower())
        and not _is_progress(column)
    ]
    # Every row repeats the record's site.
    site = column_called(table, *_SITE)
    fields = [column for column in answers if column is not site]
    serials = _serials(table, records, _EVENT, _INSTANCE)
    repeats = [(form, forms.among([form]), fields, serials) for form in filter(None, forms.values)]
    of_clients = answers
    for key, rows, columns in _events_about_others(table, forms, fields):
        repeats.append((key, rows, columns, _serials(table, records, _INSTANCE)))
        moved = {column.name for column in columns}
        of_clients = [blanked(c, rows) if c.name in moved else c for c in of_clients]

    main = replace(table, columns=of_clients).take(forms.blank)
    own = _own_ids(records.take(forms.blank), main, others, reading)
    clients = _client_ids(records, own, main, forms, answers, reading)
    ids = clients.take(forms.blank)
    rest = [column for column in _answered(main) if column.name != ids.name]
    parts = [_with_its_site(as_clients(replace(table, columns=[ids, *rest]), ids), reading)]
    for key, rows, columns, serials in repeats:
        form = replace(table, name=f"{table.name}, form {quoted(key)}", key=key, columns=columns)
        if answered := _answered(form.take(rows)):
            form = replace(form, columns=answered)
            form = as_repeats(form, clients.take(rows), serials.take(rows), reading)
            parts.append(with_clients_sites(form, parts[0], reading))
    return parts


def _with_its_site(main: Table, reading: Reading) -> Table:
    """The main form with its data access group as the site. A group may hold several clinics."""
    if (group := column_called(main, *_SITE)) is None:
        return main
    for site in columns_holding(main, reading.mapping, Role.SITE):
        header = header_of(site.name)
        is_a_clinic = header.has(Topic.FACILITY) or not header.has(Topic.DISTRICT, Topic.REGION)
        if site.name != group.name and is_a_clinic:
            return main
    return replace(main, roles=main.roles | {group.name: Role.SITE})


def _without_missing_codes(table: Table, records: Column, reading: Reading) -> Table:
    """The table with blanks for codes such as NASK, unless the mapping gives them a meaning."""
    explained = {*reading.mapping.statuses, *reading.mapping.viral_loads}
    columns, count = [], 0
    for column in table.columns:
        codes = _MISSING | _MAYBE_MISSING
        if any(cell.isalpha() and cell.isupper() and cell not in codes for cell in column.values):
            codes = _MISSING
        # With labels, a code is written as "Not asked (NASK)".
        found = {c for c in column.values if c.removesuffix(")").rpartition(" (")[2] in codes}
        is_missing = column.among(() if column.name == records.name else found - explained)
        columns.append(blanked(column, is_missing))
        count += int(is_missing.sum())
    reading.left_out(table.name, Counter({"missing-data codes, such as NASK": count}))
    return replace(table, columns=columns)


def _events_about_others(
    table: Table, forms: Column, fields: list[Column]
) -> Iterator[tuple[str, np.ndarray, list[Column]]]:
    """The name, rows and columns of each repeating event, or part of one, that is not the client's.

    A repeating event has an instance and no instrument. Each form ends with its `_complete` field.
    """
    events, instances = column_called(table, *_EVENT), column_called(table, *_INSTANCE)
    if events is None or instances is None:
        return
    form_of, form = {}, ""
    for column in reversed(table.columns):
        form = column.name.removesuffix("_complete") if _is_progress(column) else form
        form_of[column.name.partition("___")[0]] = form
    is_repeat = forms.blank & ~instances.blank
    for event in events.take(is_repeat).values:
        rows, parts = is_repeat & events.among([event]), defaultdict(list)
        for column in fields:
            form = form_of.get(column.name, "")
            if is_about_others(event) or is_about_others(form):
                parts[event if is_about_others(event) else f"{event}-{form}"].append(column)
        for key, columns in parts.items():
            yield key, rows & ~np.all([column.blank for column in columns], axis=0), columns


def _whole(column: Column) -> Column:
    return column.rewritten([without_zero_decimals(value) for value in column.values])


def _answered(table: Table) -> list[Column]:
    return [column for column in table.columns if not column.blank.all()]


def _serials(table: Table, records: Column, *headers: tuple[str, str]) -> Column:
    """Instances are numbered afresh in each event of a longitudinal project."""
    parts = [column_called(table, *names) or constant("", records) for names in headers]
    cells = zip(*(_whole(part).tolist() for part in parts), strict=True)
    return with_cells(records, ["-".join(filter(None, pair)) for pair in cells], "contact")


def _own_ids(records: Column, main: Table, others: list[Table], reading: Reading) -> Column | None:
    """The column of the main form, if any, that has another id for the record's own person."""
    for index in columns_holding(main, reading.mapping, Role.SOURCE):
        # Several records of one index client are each about a contact.
        pairs = set(zip(records.tolist(), index.tolist(), strict=True))
        return index if len(pairs) > len(index.values) and "" not in index.values else None
    own = next(iter(columns_holding(main, reading.mapping, Role.ID)), None)
    if own is None or reading.chosen(main.key, own.name) or not is_about_others(own.name):
        return own
    # A partner's id is the record's own only if other files know the records by it.
    ends = (columns_holding(t, reading.mapping, Role.SOURCE, Role.TARGET) for t in others)
    known = reading.held.union(*(column.values for columns in ends for column in columns)) - {""}
    return own if len(known & set(own.values)) > len(known & set(records.values)) else None


def _client_ids(
    records: Column,
    own: Column | None,
    main: Table,
    forms: Column,
    answers: list[Column],
    reading: Reading,
) -> Column:
    """A clinic's own number if every record has one, unless contacts are named by their records."""
    if own is None or reading.chosen(main.key, records.name) in (Role.ID, Role.SOURCE):
        return records
    pairs = zip(records.take(forms.blank).tolist(), own.tolist(), strict=True)
    id_of = {record: client for record, client in pairs if client}
    if not reading.chosen(main.key, own.name):
        whole = replace(main, columns=[records, *answers], roles={records.name: Role.SOURCE})
        named = columns_holding(whole, reading.mapping, Role.TARGET)
        contacts = {value for column in named for value in column.values}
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
        elif (box["code"] or "").upper() not in _MISSING:
            fields[box["field"] or box["label"]][box["option"] or box["code"]] = column
    for field, options in fields.items():
        is_lone_box = list(options) == ["1"]
        columns.append(as_one_column(field, {"yes": options["1"]} if is_lone_box else options))
    return columns
