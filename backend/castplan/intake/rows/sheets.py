"""Where each facility has its own sheet or file, each may number its people from 1."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import PurePath

from castplan.intake.columns.mapped import RESULTS, MappedTable
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.table import Column, constant
from castplan.intake.values.dates import names_a_period
from castplan.text.wording import quoted

_FIRST = re.compile(r"\D*0*1")


def with_sheets_apart(
    tables: list[MappedTable], held_ids: Sequence[str], mapping: Mapping
) -> list[MappedTable]:
    if mapping.ids_by_sheet:
        held = set(held_ids)
        return [table if _has_full_ids(table, held) else _at_its_site(table) for table in tables]
    if mapping.ids_by_sheet is None and not mapping.trust_ids:
        _ask_if_each_starts_at_one(tables)
    return tables


def _own_ids(table: MappedTable) -> Column:
    return table.all(Role.ID, Role.SOURCE)[0]


def _site_of(table: MappedTable) -> str:
    return table.table.key if table.table.is_sheet else PurePath(table.table.key).stem


def _has_full_ids(table: MappedTable, held: set[str]) -> bool:
    """An update may give the ids as they are stored, or have a column of sites."""
    return table.has(Role.ID_SITE) or not held.isdisjoint(_own_ids(table).values)


def _at_its_site(table: MappedTable) -> MappedTable:
    sites = replace(constant(_site_of(table), like=_own_ids(table)), name="sheet")
    return replace(
        table,
        table=replace(table.table, columns=[*table.table.columns, sites]),
        roles=table.roles | {sites: Role.ID_SITE},
    )


def _ask_if_each_starts_at_one(tables: list[MappedTable]) -> None:
    """Sheets for each quarter do hold the same people, and so do a list and its contacts."""
    firsts = [
        (table, set(filter(_FIRST.fullmatch, _own_ids(table).values)))
        for table in (tables if len(tables) > 1 else [])
        if (table.lists_contacts or table.has(Role.RECRUITER)) and table.all(*RESULTS)
        if not table.has(Role.ID_SITE) and not names_a_period(_site_of(table))
    ]
    for (one, first), (other, others) in combinations(firsts, 2):
        shared = sorted(first & others)
        are_sheets = one.table.is_sheet and other.table.is_sheet
        if shared and one.table.key != other.table.key and (are_sheets or shared[0].isdecimal()):
            raise ask(
                f"{one.table.name} and {other.table.name} each number their people from "
                f"{quoted(shared[0])}. Is that one person, or a different one in each?",
                "ids_by_sheet",
                "true if each sheet or file numbers its own people, or false if they are the same",
            )
