"""A scenario's budget, costs and rules, checked against the network and turned into constraints.

No kernel is loaded here, so a request can be refused before any work is queued.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from castplan.arrays import Ints, Mask, mask_of
from castplan.core.search.constraints import Constraints
from castplan.errors import InputError
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.sites import with_sites_from_contacts
from castplan.network.subgroups import attribute_named, having
from castplan.planning.problem.giving_way import eased, still_applying
from castplan.planning.problem.named import people_named
from castplan.planning.problem.support import (
    by_need,
    needs_a_test_first,
    support_costs,
    suppressed_with_support,
)
from castplan.planning.problem.terms import PrepTerms, Rule, Terms
from castplan.planning.problem.transmission import at_risk, may_be_offered_prep, unprotected
from castplan.planning.schemas.settings import Cap, Floor, Settings
from castplan.planning.schemas.standing import Standing
from castplan.planning.schemas.statements import Note, RuleSays, worded
from castplan.text.facts import Count, Fact
from castplan.text.wording import listed, quoted

_CENTS = 100
_MOST_VALUES_TO_CAP = 500


def terms_for(network: Network, settings: Settings, standing: Standing | None = None) -> Terms:
    """Rules that cannot all hold are refused, unless there is a `standing`: then they give way."""
    candidates, notes = np.flatnonzero(network.status == Status.UNSUPPRESSED), list[Fact]()
    if settings.plans_prep:
        network = with_sites_from_contacts(network, at_risk(network, settings.transmission))
    if standing is not None:
        settings, notes = still_applying(network, settings, standing)
    eligible = _eligible_for_prep(network, settings, notes)
    recipients = np.r_[candidates, eligible]
    is_prep = np.arange(len(recipients)) >= len(candidates)
    kept, left_out = _on_the_roster(network, recipients, is_prep, settings, standing or Standing())
    asked = settings.places(len(candidates))
    places = max(min(asked, len(candidates)), int(kept[~is_prep].sum()))
    notes += _budget_notes(asked, len(candidates), settings)
    costs = support_costs(network, candidates, settings, notes if standing else None)

    head_count = Rule(
        "budget", RuleSays.HEAD_COUNT.fact(places=places), Constraints.row(~is_prep, places)
    )
    budgets, is_over_budget, affordable_places = [head_count], places > asked, places
    money = None
    if settings.money_budget is not None and (costs is not None or len(eligible)):
        prep_costs = np.full(len(eligible), settings.prep.cost_per_person or 0)
        all_costs = prep_costs if costs is None else np.r_[costs, prep_costs]
        cents = np.ceil(np.round(all_costs * _CENTS, 4)).astype(np.int64)
        purse, promised = math.floor(round(settings.money_budget * _CENTS, 4)), int(cents @ kept)
        says = RuleSays.MONEY.fact(money=settings.money_budget)
        if settings.currency:
            says = RuleSays.MONEY_IN_CURRENCY.fact(
                money=settings.money_budget, currency=settings.currency
            )
        money = Rule("money_budget", says, Constraints.row(cents, max(purse, promised)))
        budgets.append(money)
        is_over_budget |= promised > purse
        if total_cost := int(cents[~is_prep].sum()):
            affordable_places = min(places, purse * len(candidates) // total_cost)
    prep = _prep_terms(settings, eligible, is_prep, kept) if len(eligible) else None
    if prep:
        budgets.append(prep.head_count)
        is_over_budget |= prep.places > (settings.prep.places or prep.places)
    if is_over_budget:
        notes.append(Note.OVER_BUDGET_TO_KEEP.fact())
    all_places = places + (prep.places if prep else 0)
    rules = [
        *_roster_rules(kept, left_out),
        *_lists(network, recipients, settings, kept | is_prep),
        *(_floor(network, recipients, floor, all_places, settings) for floor in settings.equity),
        *(_cap(network, recipients, cap) for cap in settings.caps),
    ]
    if rules and not _possible([*budgets, *rules]):
        if standing is None:
            raise _conflict_among([*budgets, *rules])
        rules = _each_eased(rules, budgets, notes)

    own_plans = {}
    for name, ids in settings.own_plans.items():
        named = people_named(network, ids, "own_plans")
        own_plans[name] = named[candidates]
        if others := int(named.sum() - own_plans[name].sum()):
            notes.append(Note.OWN_PLAN_TRIMMED.fact(name=name, people=Count(count=others)))
    _check_kinds(network, settings)
    return Terms(
        candidates=candidates,
        places=places,
        success=suppressed_with_support(network, candidates, settings),
        anyway=by_need(network, settings, "suppressed_anyway", settings.suppressed_anyway)[
            candidates
        ],
        costs=costs,
        head_count=head_count,
        money=money,
        affordable_places=affordable_places,
        rules=rules,
        own_plans=own_plans,
        notes=notes,
        prep=prep,
    )


def _eligible_for_prep(network: Network, settings: Settings, notes: list[Fact]) -> Ints:
    if settings.plans_prep:
        exposed = unprotected(network, settings.transmission)
        if kept_off := int(np.sum(exposed & network.evidence.must_not_contact)):
            notes.append(Note.NOT_OFFERED_PREP.fact(people=Count(count=kept_off)))
        may_be_contacted = exposed & ~network.evidence.must_not_contact
        if declined := int(np.sum(may_be_contacted & network.evidence.declined_prep)):
            notes.append(Note.DECLINED_PREP.fact(people=Count(count=declined)))
    return np.flatnonzero(may_be_offered_prep(network, settings))


def _prep_terms(settings: Settings, eligible: Ints, is_prep: Mask, kept: Mask) -> PrepTerms:
    asked = min(settings.prep.places or len(eligible), len(eligible))
    places = max(asked, int(kept[is_prep].sum()))
    says = RuleSays.PREP_HEAD_COUNT.fact(places=places)
    head_count = Rule("prep.places", says, Constraints.row(is_prep, places))
    return PrepTerms(eligible, eligible[:0], places, head_count, settings.prep.cost_per_person)


def _on_the_roster(
    network: Network, recipients: Ints, is_prep: Mask, settings: Settings, standing: Standing
) -> tuple[Mask, Mask]:
    """The recipients to keep and to leave out. A planner's own "never" outranks a place."""

    def among(ids: Iterable[str]) -> Mask:
        here = [person for person in ids if network.number_of(person) is not None]
        return people_named(network, here, "use_roster")[recipients]

    holding = np.where(is_prep, among(standing.holding_prep), among(standing.holding))
    left_out = among(standing.left_out) | is_prep & among(standing.declined_prep)
    return holding & ~among(settings.exclude), left_out


