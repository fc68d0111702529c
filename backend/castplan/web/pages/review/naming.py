"""What the review calls a group of tables and a column, and where each is on its pages."""

from castplan.intake.mapping import Role
from castplan.intake.reviewing.groups import SharedColumn, TableGroup
from castplan.text.wording import listed


def title_of(group: TableGroup) -> str:
    first, *others = group.tables
    if not others:
        return first.name
    kind = "sheets" if all(table.is_sheet for table in group.tables) else "tables"
    return f"{len(group.tables):,} {kind} with the same columns"


def members_of(group: TableGroup) -> str:
    """The tables by their short names, or nothing if there is only one."""
    return listed(table.key for table in group.tables) if len(group.tables) > 1 else ""


def header_of(column: SharedColumn) -> str:
    first, *others = column.names
    if len(others) > 1:
        return f"{first}, and {len(others)} like it"
    return " / ".join(column.names) or "(no header)"


def sample_of(column: SharedColumn) -> str:
    """A few cells, or of a column that could identify someone only how they look."""
    reading = column.leading
    if reading.sample:
        return " · ".join(reading.sample)
    if reading.id_style:
        return f"Codes such as {reading.id_style}"
    return "Not shown" if reading.role is Role.IDENTIFYING else "(empty)"


def role_anchor(column: SharedColumn) -> str:
    return f"column-{column.number}"


def values_anchor(column: SharedColumn) -> str:
    return f"values-{column.number}"
