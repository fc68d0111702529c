"""Record what became of an offer."""

import datetime
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from castplan.errors import InputError
from castplan.network.evidence import Status
from castplan.network.loads import today
from castplan.network.people import People, Person
from castplan.roster.model import HOLDS_A_PLACE, Ending, Event, Help, Place, Roster, State
from castplan.roster.prep import may_need_prep
from castplan.text.wording import listed, quoted

Said = Literal["offered", "enrolled", "declined", "not_found", "finished", "died", "left"]

WORDS: dict[Said, str] = {
    "enrolled": "enrolled",
    "declined": "declined",
    "not_found": "not found",
    "finished": "finished",
    "died": "died",
    "left": "moved away",
    "offered": "offered",
}

_EARLIEST = datetime.date(2000, 1, 1)
_GONE = (Ending.DIED, Ending.LEFT)


class Outcome(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    person: Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)]
    state: Said = Field(description="`died` and `left` finish the place, and update the network")
    date: datetime.date | None = Field(None, description="By default, today")
    correction: bool = Field(False, description="Replaces the latest outcome, whatever its date")


class Recorded(BaseModel):
    recorded: int = 0
    unchanged: int = Field(0, description="They repeat what the roster says")
    older: int = Field(0, description="Kept in the history, but a later outcome stands")
    erased_left_out: int = Field(0, description="Rows of a workbook about people who were erased")
    network_id: str | None = Field(None, description="The version that deaths or moves made")


@dataclass
class Effects:
    counts: Recorded = field(default_factory=Recorded)
    departures: dict[str, str] = field(default_factory=dict)  # "died", "left" or "alive", by id


def record(roster: Roster, outcomes: list[Outcome], people: People) -> Effects:
    """If any outcome is refused, the caller must keep none."""
    known = {outcome.person: people.get(outcome.person) for outcome in outcomes}
    found = {person: about for person, about in known.items() if about}
    if strangers := [person for person in known if person not in found]:
        raise InputError(f"The network has nobody with the id {listed(strangers)}.", "person")

    effects = Effects()
    for outcome in sorted(outcomes, key=lambda one: one.date or today()):
        event, person = event_of(outcome), found[outcome.person]
        place = _place_for(roster, outcome, event, person)
        before = place.now
        if _repeats(place, event, is_dated=outcome.date is not None) and not outcome.correction:
            effects.counts.unchanged += 1
            continue
        earlier = place.events[:-1] if outcome.correction else place.events
        events = sorted([*_without_mistakes(earlier, event), event], key=lambda e: e.date)
        place.mistakes += [one for one in place.events if one not in events]
        place.events = events
        if place.now != event:
            effects.counts.older += 1
            continue
        effects.counts.recorded += 1
        if event.ending in _GONE and person.status.label != event.ending:
            effects.departures[outcome.person] = str(event.ending)
        elif before.ending in _GONE and event.ending not in _GONE:
            effects.departures[outcome.person] = "alive"
    return effects


def event_of(outcome: Outcome) -> Event:
    day = outcome.date or today()
    # A day's grace, since it may be tomorrow already where the site is.
    if not _EARLIEST <= day <= today() + datetime.timedelta(days=1):
        when = "in the future" if day > _EARLIEST else "too long ago"
        raise InputError(f"The outcome of {quoted(outcome.person)} is dated {day}, {when}.", "date")
    if outcome.state in _GONE:
        return Event(state=State.FINISHED, date=day, ending=Ending(outcome.state))
    return Event(state=State(outcome.state), date=day)


def _place_for(roster: Roster, outcome: Outcome, event: Event, person: Person) -> Place:
    """Their newest, or a new one: a site may enrol someone from its waiting list."""
    if outcome.person not in roster.places:
        return _new_place(roster, outcome.person, event, person)
    place = roster.places[outcome.person][-1]
    if outcome.correction or event.date <= place.now.date:
        return place
    if place.now.ending is Ending.DIED and event.ending is not Ending.DIED:
        raise InputError(
            f"{quoted(outcome.person)} is recorded as having died. If that was a mistake, record "
            "the right outcome as a correction.",
            "correction",
        )
    if (
        place.now.state is State.FINISHED
        and place.now.ending not in _GONE
        and event.state in HOLDS_A_PLACE
    ):
        return _new_place(roster, outcome.person, event, person)
    return place


def _new_place(roster: Roster, person: str, event: Event, known: Person) -> Place:
    """Anyone at risk may start PrEP, on a list or not, in a programme that has PrEP."""
    if may_need_prep(known) and roster.has_prep:
        return roster.offer(person, known, event.date, Help.PREP)
    has_hiv = known.status in (Status.UNSUPPRESSED, Status.SUPPRESSED)
    if event.state in HOLDS_A_PLACE and not has_hiv and person not in roster.places:
        raise InputError(
            f"{quoted(person)} is not on the roster, and the network does not have them as "
            "someone living with HIV who is still here. Check the id.",
            "person",
        )
    return roster.offer(person, known, event.date, Help.SUPPORT)


def _repeats(place: Place, event: Event, *, is_dated: bool) -> bool:
    if is_dated:
        return event in place.events
    return bool(place.events) and (place.now.state, place.now.ending) == (event.state, event.ending)


def _without_mistakes(events: list[Event], new: Event) -> list[Event]:
    """A second outcome for one day puts the first right, unless it only ends the place."""
    if new.state is State.FINISHED:
        return [e for e in events if e.date != new.date or e.state is State.ENROLLED]
    return [event for event in events if event.date != new.date]
