"""For each field of a result, whether someone who sees aggregates only may have it.

A field that is in neither table is withheld, and a test fails until it has been put in one. A field
that is shown may still be pooled or hidden by `disclosure`.
"""

from typing import Any, TypeVar

from pydantic import BaseModel

Model = TypeVar("Model", bound=BaseModel)

SHOWN = {
    "Result": """budget unsuppressed unknown viral_loads no_treatment recommended share_of_bound
        curve fine_curve money_curve unspent jumps years ranges no_treatment_stages averted_stages
        usual_practice is_exact breakdowns completion selection_worlds projection_worlds settings
        version prep plans rule_prices notes assumptions site_attribute by_need""",
    "Plan": """method new_infections averted size prep_size cost cost_per_infection_averted ignores
        breaks gain_margin""",
    "PrepFindings": "support prep alternatives splits",
    "Part": "size cost averted",
    "NamedMix": "name size prep_size averted gain",
    "Split": "prep_cost size prep_size averted gain",
    "Estimate": "mean low high p5 p95",
    "LoadCounts": "high missing old old_suppressed",
    "CurvePoint": "budget averted",
    "Jump": "from_budget to_budget averted",
    "AssumptionRange": "setting low used high averted_at_low averted_at_high",
    "Stages": "direct onward",
    "UsualPractice": "practice size averted gain",
    "RulePrice": "rule averted_lost",
    "Breakdown": "attribute groups",
    "Subgroup": "value people unsuppressed selected new_infections averted averted_by_support",
    "NeedGroup": "need people selected averted_by_support",
    "Unspent": "amount reason",
    "Completion": "predicted_contacts trained_on accuracy people_changed averted_without",
    "Accuracy": "held_out pairs contacts auc precision recall",
    "Settings": """name basis money_budget budget methods samples projection_samples epsilon delta
        seed transmission success_rate suppressed_anyway prep cost_per_person require_viral_load
        use_roster equity caps complete_forest completion_threshold needs no_load_unsuppressed
        currency""",
    "Needs": "interrupted not_started high_load no_load",
    "NeedSettings": "success_rate suppressed_anyway",
    "Transmission": """model scale value low high sd kind_weights unknown rate kind_rates years
        viral_load_factor onward_factor unknown_positive outside_rate""",
    "Prep": "places cost_per_person protection",
    "Floor": "attribute value min_share",
    "Cap": "attribute value max_people",
    "Sensitivity": "cases robust as_planned",
    "CaseResult": "name no_treatment best chosen loss robust people_kept setting value",
    "RobustPlan": "size people_changed",
    "Scores": "rows",
    "Score": "averted difference too_small_to_tell all_people_apply",
    "Profile": "attributes site_attribute kinds looks_like_a_forest",
}
WITHHELD = {
    "Result": "priorities tied_left_out",
    "Plan": "people prep_people",
    "Settings": "include exclude own_plans",
    "NeedSettings": "cost_per_person",  # With a plan's cost, it would count those with each need.
    "Sensitivity": "frequencies",
    "RobustPlan": "people prep_people",
    "Profile": """clusters largest_cluster cluster_sizes mean_contacts contacts_per_person loads
        changes census cascade""",
}


def only_what_is_decided(model: Model) -> Model:
    """A deep copy, in which every field that is not shown is at its default, or else empty."""
    shown, fields = SHOWN.get(type(model).__name__, "").split(), {}
    for name, about in type(model).model_fields.items():
        value = getattr(model, name)
        if name in shown:
            fields[name] = _within(value)
        elif not about.is_required():
            fields[name] = about.get_default(call_default_factory=True)
        else:
            fields[name] = type(value)() if isinstance(value, list | dict | int | float) else None
    return model.model_copy(update=fields)


def _within(value: Any) -> Any:
    match value:
        case BaseModel():
            return only_what_is_decided(value)
        case list() | tuple():
            return type(value)(map(_within, value))
        case dict():
            return {key: _within(part) for key, part in value.items()}
    return value
