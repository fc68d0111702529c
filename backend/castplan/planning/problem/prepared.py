"""A network and settings, made ready for the core."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from castplan.arrays import Floats, Ints, Mask, mask_of
from castplan.core.simulation.batches import Tick, all_cores, ignore
from castplan.core.simulation.graph import Graph
from castplan.core.simulation.projection import PROJECTION_WORLDS, project
from castplan.core.simulation.streams import Purpose, stream
from castplan.errors import InputError
from castplan.network.model import Network
from castplan.planning.problem.rules import Terms, terms_for
from castplan.planning.problem.transmission import Arcs, assumed_arcs, transmission_graph
from castplan.planning.schemas.settings import Settings

Name = TypeVar("Name")


@dataclass(frozen=True)
class Projected(Generic[Name]):
    """New infections in each world: with nobody supported, and under each plan."""

    untreated: Ints
    left: dict[Name, Ints]
    risks: Floats  # a column for each person

    def averted(self, plan: Name) -> Ints:
        return self.untreated - self.left[plan]


@dataclass(frozen=True)
class Problem:
    network: Network
    settings: Settings
    terms: Terms
    arcs: Arcs
    threads: int

    @classmethod
    def of(cls, network: Network, settings: Settings, threads: int | None = None) -> "Problem":
        if threads is not None and threads < 1:
            raise InputError("threads must be at least 1.", "threads")
        arcs = assumed_arcs(network, settings.transmission, settings.seed)
        return cls(network, settings, terms_for(network, settings), arcs, threads or all_cores())

    def with_arcs(self, arcs: Arcs) -> "Problem":
        return replace(self, arcs=arcs)

    @cached_property
    def graph(self) -> Graph:
        transmission = self.settings.transmission
        return transmission_graph(self.network, self.arcs, transmission, self.terms.success)

    @property
    def nobody(self) -> Mask:
        return np.zeros(len(self.terms.candidates), np.bool_)

    @property
    def degrees(self) -> Ints:
        """Each candidate's number of contacts."""
        ends = np.concatenate([self.arcs.first, self.arcs.second])
        return np.bincount(ends, minlength=len(self.network.ids))[self.terms.candidates]

    def ids(self, candidates: Ints) -> list[str]:
        return [self.network.ids[person] for person in self.terms.candidates[candidates].tolist()]

    def plan_of(self, ids: Iterable[str]) -> Mask:
        """Those of these people who are candidates here."""
        known = [number for person in ids if (number := self.network.number_of(person)) is not None]
        return mask_of(np.array(known, np.intp), len(self.network.ids))[self.terms.candidates]

    def project(
        self, plans: Mapping[Name, Mask], *, with_risks: bool = False, tick: Tick = ignore
    ) -> Projected[Name]:
        """All on the same fresh worlds. The risks are with no plan, and with the first."""
        projection = project(
            self.graph,
            [self.nobody, *plans.values()],
            key=stream(self.settings.seed, Purpose.PROJECTION),
            worlds=self.settings.projection_samples or PROJECTION_WORLDS,
            tallied=2 if with_risks else 0,
            may_stop_early=self.settings.projection_samples is None,
            threads=self.threads,
            tick=tick,
        )
        untreated, *left = projection.infections
        risks = np.zeros((len(projection.risks), len(self.network.ids)))
        risks[:, self.graph.people] = projection.risks
        return Projected(untreated, dict(zip(plans, left, strict=True)), risks)
