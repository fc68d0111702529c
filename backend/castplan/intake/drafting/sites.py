"""Which columns, or sheets, say at which site people are."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from castplan.intake.drafting.described import Described, DescribedTable, RoleClaim
from castplan.intake.drafting.headers import Header
from castplan.intake.drafting.rules import Certainty
from castplan.intake.drafting.words import Topic
from castplan.intake.mapping import Basis, Origin, Role
from castplan.network.model import Network
from castplan.network.sites import site_key
from castplan.text.cells import squeezed

_AS_BEFORE = Basis(origin=Origin.KNOWN, reason="the network's sites are under this name")
_SIZES = Topic.FACILITY, Topic.SITE, Topic.DISTRICT, Topic.REGION


@dataclass(frozen=True)
class KnownSites:
    """What the whole upload, and any network being updated, show of sites."""

    smallest: int = len(_SIZES)  # the size of the smallest kind of place that any table names
    headers: Collection[str] = ()  # of the network's sites, squeezed
    names: Collection[str] = ()  # of the network's sites, as keys
    other_attributes: Collection[str] = ()  # squeezed

    @classmethod
    def of(cls, tables: list[DescribedTable], earlier: Network | None) -> "KnownSites":
        columns = (one for table in tables for one in table.columns if one.claim(Role.SITE))
        smallest = min((0 if one.given else _size(one.header) for one in columns), default=0)
        smallest = max(smallest, _SIZES.index(Topic.SITE))  # One table's site is another's clinic.
        if earlier is None or earlier.sites is None or earlier.site_attribute is None:
            return cls(smallest)
        headers = set(map(squeezed, [earlier.site_attribute, *earlier.site_headers]))
        names = set(map(site_key, earlier.sites.values))
        return cls(smallest, headers, names, set(map(squeezed, earlier.attributes)) - headers)

    def claim_of(self, one: Described, name: str) -> RoleClaim | None:
        """A column's claim to hold sites, given the name that it would be kept under.

        A network keeps the column that it has for sites, until a planner gives another that role.
        """
        if squeezed(name) in self.headers:
            return RoleClaim(Role.SITE, Certainty.SURE, _AS_BEFORE)
        claim = one.claim(Role.SITE)
        if not self.headers:
            return claim if _size(one.header) <= self.smallest else None
        has_our_sites = one.cells.most(lambda cell: site_key(cell) in self.names)
        return claim if has_our_sites and squeezed(name) not in self.other_attributes else None


def best_site(claims: dict[Described, RoleClaim]) -> Described | None:
    """The column that names the smallest place, and of several the plainest."""

    def unfitness(one: Described) -> tuple[bool, int, int, int]:
        return claims[one].basis is not _AS_BEFORE, _size(one.header), claims[one].rank, one.place

    return min(claims, key=unfitness, default=None)


def stand_in_for_sites(attributes: Iterable[Described]) -> Described | None:
    """Of the columns that are kept as attributes, the one to use if no column has the role."""
    claims = ((one, claim) for one in attributes for claim in reversed(one.claims_by_the_rules))
    return best_site({one: claim for one, claim in claims if claim.role is Role.SITE})


def _size(header: Header) -> int:
    """0 for a facility, and more for each larger place. A district hospital is a facility."""
    if header.has(Topic.FACILITY):
        return 0
    return max((size for size, topic in enumerate(_SIZES) if header.has(topic)), default=0)
