"""A workbook for each site, with that site's own people and nothing of anyone's contacts."""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field

from castplan.network.evidence import Status
from castplan.network.loads import is_old
from castplan.network.needs import Need
from castplan.network.people import People, Person
from castplan.reporting.sentences import NO_REASON_TO_WITHHOLD, NOBODY_IS_REFUSED_PREP
from castplan.reporting.workbooks import Cell, Sheet, workbook_bytes
from castplan.roster.model import HOLDS_A_PLACE, Help, Roster
from castplan.roster.outcomes import WORDS
from castplan.roster.prep import site_of, why_on_no_worklist

ID, SO_FAR, OUTCOME, OUTCOME_DATE = "Id", "Recorded so far", "Outcome", "Date of outcome"
NO_SITE = "No site recorded"

_FEWEST_WAITING = 10
_LONGEST_FILE_NAME = 80
_OF_THE_PERSON = [ID, "Need", "Viral load, copies/mL", "Date of load", "To note"]
_TO_FILL_IN = [OUTCOME, OUTCOME_DATE]
_CHOICES = {OUTCOME: [word for said, word in WORDS.items() if said != "offered"]}
_SEND_IT_BACK = "Send this file back to your planner as it is. Do not add names or phone numbers."


@dataclass
class _Site:
    holding: list[list[Cell]] = field(default_factory=list)
    waiting: list[list[Cell]] = field(default_factory=list)


def worklists_zip(roster: Roster, people: People, made_on: datetime.date) -> bytes:
    packed, names = io.BytesIO(), set[str]()
    with zipfile.ZipFile(packed, "w") as archive:
        for site, lists in sorted(_support_by_site(roster, people).items()):
            content = _support_workbook(site, lists, made_on)
            archive.writestr(_file_name("Worklist", site, names), content)
        for site, rows in sorted(_prep_by_site(roster, people).items()):
            content = _prep_workbook(site, rows, made_on)
            archive.writestr(_file_name("PrEP worklist", site, names), content)
    return packed.getvalue()


def _support_by_site(roster: Roster, people: People) -> dict[str, _Site]:
    sites: defaultdict[str, _Site] = defaultdict(_Site)
    rank = {p: n for n, p in enumerate(roster.adoption.people)} if roster.adoption else {}
    holding = roster.people_in(*HOLDS_A_PLACE, kind=Help.SUPPORT)
    for person in sorted(holding, key=lambda p: rank.get(p, len(rank))):
        if known := people.get(person):
            now = roster.places[person][-1].now
            row: list[Cell] = [*_about(person, known), WORDS[now.state.value], now.date]
            sites[known.site or NO_SITE].holding.append(row)
    for person in roster.adoption.waiting if roster.adoption else []:
        known, has_a_place = people.get(person), roster.state_of(person) in HOLDS_A_PLACE
        is_free = not has_a_place and not roster.is_left_out(person, Help.SUPPORT)
        if known and is_free and known.status is Status.UNSUPPRESSED and not known.must_not_contact:
            site = sites[known.site or NO_SITE]
            if len(site.waiting) < max(_FEWEST_WAITING, len(site.holding)):
                site.waiting.append([len(site.waiting) + 1, *_about(person, known)])
    return sites


def _prep_by_site(roster: Roster, people: People) -> dict[str, list[list[Cell]]]:
    """In order of id, with no waiting list: any other order would show who is most at risk."""
    sites: defaultdict[str, list[list[Cell]]] = defaultdict(list)
    for person in roster.people_in(*HOLDS_A_PLACE, kind=Help.PREP):
        known, place = people.get(person), roster.places[person][-1]
        if known and not why_on_no_worklist(person, people):
            note, state = note_on(known, Help.PREP), WORDS[place.now.state.value]
            site = site_of(person, place, people) or NO_SITE
            sites[site].append([person, note, state, place.now.date])
    return sites


def _about(person: str, known: Person) -> list[Cell]:
    digits = known.viral_load.replace(",", "")
    load = int(digits) if digits.isdigit() else known.viral_load
    action = known.need.action if known.need else ""
    return [person, action, load, known.viral_load_date, note_on(known, Help.SUPPORT)]


def note_on(known: Person, kind: Help) -> str:
    match known.status, kind:
        case Status.DIED, _:
            return "Has died"
        case Status.LEFT, _:
            return "Has moved away"
        case Status.NEGATIVE, Help.PREP:
            return ""
        case Status.UNKNOWN, Help.PREP:
            return "Untested: begin with an HIV test"
        case _, Help.PREP:
            return "Now living with HIV: needs treatment, not PrEP"
        case Status.SUPPRESSED, _:
            return "Now suppressed"
        case Status.NEGATIVE | Status.UNKNOWN, _:
            return "No longer recorded as living with HIV"
    if known.must_not_contact:
        return "Refused contact, or at risk of violence: ask their counsellor first"
    if known.need is Need.INTERRUPTED and known.has_low_load:
        return "They stopped treatment, so this low load no longer holds"
    if known.need is Need.NO_LOAD and not known.viral_load:
        return "No viral load: test first"
    return "Over a year old: test again" if is_old(known.viral_load_date) else ""


def _support_workbook(site: str, lists: _Site, made_on: datetime.date) -> bytes:
    holding = [*_OF_THE_PERSON, SO_FAR, "Since", *_TO_FILL_IN]
    waiting = ["Order", *_OF_THE_PERSON, *_TO_FILL_IN]
    read_me = _read_me(
        f"Worklist for {site}, made on {made_on}. It is for the care team only.",
        "Offer support to everyone on the first sheet, from the top.",
        "If a place falls free, offer it to the next person on the waiting list.",
        "On either sheet, choose an outcome and give its date, or leave both empty for now.",
        _SEND_IT_BACK,
        NO_REASON_TO_WITHHOLD,
    )
    return workbook_bytes(
        [
            Sheet("Worklist", holding, lists.holding, _CHOICES),
            Sheet("Waiting list", waiting, lists.waiting, _CHOICES),
            read_me,
        ]
    )


def _prep_workbook(site: str, rows: list[list[Cell]], made_on: datetime.date) -> bytes:
    headers = [ID, "To note", SO_FAR, "Since", *_TO_FILL_IN]
    read_me = _read_me(
        f"PrEP worklist for {site}, made on {made_on}. It is for the care team only.",
        "Offer PrEP to everyone here, as you would to any client. They are in order of id.",
        "Do not suggest to anyone that the offer has to do with someone they know.",
        "Choose an outcome and give its date. 'enrolled' means that they started PrEP.",
        "If someone tests positive, link them to treatment, and choose 'finished'.",
        _SEND_IT_BACK,
        NOBODY_IS_REFUSED_PREP,
    )
    return workbook_bytes([Sheet("PrEP worklist", headers, rows, _CHOICES), read_me])


def _read_me(*lines: str) -> Sheet:
    return Sheet("Read me", ["How to use this"], [[line] for line in lines])


def _file_name(title: str, site: str, taken: set[str]) -> str:
    """Safe on any system, and unlike every other even where letter case is ignored."""
    stem = f"{title} " + (re.sub(r"[^\w-]+", " ", site).strip()[:_LONGEST_FILE_NAME] or "site")
    name, count = stem, 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem} ({count})"
    taken.add(name.casefold())
    return f"{name}.xlsx"
