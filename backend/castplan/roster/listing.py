"""A roster's people, as a planner sees them."""

import datetime

from pydantic import BaseModel, Field

from castplan.network.needs import Need
from castplan.network.people import People
from castplan.roster.model import Ending, Event, Help, Roster, State
from castplan.roster.prep import site_of, why_on_no_worklist
from castplan.roster.worklists import note_on


class RosterEntry(BaseModel):
    person: str
    kind: Help
    state: State
    date: datetime.date = Field(description="Since when")
    ending: Ending | None = Field(description="Why their place is finished, where that is known")
    site: str
    status: str = Field(description="In the network's newest version")
    need: Need | None = Field(None, description="Null for anyone who is not unsuppressed")
    viral_load: str
    viral_load_date: datetime.date | None
    note: str
    history: list[Event] = Field(description="Of all their places, from the first offer")


def entries_of(roster: Roster, people: People) -> list[RosterEntry]:
    """By site, with support before PrEP, and those who hold a place first."""
    entries = []
    for person, places in roster.places.items():
        known, now, kind = people.get(person), places[-1].now, places[-1].kind
        note = note_on(known, kind) if known else "No longer in the network"
        if kind is Help.PREP:
            note = why_on_no_worklist(person, people) or note
        history = []
        for place in places:
            first = min([place.offered_on, *(event.date for event in place.events)])
            history += [Event(state=State.OFFERED, date=first), *place.events]
        entries.append(
            RosterEntry(
                person=person,
                kind=kind,
                state=now.state,
                date=now.date,
                ending=now.ending,
                site=site_of(person, places[-1], people),
                status=known.status.label if known else "unknown",
                need=known.need if known else None,
                viral_load=known.viral_load if known else "",
                viral_load_date=known.viral_load_date if known else None,
                note=note,
                history=history,
            )
        )
    return sorted(entries, key=_place_in_the_list)


def _place_in_the_list(entry: RosterEntry) -> tuple[object, ...]:
    turn = list(State).index(entry.state)
    return not entry.site, entry.site, entry.kind is Help.PREP, turn, entry.person


def totals_of(roster: Roster, kind: Help) -> dict[State, int]:
    return {state: len(roster.people_in(state, kind=kind)) for state in State}
