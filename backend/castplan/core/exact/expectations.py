"""What the upstreams of the small parts give: each person's risk, and the weight of each set."""

import numpy as np

from castplan.arrays import Floats, Mask
from castplan.core.compiled import kernel
from castplan.core.exact.upstreams import Upstreams
from castplan.core.exposures.set_table import NO_SET, SetTable, first_free, intern
from castplan.core.simulation.graph import CERTAIN, Graph


@kernel
def exact_risks(graph: Graph, upstreams: Upstreams, plan: Mask) -> tuple[Floats, float]:
    """Under a plan: the chance of infection of each node from `first_exact` on, and how many of
    those infections would have been direct, had nobody been supported."""
    risks, direct = np.zeros(len(graph.first_arc) - 1 - graph.first_exact), 0.0
    for row, person in enumerate(upstreams.person):
        escapes = escapes_both = upstreams.sheltered[row]
        escapes_direct = 1 - graph.outside[person] / CERTAIN if len(graph.outside) else 1.0
        for entry in range(upstreams.start[row], upstreams.start[row + 1]):
            candidate = upstreams.candidate[entry]
            reaches, directly = upstreams.reaches[entry], upstreams.reaches_directly[entry]
            infectious = graph.failures[candidate] / CERTAIN if plan[candidate] else 1.0
            escapes *= 1 - infectious * reaches
            escapes_direct *= 1 - directly
            escapes_both *= 1 - infectious * reaches - (1 - infectious) * directly
        risks[person - graph.first_exact] += upstreams.chance[row] * (1 - escapes)
        direct += upstreams.chance[row] * (1 - escapes_direct - (escapes - escapes_both))
    return risks, direct


def room_for_sets(upstreams: Upstreams) -> tuple[int, int]:
    """The most sets that `add_sets` can add to a table, and the most members."""
    sizes = np.diff(upstreams.start)
    groups = 2**sizes - sizes - 1
    return int(groups.sum()), int(groups @ sizes + sizes.max(initial=0))


@kernel
def add_sets(upstreams: Upstreams, unit: float, table: SetTable) -> None:
    """Add each set of candidates who could reach someone. One infection weighs `unit`.

    Each term is rounded before it is added, so equal people get equal weights in any order.
    """
    for row in range(len(upstreams.person)):
        first, count = upstreams.start[row], upstreams.start[row + 1] - upstreams.start[row]
        for chosen in range(1, 1 << count):
            weight = unit * upstreams.chance[row] * upstreams.sheltered[row]
            space, own = table.members[first_free(table) :], 0
            for index in range(count):
                reaches = upstreams.reaches[first + index]
                if chosen >> index & 1:
                    space[own] = upstreams.candidate[first + index]
                    own += 1
                weight *= reaches if chosen >> index & 1 else 1 - reaches
            if weight >= 0.5:
                number = intern(table, NO_SET, own)
                table.weight[number] += int(weight + 0.5)
