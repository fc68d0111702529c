"""The whole model, by going through every world. It shares no code with castplan."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod

import numpy as np


@dataclass
class Model:
    """People below `len(success)` are unsuppressed, and the rest are at risk."""

    arcs: dict  # {(tail, head): probability}
    success: list  # each candidate's chance of suppression with support
    anyway: float | list  # and without: for all, or for each
    immune: dict  # for each person at risk: the chance that they cannot be infected
    outside: float

    @classmethod
    def at_random(cls, seed, candidates=3, at_risk=3, arcs=7):
        rng, people = np.random.default_rng(seed), candidates + at_risk
        pairs = [(u, v) for u in range(people) for v in range(candidates, people) if u != v]
        chosen = [pairs[n] for n in rng.choice(len(pairs), arcs, replace=False)]
        return cls(
            arcs={pair: float(rng.choice([1, *rng.random(5)])) for pair in chosen},
            success=rng.uniform(0.4, 1, candidates).tolist(),
            anyway=rng.uniform(0, 0.4),
            immune={v: float(rng.choice([0, rng.random()])) for v in range(candidates, people)},
            outside=float(rng.choice([0, 0.1, 0.3])),
        )

    @cached_property
    def _infections(self):
        """The expected number by (candidates who reach, who directly, how from outside)."""
        found, candidates = Counter(), range(len(self.success))
        fates = [
            [
                ("immune", gone),
                ("outside", (1 - gone) * self.outside),
                ("open", (1 - gone) * (1 - self.outside)),
            ]
            for gone in self.immune.values()
        ]
        coins = [[(arc, p), (None, 1 - p)] for arc, p in self.arcs.items()]
        for world in product(*([side for side in coin if side[1]] for coin in fates + coins)):
            fate = dict(zip(self.immune, (side for side, _ in world), strict=False))
            live = [arc for arc, _ in world[len(fate) :] if arc and fate[arc[1]] != "immune"]
            outside = {v for v in fate if fate[v] == "outside"}
            reach = [_reached({c}, live) for c in candidates]
            from_outside = _reached(outside, live)
            for v in fate:
                reaching = frozenset(c for c in candidates if v in reach[c])
                directly = frozenset(c for c in candidates if (c, v) in live)
                key = reaching, directly, v in from_outside, v in outside
                found[key] += prod(chance for _, chance in world)
        return found

    def expect(self, plan):
        """Infections left; and of those, how many are direct with nobody supported."""
        left = direct = 0
        anyway = np.broadcast_to(self.anyway, len(self.success))
        # One draw decides both whether someone is suppressed anyway, and whether support works.
        draws = [[a, s - a, 1 - s] for a, s in zip(anyway, self.success, strict=True)]
        for levels in product(range(3), repeat=len(draws)):
            chance = prod(draw[level] for draw, level in zip(draws, levels, strict=True))
            unaided = {c for c, level in enumerate(levels) if level > 0}
            infectious = {c for c in unaided if c not in plan or levels[c] == 2}
            for (reaching, directly, lost, is_outside), weight in self._infections.items():
                if lost or reaching & infectious:
                    left += chance * weight
                    direct += chance * weight * bool(is_outside or directly & unaided)
        return left, direct

    def left_under(self, plan, *, protection):
        """Infections left by a plan that may also hold people at risk, who get PrEP."""
        immune = {v: 1 - (1 - p) * (1 - protection * (v in plan)) for v, p in self.immune.items()}
        on_prep = frozenset(plan) & frozenset(immune), protection
        return self._with_prep.setdefault(on_prep, replace(self, immune=immune)).expect(plan)[0]

    @cached_property
    def _with_prep(self):
        return {}

    def averted(self, plan):
        return self.expect(())[0] - self.expect(plan)[0]


def _reached(start, live):
    reached = set(start)
    while more := {head for tail, head in live if tail in reached} - reached:
        reached |= more
    return reached
