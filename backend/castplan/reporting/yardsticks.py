"""What a programme might do instead of the recommended plan."""

from typing import NamedTuple

from castplan.planning.schemas.methods import ALTERNATIVES, METHODS, PRACTICES
from castplan.planning.schemas.result import Estimate, Result
from castplan.reporting.gains import Gain


class Yardstick(NamedTuple):
    title: str
    size: int
    prep_size: int
    averted: Estimate
    gain: Gain  # of the recommended plan over this
    breaks: tuple[str, ...] = ()


def own_lists(result: Result) -> list[Yardstick]:
    return [
        Yardstick(
            plan.method,
            plan.size,
            plan.prep_size,
            plan.averted,
            Gain.between(result.recommended_plan, plan),
            tuple(plan.breaks),
        )
        for plan in result.plans
        if plan.method not in METHODS
    ]


def simple_rules(result: Result) -> list[Yardstick]:
    return [
        Yardstick(
            PRACTICES[usual.practice],
            usual.size,
            result.recommended_plan.prep_size,
            usual.averted,
            Gain.of(usual.gain, over=usual.averted),
        )
        for usual in result.usual_practice
    ]


def other_mixes(result: Result, *, with_greedy: bool = False) -> list[Yardstick]:
    """The other ways to choose PrEP. Greedy takes a computer, so it is no usual practice."""
    return [
        Yardstick(
            ALTERNATIVES[mix.name],
            mix.size,
            mix.prep_size,
            mix.averted,
            Gain.of(mix.gain, over=mix.averted),
        )
        for mix in (result.prep.alternatives if result.prep else [])
        if with_greedy or mix.name != "greedy"
    ]


def best_of(yardsticks: list[Yardstick]) -> Yardstick | None:
    return max(yardsticks, key=lambda one: one.averted.mean, default=None)
