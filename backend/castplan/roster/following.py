"""Keep a roster in step with who is who, as people gain ids, are joined, or are parted."""

import datetime
from collections import defaultdict

from castplan.network.model import Network
from castplan.roster.model import HOLDS_A_PLACE, Ending, Event, Help, Place, Roster, State


def follow_ids(roster: Roster, network: Network) -> None:
    """Put each place under the id that the network shows for whoever it was offered to."""
    # For each person, their places by the id that those stood under until now.
    histories = defaultdict[str, dict[str, list[Place]]](dict)
    for listed_as, places in roster.places.items():
        for place in places:
            offered_to = place.offered_to or listed_as
            is_known = network.number_of(offered_to) is not None
            person = network.shown_id(offered_to if is_known else listed_as)
            place.offered_to = None if offered_to == person else offered_to
            histories[person].setdefault(listed_as, []).append(place)
    were_parted = {
        listed_as
        for lists in histories.values()
        for listed_as, places in lists.items()
        if len(places) < len(roster.places[listed_as])
    }
    for person, lists in histories.items():
        for listed_as in were_parted.intersection(lists):
            _reopen(lists[listed_as][-1], network.number_of(person), network)
    roster.places = {person: _as_one(list(lists.values())) for person, lists in histories.items()}

    first_seen = sorted(roster.first_seen.items(), key=lambda seen: seen[1] or datetime.date.min)
    roster.first_seen = {network.shown_id(person): day for person, day in reversed(first_seen)}
    roster.adoption = roster.adoption and roster.adoption.with_lists(network.shown_ids)


def _as_one(histories: list[list[Place]]) -> list[Place]:
    """One person's places from several lists. A person holds one place, so any other is closed."""
    if len(histories) == 1:
        return histories[0]
    current = max((places[-1] for places in histories), key=_claim_to_stand)
    others = [place for places in histories for place in places if place is not current]
    for place in (place for place in others if place.now.state in HOLDS_A_PLACE):
        place.events.append(Event(state=State.FINISHED, date=place.now.date, ending=Ending.JOINED))
    return [*sorted(others, key=lambda place: place.offered_on), current]


def _claim_to_stand(place: Place) -> tuple[bool, bool, bool, bool, datetime.date]:
    now = place.now
    is_held = now.state in HOLDS_A_PLACE
    is_support = place.kind is Help.SUPPORT
    return now.ending is Ending.DIED, is_held, is_support, now.state is State.ENROLLED, now.date


def _reopen(place: Place, number: int | None, network: Network) -> None:
    """Undo the closing of a place for being a second one, or for the other's death or move."""
    is_here = number is not None and not network.evidence.departure[number]
    if place.now.ending is Ending.JOINED or (
        is_here and place.now.ending in (Ending.DIED, Ending.LEFT)
    ):
        place.events.pop()
