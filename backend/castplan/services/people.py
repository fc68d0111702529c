"""Look a person up: what is held about them, and with which version each fact came."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial

from castplan.errors import InputError
from castplan.network.comparing_people import ComparedFact, side_by_side
from castplan.network.person_record import FactKey, PersonRecord
from castplan.services import networks, people_tasks
from castplan.services.context import Context
from castplan.services.networks import Amendment
from castplan.services.people_tasks import FoundPerson
from castplan.store.rosters import load_roster
from castplan.store.tables.accounts import AccessRole
from castplan.text.cells import cleaned

# Each must be decoded to see what it held.
_MOST_VERSIONS_SEARCHED = 24


@dataclass(frozen=True)
class FactSource:
    """The version since which a fact has stood as it is."""

    version: int
    created_at: datetime
    created_by: str
    amendment: Amendment | None  # None for an upload
    may_be_older: bool  # earlier versions have been removed, or were too many to search


@dataclass(frozen=True)
class ComparedPeople:
    one: PersonRecord
    other: PersonRecord
    facts: list[ComparedFact]
    are_contacts: bool


def find(context: Context, network_id: str, person: str) -> FoundPerson:
    """Whoever has this id in the newest version, or else the only one with an id much like it."""
    (found,) = _find(context, network_id, {"person": person})
    return found


def compare(context: Context, network_id: str, one: str, other: str) -> ComparedPeople:
    """Two people who may be one, side by side."""
    first, second = (f.record for f in _find(context, network_id, {"one": one, "other": other}))
    if first.person == second.person:
        raise InputError("That id is theirs already.", "other")
    are_contacts = any(contact.person == second.person for contact in first.contacts)
    return ComparedPeople(first, second, side_by_side(first, second), are_contacts)


def sources(context: Context, network_id: str, record: PersonRecord) -> dict[FactKey, FactSource]:
    """The source of each recorded fact and each contact in a record of the newest version."""
    context.actor.require(AccessRole.PLANNER)
    series = networks.find(context, network_id).series
    versions = networks.latest_versions(context, series, _MOST_VERSIONS_SEARCHED)
    amendments = networks.amendments(context, [version.id for version in versions])
    standing = {key for key, fact in record.facts.items() if fact.is_recorded}
    standing.update(contact.key for contact in record.contacts)
    found: dict[FactKey, FactSource] = {}
    for version in versions:
        if version is not versions[0]:
            task = partial(people_tasks.facts_held, version.content, record)
            standing &= context.children.call(task)
            context.session.expire(version, ["content"])  # Together they may not fit in memory.
        source = FactSource(
            version.version,
            version.created_at,
            version.created_by,
            amendments.get(version.id),
            may_be_older=version is versions[-1] and version.version > 1,
        )
        found |= dict.fromkeys(standing, source)
    return found


def _find(context: Context, network_id: str, typed: dict[str, str]) -> list[FoundPerson]:
    context.actor.require(AccessRole.PLANNER)
    newest = networks.latest_version(context, network_id)
    typed = dict(zip(typed, cleaned(list(typed.values())), strict=True))
    for field in (field for field, person in typed.items() if not person):
        raise InputError("Give the person's id.", field)
    roster = load_roster(context.session, newest.series).roster
    found = context.children.call(partial(people_tasks.find, newest.content, roster, typed))
    context.audit("viewed a person's record", newest.id)
    return found
