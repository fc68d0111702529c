"""All that a network holds about one person, and how to find them by a loosely typed id."""

import datetime
import math
import re
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from castplan.network.evidence import NO, YES, Care, Status
from castplan.network.model import Network
from castplan.network.needs import Need
from castplan.network.people import load_in_words
from castplan.text.ids import with_separator

_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


class FactTopic(StrEnum):
    """What a fact is about."""

    ID = "id"
    SITE = "site"
    STATUS = "status"
    LOAD = "load"
    STATED_SUPPRESSION = "stated_suppression"
    STAGE = "stage"
    NEED = "need"
    PREP = "prep"
    DO_NOT_CONTACT = "do_not_contact"
    WHEREABOUTS = "whereabouts"
    ATTRIBUTE = "attribute"
    CONTACT = "contact"


# For each topic with set answers: each as a mapping has it, and in a planner's words.
ANSWERS = {
    FactTopic.STATUS: {"positive": "HIV-positive", "negative": "HIV-negative"},
    FactTopic.STAGE: {
        "on_treatment": "On treatment",
        "started": "Started treatment, once at least",
        "interrupted": "Interrupted treatment",
        "not_started": "Never started treatment",
        "not_on_treatment": "Not on treatment now",
    },
    FactTopic.PREP: {"yes": "On PrEP", "declined": "Declined PrEP", "no": "Not on PrEP"},
    FactTopic.DO_NOT_CONTACT: {"no": "May be contacted", "yes": "Must not be contacted"},
    FactTopic.WHEREABOUTS: {"present": "Has not died or left", "left": "Left", "died": "Died"},
}
DATED = (FactTopic.STATUS, FactTopic.LOAD, FactTopic.STAGE, FactTopic.WHEREABOUTS)

_TITLES = {
    FactTopic.ID: "Id",
    FactTopic.SITE: "Site",
    FactTopic.STATUS: "HIV status",
    FactTopic.LOAD: "Viral load, copies/mL",
    FactTopic.STATED_SUPPRESSION: "Said to be",
    FactTopic.STAGE: "Stage of care",
    FactTopic.NEED: "Need",
    FactTopic.PREP: "PrEP",
    FactTopic.DO_NOT_CONTACT: "Getting in touch",
    FactTopic.WHEREABOUTS: "Death or leaving",
}


class FactKey(NamedTuple):
    topic: FactTopic
    name: str = ""  # the attribute, or the id: their own or a contact's

    @property
    def title(self) -> str:
        return _TITLES.get(self.topic, self.name)


@dataclass(frozen=True)
class PersonFact:
    value: str  # empty if nothing is recorded
    date: datetime.date | None = None
    can_be_corrected: bool = True
    is_recorded: bool = True  # or else it is only what silence is taken to mean


Facts = dict[FactKey, PersonFact]


@dataclass(frozen=True)
class ContactOfPerson:
    person: str  # the id that lists show
    ids: list[str]
    kinds: list[str]
    status: Status
    was_named_by_them: bool
    named_them: bool
    has_ended: bool

    @property
    def key(self) -> FactKey:
        return FactKey(FactTopic.CONTACT, self.person)


@dataclass(frozen=True)
class PersonRecord:
    person: str  # the id that lists show
    status: Status
    need: Need | None
    facts: Facts
    contacts: list[ContactOfPerson]

    @property
    def ids(self) -> list[str]:
        return [key.name for key in self.facts if key.topic is FactTopic.ID]


def people_like(typed: str, network: Network) -> list[int]:
    """Everyone with an id that differs from this one only in case, separators or leading zeros."""
    ids = [typed, *network.by_id.ids]
    spelt = with_separator(ids, "")
    unpadded = with_separator([_LEADING_ZEROS.sub("", one) for one in ids], "")
    is_alike = [a == spelt[0] or b == unpadded[0] for a, b in zip(spelt, unpadded, strict=True)]
    return np.unique(network.person_of[np.array(is_alike[1:], np.bool_)]).tolist()


def record_of(network: Network, number: int) -> PersonRecord:
    return PersonRecord(
        person=network.ids[number],
        status=Status(network.status[number]),
        need=network.need_of(number),
        facts=facts_of(network, number),
        contacts=_contacts_of(network, number),
    )


