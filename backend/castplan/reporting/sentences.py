"""A result in plain words, the same on a page and in a terminal."""

import math
from collections import Counter

from castplan.planning.schemas.defaults import WHO_HAS, title_of_range
from castplan.planning.schemas.methods import ALTERNATIVES, BASELINES, Alternative, title_of
from castplan.planning.schemas.result import (
    Accuracy,
    Completion,
    Estimate,
    Headline,
    Jump,
    Result,
    TieBreak,
)
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.reporting.gains import Gain
from castplan.reporting.yardsticks import best_of, other_mixes, own_lists, simple_rules
from castplan.text.wording import counted, listed, people

TIE_BREAKS: dict[TieBreak, str] = {
    "holds_place": "already holds a place",
    "viral_load": "higher viral load",
    "lottery": "lottery",
}
NOBODY_IS_REFUSED_PREP = "Nobody who asks for PrEP is to be refused, whether on this list or not."
NO_REASON_TO_WITHHOLD = (
    "Not being on this list is no reason to withhold care: "
    "everyone living with HIV needs treatment."
)

_MILESTONES = (0.25, 0.5, 0.75, 0.9)
_SMALL_MILESTONES = (0.005, 0.01, 0.02, 0.05, 0.1, 0.25)
_LEAST_USEFUL_PROOF = 0.9


def rounded(value: float, margin: float = 0) -> str:
    """A figure with no more digits than its margin of error supports, and at most three.

    >>> rounded(82.54, 0.3), rounded(7.26, 0.02), rounded(1368.4, 12), rounded(0.748, 0.01)
    ('83', '7.3', '1,370', '0.75')
    >>> rounded(0.00684), rounded(1e-12)
    ('0.0068', '0')
    """
    magnitude = math.floor(math.log10(max(abs(value), 1e-4)))
    decimals = 1 - magnitude if magnitude < 1 else min(0, 2 - magnitude)
    if margin > 0:
        decimals = min(decimals, -math.floor(math.log10(margin)))
    text = f"{round(value, decimals) + 0.0:,.{max(0, decimals)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def about(estimate: Estimate) -> str:
    return rounded(estimate.mean, estimate.high - estimate.mean)


def interval(estimate: Estimate) -> str:
    """The 95% interval, with enough digits to tell its ends apart."""
    margin = estimate.high - estimate.mean
    if not margin and estimate.mean % 1:  # Only an exact figure has no error and yet a fraction.
        return "exact"
    decimals = min(3, max(0, -math.floor(math.log10(margin)))) if margin > 0 else 0
    return f"{estimate.low:,.{decimals}f} to {estimate.high:,.{decimals}f}"


def headline(figures: Headline) -> str:
    return " ".join(filter(None, [answer(figures), on_other_assumptions(figures)]))


def answer(figures: Headline) -> str:
    """What the plan averts, in one sentence."""
    if not figures.no_treatment.mean:
        return "No new infections are projected in this network, so no plan can avert any."
    expected = f"{about(figures.no_treatment)} new infection"
    expected += "" if about(figures.no_treatment) == "1" else "s"
    if figures.years:
        expected += f" from {figures.years:g} year{'' if figures.years == 1 else 's'} of contact"
    elif figures.averted_range:
        expected += ", with no time limit"
    if not figures.size and not figures.prep_size:
        return f"With nobody supported, the projection is about {expected}."
    averted = about(figures.averted)
    return f"{_help_given(figures)} is projected to avert about {averted} of {expected}."


def on_other_assumptions(figures: Headline) -> str:
    if figures.averted_range is None or not figures.has_an_effect:
        return ""
    least, most = map(rounded, figures.averted_range)
    return "" if least == most else f"On other assumptions, it averts {least} to {most}."


def _help_given(figures: Headline) -> str:
    prep = f"PrEP for {people(figures.prep_size)} at risk"
    if not figures.size:
        return prep
    these = "this" if figures.size == 1 else "these"
    support = f"Supporting {these} {figures.size:,} of {people(figures.unsuppressed)}"
    return f"{support}, with {prep}," if figures.prep_size else support


def nearness(result: Result) -> str:
    """How near the best the plan is proved to be. The gap is rounded up, never down."""
    limited = result.prep or result.rule_prices or result.settings.money_budget is not None
    rival = "plan within these limits" if limited else "plan of this size"
    exact = "The figures are exact for these assumptions, with no simulation error."
    if result.share_of_bound < _LEAST_USEFUL_PROOF:
        said = "castplan could not prove that this plan is the best."
        if result.recommended == "cast-plus":
            where = "with PrEP" if result.prep else "where there are large hubs"
            said += f" It found none better. The proof is often loose {where}."
        return f"{exact} {said}" if result.is_exact else said
    if result.share_of_bound == 1:
        if result.is_exact:
            return f"{exact} No {rival} averts more: this is the best there is."
        return f"In these simulations no {rival} averts more."
    gap = 100 * (1 / result.share_of_bound - 1)
    shown = math.ceil(10 * gap) / 10 if gap < 1 else math.ceil(gap)
    limit = f"{rival} averts more than {shown:g}% more."
    return f"{exact} No {limit}" if result.is_exact else f"In these simulations no {limit}"


