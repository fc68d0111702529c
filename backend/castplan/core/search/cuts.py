"""Exact answers from minimum cuts: whom to treat if each place has a price instead of a limit."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from castplan.arrays import Ints, Mask, mask_of
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.simulation.batches import Tick, ignore


def best_at_price(exposures: Exposures, price: Fraction) -> Mask:
    """The smallest plan S that maximises averted(S) - price * |S|."""
    return best_at_prices(exposures, np.full(exposures.people, price.numerator), price.denominator)


def best_at_prices(exposures: Exposures, prices: Ints, denominator: int = 1) -> Mask:
    """The same, where person v costs prices[v] / denominator. A price may be below zero."""
    plan, people = exposures.nobody, np.arange(exposures.people)
    # Most people are settled by their least and greatest possible worth, and each one who is
    # settled tightens those limits for the rest. The cut decides only among those who are left.
    while len(people):
        whole_price = prices[people] // denominator
        surely_in = exposures.alone > whole_price
        undecided = ~surely_in & (exposures.reach() > whole_price)
        if undecided.all():
            plan[people[_heaviest_closure(exposures, prices[people], denominator)]] = True
            break
        plan[people[surely_in]] = True
        people = people[undecided]
        exposures, _ = exposures.narrow(undecided, surely_in)
    return plan


def _heaviest_closure(exposures: Exposures, prices: Ints, denominator: int) -> Mask:
    """Picard's reduction: a set earns its weight, but requires its base and its own members."""
    people, sets = exposures.people, len(exposures.base)
    source, sink = sets, sets + 1
    earns = exposures.weight * denominator
    unlimited = int(earns.sum()) + 1
    needing, needed = exposures.requirements()

    flow = SimpleMaxFlow()
    for tails, heads, capacities in (
        (source, np.arange(people), prices - earns[:people]),
        (needed, needing, unlimited),
        (np.arange(people, sets), sink, earns[people:]),
    ):
        flow.add_arcs_with_capacity(*np.broadcast_arrays(tails, heads, capacities))
    if (status := flow.solve(source, sink)) != SimpleMaxFlow.OPTIMAL:
        raise ArithmeticError(f"The maximum flow failed: {status}")
    return mask_of(np.array(flow.get_sink_side_min_cut()), sink + 1)[:people]


class Hull(NamedTuple):
    """Nested plans, each the best of its size. No plan lies above the line between two of them."""

    order: Ints  # each of the plans is the first so many people of this order
    sizes: Ints
    averted: Ints

    def around(self, budget: int) -> tuple[Mask, Mask]:
        """The largest of the plans within the budget, and the smallest that uses all of it."""
        below, above = self._corners(budget)
        size = len(self.order)
        return mask_of(self.order[: self.sizes[below]], size), mask_of(
            self.order[: self.sizes[above]], size
        )

    def bound(self, budget: int) -> int:
        """The most that any plan can avert, for a budget at which the hull was traced."""
        below, above = self._corners(budget)
        rise = int(self.averted[above] - self.averted[below])
        run = max(1, int(self.sizes[above] - self.sizes[below]))
        return int(self.averted[below]) + rise * (budget - int(self.sizes[below])) // run

    def _corners(self, budget: int) -> tuple[int, int]:
        below = np.searchsorted(self.sizes, budget, side="right") - 1
        return int(below), int(np.searchsorted(self.sizes, budget))


def trace_hull(exposures: Exposures, budgets: Ints, tick: Tick = ignore) -> Hull:
    """The upper hull of (size, averted) over all plans, exact on either side of these budgets.

    Between two known corners, price a place at the slope of the line that joins them. The best
    plan at that price is a new corner, or else proves that there is none (Eisner and Severance).
    """
    layers: list[Ints] = []
    gains: list[int] = []
    spans = [(exposures, np.arange(exposures.people))] if exposures.people else []
    size = 0
    while spans:
        tick(size / exposures.people)
        span, people = spans.pop()
        inner = span.nobody
        if np.any((size < budgets) & (budgets < size + span.people)):
            inner = best_at_price(span, Fraction(span.total, span.people))
        if inner.any():
            spans.append((span.narrow(~inner, inner)[0], people[~inner]))
            spans.append((span.narrow(inner)[0], people[inner]))
        else:
            layers.append(people)
            gains.append(span.total)
            size += span.people
    return Hull(
        order=np.concatenate([np.arange(0), *layers]),
        sizes=np.cumsum([0, *map(len, layers)]),
        averted=np.cumsum([0, *gains]),
    )
