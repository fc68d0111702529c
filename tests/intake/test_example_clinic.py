"""The example clinics read as their own rows say, with no question."""

import csv
import io

import pytest

from castplan.intake.example_clinic import CLINIC_NAME, clinic_next_quarter, clinic_register
from castplan.network.loads import today
from tests.intake.formats.invented import needs, sites
from tests.support.shortcuts import read, statuses

REGISTER, NEXT_QUARTER = clinic_register(today()), clinic_next_quarter(today())


def rows_of(upload):
    return list(csv.DictReader(io.StringIO(upload.content.decode("utf-8-sig"))))


def shown_id(row):
    return row["Contact ART number"] or row["Contact ID"]


@pytest.fixture(scope="module")
def network():
    return read({REGISTER.name: REGISTER.content})


def test_a_contact_with_a_treatment_number_is_one_person_shown_by_it(network):
    rows = rows_of(REGISTER)
    clients = {row["Index ART number"] for row in rows}

    assert "invented" in CLINIC_NAME
    assert clients & set(map(shown_id, rows))
    assert set(network.ids) == clients | set(map(shown_id, rows))
    assert [network.shown_id(row["Contact ID"]) for row in rows] == list(map(shown_id, rows))
    assert [sites(network)[shown_id(row)] for row in rows] == [row["Facility"] for row in rows]


def test_all_four_needs_are_there_and_some_have_declined_prep(network):
    rows, found = rows_of(REGISTER), needs(network)

    def clients(stage):
        return {row["Index ART number"] for row in rows if row["Index ART status"] == stage}

    waiting = {shown_id(row) for row in rows if row["Contact ART status"] == "Not started"}
    declined = sum(row["Contact on PrEP"] == "Declined" for row in rows)
    assert set(found) == {"interrupted", "not_started", "high_load", "no_load"}
    assert set(found["interrupted"]) == clients("Interrupted")
    assert set(found["not_started"]) == clients("Not started") | waiting
    assert network.evidence.declined_prep.sum() == declined > 0


def test_the_next_quarter_finds_everyone_by_their_treatment_number(network):
    later = read({NEXT_QUARTER.name: NEXT_QUARTER.content}, network)

    results = {row["ART number"]: row["Viral load result"] for row in rows_of(NEXT_QUARTER)}
    found = statuses(later)
    assert later.ids == network.ids
    assert results.keys() - {row["Index ART number"] for row in rows_of(REGISTER)}
    assert {person: found[person] for person in results} == {
        person: "unsuppressed" if load.isdecimal() else "suppressed"
        for person, load in results.items()
    }
