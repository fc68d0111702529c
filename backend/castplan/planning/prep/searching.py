"""Set up the core's search over both kinds of help."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from castplan.arrays import Floats, Ints
from castplan.core.exposures.weighing import sampled_parts
from castplan.core.prep.landscape import Ground, Landscape, ground_of
from castplan.core.prep.pieces import NOBODY, slots_in_a_world
from castplan.core.prep.search import Search
from castplan.core.simulation.batches import Tick, ignore
from castplan.core.simulation.streams import Purpose, stream
from castplan.core.simulation.worlds import BLOCK
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.sample_size import requested_worlds

# A larger network is worth a longer wait, up to what memory allows.
_SLOTS_FOR_ANY_NETWORK = 60_000
_SLOTS_FOR_EACH_NODE = 300
_MOST_SLOTS = 2_500_000
_MOST_WORLDS = 8_192
_CENT = 0.01


def draw_ground(problem: Problem, *, thinning: int = 1, tick: Tick = ignore) -> Ground:
    """`thinning` divides the number of worlds, for work that draws many samples."""
    graph, key = problem.graph, stream(problem.settings.seed, Purpose.PREP)
    worlds = requested_worlds(problem.network.summary, problem.settings)
    if worlds is None:
        rest = sampled_parts(graph).graph
        slots = min(_SLOTS_FOR_ANY_NETWORK + _SLOTS_FOR_EACH_NODE * rest.nodes, _MOST_SLOTS)
        worlds = min(int(slots / max(1, slots_in_a_world(rest, key))), _MOST_WORLDS)
        worlds = max(BLOCK, worlds // BLOCK * BLOCK)
    worlds = max(min(worlds, BLOCK), worlds // thinning)
    recipients = len(problem.terms.recipients)
    return ground_of(
        graph, _recipient_of(problem), recipients, key, worlds, threads=problem.threads, tick=tick
    )


def search_on(
    problem: Problem,
    grounds: Sequence[Ground],
    weights: Sequence[float] = (1,),
    tick: Tick = ignore,
) -> Search:
    ends = _recipient_of(problem)[np.stack([problem.arcs.first, problem.arcs.second])]
    first, second = ends[:, (ends != NOBODY).all(axis=0)]
    both_ways, recipients = (np.r_[first, second], np.r_[second, first]), len(problem.nobody)
    return Search(
        landscape=Landscape(grounds, weights),
        constraints=problem.terms.constraints(),
        costs=np.maximum(costs_of(problem), _CENT) if problem.terms.money else np.ones(recipients),
        turns=problem.claims.turns,
        contacts=csr_array((np.ones(2 * len(first), np.bool_), both_ways), (recipients,) * 2),
        tick=tick,
    )


def costs_of(problem: Problem) -> Floats:
    """For each recipient, with 0 where no cost is given."""
    terms = problem.terms
    costs = np.full(len(terms.recipients), problem.settings.prep.cost_per_person or 0.0)
    costs[~terms.is_prep] = 0 if terms.costs is None else terms.costs
    return costs


def _recipient_of(problem: Problem) -> Ints:
    numbers = np.full(len(problem.network.ids), NOBODY)
    numbers[problem.terms.recipients] = np.arange(len(problem.terms.recipients))
    return numbers
