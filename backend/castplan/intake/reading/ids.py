"""Make each cell of ids name one person: not nobody, not several, and not someone elsewhere."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from castplan.errors import InputError
from castplan.intake.known_ids import CODE, KnownIds, parts_of
from castplan.intake.mapping import IDS, OF_A_SURVEY, RESULTS, Details, Mapping, Role
from castplan.intake.reading.fields import MEANS_NOBODY, Field, MappedTable
from castplan.intake.report import Report, RowAccount
from castplan.intake.table import (
    Column,
    ask_of,
    blanked,
    combined,
    constant,
    filled_down,
    first_filled,
    with_cells,
)
from castplan.text.cells import is_missing, without_zero_decimals
from castplan.text.wording import counted, quoted

_MAY_HOLD_SEVERAL = re.compile(r"[;,|&+/ \n]")
_WEAK_SEPARATOR = re.compile(r"[\s/]+")


class IdLists(NamedTuple):
    listed: KnownIds  # in a list of people, or in the network that is being updated
    known: KnownIds  # those, and anyone whom a contact names


def with_sources_filled(table: MappedTable, mapping: Mapping) -> MappedTable:
    """The table with an index client on each of their rows. Paper registers name them once."""
    if not mapping.fill_down or table.row not in ("pair", "contact"):
        return table
    gaps = table[Role.SOURCE].blank & table.names_a_contact()
    fields = table.all(Role.SOURCE, Role.ID_SITE)
    filled = {field: filled_down(field.cells, gaps) for field in fields}
    for site in (site for site in table.all(Role.SITE) if site.end != Role.TARGET):
        filled[site] = filled_down(site.cells, gaps & site.cells.blank)
    return table.with_cells(filled)


def with_gaps_from_other_ids(table: MappedTable, role: Role) -> MappedTable:
    """The table with a second id standing in wherever the id in this role is missing."""
    others = [one for one in table.all(Role.OTHER_ID) if (one.end or Role.ID) == role]
    if not others or not (ids := table.get(role)):
        return table
    cells = {one: blanked(one.cells, one.cells.among([MEANS_NOBODY])) for one in others}
    is_missing_here = ids.cells.among(["", MEANS_NOBODY])
    if is_missing_here.any():
        stand_ins = first_filled(list(cells.values()))
        own = blanked(ids.cells, is_missing_here & ~stand_ins.blank)
        cells[ids] = first_filled([own, stand_ins])
    return table.with_cells(cells)


def without_nobody(table: MappedTable, account: RowAccount, report: Report) -> MappedTable:
    """The table with a blank for each id that stands for nobody, and no such row of a person."""
    nobody = {
        field: field.cells.among([MEANS_NOBODY])
        for field in table.all(*IDS, Role.OTHER_ID, *OF_A_SURVEY)
        if field.cells is not field.written and MEANS_NOBODY in field.cells.values
    }
    rows = next((rows for field, rows in nobody.items() if field.role is Role.ID), None)
    table = table.with_cells({field: blanked(field.cells, rows) for field, rows in nobody.items()})
    if rows is None:
        return table
    account.leave_out("no id", count := int(rows.sum()))
    report.warn(
        f'Left out of {table.table.name}: {counted(count, "row")} with an id such as "Unknown".'
    )
    return table.take(~rows)


def with_sites_for_ids(
    tables: list[MappedTable], held_ids: Sequence[str], mapping: Mapping
) -> list[MappedTable]:
    """The tables, each with a field of sites if each site numbers its own people."""
    if mapping.ids_by_sheet:
        held = set(held_ids)
        return [_with_its_sheet_for_a_site(table, held) for table in tables]
    sites = [field.cells for table in tables for field in table.all(Role.ID_SITE)]
    if sites and (lacking := [table for table in tables if not table.get(Role.ID_SITE)]):
        raise ask_of(
            sites,
            f"The ids in {sites[0].table} are told apart by their site, but no column of "
            f"{lacking[0].table.name} says at which site its ids are.",
            '{"<header>": "id_site"}',
        )
    return tables


def _with_its_sheet_for_a_site(table: MappedTable, held: set[str]) -> MappedTable:
    ids = table.all(Role.ID, Role.SOURCE)[0].cells
    # An update may give the ids as they are stored, or have a column of sites.
    if table.get(Role.ID_SITE) or not held.isdisjoint(ids.values):
        return table
    sites = constant(table.table.title, like=ids)
    sheet = Field(Role.ID_SITE, None, Details(name="sheet"), sites, sites, {})
    return replace(table, fields=[*table.fields, sheet])


def with_sites_in_ids(table: MappedTable) -> MappedTable:
    """The table with 1 at Hill as Hill-1, where each site numbers its own people."""
    if not table.get(Role.ID_SITE):
        return table
    sites, new = table[Role.ID_SITE], {}
    for ids in table.all(Role.ID, Role.SOURCE, Role.TARGET, Role.OTHER_ID, Role.RECRUITER):
        if (lacking := sites.blank & ~ids.cells.blank).any():
            raise InputError(f"{sites.place(int(lacking.argmax()))}: an id needs its site.")
        new[ids] = combined(ids.cells, sites, _at_site)
    return table.with_cells(new)


def _at_site(person: str, site: str) -> str:
    return person if is_missing(person) else f"{site}-{without_zero_decimals(person)}"


def with_one_id_in_a_cell(
    table: MappedTable, end: Role, people: IdLists, report: Report
) -> MappedTable:
    """The table with a row for each id of a cell such as "P19; P25"."""
    if not table.get(end) or not _MAY_HOLD_SEVERAL.search("".join((ids := table[end]).values)):
        return table
    parts = [[c] if c in people.listed else _ids_in(c, ids, people.known) for c in ids.values]
    sizes = np.array(list(map(len, parts)), np.intp)
    if not (several := sizes[ids.codes] > 1).any():
        return table
    for results in (one.written for one in table.all(*RESULTS, Role.OTHER_ID) if one.end == end):
        if (at_odds := several & ~results.parsed(is_missing, np.bool_)).any():
            row = int(at_odds.argmax())
            raise InputError(
                f"{ids.place(row)}: {quoted(ids[row])} names several people, who cannot share the "
                f"one value in {quoted(results.name)}. Give each a row of their own."
            )
    report.warn(
        f"Read as several people: {counted(int(several.sum()), 'cell')} in column "
        f"{quoted(ids.name)} of {ids.table}."
    )
    longer = table.take(np.repeat(np.arange(len(ids)), sizes[ids.codes]))
    single = with_cells(longer[end], [part for code in ids.codes.tolist() for part in parts[code]])
    return longer.with_cells({longer.all(end)[0]: single})


def _ids_in(cell: str, column: Column, known: KnownIds) -> list[str]:
    if not _MAY_HOLD_SEVERAL.search(cell) or without_zero_decimals(cell) != cell:
        return [cell]
    if "\n" in cell:  # Unless each line is an id, a stray quotation mark has joined some rows.
        lines = [line.strip() for line in cell.splitlines() if line.strip()]
        return lines if all(map(known.has_the_like_of, lines)) else [cell]
    parts = parts_of(cell)
    is_a_list = ";" in cell or "|" in cell or all(CODE.fullmatch(part) for part in parts)
    if len(parts) > 1 and (is_a_list or any(map(known.has_the_like_of, parts))):
        if all(map(known.has_the_like_of, parts)) or not any(" " in part for part in parts):
            return parts
        raise InputError(
            f"{column.place_of(cell)}: {quoted(cell)} is neither one id nor a list of ids. Write "
            "the ids alone, with semicolons between them."
        )
    # A slash or a space may well be part of one id, as in 12/2024.
    parts = _WEAK_SEPARATOR.split(cell)
    are_ids = not any(map(str.isdecimal, parts)) and all(map(known.has_the_like_of, parts))
    return parts if are_ids else [cell]
