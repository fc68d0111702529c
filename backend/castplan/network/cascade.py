"""The index-testing cascade and the needs, in total and by site."""

from collections.abc import Iterable
from typing import Self

import numpy as np
from pydantic import BaseModel, Field

from castplan.arrays import Mask, mask_of
from castplan.network.evidence import Care, Status
from castplan.network.labels import Labels
from castplan.network.model import Network
from castplan.network.needs import Need
from castplan.network.subgroups import ALL_OTHERS, NOT_RECORDED

STEPS = ("named", "tested", "positive", "on_treatment", "suppressed")

_TITLES = {
    "people": "People",
    "index_clients": "Index clients",
    "named": "Contacts named",
    "tested": "Tested",
    "negative": "HIV-negative",
    "positive": "HIV-positive",
    "on_treatment": "On treatment",
    "suppressed": "Suppressed",
    "unsuppressed": "Not known to be suppressed",
    **{need.value: need.action for need in Need},
}
_TITLES_FOR_EVERYONE = _TITLES | {"named": "In the network", "tested": "Status known"}
# A column that was wrongly taken for the site may have a value for each person.
_MOST_SITES = 200


class CascadeCounts(BaseModel):
    """Counts of people. Only `people` includes those who have died or left."""

    people: int
    index_clients: int = Field(description="Those who named a contact")
    named: int = Field(description="The first step. Each later one is part of the one before")
    tested: int = Field(description="With a known status, be it from before they were named")
    positive: int
    on_treatment: int = Field(description="By a stage of care or a viral load, and not interrupted")
    suppressed: int
    # The needs are those of everyone, whether or not they were named.
    interrupted: int
    not_started: int
    high_load: int
    no_load: int

    @property
    def negative(self) -> int:
        """Those in the cascade who are HIV-negative."""
        return self.tested - self.positive

    @property
    def unsuppressed(self) -> int:
        """Everyone with a need."""
        return sum(getattr(self, need) for need in Need)

    @classmethod
    def sum_of(cls, parts: Iterable[Self]) -> Self:
        rows = [dict(part) for part in parts]
        return cls(**{name: sum(row[name] for row in rows) for name in cls.model_fields})


class Cascade(BaseModel):
    is_of_contacts: bool = Field(
        description="Whether it follows those whom index clients named. If not, it follows everyone"
    )
    records_treatment: bool = Field(description="Whether anyone has a stage of care or a load")
    total: CascadeCounts
    sites: dict[str, CascadeCounts] = Field(description="Empty, or else they add up to the total")

    @property
    def steps(self) -> list[str]:
        """The steps of which the network can tell."""
        return [step for step in STEPS if step != "on_treatment" or self.records_treatment]

    @property
    def titles(self) -> dict[str, str]:
        """What a page calls each count."""
        return _TITLES if self.is_of_contacts else _TITLES_FOR_EVERYONE


def cascade_of(network: Network) -> Cascade:
    """The cascade of the contacts whom index clients named, or of everyone if nobody is known to
    have named anyone. Each person counts once, at their own site."""
    groups, evidence = _people_in_each_count(network), network.evidence
    sites = {}
    if network.sites is not None and any(network.sites.values):
        cells = _largest_sites(network.sites)
        counts = {
            name: np.bincount(cells.codes[who], minlength=len(cells.values))
            for name, who in groups.items()
        }
        sites = {
            site: CascadeCounts(**{name: column[code] for name, column in counts.items()})
            for code, site in enumerate(cells.values)
            if counts["people"][code]
        }
    in_order = sorted(sites, key=lambda site: (site in (NOT_RECORDED, ALL_OTHERS), site.casefold()))
    return Cascade(
        is_of_contacts=bool(network.contacts.has_named.any()),
        records_treatment=bool(evidence.care.any() or evidence.has_load.any()),
        total=CascadeCounts(**{name: who.sum() for name, who in groups.items()}),
        sites={site: sites[site] for site in in_order},
    )


def _people_in_each_count(network: Network) -> dict[str, Mask]:
    status, needs, people = network.status, network.needs, len(network.ids)
    clients, contacts = network.contacts.namings
    is_here = network.evidence.departure == 0
    named = is_here & mask_of(contacts, people) if len(contacts) else is_here
    is_suppressed = status == Status.SUPPRESSED
    has_started = np.isin(network.evidence.current_care, [Care.STARTED, Care.ON_TREATMENT])
    # As for the needs, a viral load is taken to follow treatment.
    is_treated = is_suppressed | needs[Need.HIGH_LOAD] | (needs[Need.NO_LOAD] & has_started)
    return {
        "people": np.ones(people, np.bool_),
        "index_clients": is_here & mask_of(clients, people),
        "named": named,
        "tested": named & (status != Status.UNKNOWN),
        "positive": named & (is_suppressed | (status == Status.UNSUPPRESSED)),
        "on_treatment": named & is_treated,
        "suppressed": named & is_suppressed,
        **{need.value: who for need, who in needs.items()},
    }


def _largest_sites(sites: Labels) -> Labels:
    """Each person's site, with one name for all but the largest, and one for a blank."""
    names = [name or NOT_RECORDED for name in sites.values]
    for code in np.argsort(-np.bincount(sites.codes), kind="stable")[_MOST_SITES:]:
        names[code] = ALL_OTHERS
    return sites.renamed(names)
