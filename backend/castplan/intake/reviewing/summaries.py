"""Tables that may only sum up the others."""

from collections.abc import Iterable

from castplan.intake.drafting import roles_in
from castplan.intake.mapping import IDS, UNDECISIVE, Mapping, Role
from castplan.intake.table import Table

_SHARE_OF_THE_LONGEST = 0.1


def may_be_a_summary(rows: int, longest: int, roles: Iterable[Role]) -> bool:
    """Whether a table is short, and says nothing of anyone but who and where they are."""
    is_short = rows < _SHARE_OF_THE_LONGEST * longest
    return is_short and all(role in (*IDS, Role.SITE, *UNDECISIVE) for role in roles)


def summaries_among(tables: list[Table]) -> list[Table]:
    def roles_of(table: Table) -> Iterable[Role]:
        yield from roles_in(table, Mapping()).values()  # Only a short table is drafted for this.

    longest = max(map(len, tables), default=0)
    return [table for table in tables if may_be_a_summary(len(table), longest, roles_of(table))]
