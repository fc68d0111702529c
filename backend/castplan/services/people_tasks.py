"""The tasks about one person that need a whole network in memory. They run in a child process."""

from dataclasses import dataclass

from castplan.errors import InputError
from castplan.network.model import Network
from castplan.network.people import People
from castplan.network.person_record import (
    FactKey,
    PersonRecord,
    people_like,
    record_of,
)
from castplan.roster.following import follow_ids
from castplan.roster.listing import RosterEntry, entries_of
from castplan.roster.model import Roster
from castplan.store.blobs import decode_network
from castplan.text.wording import listed, quoted

_MOST_ALIKE = 8


@dataclass(frozen=True)
class FoundPerson:
    record: PersonRecord
    place: RosterEntry | None
    alike: list[str]  # other people, whose ids are nearly the same
    sites: list[str]  # all that the network has


def find(content: bytes, roster: Roster, typed: dict[str, str]) -> list[FoundPerson]:
    """The person whom each id means. `typed` has the ids by the names of their fields."""
    network = decode_network(content)
    follow_ids(roster, network)
    sites = [site for site in network.sites.values if site] if network.sites else []
    found = []
    for field, person in typed.items():
        alike = people_like(person, network)
        number = _the_one_meant(person, alike, network, field)
        shown = network.ids[number]
        theirs = Roster(places={shown: roster.places[shown]} if shown in roster.places else {})
        place = next(iter(entries_of(theirs, People(network))), None)
        others = [network.ids[other] for other in alike if other != number][:_MOST_ALIKE]
        found.append(FoundPerson(record_of(network, number), place, others, sites))
    return found


def facts_held(content: bytes, record: PersonRecord) -> set[FactKey]:
    """Which of a person's facts and contacts an earlier version held, under any of their ids."""
    network, held = decode_network(content), set[FactKey]()
    # What came under each id counts too, or a parting would seem to have brought it.
    for source in {network, network.by_id}:
        numbers = (source.number_of(person) for person in record.ids)
        for number in {number for number in numbers if number is not None}:
            then = record_of(source, number)
            held.update(key for key, fact in then.facts.items() if record.facts.get(key) == fact)
            known = {person for contact in then.contacts for person in contact.ids}
            held.update(one.key for one in record.contacts if not known.isdisjoint(one.ids))
    return held


def _the_one_meant(person: str, alike: list[int], network: Network, field: str) -> int:
    if (number := network.number_of(person)) is not None:
        return number
    if not alike:
        raise InputError(f"Nobody in this network has the id {quoted(person)}.", field)
    if len(alike) > 1:
        raise InputError(
            f"{quoted(person)} could be any of {listed(network.ids[one] for one in alike)}, who "
            "are different people. Write it as one of them is written.",
            field,
        )
    return alike[0]
