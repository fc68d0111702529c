"""A PrEP list, by the site that would offer it."""

from collections import defaultdict
from typing import NamedTuple

from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.people import People


class PrepOffer(NamedTuple):
    person: str
    is_untested: bool


class PrepSite(NamedTuple):
    site: str  # empty for those who have none
    offers: list[PrepOffer]


def prep_by_site(network: Network, ids: list[str]) -> list[PrepSite]:
    """Sites in order of name, and people in order of id, which shows nothing of their risk."""
    people, sites = People(network), defaultdict(list)
    for person in sorted(ids):
        known = people.get(person)
        is_untested = known is not None and known.status is Status.UNKNOWN
        sites[people.site_to_reach(person)].append(PrepOffer(person, is_untested))
    return [PrepSite(site, sites[site]) for site in sorted(sites, key=lambda s: (not s, s))]
