"""Seeded results on the invented examples, as releases gave them. Never remake these files."""

import json
import math
from pathlib import Path

import pytest

import castplan
from tests.release import journeys
from tests.support.shortcuts import example, read

RELEASE = Path(__file__).parent / "aa500ca"
NEW_PRACTICE = "contacts_among_high_loads"


def differences(released, now, place="result"):
    """Where a released value is gone or has changed. New fields are no difference."""
    if place.endswith(".usual_practice") and isinstance(now, list):
        now = [one for one in now if one["practice"] != NEW_PRACTICE]
    if isinstance(released, dict) and isinstance(now, dict):
        for name, value in released.items():
            yield from differences(value, now.get(name, "absent"), f"{place}.{name}")
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for index, pair in enumerate(zip(released, now, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif now != (pytest.approx(released, rel=1e-9) if isinstance(released, float) else released):
        yield f"{place}: {released!r} is now {now!r}"


def estimates(released, now):
    """Each projected figure of the release, with today's in the same place."""
    if isinstance(released, dict) and "mean" in released:
        yield released, now
    elif isinstance(released, dict):
        for name, value in released.items():
            yield from estimates(value, now[name])
    elif isinstance(released, list):
        for pair in zip(released, now, strict=True):
            yield from estimates(*pair)


def then_and_now(name):
    released = json.loads((RELEASE / f"result-{name}.json").read_text(encoding="utf-8"))
    del released["version"]
    return released, castplan.plan(read(example()), **released["settings"]).model_dump(mode="json")


@pytest.mark.parametrize("name", ["plain", "with-rules"])
def test_a_result_with_a_given_number_of_samples_is_unchanged(name):
    assert list(differences(*then_and_now(name))) == []


def test_a_default_result_has_the_same_plans_and_its_figures_within_their_intervals():
    """Small clusters are no longer sampled by default, so the figures lose some of their noise."""
    released, now = then_and_now("by-default")

    for name in ("settings", "notes", "assumptions", "recommended", "share_of_bound", "budget"):
        assert list(differences(released[name], now[name], name)) == []
    assert [(plan["method"], set(plan["people"])) for plan in now["plans"]] == [
        (plan["method"], set(plan["people"])) for plan in released["plans"]
    ]
    pairs = list(estimates(released, now))
    assert len(pairs) > 60
    for before, after in pairs:
        # Two estimates of one mean seldom differ by twice their margins combined.
        margin = math.hypot(before["high"] - before["mean"], after["high"] - after["mean"])
        assert after["mean"] == pytest.approx(before["mean"], abs=2 * margin)
        assert (after["p5"], after["p95"]) == pytest.approx((before["p5"], before["p95"]), abs=2)


def golden(name):
    return json.loads((journeys.RELEASE / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", journeys.PLANS)
def test_a_result_on_the_evidence_or_with_prep_is_unchanged(planner, name):
    assert list(differences(golden(f"result-{name}"), journeys.plan(planner, name))) == []


def test_that_contacts_now_have_a_site_changes_only_the_breakdown_by_site(planner):
    found = differences(
        golden("result-evidence-clinic"), journeys.plan(planner, "evidence-clinic", mapping="")
    )

    assert [one.partition(":")[0] for one in found] == ["result.breakdowns[0].groups"]


def test_a_quarter_with_a_roster_is_unchanged(planner):
    assert list(differences(golden("roster"), journeys.roster(planner), "roster")) == []


def test_a_changed_rule_shows_in_the_result_and_the_worklists(planner, monkeypatch):
    monkeypatch.setattr("castplan.network.loads.CURRENT_FOR_DAYS", 300)

    found = "\n".join(differences(golden("roster"), journeys.roster(planner), "roster"))

    assert "roster.next plan.result" in found
    assert "roster.worklists" in found


def test_a_changed_figure_or_a_lost_field_is_a_difference():
    released = {"plans": [{"mean": 1.5, "size": 2}]}

    assert not list(differences(released, {"plans": [{"mean": 1.5, "size": 2, "new": 0}]}))
    assert len(list(differences(released, {"plans": [{"mean": 1.5001}]}))) == 2
