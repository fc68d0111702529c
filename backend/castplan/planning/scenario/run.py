"""Run a scenario: choose plans on one sample of worlds, and project them on a fresh one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from castplan import __version__
from castplan.arrays import Floats, Mask
from castplan.network.model import Network
from castplan.planning.completion import Completed, complete
from castplan.planning.prep.findings import plans_to_project, prep_findings
from castplan.planning.prep.joint import plan_jointly
from castplan.planning.problem.prepared import Helped, Problem, Projected
from castplan.planning.problem.sample_size import requested_worlds
from castplan.planning.problem.support import no_load_unsuppressed
from castplan.planning.problem.transmission import Arcs, sources_of_probabilities
from castplan.planning.progress import Watcher, stage, unwatched, within
from castplan.planning.scenario.assumptions import assumptions, period, warnings
from castplan.planning.scenario.describe import (
    breakdowns,
    by_share,
    describe_plan,
    need_groups,
    priorities,
    waiting_list,
)
from castplan.planning.scenario.estimates import estimate, find_jumps, fine_curve
from castplan.planning.scenario.money import unspent
from castplan.planning.scenario.options import Options, weigh_options
from castplan.planning.scenario.ranges import assumption_ranges
from castplan.planning.scenario.selection import Sample, draw_sample
from castplan.planning.scenario.ties import settle_ties
from castplan.planning.scenario.turnover import Before, turnover
from castplan.planning.schemas.result import (
    Completion,
    CurvePoint,
    Record,
    RecordedPlan,
    RecordedRulePrice,
    Stages,
    UsualPractice,
)
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.planning.schemas.statements import Note
from castplan.text.facts import Count, Fact


@dataclass(frozen=True)
class Outcome:
    record: Record
    risks: Floats  # each person's chance of infection: a row without the plan, and a row with it
    predicted: Arcs  # the contacts that completion added, if any


def run_scenario(
    network: Network,
    settings: Settings,
    *,
    training: Mapping[str, Network] | None = None,
    standing: Standing | None = None,
    before: Before | None = None,
    threads: int | None = None,
    watcher: Watcher = unwatched,
) -> Outcome:
    """`training` holds the complete networks, by name, from which missing contacts are learned.

    `before` is the list that this one follows, for saying who entered and left.
    """
    requested_worlds(network.summary, settings)
    watcher(0, "Preparing the network")
    recorded = Problem.of(network, settings, threads, standing=standing)
    settings, standing = recorded.settings, recorded.standing
    completed = complete(recorded, training or {}, within(watcher, 0, 0.05))
    problem = recorded.with_arcs(recorded.arcs | completed.arcs)

    joint = None
    if problem.terms.prep:
        joint = plan_jointly(problem, within(watcher, 0.05, 0.5))
        problem, watcher = problem.given_prep(joint.plan), within(watcher, 0.5, 1)
    sample = draw_sample(problem, within(watcher, 0.05, 0.25))
    options = weigh_options(sample, joint, within(watcher, 0.25, 0.75))
    chosen, plans = options.settled.plan, options.by_name()
    if joint:
        plans |= plans_to_project(joint, chosen)
    uncompleted = _best_help(recorded) if completed.trained_on else None
    if uncompleted:
        plans["uncompleted"] = uncompleted
    tick = stage(watcher, 0.75, 0.9, "Projecting what each plan averts")
    projected = problem.project(plans, with_risks=True, tick=tick)

    averted = projected.averted("chosen").mean
    prep = prep_findings(joint, chosen, projected) if joint else None
    by_support = prep.support.averted if prep else averted
    tick = stage(watcher, 0.9, 0.95, "Varying the assumptions")
    ranges = assumption_ranges(problem, chosen, averted, tick)
    tick = stage(watcher, 0.95, 1, "Explaining the plan")
    curve = _curve(problem, options, projected)
    sources = sources_of_probabilities(network, settings.transmission)
    direct, direct_left = projected.direct
    record = Record(
        budget=problem.terms.places,
        unsuppressed=len(problem.terms.candidates),
        unknown=network.summary.unknown,
        viral_loads=network.summary.viral_loads,
        no_treatment=estimate(projected.untreated),
        recommended=options.selection.recommended,
        share_of_bound=options.share_of_bound,
        plans=_plans(sample, options, projected),
        priorities=priorities(sample, options.settled, by_support, tick),
        tied_left_out=problem.ids(problem.claims.in_turn(options.settled.passed_over)),
        curve=curve,
        fine_curve=_fine_curve(options, projected, curve),
        money_curve=[(cost, projected.averted(("cost", cost)).mean) for cost in options.by_cost],
        unspent=unspent(problem, chosen),
        jumps=find_jumps(curve),
        years=period(settings.transmission, sources),
        ranges=ranges,
        no_treatment_stages=_stages(projected.untreated.mean, direct),
        averted_stages=_stages(averted, direct - direct_left),
        usual_practice=_usual_practice(options, projected),
        prep=prep,
        rule_prices=_rule_prices(options, projected),
        breakdowns=breakdowns(sample, chosen, projected.risks, by_support),
        site_attribute=network.site_attribute,
        by_need=need_groups(sample, chosen, by_support),
        completion=_completion(completed, problem.helped(chosen), uncompleted, projected),
        notes=[
            *problem.terms.notes,
            *completed.notes,
            *_notes_on_places(problem, chosen),
            *warnings(problem, sources),
        ],
        assumptions=[*assumptions(problem, sources), *completed.assumptions],
        is_exact=not sample.worlds,
        selection_worlds=sample.worlds,
        projection_worlds=len(projected.untreated.by_world),
        settings=problem.settings,
        no_load_unsuppressed=no_load_unsuppressed(network, settings),
        version=__version__,
        standing=standing and standing.only(lambda person: network.number_of(person) is not None),
        waiting=waiting_list(sample, chosen),
    )
    if before is not None:
        people = record.recommended_plan.people
        record.turnover = turnover(before, people, network, settings, standing or Standing())
    return Outcome(record, projected.risks, completed.arcs)


def _plans(sample: Sample, options: Options, projected: Projected[object]) -> list[RecordedPlan]:
    described = []
    for method, plan in options.selection.plans.items():
        is_recommended = method == options.selection.recommended
        if is_recommended:
            plan = options.settled.plan
        left = projected.left["chosen" if is_recommended else ("method", method)]
        people = by_share(sample, plan, equals_in_turn=is_recommended)
        described.append(
            describe_plan(
                sample,
                method,
                people,
                untreated=projected.untreated,
                left=left,
                left_by_recommended=projected.left["chosen"],
            )
        )
    return described


def _curve(problem: Problem, options: Options, projected: Projected[object]) -> list[CurvePoint]:
    """It passes through the recommended plan, unless rules or its method hold that back."""
    terms = problem.terms
    averted = {budget: projected.averted(("budget", budget)) for budget in options.curve.plans}
    is_the_better = terms.places not in averted or options.selection.recommended == "cast-plus"
    if is_the_better and not terms.beyond_head_count:
        averted[terms.places] = projected.averted("chosen")
    return [CurvePoint(budget=b, averted=estimate(averted[b])) for b in sorted(averted)]


def _fine_curve(
    options: Options, projected: Projected[object], curve: list[CurvePoint]
) -> list[tuple[int, float]]:
    averted = {budget: projected.averted(("budget", budget)).mean for budget in options.curve.plans}
    on_the_curve = {point.budget for point in curve}
    filled = fine_curve(averted, options.curve.averted)
    return [(budget, figure) for budget, figure in filled if budget not in on_the_curve]


def _stages(total: float, direct: float) -> Stages:
    return Stages(direct=round(direct, 9), onward=max(0, round(total - direct, 9)))


def _usual_practice(options: Options, projected: Projected[object]) -> list[UsualPractice]:
    return [
        UsualPractice(
            practice=practice,
            size=int(plan.sum()),
            averted=estimate(projected.averted(("usual", practice))),
            gain=estimate(projected.left["usual", practice] - projected.left["chosen"]),
        )
        for practice, plan in options.usual.items()
    ]


def _rule_prices(options: Options, projected: Projected[object]) -> list[RecordedRulePrice]:
    """Both plans are as the search left them, so that settling ties adds nothing to a price."""
    return [
        RecordedRulePrice(
            rule=rule,
            averted_lost=estimate(projected.left["with rules"] - projected.left["waiver", number]),
        )
        for number, (rule, _) in enumerate(options.waivers)
    ]


def _best_help(problem: Problem) -> Helped:
    if problem.terms.prep:
        return problem.helped(plan_jointly(problem, unwatched).plan)
    sample = draw_sample(problem)
    return problem.helped(settle_ties(sample, sample.best_plan().plan).plan)


def _completion(
    completed: Completed, chosen: Helped, uncompleted: Helped | None, projected: Projected[object]
) -> Completion | None:
    if uncompleted is None:
        return None
    return Completion(
        predicted_contacts=len(completed.arcs.first),
        trained_on=completed.trained_on,
        accuracy=completed.accuracy,
        people_changed=len(np.setdiff1d(chosen.people, uncompleted.people)),
        averted_without=estimate(projected.averted("uncompleted")),
    )


def _notes_on_places(problem: Problem, chosen: Mask) -> Iterator[Fact]:
    terms = problem.terms
    if terms.money is not None:
        if any(method != "cast-plus" for method in problem.settings.methods):
            yield Note.PLACES_AT_AVERAGE_COST.fact(places=Count(count=terms.affordable_places))
    elif unfilled := terms.places - int(chosen.sum()):
        yield Note.PLACES_UNFILLED.fact(places=unfilled)
    asked = 0 if problem.settings.has_one_purse else problem.settings.prep.places or 0
    if asked > len(terms.on_prep):
        yield Note.PREP_UNFILLED.fact(places=asked - len(terms.on_prep))
