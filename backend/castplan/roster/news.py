"""What in a returned workbook is new. It may be an old copy, or have a row typed in by mistake."""

import datetime

from castplan.errors import InputError
from castplan.roster.model import Place, Roster
from castplan.roster.outcomes import Outcome, event_of
from castplan.text.wording import listed, quoted

_LONGEST_BEFORE_THE_OFFER = datetime.timedelta(days=366)


def news_in(outcomes: list[Outcome], roster: Roster) -> list[Outcome]:
    waiting = set(roster.adoption.waiting if roster.adoption else ())
    unlisted = [
        one.person
        for one in outcomes
        if one.person not in roster.places
        and (one.person not in waiting or one.state in ("died", "left"))
    ]
    if unlisted:
        raise InputError(
            f"No place has been offered to {listed(unlisted)}. Check the id. If it is right, take "
            "the row out, and record that outcome by itself.",
            "files",
        )
    for one in outcomes:
        if one.date and (places := roster.places.get(one.person)):
            _check_date(one.person, one.date, places[0])
    return [one for one in outcomes if not _was_said(one, roster.places.get(one.person, []))]


def _check_date(person: str, day: datetime.date, first: Place) -> None:
    if day < first.offered_on - _LONGEST_BEFORE_THE_OFFER and first.enrolled_on != day:
        raise InputError(
            f"The outcome of {quoted(person)} is dated {day}, over a year before their place was "
            "offered. Check the year.",
            "files",
        )


def _was_said(outcome: Outcome, places: list[Place]) -> bool:
    """Even if it was since put right. With no date, only their newest place is looked at."""
    new = event_of(outcome)
    if outcome.date:
        return any(new in (*place.events, *place.mistakes) for place in places)
    said = [event for place in places[-1:] for event in (*place.events, *place.mistakes)]
    return any((event.state, event.ending) == (new.state, new.ending) for event in said)
