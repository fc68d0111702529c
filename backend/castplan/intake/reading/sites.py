"""Give a table its field of sites, where no column has that role."""

from dataclasses import replace

from castplan.intake.mapping import Details, Mapping, Role
from castplan.intake.reading.fields import Field, MappedTable
from castplan.intake.table import constant

_NAME_OF_SHEETS = "Site"


def with_sites(tables: list[MappedTable], mapping: Mapping) -> list[MappedTable]:
    """The tables, with the site that numbers their ids, or else their sheet's name if so mapped."""
    has_sheets = any(one.table.is_sheet for one in tables)
    completed = []
    for table in tables:
        site = None
        if not any(field.end != Role.TARGET for field in table.all(Role.SITE)):
            if numbering := table.get(Role.ID_SITE):
                site = replace(numbering, role=Role.SITE)
            elif mapping.site_from_sheet and table.table.is_sheet == has_sheets:
                names = constant(table.table.title, like=table.fields[0].cells)
                site = Field(Role.SITE, None, Details(name=_NAME_OF_SHEETS), names, names, {})
                site = site.changed(lambda column: replace(column, name=_NAME_OF_SHEETS))
        completed.append(replace(table, fields=[*table.fields, site]) if site else table)
    return completed