def _roster_rules(kept: Mask, left_out: Mask) -> Iterator[Rule]:
    if count := int(kept.sum()):
        says = RuleSays.KEEP.fact(people=Count(count=count))
        yield Rule("use_roster", says, Constraints.row(-1 * kept, -count))
    if count := int(left_out.sum()):
        says = RuleSays.LEAVE_OUT.fact(people=Count(count=count))
        yield Rule("use_roster", says, Constraints.row(left_out, 0))


def _budget_notes(asked: int, unsuppressed: int, settings: Settings) -> Iterator[Fact]:
    candidates = Count(count=unsuppressed)
    if asked > unsuppressed:
        yield Note.PLACE_FOR_EVERYONE.fact(asked=asked, candidates=candidates)
    if not asked and isinstance(settings.budget, str):
        yield Note.BUDGET_ROUNDS_TO_NOBODY.fact(budget=settings.budget, candidates=candidates)


def _lists(
    network: Network, recipients: Ints, settings: Settings, needs_no_load: Mask
) -> Iterator[Rule]:
    included = people_named(network, settings.include, "include")
    excluded = people_named(network, settings.exclude, "exclude")
    able = "unsuppressed or eligible for PrEP" if settings.plans_prep else "unsuppressed"
    for wrong, fault in (
        (included & excluded, "both included and excluded, which is a conflict"),
        (included & ~mask_of(recipients, len(included)), f"included, but not {able}"),
    ):
        if wrong.any():
            ids = listed(network.ids[number] for number in np.flatnonzero(wrong).tolist())
            raise InputError(
                f"include: {ids} {'is' if wrong.sum() == 1 else 'are'} {fault}.", "include"
            )
    if count := int(included.sum()):
        constraints = Constraints.row(-1 * included[recipients], -count)
        yield Rule("include", RuleSays.INCLUDE.fact(people=Count(count=count)), constraints)
    if count := int(excluded.sum()):
        yield Rule(
            "exclude",
            RuleSays.EXCLUDE.fact(people=Count(count=count)),
            Constraints.row(excluded[recipients], 0),
        )
    untested = needs_a_test_first(network)[recipients] & ~needs_no_load
    if settings.require_viral_load and untested.any():
        says = RuleSays.NEEDS_A_LOAD.fact(people=Count(count=int(untested.sum())))
        yield Rule("require_viral_load", says, Constraints.row(untested, 0))


