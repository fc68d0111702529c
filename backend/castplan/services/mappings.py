"""Mappings saved by name, for the next export from the same system."""

from sqlalchemy import delete

from castplan.errors import InputError, NotFoundError
from castplan.intake.mapping import Mapping
from castplan.services.visit import Visit, checked_name
from castplan.store.tables import Role, SavedMapping
from castplan.text.wording import quoted


def saved(visit: Visit) -> dict[str, Mapping]:
    visit.actor.require(Role.PLANNER)
    rows = visit.session.scalars(visit.all(SavedMapping).order_by(SavedMapping.name))
    return {row.name: Mapping.from_json(row.body) for row in rows}


def resolve(visit: Visit, given: str) -> Mapping:
    """A mapping from its JSON, or from the name under which it was saved."""
    if not given.strip() or given.lstrip().startswith("{"):
        return Mapping.from_json(given.strip() or "{}")
    if (mapping := saved(visit).get(given.strip())) is None:
        raise InputError(f"No mapping has been saved as {quoted(given)}.", "mapping")
    return mapping


def save(visit: Visit, name: str, mapping: Mapping) -> None:
    visit.actor.require(Role.PLANNER)
    name = checked_name(name)
    _delete(visit, name)
    visit.add(SavedMapping(name=name, body=mapping.model_dump_json(exclude_defaults=True)))


def remove(visit: Visit, name: str) -> None:
    if name not in saved(visit):
        raise NotFoundError("There is no such mapping in this workspace.")
    _delete(visit, name)


def _delete(visit: Visit, name: str) -> None:
    ours = SavedMapping.workspace_id == visit.actor.workspace_id
    visit.session.execute(delete(SavedMapping).where(ours, SavedMapping.name == name))
