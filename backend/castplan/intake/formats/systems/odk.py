"""KoboToolbox and ODK exports, in which each repeat group is a table of its own."""

import re
from collections import Counter
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from castplan.errors import InputError
from castplan.intake.drafting import columns_holding
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, column_called, table_from_records
from castplan.intake.formats.systems.choices import is_ticks, with_cells
from castplan.intake.formats.systems.repeats import (
    INDEX_CLIENT,
    as_clients,
    as_repeats,
    people_in,
    with_clients_sites,
)
from castplan.intake.mapping import Role, ask
from castplan.intake.table import Column, Table, constant
from castplan.text.cells import squeezed, words

_KEY, _PARENT = ("_index", "KEY"), ("_parent_index", "PARENT_KEY")
_SUBMISSION = ("_uuid", "KEY", "_index")
_MAIN_MARKS = ("_uuid", "_submission_time", "SubmissionDate", "meta-instanceID")
_OWN_HEADER = re.compile(
    r"_.*|meta[/-].*|SET-OF-.*|KEY|PARENT_KEY|start|end|today|deviceid|username|instanceID"
    r"|SubmissionDate|Submitter(ID|Name)|Attachments(Present|Expected)|ReviewState|DeviceID"
    r"|FormVersion"
)
# ODK Central writes these after KEY. Anywhere else they are questions.
_OWN_AFTER_KEY = re.compile(r"(Status|Edits)( \(column \d+\))?")
_REJECTED = re.compile(r"rejected|(validationstatus)?notapproved")
# A group such as "syphilis" or "mother" changes what its questions mean, and these do not.
_PLAIN_GROUP = re.compile(
    "group|grp|section|sec|part|page|[a-z]|[0-9]+|data|main|client|patient|index|info"
    "|information|details?|demographics?|demo|identification|registration|clinical|hiv|repeat"
)


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    groups = [table for table in tables if column_called(table, *_PARENT) is not None]
    mains = [table for table in tables if table not in groups and _is_main(table, groups)]
    repeats = list(filter(len, groups))
    done, people = {}, {}
    for table in mains:
        done[table], people[table] = _submissions(table, reading)
    while repeats:
        ready = [(t, parent) for t in repeats if (parent := _parent_of(t, [*people], repeats))]
        if not ready:
            raise InputError(
                f"{repeats[0].name} is a repeat group, and it is not clear which table holds its "
                "submissions. Add the export's main sheet or file, one export at a time."
            )
        for table, parent in ready:
            is_nested = column_called(parent, *_PARENT) is not None
            done[table], people[table] = _repeat(table, people[parent], is_nested, reading)
            if not is_nested:
                done[table] = with_clients_sites(done[table], done[parent], reading)
            repeats.remove(table)
    # A repeat that nobody filled in is still exported.
    for table in (group for group in groups if not len(done.get(group, group))):
        done[table] = table_from_records(table.name, table.key, [], EDGE_ROLES)
    return [done.get(table, table) for table in tables]


def _is_main(table: Table, repeats: list[Table]) -> bool:
    is_marked = column_called(table, *_MAIN_MARKS) is not None
    return column_called(table, *_KEY) is not None and (is_marked or bool(repeats))


def _parent_of(table: Table, finished: list[Table], waiting: list[Table]) -> Table | None:
    candidates = [other for other in (*finished, *waiting) if other is not table]
    if (keys := column_called(table, "PARENT_KEY")) is not None:
        wanted = set(keys.values)
        matching = [t for t in candidates if wanted.intersection(_keys(t).values)]
    else:
        # _index starts again in each workbook, and the name of a sheet is cut short.
        book = table.name.rpartition(", sheet ")[0]
        candidates = [t for t in candidates if t.name.rpartition(", sheet ")[0] == book]
        titles = column_called(table, "_parent_table_name")
        named = {squeezed(title[:31]) for title in titles.values} if titles is not None else set()
        matching = [t for t in candidates if squeezed(t.key.removesuffix(".csv")[:31]) in named]
    matching = matching or [t for t in candidates if column_called(t, *_PARENT) is None]
    return matching[0] if len(matching) == 1 and matching[0] in finished else None