def _floor(
    network: Network, recipients: Ints, floor: Floor, places: int, settings: Settings
) -> Rule:
    members = having(network, floor.attribute, floor.value, "equity")[recipients]
    share = Fraction(str(floor.min_share)).limit_denominator(10_000)
    if settings.money_budget is None:
        constraints = Constraints.row(-1 * members, -math.ceil(share * places))
    else:
        # Money decides how many places there are, so the share is of those that are filled.
        constraints = Constraints.row(share.numerator - share.denominator * members, 0)
        if share and not members.any():
            raise InputError(
                f"equity: nobody whose {floor.attribute} is {quoted(floor.value)} is unsuppressed, "
                "which is in conflict with a floor for them.",
                "equity",
            )
    says = RuleSays.FLOOR.fact(
        percent=100 * floor.min_share, attribute=floor.attribute, value=floor.value
    )
    return Rule("equity", says, constraints)


def _cap(network: Network, recipients: Ints, cap: Cap) -> Rule:
    if cap.value is not None:
        members = having(network, cap.attribute, cap.value, "caps")[recipients]
        says = RuleSays.CAP.fact(most=cap.max_people, attribute=cap.attribute, value=cap.value)
        return Rule("caps", says, Constraints.row(members, cap.max_people))
    cells = attribute_named(network, cap.attribute, "caps")
    codes = cells.codes[recipients]
    present = [code for code in np.unique(codes) if cells.values[code]]
    if len(present) > _MOST_VALUES_TO_CAP:
        raise InputError(
            f"caps: {quoted(cap.attribute)} has over {_MOST_VALUES_TO_CAP} values.", "caps"
        )
    rows = [Constraints.row(codes == code, cap.max_people) for code in present or [-1]]
    says = RuleSays.CAP_ON_EACH.fact(most=cap.max_people, attribute=cap.attribute)
    return Rule("caps", says, Constraints.all_of(rows))


def _check_kinds(network: Network, settings: Settings) -> None:
    kinds = network.contacts.kind.values
    for field in ("transmission.kind_weights", "transmission.kind_rates"):
        if absent := [kind for kind in settings.value_of(field) if kind.lower() not in kinds]:
            raise InputError(
                f"{field}: no contact is of kind {listed(absent)}. "
                f"The kinds are {listed(filter(None, kinds)) or 'not recorded'}.",
                field,
            )


def _possible(rules: list[Rule]) -> bool:
    return Constraints.all_of([rule.constraints for rule in rules]).is_possible()


def _each_eased(rules: list[Rule], budgets: list[Rule], notes: list[Fact]) -> list[Rule]:
    """A rule gives way to the budgets, and to those before it."""
    fitted, count = list[Rule](), 0
    for rule in rules:
        others = Constraints.all_of([other.constraints for other in (*budgets, *fitted)])
        looser = eased(rule.constraints, others)
        fitted.append(rule if looser is None else rule._replace(constraints=looser))
        count += looser is not None
    notes.append(Note.RULES_EASED.fact(rules=count))
    return fitted


def _conflict_among(rules: list[Rule]) -> InputError:
    """Name a smallest set of rules that cannot all hold, by dropping each that is not needed."""
    for rule in list(rules):
        others = [other for other in rules if other is not rule]
        if others and not _possible(others):
            rules = others
    texts = "; ".join(f"{worded(rule.says)} ({rule.field})" for rule in rules)
    if len(rules) == 1:
        problem = f"This rule is in conflict with the network, as too few people qualify: {texts}."
    else:
        problem = f"These rules are in conflict, as no plan can meet them all: {texts}. Relax one."
    return InputError(problem, rules[-1].field)
