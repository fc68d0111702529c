"""Gather the pages of an export, and find the person to whom each thing belongs."""

from collections import defaultdict
from dataclasses import dataclass, field

from castplan.intake.formats.systems.dhis2.payload import End, Item, Relationship, Value


@dataclass
class Export:
    """Everything by its uid, since pages overlap and relationships are repeated at both ends."""

    people: dict[str, Item] = field(default_factory=dict)
    attributes: defaultdict[str, list[Value]] = field(default_factory=lambda: defaultdict(list))
    events: dict[object, Item] = field(default_factory=dict)
    relationships: dict[object, Relationship] = field(default_factory=dict)
    owners: dict[str, str] = field(default_factory=dict)
    deleted: set[str] = field(default_factory=set)
    unit_names: dict[str, str] = field(default_factory=dict)

    def add(self, item: Item, owner: str = "") -> None:
        uid = item.event or item.enrollment or item.tracked_entity or f"unnamed {len(self.owners)}"
        parents = (owner, item.event and item.enrollment, item.tracked_entity)
        self.owners[uid] = next((p for p in parents if p and p != uid), self.owners.get(uid, ""))
        if item.deleted:
            self.deleted.add(uid)
        if item.org_unit and item.org_unit_name:
            self.unit_names[item.org_unit] = item.org_unit_name
        if item.event or item.data_values:
            self.events[uid] = item
            if item.tracked_entity and item.enrollment:
                self.owners.setdefault(item.enrollment, item.tracked_entity)
        elif uid == item.tracked_entity:
            self.people[uid] = item
        self.attributes[uid] += item.attributes
        self.relate(item.relationships)
        for inner in (*item.enrollments, *item.events):
            # An enrollment that is written inside its owner may leave out its own uid.
            is_nameless = not (inner.event or inner.enrollment or inner.data_values)
            self.add(inner.model_copy(update={"tracked_entity": ""}) if is_nameless else inner, uid)

    def relate(self, relationships: list[Relationship]) -> None:
        for link in relationships:
            key = link.relationship or (link.relationship_type, str(link.one), str(link.other))
            if link.deleted or key not in self.relationships:
                self.relationships[key] = link

    def person_of(self, uid: str) -> str | None:
        """An event belongs to an enrollment, and that to a person. None if any is deleted."""
        for _ in range(3):
            if uid in self.deleted:
                return None
            if not self.owners.get(uid):
                return uid if uid in self.people or uid not in self.owners else None
            uid = self.owners[uid]
        return None

    def site_of(self, person: Item) -> str:
        """The unit's name, or else its uid. A transfer changes the owner, and no other unit."""
        owners = {owner.org_unit for owner in person.program_owners} - {""}
        enrolled = {one.org_unit for one in person.enrollments if not one.deleted} - {""}
        choices = (owners, {person.org_unit or person.org_unit_name} - {""}, enrolled)
        unit = next((units.pop() for units in choices if len(units) == 1), "")
        return self.unit_names.get(unit, unit)

    def person_at(self, end: End) -> str | None:
        if end.tracked_entity:
            return self.person_of(end.tracked_entity)
        uid = end.event or end.enrollment
        return self.person_of(uid) if uid in self.owners else None
