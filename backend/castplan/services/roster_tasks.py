"""The roster's tasks that need a whole network in memory. They run in a child process."""

from dataclasses import replace

from castplan.network.loads import today
from castplan.network.model import Network
from castplan.network.people import People
from castplan.roster import adoption, following, outcomes
from castplan.roster.listing import RosterEntry, entries_of
from castplan.roster.model import Adoption, Roster
from castplan.roster.news import news_in
from castplan.roster.progress import Progress, progress_of
from castplan.roster.worklists import worklists_zip
from castplan.store.blobs import decode_network


def adopt(
    plan: Adoption, honours_roster: bool, roster: Roster, content: bytes
) -> tuple[Roster, adoption.Adopted]:
    network = _network_for(roster, content)
    plan = plan.with_lists(network.shown_ids)
    return roster, adoption.adopt(roster, plan, network, honours_roster=honours_roster)


def record(
    said: list[outcomes.Outcome], roster: Roster, content: bytes
) -> tuple[Roster, outcomes.Effects]:
    network = _network_for(roster, content)
    effects = outcomes.record(roster, _by_shown_id(said, network), People(network))
    return roster, _under_the_ids_given(effects, said, network)


def record_returned(
    said: list[outcomes.Outcome], roster: Roster, content: bytes
) -> tuple[Roster, outcomes.Effects]:
    network = _network_for(roster, content)
    news = news_in(_by_shown_id(said, network), roster)
    effects = outcomes.record(roster, news, People(network))
    effects.counts.unchanged += len(said) - len(news)
    return roster, _under_the_ids_given(effects, said, network)


def under_shown_ids(roster: Roster, content: bytes) -> tuple[Roster, None]:
    _network_for(roster, content)
    return roster, None


def overview(roster: Roster, content: bytes) -> tuple[Roster, list[RosterEntry], Progress]:
    people = People(_network_for(roster, content))
    return roster, entries_of(roster, people), progress_of(roster, people)


def worklists(roster: Roster, content: bytes, by: str | None) -> bytes:
    people = People(_network_for(roster, content), by)
    return worklists_zip(roster, people, today())


def _network_for(roster: Roster, content: bytes) -> Network:
    """The network. The roster, which may have been saved under an earlier version, follows it."""
    network = decode_network(content)
    following.follow_ids(roster, network)
    return network


def _by_shown_id(said: list[outcomes.Outcome], network: Network) -> list[outcomes.Outcome]:
    return [one.model_copy(update={"person": network.shown_id(one.person)}) for one in said]


def _under_the_ids_given(
    effects: outcomes.Effects, said: list[outcomes.Outcome], network: Network
) -> outcomes.Effects:
    """The effects, with each death or move under the id that it came by, in case of a parting."""
    given = {network.shown_id(one.person): one.person for one in said}
    return replace(effects, departures={given[p]: one for p, one in effects.departures.items()})
