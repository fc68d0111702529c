"""Write out what a table only implies: contacts with no ids, couples, children and months."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from castplan.arrays import Mask
from castplan.errors import InputError
from castplan.intake.columns.mapped import LOADS, OF_A_SURVEY, RESULT_DATES, MappedTable
from castplan.intake.columns.topics import WHO, Topic, header_of
from castplan.intake.mapping import Role
from castplan.intake.report import Report
from castplan.intake.table import Column, Table, blanked, combined, constant
from castplan.intake.values.dates import period_in_year
from castplan.network.labels import labels_of
from castplan.network.numbered import client_of
from castplan.text.cells import is_missing, squeezed
from castplan.text.wording import listed, quoted

_BY_ROW = "Contact number"
_COUPLE = {"couple", "couples", "casal", "dyad", "pair", "partnership"}
_CHILD = {"child", "infant", "baby", "enfant"}
_YEAR = {"year", "annee", "ano"}
_PART_OF_A_YEAR = {"month", "mois", "mes", "quarter", "trimestre"}


def written_out(mapped: list[MappedTable], held_ids: Sequence[str], report: Report) -> list[Table]:
    """The same tables, if they imply nothing."""
    lacks_contacts = not any(table.lists_contacts or table.all(*OF_A_SURVEY) for table in mapped)
    tables: list[Table] = []
    for table in mapped:
        found = None
        if table.lists_contacts:
            found = _with_children_apart(table)
        elif table.has(Role.ID):
            if lacks_contacts and not held_ids:
                found = _with_couples(table, report) or _with_contact_numbers(table)
            elif lacks_contacts and (numbered := _with_contact_numbers(table)):
                found = _for_an_update(numbered, held_ids)
            found = found or _with_dates_from_months(table, report)
        tables += found or [table.table]
    return tables


def _for_an_update(numbered: list[Table], held_ids: Sequence[str]) -> list[Table] | None:
    """A row's place among a client's contacts may change from one file to the next."""
    if not any(map(client_of, held_ids)):
        return None
    if _BY_ROW in numbered[0].roles:
        raise InputError(
            f"{numbered[0].name}: nothing says which of an index client's stored contacts each row "
            f"is about. Add a column {quoted(_BY_ROW)}, with the numbers that they have in the "
            "network, or upload the file as a new network."
        )
    return numbered


def _with_couples(table: MappedTable, report: Report) -> list[Table] | None:
    named = (c for c in table.table.columns if _names_a_couple(c) and c not in table.given)
    if (couples := next(named, None)) is None or couples is (ids := table[Role.ID]):
        return None
    members: dict[str, dict[str, int]] = {}
    for row, (couple, person) in enumerate(zip(couples.tolist(), ids.tolist(), strict=True)):
        if not is_missing(couple):
            members.setdefault(couple, {}).setdefault(person, row)
    if crowded := [couple for couple, rows in members.items() if len(rows) > 2]:
        raise InputError(
            f"{couples.place_of(crowded[0])}: more than two people share {quoted(crowded[0])}. "
            "Mend the rows, or add a file of contacts that says who is whose partner."
        )
    pairs = np.array([list(rows.values()) for rows in members.values() if len(rows) == 2])
    if not len(pairs):
        return None
    report.warn(f"In {ids.table}, two people with one {quoted(couples.name)} are partners.")
    ends = {"First partner": Role.SOURCE, "Second partner": Role.TARGET}
    columns = [replace(ids.take(rows), name=name) for name, rows in zip(ends, pairs.T, strict=True)]
    return [
        replace(table.table, roles=table.table.roles | {couples.name: Role.IDENTIFYING}),
        Table(f"{ids.table} (couples)", table.table.key, columns, roles=ends),
    ]


def _names_a_couple(column: Column) -> bool:
    header = header_of(column.name)
    is_an_id = header.topics <= {Topic.ID, Topic.NUMBER, Topic.FILLER}
    return is_an_id and not _COUPLE.isdisjoint(header.parts)


def _with_contact_numbers(table: MappedTable) -> list[Table] | None:
    """A register that describes each contact, in a row or a block of columns, with no id."""
    ids, blocks = table[Role.ID], dict[int | None, list[Column]]()
    if table.given.get(ids) is Role.ID or header_of(ids.name).has(Topic.PARTNER):
        return None
    for column in table.table.columns:
        header = header_of(column.name)
        is_a_fact = header.has(Topic.RESULT, Topic.HIV, Topic.SEX, Topic.AGE, Topic.TYPE)
        is_a_tie = header.has(Topic.TIE) and header_of(ids.name).has(Topic.INDEX)
        if is_a_tie or (header.has(Topic.PARTNER) and is_a_fact and not header.has(Topic.COUNT)):
            blocks.setdefault(header.number, []).append(column)
    if not blocks:
        return None
    if len(blocks) > 1:
        blocks.pop(None, None)
    columns, roles = list(table.table.columns), {ids.name: Role.SOURCE}
    for number, block in blocks.items():
        rest = table.table.columns[table.place(block[0]) :] if number is None else block
        is_filled: Mask = np.any([~c.parsed(is_missing, np.bool_) for c in rest], axis=0)
        name = _BY_ROW if number is None else f"Contact {number} number"
        cells = constant(str(number), like=ids) if number else _places_among_own_rows(ids)
        columns.insert(columns.index(block[0]), replace(blanked(cells, ~is_filled), name=name))
        roles[name] = Role.CONTACT_NUMBER
    return [replace(table.table, columns=columns, roles=table.table.roles | roles)]


def _places_among_own_rows(ids: Column) -> Column:
    """1, 2, 3 for each client. A blank client is the one in the row above."""
    counts: dict[str, int] = {}
    client, places = "", []
    for cell in ids.tolist():
        client = cell or client
        counts[client] = counts.get(client, 0) + 1
        places.append(str(counts[client]))
    cells = labels_of(places)
    return replace(ids, values=cells.values, codes=cells.codes)


def _with_children_apart(table: MappedTable) -> list[Table] | None:
    """Children beside the partners, each as a register of its own with a family tie."""
    blocks: dict[int | None, list[Column]] = {}
    for column in table.table.columns:
        header = header_of(column.name)
        if not _CHILD.isdisjoint(header.parts) and not header.has(Topic.COUNT, *WHO):
            blocks.setdefault(header.number, []).append(column)
    children, moved = [], []
    for block in blocks.values():
        ids = next((c for c in block if header_of(c.name).has(Topic.ID)), None)
        if ids is None or ids in table.given or table[Role.SOURCE].blank.any():
            continue
        kinds = replace(constant("child", like=ids), name="Tie to the child")
        roles = {c.name: role for c in block if (role := _role_of_a_childs(table, c))}
        roles |= {table[Role.SOURCE].name: Role.SOURCE, ids.name: Role.TARGET}
        columns = [table[Role.SOURCE], *table.all(Role.ID_SITE, Role.VOIDED), *block, kinds]
        child = replace(table.table, columns=columns, roles=roles | {kinds.name: Role.KIND})
        children += [] if ids.blank.all() else [child.take(~ids.blank)]
        moved += block
    rest = [column for column in table.table.columns if column not in moved]
    return [replace(table.table, columns=rest), *children] if children else None


def _role_of_a_childs(table: MappedTable, column: Column) -> Role | None:
    header, cells = header_of(column.name), table.contents(column)
    if header.has(Topic.OTHER_TEST, Topic.DATE):
        return None
    if header.has(Topic.LOAD) and cells.could_be_loads:
        return Role.TARGET_VIRAL_LOAD
    return Role.TARGET_STATUS if cells.are_results and not header.unknown else None


def _with_dates_from_months(table: MappedTable, report: Report) -> list[Table] | None:
    years, months = (
        next((c for c in table.table.columns if squeezed(c.name) in names), None)
        for names in (_YEAR, _PART_OF_A_YEAR)
    )
    if years is None or months is None or years in table.given or months in table.given:
        return None
    if table.all(*RESULT_DATES) or not table.all(*LOADS, Role.TEST_RESULT):
        return None
    mark = "Q" if squeezed(months.name) in ("quarter", "trimestre") else ""
    dates = combined(years, months, lambda year, part: period_in_year(year, part, mark))
    dates = replace(dates, name=f"{years.name} and {months.name}")
    report.warn(
        f"In {years.table}, {listed([years.name, months.name])} were taken for the date of each "
        "result, as the first day of that period."
    )
    roles = table.table.roles | {dates.name: Role.DATE}
    return [replace(table.table, columns=[*table.table.columns, dates], roles=roles)]
