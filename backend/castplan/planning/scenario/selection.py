"""Sample the selection worlds, and let each method choose its plan on them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from castplan.arrays import Mask
from castplan.core.exposures.sampling import Sampler
from castplan.core.exposures.weighing import Weighed, with_exact_parts
from castplan.core.exposures.weighted_sets import Exposures
from castplan.core.methods.cast import cast
from castplan.core.methods.cast_plus import BoundedPlan, upper_bound
from castplan.core.methods.cast_plus_constrained import cast_plus_within
from castplan.core.methods.degree import highest
from castplan.core.methods.greedy import greedy
from castplan.core.methods.influence import influence_maximisation
from castplan.core.methods.random import at_random
from castplan.core.methods.sandimin import sandimin
from castplan.core.simulation.batches import Tick, ignore, part_of
from castplan.core.simulation.streams import Purpose, stream
from castplan.core.simulation.worlds import BLOCK
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.sample_size import requested_worlds
from castplan.planning.problem.terms import Rule
from castplan.planning.problem.transmission import coins_for
from castplan.planning.progress import Watcher, stage, unwatched
from castplan.planning.schemas.methods import Method
from castplan.text.wording import counted, duration

_MOST_VALIDATION_WORLDS = 2_048
_WORLDS_WORTH_A_FORECAST = 10_000


@dataclass(frozen=True)
class Sample:
    """A problem's selection worlds, with weights that allow for support that fails."""

    problem: Problem
    exposures: Exposures
    unit: float  # the weight of one infection
    worlds: int  # 0 if all is exact

    def best_plan(
        self, starts: Sequence[Mask] = (), *, without: Sequence[Rule] = (), tick: Tick = ignore
    ) -> BoundedPlan:
        return cast_plus_within(
            self.exposures, self.problem.terms.constraints(without), starts, tick
        )


@dataclass(frozen=True)
class Selection:
    plans: dict[str, Mask]
    recommended: str
    bound: int  # on what any allowed plan averts in the sample


def draw_sample(problem: Problem, watcher: Watcher = unwatched, *, thinning: int = 1) -> Sample:
    """`thinning` divides the number of worlds, for work that draws many samples."""
    worlds = requested_worlds(problem.network.summary, problem.settings)
    if worlds is None and problem.graph.is_exact:
        tick = stage(watcher, 0, 1, "Working out every cluster exactly")
        return Sample(problem, *weigh(problem, Purpose.SELECTION, 0, tick), worlds=0)
    sampler = _sampler(problem, Purpose.SELECTION)
    worlds = worlds or sampler.affordable_worlds()
    worlds = max(min(worlds, 2 * BLOCK), worlds // thinning)
    text = f"Running {counted(worlds, 'simulation')}"
    if worlds > _WORLDS_WORTH_A_FORECAST or problem.settings.epsilon:
        text += f", which should take {duration(_forecast(sampler, worlds, problem.threads))}"
    weighed = _weigh(problem, sampler, worlds, stage(watcher, 0, 1, text))
    return Sample(problem, *weighed, worlds=worlds)


def weigh(problem: Problem, purpose: Purpose, worlds: int, tick: Tick) -> Weighed:
    """The exposures of the small parts, and of so many worlds of the rest."""
    return _weigh(problem, _sampler(problem, purpose), worlds, tick)


def _sampler(problem: Problem, purpose: Purpose) -> Sampler:
    return Sampler(problem.sampled.graph, stream(problem.settings.seed, purpose))


def _weigh(problem: Problem, sampler: Sampler, worlds: int, tick: Tick) -> Weighed:
    sampled = Weighed(sampler.sample(worlds, threads=problem.threads, tick=tick), max(1, worlds))
    whole = with_exact_parts(problem.graph_for_support, sampled, problem.sampled.candidates)
    coins = coins_for(problem.network, problem.settings, problem.terms)
    return whole.discounted(np.asarray(coins.success))


def _forecast(sampler: Sampler, worlds: int, threads: int) -> float:
    """Seconds, from a short trial. The figure is only shown, so results still repeat."""
    trial = min(worlds, threads * BLOCK * len(sampler.batches(worlds)[0]))
    sampler.sample(1)
    started = time.perf_counter()
    sampler.sample(trial, threads=threads)
    return (time.perf_counter() - started) * worlds / trial


def select(sample: Sample, tick: Tick = ignore, *, starts: Sequence[Mask] = ()) -> Selection:
    """cast-plus starts from the other plans. Without it, the one that does best is recommended.

    Only cast-plus can honour a money budget or a rule, or plan PrEP, so then it always runs.
    """
    exposures, terms = sample.exposures, sample.problem.terms
    methods = sample.problem.settings.methods
    others = [method for method in methods if method != "cast-plus"]
    first_half, second_half = part_of(tick, 0, 2), part_of(tick, 1, 2)
    plans: dict[str, Mask] = {}
    for done, method in enumerate(others):
        method_tick = part_of(first_half, done, len(others))
        plans[method] = _paper_plan(method, sample, terms.affordable_places, method_tick)
    if "cast-plus" in methods or terms.beyond_head_count or terms.prep:
        starts = [*starts, *plans.values(), *terms.own_plans.values()]
        best = sample.best_plan(starts, tick=second_half)
        all_plans = {"cast-plus": best.plan, **plans, **terms.own_plans}
        return Selection(all_plans, "cast-plus", best.bound)
    recommended = max(plans, key=lambda method: exposures.averted(plans[method]))
    bound = upper_bound(exposures, terms.places)
    return Selection(plans | terms.own_plans, recommended, bound)


def _paper_plan(method: Method, sample: Sample, budget: int, tick: Tick) -> Mask:
    problem = sample.problem
    tick(0)
    match method:
        case "cast":
            return cast(sample.exposures, budget, tick)
        case "greedy":
            return greedy(sample.exposures, budget)
        case "im":
            return influence_maximisation(sample.exposures, budget)
        case "degree":
            return highest(problem.degrees, budget)
        case "random":
            return at_random(problem.graph.candidates, budget, problem.settings.seed)
    return sandimin(
        problem.graph,
        sample.exposures,
        budget,
        seed=problem.settings.seed,
        worlds=min(sample.worlds, _MOST_VALIDATION_WORLDS),
        threads=problem.threads,
        tick=tick,
    )
