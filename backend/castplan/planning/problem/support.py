"""What support does and costs for each person, given what they need."""

from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, Mask
from castplan.errors import InputError
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.needs import Need
from castplan.network.subgroups import per_person_figures
from castplan.planning.problem.named import numbers_of
from castplan.planning.schemas.defaults import DEFAULTS, FEWEST_LOADS_FOR_A_SHARE
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.statements import Note
from castplan.text.facts import Count, Fact


class MeasuredLoads(NamedTuple):
    """Counts of the people who are here, have a load, and have not interrupted treatment."""

    high: int
    low: int

    @classmethod
    def of(cls, network: Network) -> "MeasuredLoads":
        evidence, threshold = network.evidence, network.choices.viral_load_threshold
        is_here = np.isin(network.status, [Status.SUPPRESSED, Status.UNSUPPRESSED])
        counted = is_here & ~network.needs[Need.INTERRUPTED]
        return cls(
            high=int(np.sum(counted & evidence.has_high_load(threshold))),
            low=int(np.sum(counted & evidence.has_low_load(threshold))),
        )

    @property
    def are_enough(self) -> bool:
        return self.high + self.low >= FEWEST_LOADS_FOR_A_SHARE


def no_load_unsuppressed(network: Network, settings: Settings) -> float:
    """The chance that someone with no load is unsuppressed: as given, or else as measured."""
    if settings.no_load_unsuppressed is not None:
        return settings.no_load_unsuppressed
    loads = MeasuredLoads.of(network)
    return loads.high / (loads.high + loads.low) if loads.are_enough else 1


def needs_a_test_first(network: Network) -> Mask:
    """Those with no load, unless they are off treatment, which no test has to show."""
    is_off_treatment = network.needs[Need.INTERRUPTED] | network.needs[Need.NOT_STARTED]
    return ~network.evidence.has_load & ~is_off_treatment


def by_need(network: Network, settings: Settings, name: str, otherwise: float | None) -> Floats:
    """For each person in the network, their need's own value of a setting. None becomes NaN."""
    values = np.full(len(network.ids), otherwise, np.float64)
    for need, value in settings.needs.given(name).items():
        values[network.needs[need]] = value
    return values


def suppressed_with_support(network: Network, candidates: Ints, settings: Settings) -> Floats:
    """Each candidate's chance: by their id, or their column, or their need, or as for everyone."""
    rate, own = settings.success_rate, np.full(len(network.ids), np.nan)
    own[candidates] = per_person_figures(network, "success_rate", candidates, highest=1)
    if isinstance(rate, dict):
        own[numbers_of(network, rate, "success_rate")] = list(rate.values())
        rate = DEFAULTS["success_rate"].on(settings.basis)
    usual = by_need(network, settings, "success_rate", rate)
    return np.where(np.isnan(own), usual, own)[candidates]


def support_costs(
    network: Network, candidates: Ints, settings: Settings, notes: list[Fact] | None
) -> Floats | None:
    """Each candidate's cost: their own, or their need's, or everyone's. None unless all have one.

    Given `notes`, a missing cost is filled in and noted where it would have been refused.
    """
    usual = by_need(network, settings, "cost_per_person", settings.cost_per_person)[candidates]
    try:
        costs = per_person_figures(network, "cost", candidates, highest=1e12)
    except InputError:
        if (
            settings.money_budget is None
            and settings.cost_per_person is None
            and np.isnan(usual).all()
        ):
            # Nothing depends on them, so a column of other things called "cost" is fine.
            return None
        raise
    costs = np.where(np.isnan(costs), usual, costs)
    lacking = int(np.isnan(costs).sum())
    if lacking and settings.money_budget is not None:
        if notes is not None and lacking < len(costs):
            notes.append(Note.AVERAGE_COST_ASSUMED.fact(people=Count(count=lacking)))
            return np.nan_to_num(costs, nan=round(float(np.nanmean(costs)), 2))
        raise InputError(
            "A money budget needs a cost for everyone who could be supported, and the network "
            "gives none for some or all of them. Set cost_per_person.",
            "cost_per_person",
        )
    return None if lacking or not len(costs) else costs