def _keys(table: Table) -> Column:
    keys = column_called(table, *_KEY)
    return constant("", table.columns[0]) if keys is None else keys


def _submissions(table: Table, reading: Reading) -> tuple[Table, dict[str, str]]:
    """The table as people, and the person of each submission."""
    if (review := column_called(table, "_validation_status", "ReviewState")) is not None:
        rejected = review.parsed(lambda cell: bool(_REJECTED.fullmatch(squeezed(cell))), np.bool_)
        reading.left_out(table.name, Counter({"rejected submissions": int(rejected.sum())}))
        table = table.take(~rejected)
    answers = _answers(table, reading)
    ids = next(iter(columns_holding(answers, reading.mapping, Role.ID, Role.SOURCE)), None)
    if ids is None:
        ids = column_called(table, *_SUBMISSION) or _keys(table)
        problem = f"{table.name}: no question was recognised as the client's id."
        example = f'{{"<header>": "id"}}, or {{"{ids.name}": "id"}} if no one was interviewed twice'
        doubts = [] if reading.chosen(table.key, ids.name) else [ask(problem, "columns", example)]
        answers = replace(answers, columns=[ids, *answers.columns], doubts=doubts)
    people = dict(zip(_keys(table).tolist(), ids.tolist(), strict=True))
    if len(people) < len(table):
        raise InputError(f"{table.name}: two submissions have the same {_keys(table).name}.")
    return as_clients(answers, ids), people


def _repeat(
    table: Table, parents: dict[str, str], is_nested: bool, reading: Reading
) -> tuple[Table, dict[str, str]]:
    links = column_called(table, *_PARENT) or constant("", table.columns[0])
    has_parent = links.among(parents)
    orphans = {"rows whose submission is missing or was rejected": int((~has_parent).sum())}
    reading.left_out(table.name, Counter(orphans))
    table, links = table.take(has_parent), links.take(has_parent)

    clients = with_cells(links, [parents[key] for key in links.tolist()], INDEX_CLIENT)
    seen = Counter[str]()
    serials = []
    for client in clients.tolist():
        seen[client] += 1
        serials.append(str(seen[client]))
    # ODK names a repeat's file after its form and then its group.
    group = table.key if table.is_sheet else table.key.rpartition(".")[0].rpartition("-")[2]
    answers = _answers(replace(table, key=group or table.key), reading)
    numbered = with_cells(links, serials, "contact")
    done = as_repeats(answers, clients, numbered, reading, is_nested=is_nested)
    return done, dict(zip(_keys(table).tolist(), people_in(done, reading).tolist(), strict=True))


def _answers(table: Table, reading: Reading) -> Table:
    """The questions alone, without the groups that they are in where those add nothing."""
    last = dropwhile(lambda column: column.name != "KEY", table.columns)
    own = [column for column in last if _OWN_AFTER_KEY.fullmatch(column.name)]
    headers = {column.name for column in table.columns}
    columns: dict[str, Column] = {}
    for column in table.columns:
        is_chosen = reading.chosen(table.key, column.name) and column.name not in _SUBMISSION
        # A question with several answers also gets a column of ticks for each option.
        is_option = column.name.rpartition("/")[0] in headers and is_ticks(column)
        if is_chosen or not (_OWN_HEADER.fullmatch(column.name) or column in own or is_option):
            short = column.name if is_chosen else _without_groups(column.name, table.key)
            name = column.name if short in columns or short in headers else short
            columns[name] = replace(column, name=name)
    return replace(table, columns=list(columns.values()))


def _without_groups(header: str, table_key: str) -> str:
    *groups, question = re.split(r"[/-](?=\S)", header)
    groups = [group.lower() for group in groups]
    if table_key.lower() in groups:
        groups = groups[groups.index(table_key.lower()) + 1 :]
    own = set(words(table_key))

    def is_plain(group: str) -> bool:
        is_generated = group.startswith("group_") and any(map(str.isdigit, group))
        return is_generated or all(w in own or _PLAIN_GROUP.fullmatch(w) for w in words(group))

    return question if " " not in header and all(map(is_plain, groups)) else header
