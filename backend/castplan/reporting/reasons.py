"""Why someone is on a list, or entered or left it, and what a plan costs, in words."""

from collections import defaultdict

from castplan.planning.schemas.result import Priority, Result
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Reason
from castplan.reporting.sentences import TIE_BREAKS, rounded
from castplan.text.wording import counted, in_currency, money, people

MOVES: dict[Reason, str] = {
    "newly_unsuppressed": "Newly in need, or new to the network",
    "included": "Always included, by a rule",
    "next_in_line": "Next in line for a place",
    "suppressed": "Now suppressed",
    "died": "Died",
    "left": "Moved away",
    "not_positive": "No longer recorded as living with HIV",
    "not_in_network": "No longer in the network",
    "declined": "Declined",
    "not_found": "Not found",
    "finished": "Finished their support",
    "excluded": "Never included, by a rule",
    "needs_a_test": "Needs a viral load first",
    "outranked": "Supporting others now averts more",
}
_UNSPENT = {
    "everyone_has_a_place": "everyone who could be supported has a place",
    "too_little_for_one_more": "it is too little for one more person",
    "head_count": "the limit on the number of people is reached first",
    "rules": "the rules allow nobody more",
}


def why_listed(one: Priority, settings: Settings) -> str:
    reasons = []
    if one.holds_place:
        reasons.append("holds a place")
    elif one.person in settings.include:
        reasons.append("always included")
    reasons.append(
        f"{counted(one.contacts_at_risk, 'contact')} at risk"
        if one.contacts_at_risk
        else "no contact at risk"
    )
    if one.together_with:
        reasons.append(f"helps most together with {', '.join(one.together_with)}")
    if one.tie_decided_by and not one.holds_place:
        reasons.append(f"tied with others, and chosen by {TIE_BREAKS[one.tie_decided_by]}")
    said = "; ".join(reasons)
    return said[0].upper() + said[1:]


def by_reason(ids: list[str], reasons: dict[str, Reason]) -> dict[str, list[str]]:
    """A result from before reasons were kept gives none."""
    groups = defaultdict(list)
    for person in ids:
        groups[MOVES[reasons[person]] if person in reasons else "Not recorded"].append(person)
    return dict(sorted(groups.items(), key=lambda group: -len(group[1])))


def left_unspent(result: Result) -> str:
    if (unspent := result.unspent) is None:
        return ""
    amount = money(unspent.amount, result.settings.currency)
    return f"{amount} is left unspent, because {_UNSPENT[unspent.reason]}."


def cost(result: Result) -> str:
    """What the recommended plan costs. Empty if no costs were given."""
    plan, currency = result.recommended_plan, result.settings.currency
    if plan.cost is None:
        return ""
    has_unpriced_prep = plan.prep_size and result.prep and result.prep.prep.cost is None
    subject = "Leaving out PrEP, which was given no cost, it" if has_unpriced_prep else "It"
    said = f"{subject} costs {money(plan.cost, currency)}"
    if not plan.cost_per_infection_averted:
        return f"{said}."
    each = in_currency(rounded(plan.cost_per_infection_averted), currency)
    return f"{said}, or about {each} for each infection averted."


def budget_in_words(settings: Settings, places: int) -> str:
    limits = []
    if settings.money_budget is not None:
        limits.append(f"to spend up to {money(settings.money_budget, settings.currency)}")
    if isinstance(settings.budget, str):
        limits.append(f"to support up to {people(places)}, {settings.budget} of those in need")
    elif settings.budget is not None:
        limits.append(f"to support up to {people(settings.budget)}")
    if settings.prep.places:
        limits.append(f"to offer PrEP to up to {people(settings.prep.places)} at risk")
    return ", and ".join(limits)
