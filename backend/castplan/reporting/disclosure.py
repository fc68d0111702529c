"""What may be shown to someone who is to see aggregates only: no person, and no small count."""

from castplan.network.needs import Need
from castplan.network.profile import Profile
from castplan.network.summary import NeedCounts
from castplan.planning.schemas.defaults import NO_LOAD
from castplan.planning.schemas.methods import METHODS
from castplan.planning.schemas.result import Breakdown, Record, Result
from castplan.planning.schemas.sensitivity import Sensitivity
from castplan.planning.schemas.settings import Settings
from castplan.reporting.audience import Audience, figures_by_kind
from castplan.reporting.counts import aggregate_loads, aggregate_needs, part_of_whole
from castplan.reporting.decisions import only_what_is_decided
from castplan.reporting.differences import in_words
from castplan.reporting.pooling import aggregate_breakdown, aggregate_need_groups
from castplan.reporting.results import result_of
from castplan.reporting.vetting import Vetting

_ROUNDED = "The number of simulations is rounded down, as it would give away a hidden count."


def aggregate_profile(profile: Profile, audience: Audience) -> Profile:
    offered = {"attributes": audience.groups, "kinds": audience.kinds}
    return only_what_is_decided(profile.model_copy(update=offered))


def aggregate_settings(settings: Settings, audience: Audience) -> Settings:
    shown = _without_small_groups(settings, audience).without_people()
    if audience.must_hide_number_at_risk:
        shown = shown.model_copy(update={"epsilon": None, "delta": None})
    return only_what_is_decided(shown)


def aggregate_words(settings: Settings, audience: Audience) -> dict[str, str]:
    """Settings in words. The words count the people who are named, and name none."""
    named = {name: getattr(settings, name) for name in settings.naming_people}
    words = in_words(
        aggregate_settings(settings, audience).model_copy(update=named), audience.least
    )
    has_more = _without_small_groups(settings, audience).model_dump() != settings.model_dump()
    has_more |= bool(settings.needs.given("cost_per_person"))
    return words | {"Rules that only a planner may see": "some" if has_more else "none"}


def aggregate_result(record: Record, audience: Audience) -> Result:
    least = audience.least
    shown = only_what_is_decided(result_of(_vetted(record, audience), least))
    shown.settings = aggregate_settings(record.settings, audience)
    shown.unknown = None if 0 < (record.unknown or 0) < least else record.unknown
    shown.viral_loads = aggregate_loads(
        shown.viral_loads, record.unsuppressed, audience.summary.suppressed, least
    )
    shown.breakdowns = _aggregate_breakdowns(shown.breakdowns, audience)
    if all(one.attribute != shown.site_attribute for one in shown.breakdowns):
        shown.site_attribute = None
    people = {group.need: group.people for group in record.by_need}
    counts = NeedCounts(**{need.value: people.get(need, 0) for need in Need})
    may_count_needs = aggregate_needs(counts, record.viral_loads, least) is not None
    shown.by_need = aggregate_need_groups(shown.by_need, least) if may_count_needs else []
    if not may_count_needs:  # Each of these is there only if someone has that need.
        shown.ranges = [r for r in shown.ranges if not r.setting.startswith(("needs.", NO_LOAD))]
    for group in (group for breakdown in shown.breakdowns for group in breakdown.groups):
        # These can be made to count a group's people at risk, and so its people with HIV.
        if group.unsuppressed is None or record.settings.transmission.outside_rate:
            group.new_infections = None
    if shown.completion:
        changed, size = shown.completion.people_changed, record.recommended_plan.size
        shown.completion.people_changed = part_of_whole(changed, size, least)
    if record.settings.epsilon is not None and audience.must_hide_number_at_risk:
        # The paper's sample size is a formula in the number of people at risk.
        shown.selection_worlds = 10 ** (len(str(record.selection_worlds)) - 1)
        shown.notes.append(_ROUNDED)
    return shown


def aggregate_sensitivity(sensitivity: Sensitivity, plan_size: int, least: int) -> Sensitivity:
    shown = only_what_is_decided(sensitivity)
    robust = shown.robust
    robust.people_changed = part_of_whole(robust.people_changed, robust.size, least)
    for case in shown.cases:
        case.people_kept = part_of_whole(case.people_kept, plan_size, least)
    return shown


def _without_small_groups(settings: Settings, audience: Audience) -> Settings:
    by_kind = {
        name: {kind: figure for kind, figure in figures.items() if audience.may_name_kind(kind)}
        for name, figures in figures_by_kind(settings.transmission).items()
    }
    kept = {
        "equity": [f for f in settings.equity if audience.may_name(f.attribute, f.value)],
        "caps": [cap for cap in settings.caps if audience.may_name(cap.attribute, cap.value)],
        "transmission": settings.transmission.model_copy(update=by_kind),
    }
    return settings.model_copy(update=kept)


def _vetted(record: Record, audience: Audience) -> Record:
    vetting = Vetting(audience, record.settings)

    def titled(method: str) -> str:
        return method if method in METHODS else vetting.plan_names.get(method, "Own list")

    parts = {
        "plans": [
            plan.model_copy(
                update={"method": titled(plan.method), "breaks": [*map(vetting.rule, plan.breaks)]}
            )
            for plan in record.plans
        ],
        "rule_prices": [
            price.model_copy(update={"rule": vetting.rule(price.rule)})
            for price in record.rule_prices
        ],
        "notes": vetting.statements(record.notes),
        "assumptions": vetting.statements(record.assumptions),
    }
    return record.model_copy(update=parts)


def _aggregate_breakdowns(breakdowns: list[Breakdown], audience: Audience) -> list[Breakdown]:
    """The census lacks any column that mentions ids, which an old result may have broken down."""
    if "people" in audience.hidden_counts:
        return []  # The groups would add up to it.
    described = (one for one in breakdowns if one.attribute in audience.census.groups)
    return [shown for one in described if (shown := aggregate_breakdown(one, audience.least))]
