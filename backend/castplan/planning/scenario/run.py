"""Run a scenario: choose plans on one sample of worlds, and project them on a fresh one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from castplan import __version__
from castplan.arrays import Floats, Mask
from castplan.core.search.curve import plans_by_budget
from castplan.core.simulation.batches import Tick, part_of
from castplan.network.model import Network
from castplan.planning.completion import complete
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.sample_size import requested_worlds
from castplan.planning.problem.transmission import Arcs
from castplan.planning.progress import Watcher, stage, unwatched, within
from castplan.planning.scenario.assumptions import assumptions
from castplan.planning.scenario.describe import breakdowns, describe_plan, priorities
from castplan.planning.scenario.estimates import estimate, find_jumps
from castplan.planning.scenario.selection import Sample, Selection, draw_sample, select
from castplan.planning.schemas.result import Completion, CurvePoint, Record, RecordedRulePrice
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.statements import Note, RuleSays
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
    threads: int | None = None,
    watcher: Watcher = unwatched,
) -> Outcome:
    """`training` holds the complete networks, by name, from which missing contacts are learned."""
    requested_worlds(network.summary, settings)
    watcher(0, "Preparing the network")
    recorded = Problem.of(network, settings, threads)
    completed = complete(recorded, training or {}, within(watcher, 0, 0.05))
    problem, terms = recorded.with_arcs(recorded.arcs | completed.arcs), recorded.terms

    sample = draw_sample(problem, within(watcher, 0.05, 0.25))
    selection = select(sample, stage(watcher, 0.25, 0.55, "Choosing plans"))
    chosen = selection.plans[selection.recommended]
    waivers = _plans_without_rules(
        sample, chosen, stage(watcher, 0.55, 0.65, "Weighing the options")
    )
    curve = _curve(sample, selection, stage(watcher, 0.65, 0.8, "Trying other budgets"))

    plans: dict[object, Mask] = {
        "chosen": chosen,
        **{("method", method): plan for method, plan in selection.plans.items()},
        **{("waiver", number): plan for number, (_, plan) in enumerate(waivers)},
        **{("budget", budget): plan for budget, plan in curve.items()},
    }
    if completed.trained_on:
        plans["uncompleted"] = draw_sample(recorded).best_plan().plan
    projected = problem.project(
        plans,
        with_risks=True,
        tick=stage(watcher, 0.8, 0.95, "Testing the plans in fresh simulations"),
    )
    averted = projected.averted

    completion = None
    if completed.trained_on:
        completion = Completion(
            predicted_contacts=len(completed.arcs.first),
            trained_on=completed.trained_on,
            accuracy=completed.accuracy,
            people_changed=int(np.sum(chosen & ~plans["uncompleted"])),
            averted_without=estimate(averted("uncompleted")),
        )
    points = [
        CurvePoint(budget=budget, averted=estimate(averted(("budget", budget)))) for budget in curve
    ]
    record = Record(
        budget=terms.places,
        unsuppressed=len(terms.candidates),
        unknown=network.summary.unknown,
        viral_loads=network.summary.viral_loads,
        no_treatment=estimate(projected.untreated),
        recommended=selection.recommended,
        share_of_bound=selection.share_of_bound,
        plans=[
            describe_plan(
                sample, method, plan, projected.untreated, projected.left["method", method]
            )
            for method, plan in selection.plans.items()
        ],
        priorities=priorities(
            sample,
            chosen,
            float(averted("chosen").mean()),
            stage(watcher, 0.95, 1, "Explaining the plan"),
        ),
        curve=points,
        jumps=find_jumps(points),
        rule_prices=[
            RecordedRulePrice(
                rule=rule, averted_lost=estimate(averted(("waiver", number)) - averted("chosen"))
            )
            for number, (rule, _) in enumerate(waivers)
        ],
        breakdowns=breakdowns(problem, chosen, projected.risks),
        completion=completion,
        notes=[*terms.notes, *completed.notes, *_notes_on_places(problem, chosen)],
        assumptions=[*assumptions(network, settings, terms), *completed.assumptions],
        selection_worlds=sample.worlds,
        projection_worlds=len(projected.untreated),
        settings=settings,
        version=__version__,
    )
    return Outcome(record, projected.risks, completed.arcs)


def _plans_without_rules(sample: Sample, chosen: Mask, tick: Tick) -> list[tuple[Fact, Mask]]:
    """The best plan without each rule, and without them all. What it gains is the rule's price."""
    rules = sample.problem.terms.rules
    waivers = [(rule.says, [rule]) for rule in rules]
    if len(rules) > 1:
        waivers.append((RuleSays.ALL_RULES.fact(), rules))
    plans = []
    for done, (says, waived) in enumerate(waivers):
        best = sample.best_plan([chosen], without=waived, tick=part_of(tick, done, len(waivers)))
        plans.append((says, best.plan))
    return plans


def _curve(sample: Sample, selection: Selection, tick: Tick) -> dict[int, Mask]:
    """A plan for each budget, from the least. It passes through the recommended one if it can."""
    terms, curve = sample.problem.terms, plans_by_budget(sample.exposures, tick)
    is_the_better = terms.places not in curve or selection.recommended == "cast-plus"
    if is_the_better and not terms.beyond_head_count:
        curve[terms.places] = selection.plans[selection.recommended]
    return dict(sorted(curve.items()))


def _notes_on_places(problem: Problem, chosen: Mask) -> Iterator[Fact]:
    terms = problem.terms
    if terms.money is not None:
        if any(method != "cast-plus" for method in problem.settings.methods):
            yield Note.PLACES_AT_AVERAGE_COST.fact(places=Count(count=terms.affordable_places))
    elif unfilled := terms.places - int(chosen.sum()):
        yield Note.PLACES_UNFILLED.fact(places=unfilled)
