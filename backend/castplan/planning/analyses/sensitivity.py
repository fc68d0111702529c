"""How sure is a list? Plan again under other assumptions, and score every plan under each.

The cases do not depend on each other, so a service may run them in parts, on different workers.
"""

from collections import Counter

import numpy as np

from castplan.arrays import Mask
from castplan.core.exposures.weighted_sets import pooled
from castplan.core.methods.cast_plus_constrained import cast_plus_within
from castplan.core.methods.cast_plus_with_prep import best_with_prep, in_turn
from castplan.core.prep.search import Search
from castplan.core.search.equals import settle
from castplan.network.needs import Need
from castplan.planning.analyses.cases import Case, cases_for
from castplan.planning.prep.searching import draw_ground, search_on
from castplan.planning.problem.prepared import Problem
from castplan.planning.progress import Watcher, stage, unwatched, within
from castplan.planning.scenario.estimates import estimate
from castplan.planning.scenario.selection import draw_sample
from castplan.planning.scenario.ties import settle_ties
from castplan.planning.schemas.sensitivity import (
    PARTS,
    CaseResult,
    Frequency,
    RobustPlan,
    Sensitivity,
)

_THINNING_FOR_A_CASE = 2
_EFFORT_WITH_PREP = 0.5
_NEXT_TO_NOTHING = 1e-7

# The ids in the best plan for each case, by the case's number.
CasePlans = dict[int, list[str]]


def plan_part(problem: Problem, chosen: list[str], part: int, watcher: Watcher) -> CasePlans:
    """The best plan for each case of one part, if that case were the truth.

    Those on the list come first among equals, so a case changes it only where that averts more.
    """
    cases = cases_for(problem.held_by(chosen))
    numbers, plans = range(part, len(cases), PARTS), {}
    for done, number in enumerate(numbers):
        watching = within(watcher, done / len(numbers), (done + 1) / len(numbers))
        best = _best_under(cases[number].problem(), problem.plan_of(chosen), watching)
        plans[number] = problem.ids(np.flatnonzero(best))
    return plans


def _best_under(variant: Problem, chosen: Mask, watcher: Watcher) -> Mask:
    if variant.terms.prep:
        ground = draw_ground(variant, thinning=_THINNING_FOR_A_CASE)
        search = search_on(variant, [ground], tick=stage(watcher, 0.4, 0.4, "Choosing a plan"))
        return _replanned(search, [chosen, variant.nobody], variant)
    sample = draw_sample(variant, within(watcher, 0, 0.4), thinning=_THINNING_FOR_A_CASE)
    best = sample.best_plan([chosen], tick=stage(watcher, 0.4, 1, "Choosing a plan"))
    return settle_ties(sample, best.plan).plan


def _replanned(search: Search, starts: list[Mask], problem: Problem) -> Mask:
    """The first start stays, unless another plan of support and PrEP averts more."""
    best = best_with_prep(search, starts, effort=_EFFORT_WITH_PREP).plan
    search.landscape.move_to(starts[0])
    if search.constraints.allow(starts[0]) and search.landscape.move_to(best) < _NEXT_TO_NOTHING:
        return starts[0]
    is_prep = problem.terms.is_prep
    return in_turn(search, in_turn(search, best, is_prep), ~is_prep)


