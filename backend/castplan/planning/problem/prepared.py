"""A network and settings, made ready for the core."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from castplan.arrays import Floats, Ints, Mask, mask_of
from castplan.core.exact.upstreams import with_small_parts_exact
from castplan.core.exposures.weighing import SampledParts, sampled_parts
from castplan.core.prep.tables import with_tables_affordable
from castplan.core.simulation.batches import Tick, all_cores, ignore
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.projection import PROJECTION_WORLDS, Infections, project
from castplan.core.simulation.streams import Purpose, stream
from castplan.errors import InputError
from castplan.network.model import Network
from castplan.network.needs import Need
from castplan.network.pairs import Pairs
from castplan.planning.problem.giving_way import before_their_prep
from castplan.planning.problem.named import settings_by_shown_id, standing_by_shown_id
from castplan.planning.problem.rules import terms_for
from castplan.planning.problem.terms import Terms
from castplan.planning.problem.transmission import (
    Arcs,
    assumed_arcs,
    at_risk,
    coins_for,
    prep_protection,
    transmission_graph,
    viral_loads,
)
from castplan.planning.problem.turns import Claims, lottery_tickets
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing

Name = TypeVar("Name")


class Helped(NamedTuple):
    """A whole plan, whatever the terms: the unsuppressed in it get support, and the rest PrEP."""

    people: Ints  # their numbers in the network


@dataclass(frozen=True)
class Projected(Generic[Name]):
    """New infections with nobody supported, and under each plan."""

    untreated: Infections
    left: dict[Name, Infections]
    # If they were asked for, these have a row with no plan and a row with the first plan.
    risks: Floats  # a column for each person
    direct: Floats  # the infections that are direct with no plan

    def averted(self, plan: Name) -> Infections:
        return self.untreated - self.left[plan]


@dataclass(frozen=True)
class Problem:
    network: Network
    settings: Settings  # with the protection of PrEP filled in, and each person's shown id
    terms: Terms
    arcs: Arcs
    threads: int
    holding: Collection[str] = ()  # the ids of those who already hold a place
    standing: Standing | None = None
    layout: Graph | None = None  # of a problem that differs from this one only in its chances

    @classmethod
    def of(
        cls,
        network: Network,
        settings: Settings,
        threads: int | None = None,
        *,
        standing: Standing | None = None,
    ) -> "Problem":
        if threads is not None and threads < 1:
            raise InputError("threads must be at least 1.", "threads")
        settings = settings.with_value("prep.protection", prep_protection(network, settings))
        settings = settings_by_shown_id(network, settings)
        standing = standing and standing_by_shown_id(network, standing)
        if standing and settings.plans_prep:
            network = before_their_prep(network, standing.holding_prep)
        arcs = assumed_arcs(network, settings.transmission, settings.seed)
        terms = terms_for(network, settings, standing)
        return cls(
            network,
            settings,
            terms,
            arcs,
            threads or all_cores(),
            [*standing.holding, *standing.holding_prep] if standing else (),
            standing,
        )

    def with_arcs(self, arcs: Arcs) -> "Problem":
        return replace(self, arcs=arcs, layout=None)

    def given_prep(self, plan: Mask) -> "Problem":
        """The choice of support that is left once this plan's PrEP list is fixed."""
        return replace(self, terms=self.terms.given_prep(plan), layout=self.graph)

    def held_by(self, ids: Collection[str]) -> "Problem":
        return replace(self, holding=ids)

    @cached_property
    def graph(self) -> Graph:
        if self.layout is not None:
            coins = coins_for(self.network, self.settings, self.terms)
            return self.layout.with_chances(self.arcs.probabilities.ravel(), coins)
        graph = transmission_graph(self.network, self.arcs, self.settings, self.terms)
        if self.settings.samples_everything:
            return graph
        graph = with_small_parts_exact(graph)
        return with_tables_affordable(graph) if self.terms.prep else graph

    @cached_property
    def graph_for_support(self) -> Graph:
        """With any PrEP list that is already chosen in place."""
        return self.graph.with_prep(self._nodes(self.terms.on_prep))

    @cached_property
    def sampled(self) -> SampledParts:
        return sampled_parts(self.graph_for_support)

    @property
    def nobody(self) -> Mask:
        return np.zeros(len(self.terms.recipients), np.bool_)

    @property
    def degrees(self) -> Ints:
        """Each candidate's number of contacts."""
        ends = np.concatenate([self.arcs.first, self.arcs.second])
        return np.bincount(ends, minlength=len(self.network.ids))[self.terms.candidates]

    @cached_property
    def contacts_at_risk(self) -> Ints:
        """For each candidate: their recorded contacts, of those that take part, who are at risk."""
        pairs = Pairs(self.arcs.first, self.arcs.second)
        first, second = pairs.only(pairs.among(Pairs(*self.network.contacts.pairs)))
        exposed = at_risk(self.network, self.settings.transmission)
        ends = np.concatenate([first[exposed[second]], second[exposed[first]]])
        return np.bincount(ends, minlength=len(self.network.ids))[self.terms.candidates]

    def having(self, need: Need) -> Mask:
        """The candidates with this need."""
        return self.network.needs[need][self.terms.candidates]

    @property
    def loads(self) -> Floats:
        return viral_loads(self.network)[self.terms.recipients]

    @cached_property
    def claims(self) -> Claims:
        everyone = self.ids(np.arange(len(self.terms.recipients)))
        tickets = lottery_tickets(everyone, self.settings.seed)
        return Claims(self.plan_of(self.holding), self.loads, tickets)

    def ids(self, recipients: Ints) -> list[str]:
        return [self.network.ids[person] for person in self.terms.recipients[recipients].tolist()]

    def plan_of(self, ids: Iterable[str]) -> Mask:
        """Those of these people who are recipients here."""
        return self.named(ids)[self.terms.recipients]

    def named(self, ids: Iterable[str]) -> Mask:
        """Those of these people who are in the network."""
        known = [number for person in ids if (number := self.network.number_of(person)) is not None]
        return mask_of(np.array(known, np.intp), len(self.network.ids))

    def helped(self, plan: Mask) -> Helped:
        return Helped(np.r_[self.terms.recipients[plan], self.terms.on_prep])

    def project(
        self, plans: Mapping[Name, Mask | Helped], *, with_risks: bool = False, tick: Tick = ignore
    ) -> Projected[Name]:
        """All on the same fresh worlds. Where all is exact, the seed has nothing to decide."""
        projection = project(
            self.graph,
            [np.zeros(self.graph.candidates, np.bool_), *map(self._on_the_graph, plans.values())],
            key=stream(0 if self.graph.is_exact else self.settings.seed, Purpose.PROJECTION),
            worlds=self.settings.projection_samples or PROJECTION_WORLDS,
            tallied=2 if with_risks else 0,
            may_stop_early=self.settings.projection_samples is None,
            threads=self.threads,
            tick=tick,
        )
        untreated, *left = projection.infections
        risks = np.zeros((len(projection.risks), len(self.network.ids)))
        risks[:, self.graph.people] = projection.risks
        return Projected(untreated, dict(zip(plans, left, strict=True)), risks, projection.direct)

    def _on_the_graph(self, plan: Mask | Helped) -> Mask:
        if isinstance(plan, Helped):
            return self._nodes(plan.people)
        return self._nodes(self.helped(plan).people) if self.terms.prep else plan

    def _nodes(self, people: Ints) -> Mask:
        return mask_of(people, len(self.network.ids))[self.graph.people]