def gain_in_words(gain: Gain) -> str:
    """A table's cell: the difference with its sign, or why there is none to speak of.

    >>> [gain_in_words(Gain(mean, margin=4, baseline=100)) for mean in (1, 3, 12, -12)]
    ['too small to matter', 'too small to tell', '+12', '-12']
    """
    if gain.matters:
        return f"{'+' if gain.mean > 0 else ''}{rounded(gain.mean, gain.margin)}"
    return "too small to matter" if gain.is_trivial else "too small to tell"


def over_usual_practice(result: Result) -> str:
    """What the plan gains over the best of the simple rules."""
    if result.prep:
        return _over_simpler_mixes(result)
    usual = best_of(simple_rules(result))
    if usual is None or not result.recommended_plan.size:
        return ""
    rule = f"\u201c{usual.title.lower()}\u201d"
    if not usual.gain.is_ahead:
        return (
            f"Planning on the network adds nothing clear here: the simple rule {rule} averts about "
            f"{about(usual.averted)}."
        )
    return f"It averts {_more(usual.gain)} than the best simple rule tried, {rule}."


def _over_simpler_mixes(result: Result) -> str:
    if (best := best_of(other_mixes(result))) is None:
        return ""
    way = f"\u201c{best.title}\u201d"
    if best.prep_size and best.title == ALTERNATIVES["support_alone"]:
        way = "support with only the PrEP that the roster or a rule requires"
    if not best.gain.is_ahead:
        return f"A simpler way does about as well: {way} averts {about(best.averted)}."
    return f"It averts {_more(best.gain)} than the best simpler way to plan PrEP, {way}."


def over_own_lists(result: Result) -> str:
    """How the plan stands beside the best of the programme's own lists."""
    if (own := best_of(own_lists(result))) is None:
        return ""
    name = f"list \u201c{own.title}\u201d"
    if own.gain.is_ahead:
        return f"It averts {_more(own.gain)} than the programme's {name}."
    how = "does about as well"
    if own.gain.matters:
        how = f"averts about {rounded(-own.gain.mean, own.gain.margin)} more"
    limits = ", but does not keep to the budget and rules" if own.breaks else ""
    return f"The programme's {name} {how}{limits}."


def cast_beside_baselines(result: Result) -> str:
    """How the paper's method stands beside the best of its baselines. Empty unless both ran."""
    plans = {plan.method: plan for plan in result.plans}
    baselines = [plans[name] for name in BASELINES if name in plans]
    if "cast" not in plans or not baselines:
        return ""
    cast, best = plans["cast"], max(baselines, key=lambda plan: plan.averted.mean)
    gain, start = Gain.between(cast, best), f"With {people(cast.size)} supported,"
    if not gain.matters:
        return (
            f"{start} the difference between CAST and the best baseline is {gain_in_words(gain)}."
        )
    amount = f"{rounded(abs(gain.mean), gain.margin)} {'more' if gain.is_ahead else 'fewer'}"
    return (
        f"{start} CAST averts about {amount} infections than the best baseline, "
        f"\u201c{title_of(best.method)}\u201d."
    )


def _more(gain: Gain) -> str:
    share = f" ({gain.mean / gain.baseline:,.0%})" if gain.baseline else ""
    return f"about {rounded(gain.mean, gain.margin)} more{share}"


def alternative(name: Alternative) -> str:
    return ALTERNATIVES[name]


def stages(result: Result) -> str:
    averted = result.averted_stages
    if averted is None or not result.recommended_plan.averted.mean:
        return ""
    if not averted.onward:
        return "All the infections averted are direct: no chain in the records goes further."
    return (
        f"Of the infections averted, about {rounded(averted.direct)} would have been direct, and "
        f"{rounded(averted.onward)} passed on by someone newly infected, perhaps later."
    )


def needs_on_the_list(result: Result) -> str:
    """What those on the list need, the commonest first. Empty if any count is hidden."""
    counts = {group.need.action.lower(): group.selected for group in result.by_need}
    if None in counts.values() or not any(counts.values()):
        return ""
    commonest = sorted(counts.items(), key=lambda pair: -(pair[1] or 0))
    parts = [f"{action} ({count:,})" for action, count in commonest if count]
    return f"What those on the list need: {', '.join(parts)}."


