"""What a list shows of each of its people."""

import math
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from castplan.network.evidence import Status
from castplan.network.labels import Labels
from castplan.network.model import Network
from castplan.network.needs import Need
from castplan.network.pairs import Pairs
from castplan.network.sites import with_sites_from_contacts
from castplan.network.subgroups import attribute_named


class Person(NamedTuple):
    status: Status
    need: Need | None
    site: str
    viral_load: str  # such as "54,000" or "<50"; empty if there is none
    viral_load_date: date | None
    has_low_load: bool
    must_not_contact: bool
    declined_prep: bool


class People:
    def __init__(self, network: Network, by: str | None = None) -> None:
        """`by` names the attribute to take for the site, if not the usual one."""
        self._network, self._by = network, by or network.site_attribute
        self._sites, self._has_load = self._sites_in(network), network.evidence.has_load
        self._has_low_load = network.evidence.has_low_load(network.choices.viral_load_threshold)

    def get(self, person: str) -> Person | None:
        number = self._network.number_of(person)
        return None if number is None else self.numbered(number)

    def numbered(self, number: int) -> Person:
        evidence, load, day = self._network.evidence, "", math.nan
        if self._has_load[number]:
            load = load_in_words(evidence.load_least[number], evidence.load_most[number])
            day = evidence.load_day[number]
        return Person(
            status=Status(self._network.status[number]),
            need=self._network.need_of(number),
            site="" if self._sites is None else self._sites[number],
            viral_load=load,
            viral_load_date=None if math.isnan(day) else date.fromordinal(int(day)),
            has_low_load=bool(self._has_low_load[number]),
            must_not_contact=bool(evidence.must_not_contact[number]),
            declined_prep=bool(evidence.declined_prep[number]),
        )

    def contacts_of(self, person: str) -> dict[str, Person]:
        """Each of their contacts, under every id that the contact has."""
        if (number := self._network.number_of(person)) is None:
            return {}
        first, last = self._adjacency.indptr[number : number + 2]
        others = self._adjacency.indices[first:last].tolist()
        return {one: self.numbered(n) for n in others for one in self._network.ids_of(n)}

    def site_to_reach(self, person: str) -> str:
        """Their own, or else that of their contacts."""
        number, sites = self._network.number_of(person), self._sites_from_contacts
        return "" if number is None or sites is None else sites[number]

    def _sites_in(self, network: Network) -> Labels | None:
        return attribute_named(network, self._by, "by") if self._by else None

    @cached_property
    def _sites_from_contacts(self) -> Labels | None:
        everyone = np.ones(len(self._network.ids), np.bool_)
        return self._sites_in(with_sites_from_contacts(self._network, everyone))

    @cached_property
    def _adjacency(self) -> csr_array:
        return Pairs(*self._network.contacts.pairs).adjacency(len(self._network.ids))


def load_in_words(least: float, most: float) -> str:
    if not most:
        return "not detected"
    if least == most:
        return f"{least:,.0f}"
    return f">{least:,.0f}" if least else f"<{most:,.0f}"
