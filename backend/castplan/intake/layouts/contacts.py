"""A row for each contact."""

from dataclasses import replace

import numpy as np

from castplan.intake.columns.assignment import ABOUT_A_CONTACT, MappedTable
from castplan.intake.layouts.lists import ContactList, Lists
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.report import Report
from castplan.intake.table import Column

NAME = "Contacts"


def fits(table: MappedTable) -> bool:
    return table.has(Role.SOURCE, Role.TARGET)


def read(table: MappedTable, mapping: Mapping, report: Report) -> Lists:
    source, target = _filled_down(table[Role.SOURCE], table[Role.TARGET], mapping)
    facts = table.only([*ABOUT_A_CONTACT, Role.PREP])
    return Lists(contacts=[ContactList(source, target, facts, table.table.directed)])


def _filled_down(source: Column, target: Column, mapping: Mapping) -> tuple[Column, Column]:
    """Paper registers, and merged cells, name an index client once above all their contacts."""
    gaps = source.blank & ~target.blank
    if not gaps.any() or mapping.fill_down is False:
        return source, target
    if mapping.fill_down is None:
        raise ask(
            f"{source.place(int(gaps.argmax()))}: the id is empty, but the row names a contact.",
            "fill_down",
            "true to use the id from the row above, or false to leave such contacts out",
        )
    rows = np.arange(len(source))
    filled = source.take(np.maximum.accumulate(np.where(gaps, 0, rows)))
    return replace(filled, row_numbers=source.row_numbers), target
