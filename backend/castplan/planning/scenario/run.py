"""Run a scenario: choose plans on one sample of worlds, and project them on a fresh one."""

from collections.abc import Mapping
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
from castplan.planning.scenario.selection import Sample, affordable_places, draw_sample, select
from castplan.planning.schemas.result import Completion, CurvePoint, Result, RulePrice
from castplan.planning.schemas.settings import Settings
from castplan.text.wording import counted, people


@dataclass(frozen=True)
class Outcome:
    result: Result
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
    unruled = _plans_without_rules(
        sample, chosen, stage(watcher, 0.55, 0.65, "Weighing the options")
    )
    uncompleted = [draw_sample(recorded).best_plan().plan] if completed.trained_on else []
    curve = plans_by_budget(sample.exposures, stage(watcher, 0.65, 0.8, "Trying other budgets"))
    if not terms.beyond_head_count and (
        terms.places not in curve or "cast-plus" in selection.plans
    ):
        curve[terms.places] = chosen

    budgets = sorted(curve)
    groups = selection.plans.values(), unruled.values(), uncompleted, [curve[b] for b in budgets]
    projection = problem.project(
        [chosen, *(plan for group in groups for plan in group)],
        tallied=2,
        tick=stage(watcher, 0.8, 0.95, "Testing the plans in fresh simulations"),
    )
    rows = iter(projection.infections)
    untreated, with_plan = next(rows), next(rows)
    plans = [
        describe_plan(sample, *entry, untreated, next(rows)) for entry in selection.plans.items()
    ]
    prices = [
        RulePrice(rule=rule, averted_lost=estimate(with_plan - next(rows))) for rule in unruled
    ]
    completion = None
    for plan in uncompleted:
        completion = Completion(
            predicted_contacts=len(completed.arcs.first),
            trained_on=completed.trained_on,
            accuracy=completed.accuracy,
            people_changed=int(np.sum(chosen & ~plan)),
            averted_without=estimate(untreated - next(rows)),
        )
    points = [CurvePoint(budget=b, averted=estimate(untreated - next(rows))) for b in budgets]

    risks = np.zeros((2, len(network.ids)))
    risks[:, problem.graph.people] = projection.risks
    averted = float(np.mean(untreated - with_plan))
    result = Result(
        budget=terms.places,
        unsuppressed=len(terms.candidates),
        unknown=network.summary.unknown,
        no_treatment=estimate(untreated),
        recommended=selection.recommended,
        share_of_bound=selection.share_of_bound,
        plans=plans,
        priorities=priorities(
            sample, chosen, averted, stage(watcher, 0.95, 1, "Explaining the plan")
        ),
        curve=points,
        jumps=find_jumps(points),
        rule_prices=prices,
        breakdowns=breakdowns(problem, chosen, risks),
        completion=completion,
        notes=[*terms.notes, *completed.notes, *_notes_on_places(problem, chosen)],
        assumptions=[*assumptions(network, settings, terms), *completed.assumptions],
        selection_worlds=sample.worlds,
        projection_worlds=len(untreated),
        settings=settings,
        version=__version__,
    )
    return Outcome(result, risks, completed.arcs)


def _plans_without_rules(sample: Sample, chosen: Mask, tick: Tick) -> dict[str, Mask]:
    """The best plan without each rule, and without them all. What it gains is the rule's price."""
    rules = sample.problem.terms.rules
    waivers = {rule.text: [rule] for rule in rules}
    if len(rules) > 1:
        waivers["all these rules together"] = rules
    return {
        text: sample.best_plan(
            [chosen], without=waived, tick=part_of(tick, done, len(waivers))
        ).plan
        for done, (text, waived) in enumerate(waivers.items())
    }


def _notes_on_places(problem: Problem, chosen: Mask) -> list[str]:
    terms = problem.terms
    if problem.settings.money_budget is not None:
        return [
            "The other methods take no account of costs. Each was given the "
            f"{people(affordable_places(terms))} that the money buys at the average cost."
        ] * any(method != "cast-plus" for method in problem.settings.methods)
    empty = terms.places - int(chosen.sum())
    return [f"The rules leave {counted(empty, 'place')} unfilled."] if empty else []
