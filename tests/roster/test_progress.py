import random
from datetime import date

import pytest
from scipy.stats import binomtest

from castplan.network.people import People
from castplan.roster.aggregates import aggregate_progress
from castplan.roster.model import Retest
from castplan.roster.outcomes import Outcome, record
from castplan.roster.progress import STEPS, Rate, progress_of
from tests.roster.test_outcomes import adopted
from tests.support.shortcuts import read


@pytest.mark.parametrize(("suppressed", "retested"), [(0, 7), (3, 10), (46, 100), (12, 12)])
def test_the_interval_is_wilsons(suppressed, retested):
    day = date(2025, 1, 1)

    rate = Rate.of(Retest(date=day, is_suppressed=n < suppressed) for n in range(retested))

    expected = binomtest(suppressed, retested).proportion_ci(method="wilson")
    assert (rate.low, rate.high) == pytest.approx(tuple(expected), abs=1e-6)


def a_quarter(seed):
    """A random programme, with each person's site, place and result."""
    rng = random.Random(seed)
    lives = {
        f"p{n}": (
            rng.choice(["North"] * 6 + ["South"] * 5 + ["Tiny"]),
            rng.choice([None, "offered", "declined", "enrolled", "enrolled"]),
            rng.choice([None, ("<20", "06"), ("<20", "06"), ("8000", "06"), ("<20", "04")]),
        )
        for n in range(rng.choice([15, 60, 400]))
    }
    rows = [f"{person},9000,2025-01-05,{site}" for person, (site, _, _) in lives.items()]
    first = read({"p": "\n".join(["id,vl,vl date,site", *rows]), "c": "from,to\np0,p1"})
    roster, _ = adopted([person for person, life in lives.items() if life[1]], network=first)
    outcomes = [
        Outcome(person=person, state=state, date=date(2025, 5, 1))
        for person, (_, state, _) in lives.items()
        if state in ("declined", "enrolled")
    ]
    record(roster, outcomes, People(first))
    results = [f"{p},{new[0]},2025-{new[1]}-20" for p, (_, _, new) in lives.items() if new]
    return lives.values(), roster, read({"lab": "\n".join(["id,vl,vl date", *results])}, first)


@pytest.mark.parametrize("seed", range(12))
def test_progress_counts_what_happened(seed):
    lives, roster, newest = a_quarter(seed)

    found = progress_of(roster, People(newest))

    for cohort in found.cohorts:
        offered = [(state, new) for site, state, new in lives if site == cohort.site and state]
        enrolled = [new for state, new in offered if state == "enrolled"]
        retested = [new[0] for new in enrolled if new and new[1] == "06"]
        expected = [len(offered), len(enrolled), len(retested), retested.count("<20")]
        assert (cohort.quarter, [getattr(cohort, step) for step in STEPS]) == ("2025 Q2", expected)
    others = [new[0] for _, state, new in lives if new and state != "enrolled"]
    assert (found.not_supported.retested, found.not_supported.suppressed) == (
        len(others),
        others.count("<20"),
    )
    assert found.retested_too_soon == sum(life[1:] == ("enrolled", ("<20", "04")) for life in lives)


def test_a_finished_place_keeps_its_result_when_the_person_rebounds():
    _, roster, newest = a_quarter(0)
    before = progress_of(roster, People(newest)).total
    adopted([], roster, newest, date(2025, 7, 1))

    rebounds = [f"{person},9000,2025-12-01" for person in roster.people_in("finished")]
    later = read({"lab": "\n".join(["id,vl,vl date", *rebounds])}, newest)

    assert progress_of(roster, People(later)).total.suppressed == before.suppressed > 0


@pytest.mark.parametrize("seed", range(24))
def test_a_manager_sees_no_small_count_and_none_follows_from_a_total(seed):
    _, roster, newest = a_quarter(seed)
    whole = progress_of(roster, People(newest))

    shown = aggregate_progress(whole, 5, {cohort.site for cohort in whole.cohorts})

    for cohort in (*shown.cohorts, shown.total):
        counts = [count for step in STEPS if (count := getattr(cohort, step)) is not None]
        assert not any(0 < a - b < 5 for a in counts for b in (0, *counts)), cohort
        assert not cohort.retested or cohort.suppressed not in (0, cohort.retested)
    for step in STEPS:
        column = [getattr(cohort, step) for cohort in shown.cohorts]
        if getattr(shown.total, step) is not None and None in column:
            assert not 0 < getattr(shown.total, step) - sum(filter(None, column)) < 5
    few = {cohort.site for cohort in whole.cohorts if cohort.offered < 5}
    assert not few & {cohort.site for cohort in shown.cohorts}
    assert {cohort.site for cohort in aggregate_progress(whole, 5, []).cohorts} <= {"Other sites"}
