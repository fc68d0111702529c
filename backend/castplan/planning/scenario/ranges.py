"""What a plan averts with each assumption, in turn, at either end of its range."""

from dataclasses import replace

from castplan.arrays import Mask
from castplan.core.simulation.batches import Tick
from castplan.core.simulation.projection import PROJECTION_WORLDS
from castplan.core.simulation.worlds import BLOCK
from castplan.planning.problem.prepared import Problem
from castplan.planning.problem.variations import OUTSIDE, spans, varied
from castplan.planning.schemas.result import AssumptionRange

_STEPS_FOR_EACH_END = 200_000_000


def assumption_ranges(
    problem: Problem, plan: Mask, averted: float, tick: Tick
) -> list[AssumptionRange]:
    """A large network is given few worlds, the same at every end. Each figure is then scaled by
    what those worlds make of the scenario itself, which cancels most of their error."""
    most = problem.settings.projection_samples or PROJECTION_WORLDS
    worlds = min(most, max(BLOCK, _STEPS_FOR_EACH_END // problem.graph.steps))
    settings = problem.settings.model_copy(
        update={"projection_samples": 2 if problem.graph.is_exact else worlds}
    )
    briefly = replace(problem, settings=settings, layout=problem.graph)

    def averted_in(version: Problem) -> float:
        return version.project({"plan": plan}).averted("plan").mean

    as_planned = averted_in(briefly)
    scale = averted / as_planned if as_planned else 1
    # Where no risk from outside was entered there is no published range to speak of.
    wanted = [span for span in spans(problem) if span.setting != OUTSIDE or span.used]
    ranges = []
    for done, span in enumerate(wanted):
        tick(done / len(wanted))
        at_low, at_high = (
            averted if end == span.used else scale * averted_in(varied(briefly, span.setting, end))
            for end in (span.low, span.high)
        )
        ranges.append(
            AssumptionRange(**span._asdict(), averted_at_low=at_low, averted_at_high=at_high)
        )
    return ranges
