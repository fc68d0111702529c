import pytest

import castplan
from castplan.planning.analyses.cases import cases_for
from castplan.planning.analyses.sensitivity import check_sensitivity, plan_part, summarise
from castplan.planning.problem.prepared import Problem
from castplan.planning.progress import unwatched
from castplan.planning.schemas.sensitivity import PARTS, Sensitivity
from castplan.planning.schemas.settings import Settings
from castplan.reporting import sentences
from tests.planning.scenario.test_scenario import EXAMPLE
from tests.support.invented import register


def test_the_sensitivity_check_replans_each_case_and_offers_a_plan_for_them_all():
    settings = Settings(budget=6, samples=1024, exclude=["X279"])
    problem = Problem.of(EXAMPLE, settings)
    poor_choice = castplan.plan(EXAMPLE, 6, methods=["random"]).recommended_plan.people

    found = check_sensitivity(problem, poor_choice)

    lower, higher = found.cases[0].no_treatment.mean, found.cases[3].no_treatment.mean
    assert lower < castplan.plan(EXAMPLE, 0).no_treatment.mean < higher
    assert all(
        c.loss.mean == pytest.approx(c.best.mean - c.chosen.mean) and c.loss.low > 0
        for c in found.cases
    )
    assert sum(one.times for one in found.frequencies) == 6 * len(found.cases)
    assert found.shares_of_best("robust")[0] > 0.85 > found.shares_of_best("chosen")[0]
    assert "X279" not in found.robust.people
    contacts = [len(cases_for(problem)[case].problem().arcs.first) for case in (0, 6, 8)]
    assert contacts[1] < contacts[0] < contacts[2]


@pytest.fixture(scope="module")
def checked():
    network = register(60)
    result = castplan.plan(network, 12, basis="evidence")
    problem = Problem.of(network, result.settings)
    return result, problem, check_sensitivity(problem, result.recommended_plan.people)


def test_each_assumption_is_tried_at_the_ends_of_its_range(checked):
    result, _, found = checked

    assert [case.setting for case in found.cases[:PARTS]] == [None] * PARTS
    assert {(c.setting, round(c.value, 3)) for c in found.cases[PARTS:]} == {
        *(("success_rate", end) for end in (0.426, 0.495)),
        *(("suppressed_anyway", end) for end in (0.28, 0.46)),
        *(("transmission.rate", end) for end in (0.556, 1.806)),
        *(("transmission.viral_load_factor", end) for end in (1.85, 3.26)),
        *(("transmission.unknown_positive", end) for end in (0.1, 0.41)),
        *(("prep.protection", end) for end in (0.46, 0.71)),
        ("transmission.outside_rate", 0.02),
    }
    widest = found.swings[0]
    assert widest.setting == "suppressed_anyway"
    assert (widest.least, widest.most) == pytest.approx(result.headline.averted_range)
    assert "Suppressed without support" in sentences.what_matters_most(found)


def test_a_case_that_changes_nobodys_standing_keeps_the_whole_list(checked):
    _, _, found = checked

    of_support = [c for c in found.cases if c.setting in ("success_rate", "suppressed_anyway")]

    assert [(case.people_kept, case.loss.mean) for case in of_support] == [(12, 0)] * 4


def test_a_check_that_was_begun_or_stored_with_only_the_first_cases_still_reads(checked):
    result, problem, _ = checked
    chosen = result.recommended_plan.people
    plans = {n: plan_part(problem, chosen, n, unwatched)[n] for n in range(PARTS)}

    found = summarise(problem, chosen, plans)
    stored = Sensitivity.model_validate(found.model_dump(exclude={"as_planned"}))

    assert (len(stored.cases), stored.swings, sentences.what_matters_most(stored)) == (9, [], "")
