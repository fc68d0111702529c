"""How sure is a list? Plan again under other assumptions, and score every plan under each.

The cases do not depend on each other, so a service may run them on different workers.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from castplan.arrays import Mask
from castplan.core.exposures.weighted_sets import pooled
from castplan.core.methods.cast_plus_constrained import cast_plus_within
from castplan.core.simulation.streams import Purpose, stream
from castplan.network.pairs import Pairs, distinct_pairs
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.transmission import Arcs
from castplan.planning.progress import Watcher, stage, unwatched, within
from castplan.planning.scenario.estimates import estimate
from castplan.planning.scenario.selection import draw_sample
from castplan.planning.schemas.sensitivity import (
    CASES,
    CaseResult,
    Frequency,
    RobustPlan,
    Sensitivity,
)

_THINNING_FOR_A_CASE = 2


def _scaled(arcs: Arcs, amount: float, _generator: np.random.Generator) -> Arcs:
    return arcs._replace(probabilities=np.minimum(1, arcs.probabilities * amount))


def _redrawn(arcs: Arcs, _amount: float, generator: np.random.Generator) -> Arcs:
    """Each is drawn evenly from a range centred on it, as wide as 0 and 1 allow."""
    given = arcs.probabilities
    reach = np.minimum(given, 1 - given)
    return arcs._replace(probabilities=given + reach * generator.uniform(-1, 1, given.shape))


def _thinned(arcs: Arcs, amount: float, generator: np.random.Generator) -> Arcs:
    return arcs.only(generator.random(len(arcs.first)) >= amount)


def _with_unrecorded(arcs: Arcs, amount: float, generator: np.random.Generator) -> Arcs:
    """New contacts join people in proportion to their contacts, with typical probabilities."""
    count, ends = round(amount * len(arcs.first)), np.concatenate([arcs.first, arcs.second])
    if not count:
        return arcs
    added = distinct_pairs(generator.choice(ends, count), generator.choice(ends, count))
    added = added.only(~added.among(Pairs(arcs.first, arcs.second)))
    like = generator.integers(len(arcs.first), size=len(added.first))
    return arcs | Arcs(*added, arcs.probabilities[:, like])


_CHANGES: dict[str, Callable[[Arcs, float, np.random.Generator], Arcs]] = {
    "scale": _scaled,
    "redraw": _redrawn,
    "remove": _thinned,
    "add": _with_unrecorded,
}


def under_case(problem: Problem, case: int) -> Problem:
    generator = np.random.default_rng([int(stream(problem.settings.seed, Purpose.CONTACTS)), case])
    _, change, amount = CASES[case]
    return problem.with_arcs(_CHANGES[change](problem.arcs, amount, generator))


def plan_for_case(problem: Problem, chosen: list[str], case: int, watcher: Watcher) -> list[str]:
    """The best plan if this case were the truth."""
    variant = under_case(problem, case)
    sample = draw_sample(variant, within(watcher, 0, 0.4), thinning=_THINNING_FOR_A_CASE)
    best = sample.best_plan(
        [problem.plan_of(chosen)], tick=stage(watcher, 0.4, 1, "Choosing a plan")
    )
    return problem.ids(np.flatnonzero(best.plan))


def summarise(
    problem: Problem, chosen: list[str], case_plans: list[list[str]], watcher: Watcher = unwatched
) -> Sensitivity:
    plan, plans = problem.plan_of(chosen), [problem.plan_of(ids) for ids in case_plans]
    robust = _best_across_cases(problem, plan, plans, within(watcher, 0, 0.7))
    cases = []
    for case, (name, _, _) in enumerate(CASES):
        watcher(0.7 + 0.3 * case / len(CASES), "Testing the plans under each assumption")
        named = {"chosen": plan, "best": plans[case], "robust": robust}
        projected = under_case(problem, case).project(named)
        cases.append(
            CaseResult(
                name=name,
                no_treatment=estimate(projected.untreated),
                best=estimate(projected.averted("best")),
                chosen=estimate(projected.averted("chosen")),
                loss=estimate(projected.averted("best") - projected.averted("chosen")),
                robust=estimate(projected.averted("robust")),
                people_kept=int(np.sum(plan & plans[case])),
            )
        )
    times, recommended = Counter(person for ids in case_plans for person in ids), set(chosen)
    ranked = sorted({*times, *chosen}, key=lambda person: (-times[person], person))
    return Sensitivity(
        cases=cases,
        frequencies=[
            Frequency(person=p, times=times[p], recommended=p in recommended) for p in ranked
        ],
        robust=RobustPlan(
            people=problem.ids(np.flatnonzero(robust)),
            size=int(robust.sum()),
            people_changed=int(np.sum(robust & ~plan)),
        ),
    )


def _best_across_cases(problem: Problem, chosen: Mask, plans: list[Mask], watcher: Watcher) -> Mask:
    """The plan with the highest average, over the cases, of its share of the case's best."""
    samples = []
    for case, plan in enumerate(plans):
        watcher(0.5 * case / len(CASES), "Pooling the assumptions")
        exposures = draw_sample(under_case(problem, case), thinning=len(CASES)).exposures
        exposures, _ = exposures.narrow(~problem.nobody, places=problem.terms.places)
        scale = 2.0**30 / max(1, exposures.averted(plan), exposures.total // 1_000)
        samples.append(
            exposures._replace(weight=np.rint(exposures.weight * scale).astype(np.int64))
        )
    tick = stage(watcher, 0.5, 1, "Choosing the plan that does best across them")
    everything = pooled(samples).reweighted(1)
    return cast_plus_within(everything, problem.terms.constraints(), [chosen, *plans], tick).plan


def check_sensitivity(
    problem: Problem, chosen: list[str], watcher: Watcher = unwatched
) -> Sensitivity:
    """Every case in turn, and then the summary."""
    plans = []
    for case, (name, _, _) in enumerate(CASES):
        watcher(case / len(CASES) / 2, f"Planning again: {name.lower()}")
        plans.append(plan_for_case(problem, chosen, case, unwatched))
    return summarise(problem, chosen, plans, within(watcher, 0.5, 1))
