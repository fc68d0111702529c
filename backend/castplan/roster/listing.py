"""A roster's people, as a planner sees them."""

import datetime

from pydantic import BaseModel, Field

from castplan.network.people import People
from castplan.roster.model import Ending, Event, Roster, State
from castplan.roster.worklists import note_on


class RosterEntry(BaseModel):
    person: str
    state: State
    date: datetime.date = Field(description="Since when")
    ending: Ending | None = Field(description="Why their place is finished, where that is known")
    site: str
    status: str = Field(description="In the network's newest version")
    viral_load: str
    viral_load_date: datetime.date | None
    note: str
    history: list[Event] = Field(description="Of all their places, from the first offer")


def entries_of(roster: Roster, people: People) -> list[RosterEntry]:
    """By site, with those who hold a place first."""
    entries = []
    for person, places in roster.places.items():
        known, now = people.get(person), places[-1].now
        history = []
        for place in places:
            first = min([place.offered_on, *(event.date for event in place.events)])
            history += [Event(state=State.OFFERED, date=first), *place.events]
        entries.append(
            RosterEntry(
                person=person,
                state=now.state,
                date=now.date,
                ending=now.ending,
                site=known.site if known else "",
                status=known.status.label if known else "unknown",
                viral_load=known.viral_load if known else "",
                viral_load_date=known.viral_load_date if known else None,
                note=note_on(known) if known else "No longer in the network",
                history=history,
            )
        )
    order = list(State)
    return sorted(entries, key=lambda e: (not e.site, e.site, order.index(e.state), e.person))


def totals_of(roster: Roster) -> dict[State, int]:
    return {state: len(roster.people_in(state)) for state in State}
