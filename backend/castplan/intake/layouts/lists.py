"""What every layout comes down to: lists of people and lists of contacts."""

from dataclasses import dataclass, field, replace

from castplan.intake.mapping import Role
from castplan.intake.table import Column, Rows


@dataclass
class PeopleList:
    """Rows about people. One person may have several rows, in one list or in several."""

    ids: Column
    facts: dict[Role, Column] = field(default_factory=dict)
    attributes: dict[str, Column] = field(default_factory=dict)
    needs_status: bool = False  # no other list can be expected to give these people's statuses
    are_in_care: bool = False  # index clients, in a register that follows their viral loads
    is_spared_assumptions: bool = False  # `assume_status` is not meant for these people

    def take(self, rows: Rows) -> "PeopleList":
        return replace(
            self,
            ids=self.ids.take(rows),
            facts={role: column.take(rows) for role, column in self.facts.items()},
            attributes={name: column.take(rows) for name, column in self.attributes.items()},
        )


@dataclass
class ContactList:
    source: Column
    target: Column
    facts: dict[Role, Column] = field(default_factory=dict)
    directed: bool = False


@dataclass
class Lists:
    people: list[PeopleList] = field(default_factory=list)
    contacts: list[ContactList] = field(default_factory=list)
