"""Step 4: the ways in which a table can describe people and contacts.

A layout is a module with a NAME, `fits` and `read`. To add one, write it and list it below.
"""

from typing import Protocol

from castplan.intake.columns.mapped import MappedTable
from castplan.intake.layouts import contacts, coupons, people, recruiters, register
from castplan.intake.layouts.lists import Lists
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report


class Layout(Protocol):
    NAME: str

    def fits(self, table: MappedTable) -> bool: ...

    def read(self, table: MappedTable, mapping: Mapping, report: Report, /) -> Lists: ...


# The most particular come first.
_LAYOUTS: list[Layout] = [register, contacts, recruiters, coupons, people]


def layout_of(table: MappedTable) -> Layout | None:
    return next((layout for layout in _LAYOUTS if layout.fits(table)), None)
