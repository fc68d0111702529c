"""What may be shown to someone who is to see aggregates only: no person, and no small count."""

import re
from collections.abc import Sequence

from castplan.network.model import Summary
from castplan.planning.schemas.result import Breakdown, Result, Subgroup
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.planning.schemas.settings import Settings
from castplan.text.wording import counted

_COUNT_OF_PEOPLE = re.compile(r"(?<![\d,.])(\d+) (?:predicted )?(?:person|people|contacts?)\b")


class PartialSummary(Summary):
    """A Summary in which a count is null if it is hidden."""

    people: int | None  # type: ignore[assignment]
    contacts: int | None  # type: ignore[assignment]
    unsuppressed: int | None  # type: ignore[assignment]
    suppressed: int | None  # type: ignore[assignment]
    negative: int | None  # type: ignore[assignment]
    unknown: int | None  # type: ignore[assignment]


def cells_to_hide(counts: Sequence[int], sensitive: Sequence[bool], least: int) -> set[int]:
    """The sensitive cells, and enough others that the total does not give any of them away.

    >>> sorted(cells_to_hide([40, 2, 9], [False, True, False], 5))
    [1, 2]
    """
    hidden = {cell for cell, is_sensitive in enumerate(sensitive) if is_sensitive}
    # Others are taken by position. Taking the smallest would itself say how large it can be.
    for cell in sorted(set(range(len(counts))) - hidden, reverse=True):
        total = sum(counts[cell] for cell in hidden)
        # A sum at either extreme has only one way of being made up.
        if not hidden or (
            len(hidden) > 1 and total >= least and total != (least - 1) * len(hidden)
        ):
            break
        hidden.add(cell)
    return hidden


def aggregate_summary(summary: Summary, least: int) -> PartialSummary:
    counts = summary.model_dump(exclude={"warnings"})
    hidden = {name for name, count in counts.items() if 0 < count < least}
    # No result gives these two, so hiding them keeps the total from giving a small count away.
    if hidden - {"contacts"}:
        hidden |= {"negative", "suppressed"}
        if sum(counts[name] for name in hidden - {"contacts"}) < least:
            hidden.add("people")
    warnings = [f"A planner can see {counted(len(summary.warnings), 'warning')}."]
    shown = {name: None if name in hidden else count for name, count in counts.items()}
    return PartialSummary(**shown, warnings=warnings if summary.warnings else [])


def aggregate_settings(settings: Settings) -> Settings:
    unnamed = {name: Settings.model_fields[name].default for name in settings.naming_people}
    return settings.model_copy(update=unnamed)


def aggregate_text(text: str, least: int) -> str:
    """
    >>> aggregate_text("Left out: 3 people, and 1,003 contacts.", 5)
    'Left out: fewer than 5 people, and 1,003 contacts.'
    """

    def blurred(found: re.Match[str]) -> str:
        if int(found[1]) >= least or found.string[: found.start()].endswith("at most "):
            return found[0]
        noun = found[0].partition(" ")[2].replace("person", "people")
        return f"fewer than {least} {noun}{'s' if noun.endswith('contact') else ''}"

    return _COUNT_OF_PEOPLE.sub(blurred, text)


def aggregate_result(result: Result, least: int) -> Result:
    shown = result.model_copy(deep=True)
    shown.priorities, shown.settings = [], aggregate_settings(result.settings)
    shown.unknown = None if 0 < (result.unknown or 0) < least else result.unknown
    shown.breakdowns = [_aggregate_breakdown(breakdown, least) for breakdown in result.breakdowns]
    shown.notes = [aggregate_text(note, least) for note in result.notes]
    shown.assumptions = [aggregate_text(line, least) for line in result.assumptions]
    for plan in shown.plans:
        plan.people, plan.breaks = [], [aggregate_text(rule, least) for rule in plan.breaks]
    for price in shown.rule_prices:
        price.rule = aggregate_text(price.rule, least)
    if shown.completion:
        size = result.recommended_plan.size
        shown.completion.people_changed = part_of_whole(
            shown.completion.people_changed, size, least
        )
    return shown


def aggregate_sensitivity(sensitivity: Sensitivity, plan_size: int, least: int) -> Sensitivity:
    shown = sensitivity.model_copy(deep=True)
    shown.frequencies, shown.robust.people = [], []
    shown.robust.people_changed = part_of_whole(
        shown.robust.people_changed, shown.robust.size, least
    )
    for case in shown.cases:
        case.people_kept = part_of_whole(case.people_kept, plan_size, least)
    return shown


def part_of_whole(part: int | None, whole: int, least: int) -> int | None:
    """A count beside its total, unless it or the rest is small."""
    return None if part is None or 0 < part < least or 0 < whole - part < least else part


def _aggregate_breakdown(breakdown: Breakdown, least: int) -> Breakdown:
    groups = [group.model_copy() for group in breakdown.groups]
    within: list[int] | None = None
    for measure in ("people", "unsuppressed", "selected"):
        counts = [getattr(group, measure) for group in breakdown.groups]
        # Here even a zero says something of everyone in the group, and so does a small remainder.
        rests = (
            [whole - count for whole, count in zip(within, counts, strict=True)]
            if within
            else counts
        )
        sensitive = [min(pair) < least for pair in zip(counts, rests, strict=True)]
        for cell in cells_to_hide(counts, sensitive, least) | cells_to_hide(
            rests, sensitive, least
        ):
            _hide(groups[cell], measure)
        within = counts
    return Breakdown(attribute=breakdown.attribute, groups=groups)


def _hide(group: Subgroup, measure: str) -> None:
    setattr(group, measure, None)
    if measure == "people":
        group.new_infections = group.averted = None