def rates_in_use(result: Result) -> str:
    """The pair of rates that most moves the answer. Empty if support differs by person."""
    settings = result.settings
    if isinstance(settings.success_rate, dict):
        return ""
    said = (
        f"This takes {100 * settings.success_rate:g} in 100 to be suppressed with support, and "
        f"{100 * settings.suppressed_anyway:g} without it."
    )
    with_their_own = [
        who
        for need, who in WHO_HAS.items()
        if any(one.setting.startswith(f"needs.{need}.") for one in result.ranges)
    ]
    return (
        f"{said} Other rates apply to {' and '.join(with_their_own)}." if with_their_own else said
    )


def ties(result: Result) -> str:
    """For those who may see the list, since its counts can be small."""
    decided = Counter(one.tie_decided_by for one in result.priorities if one.tie_decided_by)
    if not decided:
        return ""
    how = "would avert the same" if result.is_exact else "are too close to tell apart"
    ways = {
        "holds_place": "went to someone who already holds one",
        "viral_load": "went by the higher viral load",
        "lottery": "went by lottery",
    }
    reasons = ", ".join(f"{decided[way]:,} {ways[way]}" for way in TIE_BREAKS if decided[way])
    said = f"For {counted(decided.total(), 'place')}, people on and off the list {how}: {reasons}."
    if decided["lottery"]:
        said += " The lottery rests on the id and the seed, so new data does not draw it again."
    return said


def findings(result: Result) -> list[str]:
    """What stands under the headline, wherever it is shown."""
    if not result.headline.has_an_effect:
        return []
    lines = [over_usual_practice(result), over_own_lists(result), stages(result), nearness(result)]
    return [line for line in lines if line]


def milestones(result: Result) -> list[float]:
    """Shares of new infections to give a budget for. They are smaller where support does little."""
    if result.budget_to_avert(0.5) is not None:
        return list(_MILESTONES)
    within_reach = [s for s in _SMALL_MILESTONES if result.budget_to_avert(s) is not None]
    return within_reach[-len(_MILESTONES) :] or [_SMALL_MILESTONES[0]]


def ceiling(result: Result) -> str:
    """Said only where supporting everyone leaves infections."""
    if result.budget_to_avert(1) is not None:
        return ""
    share = result.curve[-1].averted.mean / result.no_treatment.mean
    everyone = "With this PrEP list, supporting everyone" if result.prep else "Supporting everyone"
    return f"{everyone} would avert {math.floor(100 * share)}% of new infections."


def budget_for(result: Result, share: float) -> str:
    budget = result.budget_to_avert(share)
    return "out of reach" if budget is None else people(budget)


def jump(stretch: Jump) -> str:
    places = counted(stretch.to_budget - stretch.from_budget, "more place")
    return (
        f"Going from {stretch.from_budget:,} to {stretch.to_budget:,} ({places}) averts about "
        f"{rounded(stretch.averted)} more infections, because a community is protected only when "
        "all its links are covered."
    )


def completion(found: Completion, result: Result) -> list[str]:
    changed = "a few people" if found.people_changed is None else people(found.people_changed)
    lines = [
        f"{counted(found.predicted_contacts, 'contact')} predicted, by learning from "
        f"{listed(found.trained_on)}.",
        f"Without them the list would differ by {changed}, and would avert about "
        f"{about(found.averted_without)} instead of {about(result.recommended_plan.averted)} in "
        "the completed network.",
    ]
    if not found.predicted_contacts:
        lines[1] = "No pair was likely enough to reach the threshold, so the list is unchanged."
    if found.accuracy is None:
        return [
            *lines,
            "Its accuracy could not be tested: that takes a second complete network or cluster.",
        ]
    return [*lines, accuracy(found.accuracy)]


def accuracy(tested: Accuracy) -> str:
    predicted = "it predicted no contact"
    if tested.precision is not None:
        predicted = f"{tested.precision:.0%} of the contacts that it predicted were real"
    return (
        f"On {tested.held_out} that it never saw, the model ranked a hidden contact above a "
        f"non-contact {tested.auc:.0%} of the time (50% is luck). At this threshold {predicted}, "
        f"and it found {tested.recall:.0%} of the hidden ones."
    )


def sureness(check: Sensitivity) -> str:
    averted = sorted((case.chosen for case in check.cases), key=lambda estimate: estimate.mean)
    _, worst = check.shares_of_best("chosen")
    return (
        f"Under {len(averted)} other assumptions this list averts from about {about(averted[0])} "
        f"to {about(averted[-1])} infections, and never less than {math.floor(100 * worst)}% of "
        "what a list made for that assumption averts."
    )


def what_matters_most(check: Sensitivity) -> str:
    if not check.swings or check.swings[0].least == check.swings[0].most:
        return ""
    swing = check.swings[0]
    return (
        f"What moves the answer most is \u201c{title_of_range(swing.setting)}\u201d: "
        f"across its range, this list averts {rounded(swing.least)} to {rounded(swing.most)}."
    )
