"""The roster's tasks that need a whole network in memory. They run in a child process."""

from castplan.network.loads import today
from castplan.network.people import People
from castplan.roster import adoption, outcomes
from castplan.roster.listing import RosterEntry, entries_of
from castplan.roster.model import Adoption, Roster
from castplan.roster.news import news_in
from castplan.roster.progress import Progress, progress_of
from castplan.roster.worklists import worklists_zip
from castplan.store.blobs import decode_network


def adopt(
    plan: Adoption, honours_roster: bool, roster: Roster, content: bytes
) -> tuple[Roster, adoption.Adopted]:
    done = adoption.adopt(roster, plan, decode_network(content), honours_roster=honours_roster)
    return roster, done


def record(
    said: list[outcomes.Outcome], roster: Roster, content: bytes
) -> tuple[Roster, outcomes.Effects]:
    return roster, outcomes.record(roster, said, People(decode_network(content)))


def record_returned(
    said: list[outcomes.Outcome], roster: Roster, content: bytes
) -> tuple[Roster, outcomes.Effects]:
    news = news_in(said, roster)
    roster, effects = record(news, roster, content)
    effects.counts.unchanged += len(said) - len(news)
    return roster, effects


def overview(roster: Roster, content: bytes) -> tuple[list[RosterEntry], Progress]:
    people = People(decode_network(content))
    return entries_of(roster, people), progress_of(roster, people)


def worklists(roster: Roster, content: bytes, by: str | None) -> bytes:
    return worklists_zip(roster, People(decode_network(content), by), today())
