"""What every table comes down to: lists of people and lists of contacts."""

from dataclasses import dataclass, field, replace

from castplan.intake.mapping import Role
from castplan.intake.reading.fields import Field
from castplan.intake.table import Column, Rows


@dataclass
class PeopleList:
    """Rows about people. One person may have several rows, in one list or in several."""

    ids: Column
    facts: list[Field] = field(default_factory=list)
    attributes: list[Field] = field(default_factory=list)
    other_ids: list[Field] = field(default_factory=list)
    sites: list[Field] = field(default_factory=list)
    end: str | None = None  # in a table of two people, which of them these are
    needs_status: bool = False  # no other list can be expected to give these people's statuses
    live_with_hiv: bool = False
    is_spared_assumptions: bool = False  # `assume_status` is not meant for these people

    def all(self, *roles: Role) -> list[Field]:
        return [fact for fact in self.facts if fact.role in roles]

    def take(self, rows: Rows) -> "PeopleList":
        return replace(
            self,
            ids=self.ids.take(rows),
            facts=[fact.take(rows) for fact in self.facts],
            attributes=[attribute.take(rows) for attribute in self.attributes],
            other_ids=[ids.take(rows) for ids in self.other_ids],
            sites=[sites.take(rows) for sites in self.sites],
        )


@dataclass
class ContactList:
    source: Column
    target: Column
    facts: dict[Role, Field] = field(default_factory=dict)
    directed: bool = False
    kind: str = ""  # where no column gives it
    source_named_target: bool = False  # as in a register

    def take(self, rows: Rows) -> "ContactList":
        facts = {role: fact.take(rows) for role, fact in self.facts.items()}
        source, target = self.source.take(rows), self.target.take(rows)
        return replace(self, source=source, target=target, facts=facts)


@dataclass
class Records:
    people: list[PeopleList] = field(default_factory=list)
    contacts: list[ContactList] = field(default_factory=list)

    def __add__(self, other: "Records") -> "Records":
        return Records(self.people + other.people, self.contacts + other.contacts)

    @property
    def id_columns(self) -> list[Column]:
        ends = (end for rows in self.contacts for end in (rows.source, rows.target))
        return [*(rows.ids for rows in self.people), *self.other_id_columns, *ends]

    @property
    def other_id_columns(self) -> list[Column]:
        return [ids.cells for rows in self.people for ids in rows.other_ids]
