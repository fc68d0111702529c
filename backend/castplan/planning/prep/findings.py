"""What a result says of PrEP: what each kind of help buys, and what other mixes would."""

from typing import Any

from castplan.arrays import Mask
from castplan.planning.prep.joint import Joint
from castplan.planning.problem.prepared import Helped, Projected
from castplan.planning.scenario.estimates import estimate
from castplan.planning.schemas.result import NamedMix, Part, PrepFindings, Split


def plans_to_project(joint: Joint, supported: Mask) -> dict[object, Helped]:
    plan, is_prep = joint.with_support(supported), joint.problem.terms.is_prep
    plans: dict[object, Mask] = {
        "its support only": plan & ~is_prep,
        "its PrEP only": plan & is_prep,
        **{("alternative", name): other for name, other in joint.alternatives.items()},
        **{("split", number): other for number, other in enumerate(joint.splits)},
    }
    return {name: joint.problem.helped(other) for name, other in plans.items()}


def prep_findings(joint: Joint, supported: Mask, projected: Projected[object]) -> PrepFindings:
    """An infection that either kind of help would avert, or that needs both, is shared equally."""
    terms, chosen = joint.problem.terms, joint.with_support(supported)
    is_prep, prep_cost = terms.is_prep, joint.problem.settings.prep.cost_per_person

    def mix(name: object, plan: Mask) -> dict[str, Any]:
        return {
            "size": int(plan[~is_prep].sum()),
            "prep_size": int(plan[is_prep].sum()),
            "averted": estimate(projected.averted(name)),
            "gain": estimate(projected.left[name] - projected.left["chosen"]),
        }

    def spent_on_prep(plan: Mask) -> float:
        return round(int(plan[is_prep].sum()) * (prep_cost or 0), 2)

    splits = {
        spent_on_prep(plan): mix(("split", number), plan)
        for number, plan in enumerate(joint.splits)
    }
    if splits:
        splits[spent_on_prep(chosen)] = mix("chosen", chosen)
    both, by_support, by_prep = (
        projected.averted(name).mean for name in ("chosen", "its support only", "its PrEP only")
    )
    return PrepFindings(
        support=Part(
            size=int(supported.sum()),
            cost=None if terms.costs is None else round(float(terms.costs[supported].sum()), 2),
            averted=(by_support + both - by_prep) / 2,
        ),
        prep=Part(
            size=int(chosen[is_prep].sum()),
            cost=None if prep_cost is None else spent_on_prep(chosen),
            averted=(by_prep + both - by_support) / 2,
        ),
        alternatives=[
            NamedMix(name=name, **mix(("alternative", name), plan))
            for name, plan in joint.alternatives.items()
        ],
        splits=[Split(prep_cost=cost, **splits[cost]) for cost in sorted(splits)],
    )
