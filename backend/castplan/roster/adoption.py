"""Put a plan on a roster."""

import numpy as np
from pydantic import BaseModel, Field

from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.people import People, Person
from castplan.roster.model import HOLDS_A_PLACE, Adoption, Ending, Event, Help, Roster, State
from castplan.roster.prep import may_need_prep, why_on_no_worklist


class Adopted(BaseModel):
    """What adopting a plan did, in counts of people."""

    offered: int = Field(0, description="Support")
    offered_prep: int = 0
    on_no_worklist: int = Field(0, description="Of those on the PrEP list. The roster says why")
    kept: int = Field(0, description="They held a place already, and still do")
    freed: int = Field(0, description="They no longer need their place, so it is finished")
    withdrawn: int = Field(0, description="Only offered a place, and not in this plan")
    passed_over: int = Field(
        0, description="In the plan, but since then no longer in need, or declined or not found"
    )


def adopt(roster: Roster, plan: Adoption, newest: Network, *, honours_roster: bool) -> Adopted:
    """Nobody who is enrolled and still needs their place loses it, whatever the plan."""
    people, done = People(newest), Adopted()
    # Someone may be on both lists, under ids that have since been joined.
    planned = dict.fromkeys(plan.people, Help.SUPPORT)
    planned |= {person: Help.PREP for person in plan.prep_people if person not in planned}
    for person in roster.people_in(*HOLDS_A_PLACE):
        known, kind = people.get(person), roster.places[person][-1].kind
        if not _needs(kind, known):
            _finish(roster, person, plan, _ending(kind, known))
            done.freed += 1
        elif person in planned or roster.state_of(person) is State.ENROLLED:
            done.kept += 1
        else:
            _withdraw(roster, person, plan)
            done.withdrawn += 1

    for person in roster.people_in(State.FINISHED):
        place = roster.places[person][-1]
        place.retest = place.retest or place.retest_of(people.get(person))
    for person, kind in planned.items():
        known = people.get(person)
        is_left_out = honours_roster and roster.is_left_out(person, kind)
        is_left_out |= kind is Help.PREP and known is not None and known.declined_prep
        if known is None or not _needs(kind, known) or is_left_out:
            done.passed_over += 1
        elif roster.state_of(person) not in HOLDS_A_PLACE:
            roster.offer(person, known, plan.date, kind)
            done.offered += kind is Help.SUPPORT
            done.offered_prep += kind is Help.PREP
    on_prep = roster.people_in(*HOLDS_A_PLACE, kind=Help.PREP)
    done.on_no_worklist = sum(bool(why_on_no_worklist(person, people)) for person in on_prep)
    for number in np.flatnonzero(newest.status == Status.UNSUPPRESSED).tolist():
        roster.first_seen.setdefault(newest.ids[number], people.numbered(number).viral_load_date)
    # The plan may be of an older version. Whoever has since been erased must not come back with it.
    roster.adoption = plan.without(lambda person: people.get(person) is None)
    return done


def _needs(kind: Help, known: Person | None) -> bool:
    if kind is Help.PREP:
        return may_need_prep(known)
    return known is not None and known.status is Status.UNSUPPRESSED


def _ending(kind: Help, known: Person | None) -> Ending | None:
    match known and known.status:
        case Status.DIED:
            return Ending.DIED
        case Status.LEFT:
            return Ending.LEFT
        case Status.SUPPRESSED | Status.UNSUPPRESSED:
            return Ending.POSITIVE if kind is Help.PREP else Ending.SUPPRESSED
    return None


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
