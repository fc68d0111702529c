"""What each method does at each budget, from scenarios that differ in nothing else."""

from dataclasses import dataclass

from castplan.planning.schemas.methods import METHODS
from castplan.planning.schemas.result import Plan, Result
from castplan.reporting.differences import differ_only_in_head_count
from castplan.services import scenarios
from castplan.services.context import Context
from castplan.services.scenarios import ScenarioEntry
from castplan.store.tables.jobs import UNFINISHED, JobStatus, Scenario

_MOST_LOOKED_AT = 30
_MOST_BUDGETS = 9


@dataclass(frozen=True)
class BudgetSeries:
    results: dict[str, Result]  # by the scenario's id, from the least budget
    unfinished: list[ScenarioEntry]

    @property
    def plans_by_method(self) -> dict[str, list[Plan]]:
        """Each method that ran, with its plan at each budget."""
        columns = [{plan.method: plan for plan in one.plans} for one in self.results.values()]
        return {
            method: [column[method] for column in columns]
            for method in METHODS
            if all(method in column for column in columns)
        }


def around(context: Context, scenario_id: str) -> BudgetSeries:
    """This scenario and its like at other budgets. Of two at one budget, the newer stands."""
    own = scenarios.find(context, scenario_id)
    settings = scenarios.stored_settings(own)
    others = context.session.scalars(
        context.all(Scenario)
        .where(Scenario.network_id == own.network_id, Scenario.id != own.id)
        .order_by(Scenario.created_at.desc())
        .limit(_MOST_LOOKED_AT)
    )
    alike = [s for s in others if differ_only_in_head_count(scenarios.stored_settings(s), settings)]
    done = [one for one in (own, *alike) if one.job.status is JobStatus.DONE]
    by_budget: dict[int, tuple[str, Result]] = {}
    for one in done:
        result = scenarios.shown(context, one, scenarios.stored_record(context, one))
        # Under rules, money or a roster, the paper's methods are not set the same task.
        if not any(plan.ignores for plan in result.plans):
            by_budget.setdefault(result.budget, (one.id, result))
        elif one is own:
            return BudgetSeries({}, [])
        if len(by_budget) == _MOST_BUDGETS:
            break
    return BudgetSeries(
        dict(by_budget[budget] for budget in sorted(by_budget)),
        [scenarios.entry(context, one) for one in alike if one.job.status in UNFINISHED],
    )