def summarise(
    problem: Problem, chosen: list[str], case_plans: CasePlans, watcher: Watcher = unwatched
) -> Sensitivity:
    problem = problem.held_by(chosen)
    plan, cases = problem.plan_of(chosen), cases_for(problem)
    planned = [(cases[n], problem.plan_of(ids)) for n, ids in sorted(case_plans.items())]
    across_cases = _best_with_prep_across_cases if problem.terms.prep else _best_across_cases
    robust, is_prep = (
        across_cases(problem, plan, planned, within(watcher, 0, 0.7)),
        problem.terms.is_prep,
    )
    results = []
    for done, (case, best) in enumerate(planned):
        watcher(0.7 + 0.3 * done / len(planned), "Testing the plans under each assumption")
        results.append(_result(case, chosen=plan, best=best, robust=robust, is_prep=is_prep))
    # How often someone is chosen for PrEP would rank them by risk, so only support is counted.
    supported = [problem.ids(np.flatnonzero(best & ~is_prep)) for _, best in planned]
    times = Counter(person for ids in supported for person in ids)
    recommended = set(problem.ids(np.flatnonzero(plan & ~is_prep)))
    ranked = sorted({*times, *recommended}, key=lambda person: (-times[person], person))
    needs = {p: need for need in Need for p in problem.ids(np.flatnonzero(problem.having(need)))}
    return Sensitivity(
        cases=results,
        frequencies=[
            Frequency(person=p, need=needs[p], times=times[p], recommended=p in recommended)
            for p in ranked
        ],
        robust=RobustPlan(
            people=problem.ids(np.flatnonzero(robust & ~is_prep)),
            prep_people=problem.ids(np.flatnonzero(robust & is_prep)),
            size=int(robust.sum()),
            people_changed=int(np.sum(robust & ~plan)),
        ),
        as_planned=estimate(problem.project({"chosen": plan}).averted("chosen")),
    )


def _result(case: Case, *, chosen: Mask, best: Mask, robust: Mask, is_prep: Mask) -> CaseResult:
    projected = case.problem().project({"chosen": chosen, "best": best, "robust": robust})
    return CaseResult(
        name=case.name,
        setting=case.setting,
        value=case.value,
        no_treatment=estimate(projected.untreated),
        best=estimate(projected.averted("best")),
        chosen=estimate(projected.averted("chosen")),
        loss=estimate(projected.averted("best") - projected.averted("chosen")),
        robust=estimate(projected.averted("robust")),
        people_kept=int(np.sum(chosen & best & ~is_prep)),
    )


def _best_across_cases(
    problem: Problem, chosen: Mask, planned: list[tuple[Case, Mask]], watcher: Watcher
) -> Mask:
    """The plan with the highest average, over the cases, of its share of the case's best."""
    samples = []
    for done, (case, plan) in enumerate(planned):
        watcher(0.5 * done / len(planned), "Pooling the assumptions")
        exposures = draw_sample(case.problem(), thinning=len(planned)).exposures
        exposures, _ = exposures.narrow(~problem.nobody, places=problem.terms.places)
        scale = 2.0**40 / max(1, exposures.averted(plan), exposures.total // 1_000)
        weight = np.rint(exposures.weight * scale).astype(np.int64)
        samples.append(exposures._replace(weight=weight))
    tick = stage(watcher, 0.5, 1, "Choosing the plan that does best across them")
    everything, constraints = pooled(samples).reweighted(1), problem.terms.constraints()
    starts = [chosen, *(plan for _, plan in planned)]
    best = cast_plus_within(everything, constraints, starts, tick).plan
    return settle(everything, constraints, best, problem.claims.turns, np.zeros(len(best))).plan


def _best_with_prep_across_cases(
    problem: Problem, chosen: Mask, planned: list[tuple[Case, Mask]], watcher: Watcher
) -> Mask:
    grounds, weights = [], []
    for done, (case, plan) in enumerate(planned):
        watcher(0.5 * done / len(planned), "Pooling the assumptions")
        ground = draw_ground(case.problem(), thinning=len(planned))
        ground.move_to(plan)
        grounds.append(ground)
        weights.append(1 / max(ground.averted, ground.avertable / 1_000, _NEXT_TO_NOTHING))
    for ground in grounds:
        ground.move_to(chosen)
    tick = stage(watcher, 0.5, 0.5, "Choosing the plan that does best across them")
    return _replanned(search_on(problem, grounds, weights, tick), [chosen, problem.nobody], problem)


def check_sensitivity(
    problem: Problem, chosen: list[str], watcher: Watcher = unwatched
) -> Sensitivity:
    """Every part in turn, and then the summary."""
    plans: CasePlans = {}
    for part in range(PARTS):
        watcher(part / PARTS / 2, f"Planning again under other assumptions, {part + 1} of {PARTS}")
        plans |= plan_part(problem, chosen, part, unwatched)
    return summarise(problem, chosen, plans, within(watcher, 0.5, 1))
