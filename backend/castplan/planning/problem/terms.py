"""What a plan must keep to, as constraints on the people who could be helped."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from castplan.arrays import Floats, Ints, Mask
from castplan.core.search.constraints import Constraints
from castplan.text.facts import Fact


class Rule(NamedTuple):
    field: str  # the setting that it comes from
    says: Fact
    constraints: Constraints


@dataclass(frozen=True)
class PrepTerms:
    """People are numbers in the network. Once the list is chosen, nobody is `eligible`."""

    eligible: Ints
    chosen: Ints
    places: int
    head_count: Rule
    cost: float | None  # for each person

    @property
    def spent(self) -> float:
        return len(self.chosen) * (self.cost or 0)


@dataclass(frozen=True)
class Terms:
    """A plan is a mask over the *recipients*: the candidates, then anyone eligible for PrEP."""

    candidates: Ints  # their numbers in the network
    places: int
    success: Floats  # each candidate's chance of suppression with support
    anyway: Floats  # and without it
    costs: Floats | None
    head_count: Rule
    money: Rule | None
    affordable_places: int  # for the paper's methods: what the money buys at the average cost
    rules: list[Rule]
    own_plans: dict[str, Mask]
    notes: list[Fact]
    prep: PrepTerms | None

    @cached_property
    def recipients(self) -> Ints:
        return np.r_[self.candidates, self.prep.eligible] if self.prep else self.candidates

    @property
    def is_prep(self) -> Mask:
        return np.arange(len(self.recipients)) >= len(self.candidates)

    @property
    def on_prep(self) -> Ints:
        """Those on a PrEP list that is already chosen."""
        return self.prep.chosen if self.prep else self.candidates[:0]

    @property
    def spent_on_prep(self) -> float:
        return self.prep.spent if self.prep else 0

    @property
    def beyond_head_count(self) -> list[Rule]:
        """All that the paper's methods take no account of."""
        return [self.money, *self.rules] if self.money else self.rules

    def constraints(self, without: Iterable[Rule] = ()) -> Constraints:
        waived = {id(rule) for rule in without}
        rules = [self.head_count, *self.beyond_head_count]
        if self.prep and len(self.prep.eligible):
            rules.append(self.prep.head_count)
        return Constraints.all_of([rule.constraints for rule in rules if id(rule) not in waived])

    def given_prep(self, plan: Mask) -> "Terms":
        """What is left to choose, which is only support, once this plan's PrEP list is fixed."""
        if self.prep is None:
            return self
        is_prep = self.is_prep
        on_prep = plan & is_prep

        def narrowed(rule: Rule) -> Rule:
            matrix, ceiling = rule.constraints.matrix[:, ~is_prep], rule.constraints.slack(on_prep)
            if (
                len(ceiling) == 1
            ):  # Equal costs then become a head count, which is quicker to solve.
                return rule._replace(constraints=Constraints.row(matrix.toarray()[0], ceiling[0]))
            return rule._replace(constraints=Constraints(matrix, ceiling))

        money = narrowed(self.money) if self.money else None
        return replace(
            self,
            head_count=narrowed(self.head_count),
            money=money,
            affordable_places=_affordable(self.places, money),
            rules=[narrowed(rule) for rule in self.rules],
            prep=replace(self.prep, eligible=self.candidates[:0], chosen=self.recipients[on_prep]),
        )


def _affordable(places: int, money: Rule | None) -> int:
    if money is None or not (total_cost := int(money.constraints.matrix.sum())):
        return places
    return min(places, int(money.constraints.ceiling[0]) * money.constraints.people // total_cost)