def facts_of(network: Network, number: int) -> Facts:
    """In the order in which a page shows them, and only those that can apply to this person."""
    ids = sorted(network.ids_of(number), key=lambda one: one != network.ids[number])
    facts = {FactKey(FactTopic.ID, one): PersonFact(one, can_be_corrected=False) for one in ids}
    if network.sites is not None:
        facts[FactKey(FactTopic.SITE)] = _text(network.sites[number])
    facts |= {FactKey(topic): fact for topic, fact in _observed(network, number).items()}
    for name, cells in network.attributes.items():
        if name != network.site_attribute:
            facts[FactKey(FactTopic.ATTRIBUTE, name)] = _text(cells[number])
    return facts


def _observed(network: Network, number: int) -> dict[FactTopic, PersonFact]:
    held = network.evidence.only(np.array([number]))
    has_hiv, is_here = held.has_hiv[0] == YES, not held.departure[0]
    status = {YES: "positive", NO: "negative"}.get(int(held.has_hiv[0]), "")
    tested_on = _date((held.positive_day if has_hiv else held.negative_day)[0])
    facts = {FactTopic.STATUS: _answer(FactTopic.STATUS, status, tested_on)}
    if held.has_load[0]:
        load = load_in_words(held.load_least[0], held.load_most[0])
        facts[FactTopic.LOAD] = PersonFact(load, _date(held.load_day[0]))
    elif has_hiv:
        facts[FactTopic.LOAD] = _text("")
    if said := {YES: "Suppressed", NO: "Unsuppressed"}.get(int(held.said_suppressed[0])):
        said_on = _date(held.said_day[0])
        facts[FactTopic.STATED_SUPPRESSION] = PersonFact(said, said_on, can_be_corrected=False)
    if has_hiv:
        stage = ANSWERS[FactTopic.STAGE].get(Care(held.current_care[0]).label, "")
        staged_on = _date(held.care_day[0]) if stage else None
        # A stage says that someone is here, so to correct it would also undo a death.
        facts[FactTopic.STAGE] = PersonFact(stage, staged_on, is_here, bool(stage))
    if need := network.need_of(number):
        facts[FactTopic.NEED] = PersonFact(need.action, can_be_corrected=False)
    prep = "yes" if held.on_prep[0] else "declined" if held.declined_prep[0] else ""
    if prep or not has_hiv:
        facts[FactTopic.PREP] = _answer(FactTopic.PREP, prep, usual="no")
    forbidden = "yes" if held.must_not_contact[0] else ""
    facts[FactTopic.DO_NOT_CONTACT] = _answer(FactTopic.DO_NOT_CONTACT, forbidden, usual="no")
    departure = "" if is_here else Status(held.departure[0]).label
    gone_on = None if is_here else _date(held.departure_day[0])
    facts[FactTopic.WHEREABOUTS] = _answer(
        FactTopic.WHEREABOUTS, departure, gone_on, usual="present"
    )
    return facts


def _contacts_of(network: Network, number: int) -> list[ContactOfPerson]:
    contacts = network.contacts
    theirs = contacts.only((contacts.first == number) | (contacts.second == number))
    is_first = theirs.first == number
    others = np.where(is_first, theirs.second, theirs.first)
    has_named = np.where(is_first, theirs.has_named, theirs.has_named[::-1])
    return [
        ContactOfPerson(
            person=network.ids[other],
            ids=network.ids_of(other),
            kinds=[kind for kind in theirs.kind.only(rows).values if kind],
            status=Status(network.status[other]),
            was_named_by_them=bool(has_named[0, rows].any()),
            named_them=bool(has_named[1, rows].any()),
            has_ended=bool(theirs.has_ended[rows].all()),
        )
        for other, rows in ((one, others == one) for one in np.unique(others).tolist())
    ]


def _answer(
    topic: FactTopic, answer: str, date: datetime.date | None = None, *, usual: str = ""
) -> PersonFact:
    return PersonFact(ANSWERS[topic].get(answer or usual, ""), date, is_recorded=bool(answer))


def _text(cell: str) -> PersonFact:
    return PersonFact(cell, is_recorded=bool(cell))


def _date(day: float) -> datetime.date | None:
    return None if math.isnan(day) else datetime.date.fromordinal(int(day))
