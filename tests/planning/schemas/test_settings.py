import re
from pathlib import Path

import pytest

import castplan
from castplan.planning.schemas import defaults
from castplan.planning.schemas.defaults import DEFAULTS
from castplan.planning.schemas.settings import Settings, Transmission


def test_a_basis_fills_in_only_what_is_left_out():
    paper, evidence = Settings(budget=1), Settings(budget=1, basis="evidence")
    own = Settings(budget=1, basis="evidence", success_rate=1, transmission=Transmission(years=2))

    for setting, default in DEFAULTS.items():
        assert evidence.value_of(setting) == default.evidence
        is_left_open = setting.startswith(("prep.", "needs."))
        assert paper.value_of(setting) == (None if is_left_open else default.paper)
    assert (paper.transmission.model, evidence.transmission.model) == ("file", "rates")
    for_all = evidence.with_value("success_rate", 1).with_value(
        "needs.not_started.success_rate", None
    )
    assert own == for_all.with_value("transmission.years", 2)
    assert Settings.model_validate_json(own.model_dump_json()) == own


def test_rates_by_person_fall_back_to_the_basis_when_people_are_taken_out():
    settings = Settings(budget=1, basis="evidence", success_rate={"a": 0.9}, include=["a"])

    assert settings.without_people() == Settings(budget=1, basis="evidence")


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"basis": "hunch"}, "basis"),
        ({"success_rate": 0.3, "suppressed_anyway": 0.4}, "suppressed_anyway"),
        ({"basis": "evidence", "success_rate": 0.3}, "suppressed_anyway"),
        ({"basis": "evidence", "success_rate": 0}, "suppressed_anyway"),
        ({"basis": "evidence", "transmission": 3}, "transmission"),
        ({"needs": {"no_load": {"success_rate": 2}}}, "needs.no_load.success_rate"),
        ({"needs": {"hungry": {}}}, "needs.hungry"),
        ({"basis": "evidence", "needs": 3}, "needs"),
        ({"basis": "evidence", "needs": {"not_started": {"success_rate": 0.3}}}, "needs"),
        ({"no_load_unsuppressed": 1.1}, "no_load_unsuppressed"),
        ({"transmission": {"onward_factor": -1}}, "transmission.onward_factor"),
        ({"transmission": {"years": 0}}, "transmission.years"),
        ({"transmission": {"rate": -1}}, "transmission.rate"),
        ({"prep": {"protection": 1.1}}, "prep.protection"),
        ({"methods": ["cast"] * 1_001}, "methods"),
        (
            {"transmission": {"kind_rates": dict.fromkeys(map(str, range(10_001)), 1)}},
            "transmission.kind_rates",
        ),
    ],
)
def test_a_bad_assumption_is_refused_by_name(fields, field):
    with pytest.raises(castplan.InputError) as refusal:
        Settings.from_fields({"budget": 1, **fields})

    assert refusal.value.field == field


def test_the_manual_shows_todays_table_of_defaults():
    page = (Path(__file__).parents[3] / "docs" / "scenarios.md").read_text(encoding="utf-8")
    rows = [
        f"| `{setting}` | {one.title} | {one.paper:g} | {one.evidence:g} | "
        f"{f'{one.low:g} to {one.high:g}' if one.low < one.high else ''} | {one.source} |"
        for setting, one in DEFAULTS.items()
    ]
    anal, needle = defaults.fitting_rate("anal"), defaults.fitting_rate("needle")

    assert "\n".join(rows) in page, "docs/scenarios.md should hold:\n" + "\n".join(rows)
    assert (
        f"{anal} for anal sex and {needle} for shared needles. {defaults.FITTING_RATES_SOURCE}"
        in re.sub(r"\s+", " ", page)
    )
