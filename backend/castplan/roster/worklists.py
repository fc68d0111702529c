"""A workbook for each site, with that site's own people and nothing of anyone's contacts."""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field

from castplan.network.evidence import Status
from castplan.network.loads import is_old
from castplan.network.people import People, Person
from castplan.reporting.sentences import NO_REASON_TO_WITHHOLD
from castplan.reporting.workbooks import Cell, Sheet, workbook_bytes
from castplan.roster.model import HOLDS_A_PLACE, LEFT_OUT, Roster
from castplan.roster.outcomes import WORDS

ID, OUTCOME, OUTCOME_DATE = "Id", "Outcome", "Date of outcome"
NO_SITE = "No site recorded"

_FEWEST_WAITING = 10
_LONGEST_FILE_NAME = 80
_OF_THE_PERSON = [ID, "Viral load, copies/mL", "Date of load", "To note"]
_NOTES = {
    Status.SUPPRESSED: "Now suppressed",
    Status.DIED: "Has died",
    Status.LEFT: "Has moved away",
    Status.NEGATIVE: "No longer recorded as living with HIV",
    Status.UNKNOWN: "No longer recorded as living with HIV",
}


@dataclass
class _Site:
    holding: list[list[Cell]] = field(default_factory=list)
    waiting: list[list[Cell]] = field(default_factory=list)


def worklists_zip(roster: Roster, people: People, made_on: datetime.date) -> bytes:
    packed, names = io.BytesIO(), set[str]()
    with zipfile.ZipFile(packed, "w") as archive:
        for site, lists in sorted(_by_site(roster, people).items()):
            archive.writestr(_file_name(site, names), _workbook(site, lists, made_on))
    return packed.getvalue()


def _by_site(roster: Roster, people: People) -> dict[str, _Site]:
    sites: defaultdict[str, _Site] = defaultdict(_Site)
    rank = {p: n for n, p in enumerate(roster.adoption.people)} if roster.adoption else {}
    for person in sorted(roster.people_in(*HOLDS_A_PLACE), key=lambda p: rank.get(p, len(rank))):
        if known := people.get(person):
            now = roster.places[person][-1].now
            row: list[Cell] = [*_about(person, known), WORDS[now.state.value], now.date]
            sites[known.site or NO_SITE].holding.append(row)
    for person in roster.adoption.waiting if roster.adoption else []:
        known, is_free = people.get(person), roster.state_of(person) not in HOLDS_A_PLACE + LEFT_OUT
        if known and is_free and known.status is Status.UNSUPPRESSED:
            site = sites[known.site or NO_SITE]
            if len(site.waiting) < max(_FEWEST_WAITING, len(site.holding)):
                site.waiting.append([len(site.waiting) + 1, *_about(person, known)])
    return sites


def _about(person: str, known: Person) -> list[Cell]:
    return [person, known.viral_load, known.viral_load_date, note_on(known)]


def note_on(known: Person) -> str:
    if known.status is not Status.UNSUPPRESSED:
        return _NOTES[known.status]
    if not known.viral_load:
        return "No viral load: test first"
    return "Over a year old: test again" if is_old(known.viral_load_date) else ""


def _workbook(site: str, lists: _Site, made_on: datetime.date) -> bytes:
    to_fill_in = [OUTCOME, OUTCOME_DATE]
    choices = {OUTCOME: [word for said, word in WORDS.items() if said != "offered"]}
    instructions = [
        f"Worklist for {site}, made on {made_on}. It is for the care team only.",
        "Offer support to everyone on the first sheet, from the top.",
        "If a place falls free, offer it to the next person on the waiting list.",
        "On either sheet, choose an outcome and give its date, or leave both empty for now.",
        "Send this file back to your planner as it is. Do not add names or phone numbers.",
        NO_REASON_TO_WITHHOLD,
    ]
    return workbook_bytes(
        [
            Sheet(
                "Worklist", [*_OF_THE_PERSON, "Place", "Since", *to_fill_in], lists.holding, choices
            ),
            Sheet("Waiting list", ["Order", *_OF_THE_PERSON, *to_fill_in], lists.waiting, choices),
            Sheet("Read me", ["How to use this"], [[line] for line in instructions]),
        ]
    )


def _file_name(site: str, taken: set[str]) -> str:
    """Safe on any system, and unlike every other even where letter case is ignored."""
    stem = "Worklist " + (re.sub(r"[^\w-]+", " ", site).strip()[:_LONGEST_FILE_NAME] or "site")
    name, count = stem, 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem} ({count})"
    taken.add(name.casefold())
    return f"{name}.xlsx"
