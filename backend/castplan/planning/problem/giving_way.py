"""When a programme plans again, a rule that new data has overtaken gives way, and is noted."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from castplan.arrays import Mask
from castplan.core.search.constraints import Constraints
from castplan.errors import InputError
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.subgroups import attribute_named, having
from castplan.planning.problem.transmission import may_be_offered_prep
from castplan.planning.schemas.settings import Cap, Floor, Settings
from castplan.planning.schemas.standing import Standing
from castplan.planning.schemas.statements import Note
from castplan.text.facts import Count, Fact


def still_applying(
    network: Network, settings: Settings, standing: Standing
) -> tuple[Settings, list[Fact]]:
    """The settings without any person, group or kind that they can no longer be about."""
    may_be_helped = (network.status == Status.UNSUPPRESSED) | may_be_offered_prep(network, settings)

    def is_here(person: str) -> bool:
        return network.number_of(person) is not None

    def may_be_included(person: str) -> bool:
        number = network.number_of(person)
        return number is not None and may_be_helped[number]

    def only(ids: list[str], test: Callable[[str], bool]) -> list[str]:
        return [person for person in ids if test(person)]

    def has_declined_prep(person: str) -> bool:
        number = network.number_of(person)
        return person in standing.declined_prep and network.status[number] != Status.UNSUPPRESSED

    left_out = {*standing.left_out, *filter(has_declined_prep, only(settings.include, is_here))}
    # An id that was included and one that was excluded may have turned out to be one person.
    excluded = set(network.shown_ids(settings.exclude))
    left_out |= {person for person in settings.include if network.shown_id(person) in excluded}
    kinds, rate = network.contacts.kind.values, settings.success_rate
    by_kind = {
        name: {k: v for k, v in getattr(settings.transmission, name).items() if k.lower() in kinds}
        for name in ("kind_weights", "kind_rates")
    }
    kept = settings.model_copy(
        update={
            "include": only(settings.include, lambda p: may_be_included(p) and p not in left_out),
            "exclude": only(settings.exclude, is_here),
            "own_plans": {name: only(ids, is_here) for name, ids in settings.own_plans.items()},
            "equity": [
                floor for floor in settings.equity if _has_people(network, floor, may_be_helped)
            ],
            "caps": [cap for cap in settings.caps if _has_people(network, cap, may_be_helped)],
            "transmission": settings.transmission.model_copy(update=by_kind),
            "success_rate": {p: r for p, r in rate.items() if is_here(p)}
            if isinstance(rate, dict)
            else rate,
        }
    )
    notes = []
    if dropped := len(settings.include) - len(kept.include):
        notes.append(Note.NO_LONGER_INCLUDED.fact(people=Count(count=dropped)))
    if dropped := len(settings.equity + settings.caps) - len(kept.equity + kept.caps):
        notes.append(Note.RULES_ABOUT_NOBODY.fact(rules=dropped))
    return kept, notes


def before_their_prep(network: Network, holders: list[str]) -> Network:
    """The register will come to say that those given PrEP are on it. They still take a place."""
    on_prep = network.evidence.on_prep.copy()
    on_prep[[n for person in holders if (n := network.number_of(person)) is not None]] = False
    return replace(network, evidence=replace(network.evidence, on_prep=on_prep))


def eased(rule: Constraints, others: Constraints) -> Constraints | None:
    """The rule with its limits moved as far as the others make necessary, or None if it fits."""
    if Constraints.all_of([others, rule]).best_for(-np.ones(rule.people)) is not None:
        return None
    # The tiny cost keeps out anyone who makes no difference to the rule.
    nearest = others.best_for(-rule.matrix.sum(axis=0) - 1e-3)
    if nearest is None:
        raise ArithmeticError("No plan meets the rules that were already eased.")
    return Constraints(
        rule.matrix, np.maximum(rule.ceiling, rule.matrix @ nearest.astype(np.int64))
    )


def _has_people(network: Network, rule: Floor | Cap, may_be_helped: Mask) -> bool:
    try:
        if rule.value is None:
            attribute_named(network, rule.attribute, "")
            return True
        members = having(network, rule.attribute, rule.value, "")
    except InputError:
        return False
    is_needed = isinstance(rule, Floor) and rule.min_share > 0
    return not is_needed or bool(np.any(members & may_be_helped))
