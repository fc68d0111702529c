"""Linear constraints on a plan: a row for each budget, floor, cap or list of people."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, linprog, milp
from scipy.sparse import csr_array, vstack

from castplan.arrays import Floats, Ints, Mask, mask_of

_PEOPLE_NEAR_THE_MARGIN = 120
_NODES_FOR_A_LINEAR_CHOICE = 200
_INFEASIBLE = 2


class Constraints(NamedTuple):
    """A plan x is allowed if matrix @ x <= ceiling. All entries are whole numbers."""

    matrix: csr_array
    ceiling: Ints

    @classmethod
    def row(cls, coefficients: Ints | Mask, ceiling: int) -> "Constraints":
        divisor = max(1, int(np.gcd.reduce(coefficients.astype(np.int64))))
        row = coefficients.astype(np.int64)[np.newaxis] // divisor
        return cls(csr_array(row), np.array([ceiling // divisor]))

    @classmethod
    def all_of(cls, parts: Sequence["Constraints"]) -> "Constraints":
        matrix = vstack([part.matrix for part in parts], format="csr")
        return cls(matrix, np.concatenate([part.ceiling for part in parts]))

    @property
    def people(self) -> int:
        return int(self.matrix.shape[1])

    def slack(self, plan: Mask) -> Ints:
        return self.ceiling - self.matrix @ plan.astype(np.int64)

    def allow(self, plan: Mask) -> bool:
        return bool(np.all(self.slack(plan) >= 0))

    def is_possible(self) -> bool:
        nobody = np.zeros(self.people, np.bool_)
        return self.allow(nobody) or self.best_for(-np.ones(self.people)) is not None

    def allow_adding(self, plan: Mask) -> Mask:
        """For each person outside the plan, whether the plan with them added is allowed."""
        slack, entries = self.slack(plan), self.matrix.tocoo()
        allowed = ~plan & ~mask_of(entries.col[entries.data > slack[entries.row]], self.people)
        for row in np.flatnonzero(slack < 0):
            allowed &= self.matrix[[row]].toarray()[0] <= slack[row]
        return allowed

    def narrow(self, undecided: Mask, treated: Mask) -> "Constraints":
        """The constraints on the undecided, without the rows that they could not break."""
        matrix, ceiling = self.matrix[:, undecided], self.slack(treated)
        breakable = matrix.maximum(0).sum(axis=1) > ceiling
        return Constraints(matrix[breakable], ceiling[breakable])

    def forced(self) -> tuple[Mask, Mask]:
        """Those who must be in a plan and those who cannot be, going by one row at a time."""
        room = self.ceiling - self.matrix.minimum(0).sum(axis=1)
        entries = self.matrix.tocoo()
        decisive = abs(entries.data) > room[entries.row]
        must, cannot = (decisive & (sign * entries.data > 0) for sign in (-1, 1))
        return mask_of(entries.col[must], self.people), mask_of(entries.col[cannot], self.people)

    def best_for(self, worth: Floats | Ints) -> Mask | None:
        """An allowed plan whose members' worth is high in total, or None if none is allowed."""
        nobody = np.zeros(self.people, np.bool_)
        if not self.people or not len(self.ceiling):
            return np.greater_equal(worth, 0) if self.allow(nobody) else None
        cost = -worth / max(1e-300, float(np.abs(worth).max()))
        relaxed = linprog(cost, self.matrix, self.ceiling, bounds=(0, 1))
        if relaxed.status == _INFEASIBLE:
            return None
        # Only those near the margin need whole-number treatment, unless that leaves no way out.
        if relaxed.success and self.people > _PEOPLE_NEAR_THE_MARGIN:
            margin = abs(relaxed.lower.marginals + relaxed.upper.marginals)
            nearest = np.lexsort((abs(relaxed.x - 0.5), margin))[:_PEOPLE_NEAR_THE_MARGIN]
            free = mask_of(nearest, self.people) | (abs(relaxed.x - 0.5) < 0.499)
            plan = self._whole(cost, free, ~free & (relaxed.x > 0.5), _NODES_FOR_A_LINEAR_CHOICE)
            if plan is not None:
                return plan
        return self._whole(cost, ~nobody, nobody, 100 * _NODES_FOR_A_LINEAR_CHOICE)

    def _whole(self, cost: Floats, free: Mask, treated: Mask, nodes: int) -> Mask | None:
        solved = milp(
            cost[free],
            constraints=LinearConstraint(self.matrix[:, free], ub=self.slack(treated)),
            integrality=1,
            bounds=(0, 1),
            options={"node_limit": nodes, "mip_rel_gap": 1e-3},
        )
        if solved.x is None:
            return None
        plan = treated | mask_of(np.flatnonzero(free)[solved.x > 0.5], self.people)
        return plan if self.allow(plan) else None
