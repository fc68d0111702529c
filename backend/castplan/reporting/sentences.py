"""A result in plain words, the same on a page and in a terminal."""

import math

from castplan.planning.schemas.result import Accuracy, Completion, Estimate, Headline, Jump, Result
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.text.wording import counted, listed, people

MILESTONES = (0.25, 0.5, 0.75, 0.9)
NO_REASON_TO_WITHHOLD = (
    "Not being on this list is no reason to withhold care: "
    "everyone living with HIV needs treatment."
)


def rounded(value: float, margin: float = 0) -> str:
    """A figure with no more digits than its margin of error supports, and at most three.

    >>> rounded(82.54, 0.3), rounded(7.26, 0.02), rounded(1368.4, 12), rounded(0.748, 0.01)
    ('83', '7.3', '1,370', '0.75')
    """
    size = abs(value)
    decimals = 2 if size < 1 else 1 if size < 10 else min(0, 2 - math.floor(math.log10(size)))
    if margin > 0:
        decimals = min(decimals, -math.floor(math.log10(margin)))
    text = f"{round(value, decimals) + 0.0:,.{max(0, decimals)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def about(estimate: Estimate) -> str:
    return rounded(estimate.mean, estimate.high - estimate.mean)


def interval(estimate: Estimate) -> str:
    """The 95% interval, with enough digits to tell its ends apart."""
    margin = estimate.high - estimate.mean
    decimals = min(2, max(0, -math.floor(math.log10(margin)))) if margin > 0 else 0
    return f"{estimate.low:,.{decimals}f} to {estimate.high:,.{decimals}f}"


def headline(figures: Headline) -> str:
    if not figures.no_treatment.mean:
        return "No new infections are projected in this network, so no plan can avert any."
    expected = f"{about(figures.no_treatment)} new infection"
    expected += "" if about(figures.no_treatment) == "1" else "s"
    if not figures.size:
        return f"With nobody supported, the projection is about {expected}."
    these = "this" if figures.size == 1 else "these"
    who = f"{these} {figures.size:,} of {people(figures.unsuppressed)}"
    return f"Supporting {who} is projected to avert about {about(figures.averted)} of {expected}."


def nearness(result: Result) -> str:
    """How near the best the plan is proved to be. The gap is rounded up, never down."""
    limited = result.rule_prices or result.settings.money_budget is not None
    rival = "plan within these limits" if limited else "plan of this size"
    if result.share_of_bound == 1:
        return f"In these simulations no {rival} averts more."
    if result.share_of_bound < 0.5:
        return f"It could not be proved that no {rival} averts much more in these simulations."
    gap = 100 * (1 / result.share_of_bound - 1)
    shown = math.ceil(10 * gap) / 10 if gap < 1 else math.ceil(gap)
    return f"In these simulations no {rival} averts more than {shown:g}% more."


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
