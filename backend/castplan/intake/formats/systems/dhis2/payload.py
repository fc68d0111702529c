"""The parts of a Tracker export that are read, under their present names and their earlier ones."""

from typing import Any

from pydantic import AliasChoices, Field, field_validator
from pydantic.alias_generators import to_camel

from castplan.intake.formats.containers.json_text import Part


def _called(*names: str, default: Any = "") -> Any:
    return Field(default, validation_alias=AliasChoices(*names))


class Value(Part):
    uid: str = _called("attribute", "dataElement")
    code: str = ""
    display_name: str = ""
    value: bool | str = ""


class End(Part):
    """One of the three is given."""

    tracked_entity: str = _called("trackedEntity", "trackedEntityInstance")
    enrollment: str = ""
    event: str = ""

    @field_validator("tracked_entity", "enrollment", "event", mode="before")
    @classmethod
    def _uid_of(cls, given: object, about: Any) -> object:
        """It may be a uid, or the object that has it."""
        name = to_camel(about.field_name)
        return (
            given.get(name, given.get(f"{name}Instance", "")) if isinstance(given, dict) else given
        )


class Relationship(Part):
    relationship: str = ""
    relationship_name: str = ""
    relationship_type: str = ""
    one: End = _called("from", default=End())
    other: End = _called("to", default=End())
    deleted: bool = False


class ProgramOwner(Part):
    org_unit: str = _called("orgUnit", "ownerOrgUnit")


class Item(Part):
    """A tracked entity, an enrollment or an event. Each names itself and what it belongs to."""

    tracked_entity: str = _called("trackedEntity", "trackedEntityInstance")
    enrollment: str = ""
    event: str = ""
    tracked_entity_type: str = ""
    org_unit: str = ""
    org_unit_name: str = ""
    program_owners: list[ProgramOwner] = Field([])
    occurred_at: str = _called("occurredAt", "eventDate")
    deleted: bool = False
    inactive: bool = False
    status: str = ""
    attributes: list[Value] = Field([])
    data_values: list[Value] = Field([])
    enrollments: list["Item"] = Field([])
    events: list["Item"] = Field([])
    relationships: list[Relationship] = Field([])


class Pager(Part):
    page: int = 1
    page_size: int = 0
    page_count: int = 0
    total: int = 0
    next_page: str = ""


class Payload(Part):
    tracked_entities: list[Item] = _called("trackedEntities", "trackedEntityInstances", default=[])
    enrollments: list[Item] = Field([])
    events: list[Item] = Field([])
    relationships: list[Relationship] = Field([])
    pager: Pager | None = None
