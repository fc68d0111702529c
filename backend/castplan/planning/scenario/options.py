"""Every plan that a scenario projects: the recommended one, and all that it is set beside."""

import math
from dataclasses import dataclass

from castplan.arrays import Mask
from castplan.core.search.curve import Curve, budget_curve
from castplan.core.search.equals import ROUNDING, Settled, unsettled
from castplan.core.simulation.batches import Tick, part_of
from castplan.planning.prep.joint import Joint
from castplan.planning.problem.prepared import Helped
from castplan.planning.progress import Watcher, stage
from castplan.planning.scenario.money import plans_by_cost
from castplan.planning.scenario.selection import Sample, Selection, select
from castplan.planning.scenario.ties import settle_ties
from castplan.planning.scenario.usual_practice import usual_plans
from castplan.planning.schemas.methods import Practice
from castplan.planning.schemas.statements import RuleSays
from castplan.text.facts import Fact

# These never ask what a person would avert, so two people who avert the same are not their equals.
_BLIND_TO_WORTH = ("degree", "random")


@dataclass(frozen=True)
class Options:
    selection: Selection
    settled: Settled  # the recommended method's plan, after the rule for equals
    share_of_bound: float
    usual: dict[Practice, Mask]
    with_rules: Mask  # as the search left it, to set beside the waivers
    waivers: list[tuple[Fact, Mask | Helped]]
    curve: Curve
    by_cost: dict[float, Mask]

    def by_name(self) -> dict[object, Mask | Helped]:
        return {
            "chosen": self.settled.plan,
            **{("method", method): plan for method, plan in self.selection.plans.items()},
            **{("usual", practice): plan for practice, plan in self.usual.items()},
            **({"with rules": self.with_rules} if self.waivers else {}),
            **{("waiver", number): plan for number, (_, plan) in enumerate(self.waivers)},
            **{("budget", budget): plan for budget, plan in self.curve.plans.items()},
            **{("cost", cost): plan for cost, plan in self.by_cost.items()},
        }


def weigh_options(sample: Sample, joint: Joint | None, watcher: Watcher) -> Options:
    """With a `joint` plan, its PrEP list is fixed in the sample, and support is chosen again."""
    starts = [joint.supported] if joint else []
    selection = select(sample, stage(watcher, 0, 0.5, "Choosing plans"), starts=starts)
    found, tick = selection.plans[selection.recommended], stage(watcher, 0.5, 0.6, "Settling ties")
    is_blind = selection.recommended in _BLIND_TO_WORTH
    settled = unsettled(found) if is_blind else settle_ties(sample, found, tick)
    waivers = _without_rules(
        sample, found, joint, stage(watcher, 0.6, 0.75, "Weighing the options")
    )
    curve = budget_curve(sample.exposures, stage(watcher, 0.75, 1, "Trying other budgets"))
    if joint:
        share = joint.share_of_bound(settled.plan)
    else:
        share = sample.exposures.averted(settled.plan) / selection.bound if selection.bound else 1
    return Options(
        selection=selection,
        settled=settled,
        share_of_bound=_rounded_down(share),
        with_rules=joint.supported if joint else found,
        usual=usual_plans(sample.problem),
        waivers=waivers,
        curve=curve,
        by_cost=plans_by_cost(sample, curve),
    )


def _rounded_down(share: float) -> float:
    """Though not for a shortfall that is only the rounding of the weights."""
    return 1 if share >= 1 - ROUNDING / 10 else math.floor(10_000 * share) / 10_000


def _without_rules(
    sample: Sample, found: Mask, joint: Joint | None, tick: Tick
) -> list[tuple[Fact, Mask | Helped]]:
    """The best plan without each rule, and without them all. What it gains is the rule's price."""
    rules = (joint.problem if joint else sample.problem).terms.rules
    waivers = [(rule.says, [rule]) for rule in rules]
    if len(rules) > 1:
        waivers.append((RuleSays.ALL_RULES.fact(), rules))
    if joint:
        return [(says, joint.best_without(waived)) for says, waived in waivers]
    plans: list[tuple[Fact, Mask | Helped]] = []
    for done, (says, waived) in enumerate(waivers):
        best = sample.best_plan([found], without=waived, tick=part_of(tick, done, len(waivers)))
        plans.append((says, best.plan))
    return plans
