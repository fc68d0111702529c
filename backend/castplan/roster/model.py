"""A roster: the places that a programme has offered, and what became of each."""

import datetime
from collections.abc import Callable, Iterable
from enum import StrEnum
from itertools import filterfalse

from pydantic import BaseModel

from castplan.network.evidence import Status
from castplan.network.people import Person
from castplan.planning.schemas.standing import Standing

FORMAT = 3


class Help(StrEnum):
    SUPPORT = "support"
    PREP = "prep"


class State(StrEnum):
    OFFERED = "offered"
    ENROLLED = "enrolled"
    DECLINED = "declined"
    NOT_FOUND = "not_found"
    FINISHED = "finished"


class Ending(StrEnum):
    """Why a place is finished, where that is known."""

    SUPPRESSED = "suppressed"
    POSITIVE = "positive"  # of a place on PrEP
    DIED = "died"
    LEFT = "left"
    WITHDRAWN = "withdrawn"  # it was only offered, and a later plan did without it
    JOINED = "joined"  # they held another place too, under an id that turned out to be theirs


HOLDS_A_PLACE = (State.OFFERED, State.ENROLLED)


class Event(BaseModel, frozen=True):
    state: State
    date: datetime.date
    ending: Ending | None = None


class Retest(BaseModel, frozen=True):
    date: datetime.date
    is_suppressed: bool


class Place(BaseModel):
    kind: Help = Help.SUPPORT
    offered_to: str | None = None  # the id that it was offered under, if lists now show another
    offered_on: datetime.date
    load_date: datetime.date | None  # of the result that was held when it was offered
    events: list[Event] = []  # in order of date
    mistakes: list[Event] = []  # so that an old copy of a workbook cannot bring them back
    retest: Retest | None = None  # kept once the place is over, so that later results leave it be

    @property
    def now(self) -> Event:
        return self.events[-1] if self.events else Event(state=State.OFFERED, date=self.offered_on)

    @property
    def enrolled_on(self) -> datetime.date | None:
        return next((event.date for event in self.events if event.state is State.ENROLLED), None)

    def retest_of(self, known: Person | None) -> Retest | None:
        """A sample that was taken before they enrolled cannot show what support did."""
        retest = retest_since(self.load_date, known) if self.kind is Help.SUPPORT else None
        return retest if retest and self.enrolled_on and retest.date > self.enrolled_on else None


class Adoption(BaseModel):
    """The plan that was last adopted."""

    scenario_id: str
    network_id: str
    date: datetime.date
    people: list[str]
    waiting: list[str]
    prep_people: list[str] = []

    def with_lists(self, changed: Callable[[list[str]], Iterable[str]]) -> "Adoption":
        lists = {"people": self.people, "waiting": self.waiting, "prep_people": self.prep_people}
        return self.model_copy(update={name: list(changed(ids)) for name, ids in lists.items()})

    def without(self, is_them: Callable[[str], bool]) -> "Adoption":
        return self.with_lists(lambda people: filterfalse(is_them, people))


class Roster(BaseModel):
    format: int = FORMAT
    places: dict[str, list[Place]] = {}  # each person's, the newest last
    adoption: Adoption | None = None
    # Everyone who was unsuppressed when a plan was adopted, with the date of their load then.
    first_seen: dict[str, datetime.date | None] = {}

    def state_of(self, person: str) -> State | None:
        return self.places[person][-1].now.state if person in self.places else None

    def people_in(self, *states: State, kind: Help | None = None) -> list[str]:
        return sorted(
            person
            for person, places in self.places.items()
            if places[-1].now.state in states and kind in (None, places[-1].kind)
        )

    def is_left_out(self, person: str, kind: Help) -> bool:
        """Someone who declined one kind of help may still be offered the other."""
        state = self.state_of(person)
        has_declined = state is State.DECLINED and self.places[person][-1].kind is kind
        return has_declined or state is State.NOT_FOUND

    @property
    def has_prep(self) -> bool:
        return any(place.kind is Help.PREP for places in self.places.values() for place in places)

    def offer(self, person: str, known: Person, day: datetime.date, kind: Help) -> Place:
        place = Place(kind=kind, offered_on=day, load_date=known.viral_load_date)
        self.places.setdefault(person, []).append(place)
        return place

    @property
    def standing(self) -> Standing:
        return Standing(
            holding=self.people_in(*HOLDS_A_PLACE, kind=Help.SUPPORT),
            declined=self.people_in(State.DECLINED, kind=Help.SUPPORT),
            not_found=self.people_in(State.NOT_FOUND),
            finished=self.people_in(State.FINISHED, kind=Help.SUPPORT),
            holding_prep=self.people_in(*HOLDS_A_PLACE, kind=Help.PREP),
            declined_prep=self.people_in(State.DECLINED, kind=Help.PREP),
        )

    def erase(self, is_them: Callable[[str], bool]) -> None:
        self.places = {p: places for p, places in self.places.items() if not is_them(p)}
        for place in (place for places in self.places.values() for place in places):
            place.offered_to = None if is_them(place.offered_to or "") else place.offered_to
        self.first_seen = {p: day for p, day in self.first_seen.items() if not is_them(p)}
        self.adoption = self.adoption and self.adoption.without(is_them)


def retest_since(load_date: datetime.date | None, known: Person | None) -> Retest | None:
    """Their latest result, if it is later than the one of this date."""
    if known is None or known.viral_load_date is None:
        return None
    is_later = load_date is None or known.viral_load_date > load_date
    if not is_later or known.status not in (Status.SUPPRESSED, Status.UNSUPPRESSED):
        return None
    return Retest(date=known.viral_load_date, is_suppressed=known.status is Status.SUPPRESSED)
