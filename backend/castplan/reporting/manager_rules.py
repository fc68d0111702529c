"""Check a manager's scenario, so that neither its refusal nor its result turns on a few people."""

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.errors import InputError
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.subgroups import attribute_named, having, spelling_aside
from castplan.planning.problem.rules import terms_for
from castplan.planning.problem.sample_size import requested_worlds
from castplan.planning.problem.support import needs_a_test_first
from castplan.planning.schemas.defaults import NO_LOAD, SUPPORT_RATES
from castplan.planning.schemas.settings import Cap, Floor, Settings
from castplan.planning.schemas.standing import Standing
from castplan.reporting.audience import Audience, figures_by_kind
from castplan.reporting.counts import aggregate_needs
from castplan.reporting.pooling import is_harmless_zero, is_telling

_CONFLICT = "These rules are in conflict, as no plan can meet them all. Relax one."
_TOO_MANY = "That is more simulations than the limit for a network of this size."
# A planner's refusals quote cells and counts, so a manager gets these instead, by the field.
_REFUSALS = {
    **dict.fromkeys(["budget", "money_budget", "require_viral_load", "equity", "caps"], _CONFLICT),
    **dict.fromkeys(["samples", "projection_samples"], f"{_TOO_MANY} Ask for fewer."),
    "epsilon": f"{_TOO_MANY} Raise epsilon, or leave out epsilon and delta.",
    "cost_per_person": "A money budget needs a cost for everyone. Set cost_per_person.",
}
_GIVES_A_COUNT_AWAY = (
    "on this network only a planner may set this, as the result would give away a hidden count."
)
_ANY_OTHER = "These settings cannot be used with this network. A planner can see why."
# The same whether a group is small or absent, and whatever its members' statuses are.
_TOO_SMALL = (
    "A manager's rules may name only the groups and kinds of contact that the form offers, and may "
    "not, alone or together, set a few people apart. Use fewer rules, or ask a planner."
)


def check_for_manager(
    network: Network, settings: Settings, audience: Audience, standing: Standing | None = None
) -> None:
    _check_groups(network, settings, audience)
    if settings.plans_prep and (settings.equity or settings.caps):
        # The size of the PrEP list could then count a group's people at risk, however few.
        raise InputError("prep: only a planner may plan PrEP with floors or caps.", "prep")
    if settings.needs.given("cost_per_person"):
        # The plan's cost could then count those on the list who have each need, however few.
        raise InputError("needs: only a planner may give a need a cost of its own.", "needs")
    if aggregate_needs(network.summary.needs, network.summary.viral_loads, audience.least) is None:
        _refuse_rates_for_one_need(settings)
    if audience.must_hide_number_at_risk:
        # Each can give a figure that is a plain formula in that number.
        fields = ["epsilon", "transmission.outside_rate"]
        if settings.plans_prep:
            fields.append("prep")
        for field in fields:
            if settings.value_of(field):
                raise InputError(f"{field}: {_GIVES_A_COUNT_AWAY}", field)
    try:
        requested_worlds(network.summary, settings)
        terms_for(network, settings, standing)
    except InputError as error:
        raise InputError(_REFUSALS.get(error.field or "", _ANY_OTHER), error.field) from None


def _refuse_rates_for_one_need(settings: Settings) -> None:
    """A rate that only one need has would count its people, in the curve and at each site."""
    usual = Settings(basis=settings.basis, budget=0)
    has_own_rates = any(
        rate != usual.needs.given(name).get(need)
        for name in SUPPORT_RATES
        for need, rate in settings.needs.given(name).items()
    )
    if has_own_rates or settings.no_load_unsuppressed not in (1, usual.no_load_unsuppressed):
        field = "needs" if has_own_rates else NO_LOAD
        raise InputError(f"{field}: {_GIVES_A_COUNT_AWAY}", field)


def _check_groups(network: Network, settings: Settings, audience: Audience) -> None:
    rules: list[Floor | Cap] = [*settings.equity, *settings.caps]
    kinds = [kind for named in figures_by_kind(settings.transmission).values() for kind in named]
    if not all(map(audience.may_name_kind, kinds)):
        raise InputError(_TOO_SMALL)
    if not all(audience.may_name(rule.attribute, rule.value) for rule in rules):
        raise InputError(_TOO_SMALL)

    parts = _parts(network, rules, audience)
    is_unsuppressed = network.status == Status.UNSUPPRESSED
    people = np.bincount(parts, ~_known_to_take_no_place(network, rules, audience)).astype(np.intp)
    unsuppressed = np.bincount(parts[is_unsuppressed], minlength=len(people))
    sizes = zip(unsuppressed.tolist(), people.tolist(), strict=True)
    if rules and any(whole and is_telling(part, whole, audience.least) for part, whole in sizes):
        raise InputError(_TOO_SMALL)
    if settings.require_viral_load:
        tested = parts[is_unsuppressed & ~needs_a_test_first(network)]
        with_load = np.bincount(tested, minlength=len(people))
        if any(0 < count < audience.least for count in (*with_load, *(unsuppressed - with_load))):
            raise InputError(_TOO_SMALL)


def _parts(network: Network, rules: list[Floor | Cap], audience: Audience) -> Ints:
    """Large groups can overlap in one person. A part is all those whom every rule treats alike."""
    parts = np.zeros(len(network.ids), np.intp)
    for rule in rules:
        sides = _sides(network, rule, audience)
        _, parts = np.unique(parts * (sides.max() + 1) + sides, return_inverse=True)
    return parts


def _known_to_take_no_place(network: Network, rules: list[Floor | Cap], audience: Audience) -> Mask:
    """A breakdown says that none of them is unsuppressed, so they hide nobody in a part."""
    known = np.zeros(len(network.ids), np.bool_)
    for attribute in {audience.attribute_called(rule.attribute) for rule in rules}:
        for value, size in audience.census.groups[attribute].items():
            if is_harmless_zero(value, size.unsuppressed):
                known |= having(network, attribute, value, "equity")
    return known


def _sides(network: Network, rule: Floor | Cap, audience: Audience) -> Ints:
    """For each person, a number that is the same for all whom this rule treats alike."""
    if rule.value is None:
        return attribute_named(network, rule.attribute, "caps").codes.astype(np.intp)
    members = having(network, rule.attribute, rule.value, "equity")
    attribute = audience.attribute_called(rule.attribute)
    shown = sum(
        audience.census.groups[attribute][value].people
        for value in audience.groups[attribute]
        if spelling_aside(value) == spelling_aside(rule.value)
    )
    # A rule also takes in rare spellings of its value, which the breakdown has pooled.
    if members.sum() != shown:
        raise InputError(_TOO_SMALL)
    return members.astype(np.intp)
