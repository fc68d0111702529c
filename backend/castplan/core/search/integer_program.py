"""The choice of a plan within constraints as an integer program, for samples with few sets."""

import math

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array, hstack

from castplan.arrays import Mask
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.search.constraints import Constraints

# The solver's tolerances are absolute, so the weights are scaled to this total.
_SCALE = 1e7
_SOLVED = 0


def solve_integer_program(
    exposures: Exposures, constraints: Constraints, *, nodes: int
) -> tuple[Mask | None, int]:
    """The best plan that so many nodes of search find, if any, and a bound on all plans."""
    people, sets = exposures.people, len(exposures.base)
    needing, needed = exposures.requirements()
    rows = np.tile(np.arange(len(needed)), 2)
    signs = np.repeat([1.0, -1.0], len(needed))
    requires = csr_array((signs, (rows, np.r_[needing, needed])), shape=(len(needed), sets))
    within = hstack([constraints.matrix, csr_array((len(constraints.ceiling), sets - people))])
    unit = max(1, exposures.total) / _SCALE
    solved = milp(
        -exposures.weight / unit,
        constraints=[
            LinearConstraint(requires, ub=0),
            LinearConstraint(within, ub=constraints.ceiling),
        ],
        integrality=np.arange(sets) < people,
        bounds=(0, 1),
        options={"node_limit": nodes, "mip_rel_gap": 0},
    )
    if solved.x is None or not constraints.allow(plan := solved.x[:people] > 0.5):
        return None, exposures.total
    if solved.status == _SOLVED:
        return plan, exposures.averted(plan)
    return plan, min(exposures.total, math.ceil(-solved.mip_dual_bound * unit * (1 + 1e-6)))
