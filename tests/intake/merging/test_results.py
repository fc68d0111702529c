"""Dated results: which one stands, in one upload and from one version to the next."""

import json
import random
from datetime import date, timedelta

import pytest

from castplan.errors import InputError
from castplan.intake.export import as_csv_zip, as_graphml
from castplan.store.blobs import decode_network, encode_network
from tests.support.shortcuts import observed, read, statuses, warned

PEOPLE = "abcd"
CHAIN = [{"source": a, "target": b} for a, b in ("ab", "bc", "cd")]


def first(*rows, **mapping):
    people = [{"id": person, "status": ""} for person in PEOPLE]
    return read({"j": json.dumps({"people": [*people, *rows], "contacts": CHAIN})}, **mapping)


def then(network, *rows, **mapping):
    stored = decode_network(encode_network(network))
    return read({"j": json.dumps({"people": rows})}, stored, **mapping)


def hiv_test(status, day="", person="a"):
    return {"id": person, "status": status, "date": day}


def load(copies, day="", person="a"):
    return {"id": person, "viral_load": copies, "viral_load_date": day}


def random_results(rng):
    results = []
    for offset in rng.sample(range(1500), rng.randint(4, 14)):
        day, person = str(date(2021, 1, 1) + timedelta(offset)), rng.choice(PEOPLE)
        if rng.random() < 0.5:
            words = ["positive", "negative", "negative", "suppressed", "unsuppressed", "unknown"]
            results.append(hiv_test(rng.choice([*words, "transferred out"]), day, person))
        else:
            cells = ["TND", "<50", "<2000", ">1000", "794.3280", "5 copies/ml", "54000", "failed"]
            results.append(load(rng.choice(cells), day, person))
    return results


def by_the_rules(results, person):
    """One person's status, told from their history in order of time."""
    theirs = [row for row in results if row["id"] == person]
    has_hiv, is_suppressed, has_left = None, False, False
    for row in sorted(theirs, key=lambda row: row.get("date") or row["viral_load_date"]):
        said = row.get("status") or row["viral_load"]
        has_left |= said == "transferred out"
        if said in ("positive", "suppressed", "unsuppressed", ">1000", "54000") or said[0] in "75":
            has_hiv = True
        elif said == "negative" and has_hiv is None:
            has_hiv = False
        if said not in ("positive", "negative", "unknown", "failed", "transferred out"):
            is_suppressed = said not in ("unsuppressed", "<2000", ">1000", "54000")
    if has_left or not has_hiv:
        return "left" if has_left else "unknown" if has_hiv is None else "negative"
    return "suppressed" if is_suppressed else "unsuppressed"


@pytest.mark.parametrize("seed", range(60))
def test_dated_results_give_one_network_whether_sent_at_once_or_one_by_one_in_any_order(seed):
    rng = random.Random(seed)
    results = random_results(rng)

    at_once, one_by_one = first(*results), first()
    for row in rng.sample(results, len(results)):
        one_by_one = then(one_by_one, row)

    assert observed(one_by_one) == observed(at_once) == observed(then(first(), *results))
    for person in PEOPLE:
        # Someone who seroconverted has a rule of their own, which is tested below.
        if not {"negative"} < {row.get("status") for row in results if row["id"] == person}:
            assert statuses(at_once)[person] == by_the_rules(results, person)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("export", [as_csv_zip, as_graphml])
def test_an_export_carries_the_evidence_and_the_threshold(seed, export):
    rng = random.Random(seed)
    undated = [
        {"id": "e", "status": "suppressed"},
        load("<20", person="f"),
        hiv_test("pos", "", "f"),
    ]
    prep = {"id": rng.choice(PEOPLE), "prep": "yes"}
    network = first(
        *random_results(rng), *undated, prep, viral_load_threshold=200 + 800 * (seed % 2)
    )

    again = read({"export": export(network)})

    assert (observed(again), statuses(again)) == (observed(network), statuses(network))
    assert again.choices.viral_load_threshold == network.choices.viral_load_threshold


