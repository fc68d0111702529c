"""Choose support and PrEP together."""

from dataclasses import dataclass, replace

from castplan.arrays import Mask
from castplan.core.methods.cast_plus_with_prep import best_with_prep, cast_plus_with_prep
from castplan.core.prep.search import Search
from castplan.planning.prep.alternatives import alternatives, splits, support_alone
from castplan.planning.prep.searching import draw_ground, search_on
from castplan.planning.problem.prepared import Helped, Problem
from castplan.planning.problem.terms import Rule
from castplan.planning.progress import Watcher, stage
from castplan.planning.schemas.methods import Alternative

_EFFORT_FOR_A_WAIVER = 0.3


@dataclass(frozen=True)
class Joint:
    """Plans here are masks over all the recipients."""

    problem: Problem
    search: Search
    plan: Mask
    bound: float
    alternatives: dict[Alternative, Mask]
    splits: list[Mask]

    @property
    def supported(self) -> Mask:
        return self.plan[~self.problem.terms.is_prep]

    def with_support(self, supported: Mask) -> Mask:
        plan = self.plan.copy()
        plan[~self.problem.terms.is_prep] = supported
        return plan

    def share_of_bound(self, supported: Mask) -> float:
        self.search.landscape.move_to(self.with_support(supported))
        return self.search.landscape.averted / self.bound if self.bound > 0 else 1

    def best_without(self, waived: list[Rule]) -> Helped:
        search = replace(self.search, constraints=self.problem.terms.constraints(waived))
        found = best_with_prep(search, [self.plan], effort=_EFFORT_FOR_A_WAIVER)
        return self.problem.helped(found.plan)


def plan_jointly(problem: Problem, watcher: Watcher) -> Joint:
    ground = draw_ground(problem, tick=stage(watcher, 0, 0.1, "Tracing where PrEP would help"))
    search = search_on(problem, [ground], tick=stage(watcher, 0.1, 0.1, "Trying simpler plans"))
    supported = support_alone(problem, search)
    simpler, by_split = alternatives(problem, search, supported), splits(problem, search, supported)
    starts = list(simpler.values())
    if by_split:
        starts.append(max(by_split, key=lambda split: split[1])[0])
    search = replace(search, tick=stage(watcher, 0.5, 0.5, "Choosing support and PrEP together"))
    found = cast_plus_with_prep(search, starts, problem.terms.is_prep)
    allowed = {name: plan for name, plan in simpler.items() if search.constraints.allow(plan)}
    return Joint(problem, search, found.plan, found.bound, allowed, [plan for plan, _ in by_split])
