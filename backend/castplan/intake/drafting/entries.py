"""What drafting has decided of one column, and of one table."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from castplan.intake.drafting.described import Described, DescribedTable
from castplan.intake.drafting.people import RowPeople, RowPerson
from castplan.intake.mapping import Basis, Role
from castplan.intake.table import Column, Table


@dataclass(eq=False)
class ColumnEntry:
    of: Described
    role: Role  # without whose it is
    basis: Basis
    person: RowPerson | None = None  # None if it is about the whole row, or all its contacts
    was_set_aside: bool = False  # it decides nothing, though a rule gave it a claim to
    details: dict[str, Any] = field(default_factory=dict)  # those that were drafted
    guessed_details: list[str] = field(default_factory=list)  # the reasons for any that are guesses
    passed_over: list[str] = field(default_factory=list)  # unknown words, taken to say nothing

    @property
    def column(self) -> Column:
        return self.of.column

    @property
    def end(self) -> Role | None:
        if self.person is None or self.person.role is Role.ID:
            return None
        return Role.SOURCE if self.person.role is Role.SOURCE else Role.TARGET

    def guess(self, reason: str, **details: Any) -> None:
        """Draft details that are a guess, unless they were given."""
        self.details |= details
        if any(getattr(self.of.details, name) is None for name in details):
            self.guessed_details.append(reason)


class Resolved(NamedTuple):
    described: DescribedTable
    people: RowPeople
    entries: list[ColumnEntry]

    @property
    def table(self) -> Table:
        return self.described.table

    @property
    def own_ids(self) -> ColumnEntry:
        return self.all(Role.ID, Role.SOURCE)[0]

    def all(self, *roles: Role) -> list[ColumnEntry]:
        return [entry for entry in self.entries if entry.role in roles]

    def beside(self, entry: ColumnEntry, *roles: Role) -> list[ColumnEntry]:
        """The other columns with these roles that are about the same person."""
        return [one for one in self.all(*roles) if one is not entry and one.person is entry.person]