def test_an_older_result_is_counted_and_an_undated_one_is_taken_as_new_with_a_warning():
    held = first(load("54000", "2025-06-01"))

    older, undated = then(held, load("<20", "2023-01-01")), then(held, load("<20"))

    assert (statuses(older)["a"], older.changes.older_than_what_is_held) == ("unsuppressed", 1)
    assert (statuses(undated)["a"], undated.changes.became_suppressed) == ("suppressed", 1)
    assert warned(undated, "1 result with no date")


@pytest.mark.parametrize("cell", ["", "failed"])
def test_a_blank_or_failed_result_changes_nothing(cell):
    held = first(hiv_test("positive"), load("<20", "2025-06-01"))

    assert observed(then(held, load(cell, "2026-01-01"))) == observed(held)


@pytest.mark.parametrize("day", ["", "2026-01-01"])
def test_only_a_correction_makes_someone_positive_negative_and_is_not_remembered(day):
    held = first(hiv_test("positive", "2025-01-01"), load("54000", "2025-06-01"))

    kept, corrected = (
        then(held, hiv_test("neg", day)),
        then(held, hiv_test("neg", day), correction=True),
    )

    assert (statuses(kept)["a"], warned(kept, '"correction"')) == ("unsuppressed", True)
    assert observed(corrected) == observed(first(hiv_test("negative", day)))
    assert statuses(then(then(corrected, hiv_test("pos")), hiv_test("neg")))["a"] == "unsuppressed"


def test_two_results_of_one_day_that_disagree_need_a_correction():
    held = first(load("54000", "2025-06-01"))

    with pytest.raises(InputError, match="same date") as refusal:
        then(held, load("54", "2025-06-01"))

    assert refusal.value.field == "correction"
    assert statuses(then(held, load("54", "2025-06-01"), correction=True))["a"] == "suppressed"


@pytest.mark.parametrize("positive_on", ["2026-03-01", ""])
def test_a_test_that_found_no_virus_before_infection_does_not_make_someone_suppressed(positive_on):
    on_prep = first(hiv_test("negative", "2025-01-01"), load("TND", "2025-06-01"))

    infected = then(on_prep, hiv_test("positive", positive_on))

    assert (statuses(infected)["a"], infected.summary.viral_loads.missing) == ("unsuppressed", 1)
    assert statuses(then(infected, load("TND", "2026-09-01")))["a"] == "suppressed"


def test_a_new_threshold_places_the_loads_that_are_held_again():
    held = first(hiv_test("suppressed"), load("500", "2025-06-01"))

    stricter = then(held, hiv_test("negative", person="b"), viral_load_threshold=200)

    assert (statuses(stricter)["a"], stricter.changes.rebounded) == ("unsuppressed", 1)


def test_dates_that_read_two_ways_are_asked_about_only_if_it_matters():
    held = first(load("54000", "2026-06-01"))

    assert warned(then(held, load("<20", "03/04/2023")), '"day_first"')
    with pytest.raises(InputError, match="day_first"):
        then(held, load("<20", "03/09/2026"))
    told = then(held, load("9000", "03/09/2026"), day_first=True)
    assert statuses(then(told, load("<20", "01/10/2026")))["a"] == "suppressed"


def test_someone_who_left_can_come_back_but_a_death_needs_a_correction():
    gone = first(load("54000"), {"id": "a", "outcome": "moved"}, {"id": "b", "died": "2020-02-02"})
    back = [{"id": person, "outcome": "in care"} for person in "ab"]

    assert (gone.summary.left, gone.summary.died, gone.summary.unsuppressed) == (1, 1, 0)
    assert list(statuses(then(gone, *back)).values())[:2] == ["unsuppressed", "died"]
    assert statuses(then(gone, *back, correction=True))["b"] == "unknown"


def test_loads_are_counted_as_high_missing_or_old():
    year_ago = date.today() - timedelta(days=365)  # noqa: DTZ011
    current, old = (str(year_ago + timedelta(days)) for days in (2, -2))
    positive = [hiv_test("positive", person=person) for person in PEOPLE]

    network = first(*positive, load("9000", current), load("9000", old, "b"), load("40", old, "c"))

    counts = {"high": 2, "missing": 1, "old": 1, "old_suppressed": 1}
    assert network.summary.viral_loads.model_dump() == counts
