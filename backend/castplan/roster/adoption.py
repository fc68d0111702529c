"""Put a plan on a roster."""

import numpy as np
from pydantic import BaseModel, Field

from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.people import People, Person
from castplan.roster.model import (
    HOLDS_A_PLACE,
    LEFT_OUT,
    Adoption,
    Ending,
    Event,
    Roster,
    State,
)

_ENDINGS = {
    Status.SUPPRESSED: Ending.SUPPRESSED,
    Status.DIED: Ending.DIED,
    Status.LEFT: Ending.LEFT,
}


class Adopted(BaseModel):
    """What adopting a plan did, in counts of people."""

    offered: int = 0
    kept: int = Field(0, description="They held a place already, and still do")
    freed: int = Field(0, description="No longer unsuppressed, so their place is finished")
    withdrawn: int = Field(0, description="Only offered a place, and not in this plan")
    passed_over: int = Field(
        0,
        description="In the plan, but since then no longer unsuppressed, or declined or not found",
    )


def adopt(roster: Roster, plan: Adoption, newest: Network, *, honours_roster: bool) -> Adopted:
    """Nobody who is enrolled and still unsuppressed loses their place, whatever the plan."""
    people, planned, done = People(newest), set(plan.people), Adopted()
    for person in roster.people_in(*HOLDS_A_PLACE):
        known = people.get(person)
        if not _is_unsuppressed(known):
            _finish(roster, person, plan, _ENDINGS.get(known.status) if known else None)
            done.freed += 1
        elif person in planned or roster.state_of(person) is State.ENROLLED:
            done.kept += 1
        else:
            _withdraw(roster, person, plan)
            done.withdrawn += 1

    for person in roster.people_in(State.FINISHED):
        place = roster.places[person][-1]
        place.retest = place.retest or place.retest_of(people.get(person))
    for person in plan.people:
        known, state = people.get(person), roster.state_of(person)
        if known is None or not _is_unsuppressed(known) or (honours_roster and state in LEFT_OUT):
            done.passed_over += 1
        elif state not in HOLDS_A_PLACE:
            roster.offer(person, known, plan.date)
            done.offered += 1
    for number in np.flatnonzero(newest.status == Status.UNSUPPRESSED).tolist():
        roster.first_seen.setdefault(newest.ids[number], people.numbered(number).viral_load_date)
    # The plan may be of an older version. Whoever has since been erased must not come back with it.
    roster.adoption = plan.model_copy(
        update={
            "people": [person for person in plan.people if people.get(person)],
            "waiting": [person for person in plan.waiting if people.get(person)],
        }
    )
    return done


def _is_unsuppressed(known: Person | None) -> bool:
    return known is not None and known.status is Status.UNSUPPRESSED


def _finish(roster: Roster, person: str, plan: Adoption, ending: Ending | None) -> None:
    place = roster.places[person][-1]
    day = max(plan.date, place.now.date)
    place.events.append(Event(state=State.FINISHED, date=day, ending=ending))


def _withdraw(roster: Roster, person: str, plan: Adoption) -> None:
    """An offer taken back on the day it was made is a change of mind, and leaves no trace."""
    places = roster.places[person]
    if places[-1].events or places[-1].offered_on != plan.date:
        _finish(roster, person, plan, Ending.WITHDRAWN)
    elif len(places) > 1:
        places.pop()
    else:
        del roster.places[person]
