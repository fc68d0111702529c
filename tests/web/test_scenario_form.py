import re

import pytest
from starlette.datastructures import FormData

import castplan
from castplan.planning.schemas.settings import Settings
from castplan.reporting.differences import basis_in_words
from castplan.web.pages.scenario_form import ScenarioForm, boxes_by_basis


def resubmitted(form, **changes):
    fields = [*(form.boxes | changes).items(), *(("methods", method) for method in form.methods)]
    for kind, rate in form.rows["kind_rates"]:
        fields += [("rate_kind", kind), ("kind_rate", rate)]
    return ScenarioForm.submitted(FormData(fields)).settings()


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"basis": "evidence"},
        {"basis": "evidence", "success_rate": 0.6},
        {"basis": "evidence", "no_load_unsuppressed": 0.2, "transmission": {"onward_factor": 1}},
        {"basis": "evidence", "needs": {"not_started": {"success_rate": 0.7}}},
        {"needs": {"no_load": {"suppressed_anyway": 0.1, "cost_per_person": 12.5}}},
        {"money_budget": 90, "currency": "XOF", "prep": {"places": 4, "cost_per_person": 12.5}},
        {"basis": "evidence", "success_rate": {"a": 0.5}, "prep": {"protection": 0.93}},
        {"transmission": {"model": "rates", "kind_rates": {"anal": 0.07}, "outside_rate": 0.018}},
    ],
)
def test_settings_come_back_from_the_form_as_they_went_in(fields):
    settings = Settings(budget=3, **fields)

    assert resubmitted(ScenarioForm.showing(settings)) == settings


def test_the_pair_in_view_applies_to_every_need_once_it_is_changed():
    form = ScenarioForm.showing(Settings(budget=3, basis="evidence"))
    typed = resubmitted(form, success_percent="60", anyway_percent="40")
    form.take_rates_of(typed)

    assert typed == Settings(budget=3, basis="evidence", success_rate=0.6, suppressed_anyway=0.4)
    assert typed.needs.given("success_rate") == {}
    assert resubmitted(form) == typed


def test_a_copy_keeps_the_usual_rates_for_every_need_if_they_were_given():
    given = Settings(budget=3, basis="evidence", success_rate=0.46, suppressed_anyway=0.37)

    own = resubmitted(ScenarioForm.showing(given)).needs.not_started

    assert (own.success_rate, own.suppressed_anyway) == (0.46, 0.37)


def test_riskier_kinds_get_a_fitting_rate_until_the_papers_settings_are_chosen():
    form = ScenarioForm.showing(Settings(budget=3, basis="evidence"))

    form.suggest_rates(["spouse", "receptive anal", "shares needles"])

    assert resubmitted(form).transmission.kind_rates == {
        "receptive anal": 0.45,
        "shares needles": 0.38,
    }
    assert basis_in_words(resubmitted(form)) == "Published evidence"
    assert resubmitted(form, basis="paper", **boxes_by_basis()["paper"]) == Settings(budget=3)


@pytest.mark.parametrize(
    ("box", "text", "message"),
    [
        ("anyway_percent", "50", "50% suppressed without"),
        ("rate", "lots", "per 100 years"),
        ("prep_cost", "9", "no places"),
        ("currency", "$", "three letters"),
    ],
)
def test_a_bad_box_is_refused_in_the_forms_own_units(box, text, message):
    form = ScenarioForm.showing(Settings(budget=3, basis="evidence"))

    with pytest.raises(castplan.InputError, match=re.escape(message)):
        resubmitted(form, **{box: text})
