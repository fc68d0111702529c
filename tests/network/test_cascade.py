"""The cascade, against the programmes' truth and against cases that are counted by eye."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest

from castplan.intake import amending
from castplan.library import read_network
from castplan.network.cascade import STEPS, cascade_of
from castplan.store.blobs import decode_network, encode_network
from tests.support.shortcuts import read

PROGRAMMES = Path(__file__).parents[1] / "intake" / "programmes"
NEEDS = ("interrupted", "not_started", "high_load", "no_load")
HEADERS = "Facility,Index ID,Index HIV status,Contact ID,Relationship,Contact HIV status\n"
REGISTER = {
    "register.csv": HEADERS
    + "Hill,M1,Positive,B1,Spouse,Negative\nHill,M1,Positive,Z2,Casual partner,Not tested\n"
    + "Lake,M2,Positive,B3,Spouse,Positive\nLake,M2,Positive,Z4,Casual partner,Positive\n"
    + "Lake,M2,Positive,Z5,Casual partner,Positive\nLake,M2,Positive,Z6,Casual partner,Positive\n"
    + "Lake,M2,Positive,Z7,Casual partner,Positive\nLake,M2,Positive,Z8,Casual partner,Positive\n",
    "care.csv": "id,ART status,Viral load\nB3,Active,<50\nZ4,Active,\nZ5,Lost to follow-up,<50\n"
    + "Z6,Died,\nZ7,Active,9000\n",
}


def steps(counts):
    return [getattr(counts, step) for step in STEPS]


def namings(network):
    pairs = zip(*network.contacts.namings, strict=True)
    return {(network.ids[client], network.ids[contact]) for client, contact in pairs}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["english", "french"])
def test_a_programme_has_the_cascade_of_its_truth(name):
    answers = json.loads((PROGRAMMES / name / "answers.json").read_text(encoding="utf-8"))
    network = read_network(PROGRAMMES / name / "files", mapping=answers)
    with (PROGRAMMES / name / "truth.csv").open(encoding="utf-8") as file:
        people = list(csv.DictReader(file))
    clients = {client for one in people for client in one["named_by"].split("|")}

    cascade = cascade_of(decode_network(encode_network(network)))

    assert cascade.is_of_contacts
    assert set(cascade.sites) == {one["site"] for one in people}
    for site, counts in [(None, cascade.total), *cascade.sites.items()]:
        theirs = [one for one in people if site in (None, one["site"])]
        here = [one for one in theirs if one["status"] not in ("died", "left")]
        named = Counter(one["need"] or one["status"] for one in here if one["named_by"])
        assert counts.people == len(theirs)
        assert counts.index_clients == sum(bool(clients & {*p["ids"].split("|")}) for p in here)
        assert counts.named == named.total()
        assert counts.tested == named.total() - named["unknown"]
        assert counts.negative == named["negative"]
        assert counts.suppressed == named["suppressed"]
        # The truth does not say which of those with no load have started treatment.
        with_a_load = named["suppressed"] + named["high_load"]
        assert with_a_load <= counts.on_treatment <= with_a_load + named["no_load"]
        for need in NEEDS:
            assert getattr(counts, need) == sum(one["need"] == need for one in here)


def test_each_contact_goes_as_far_as_the_records_show():
    cascade = cascade_of(read(REGISTER))

    assert steps(cascade.sites["Hill"]) == [2, 1, 0, 0, 0]
    assert steps(cascade.sites["Lake"]) == [5, 5, 5, 3, 1]
    assert (cascade.total.people, cascade.total.index_clients) == (10, 2)


def test_a_network_that_is_no_register_has_a_cascade_of_everyone():
    people = "id,status\na,unsuppressed\nb,negative\nc,suppressed\nd,unknown"

    cascade = cascade_of(read({"people.csv": people, "contacts.csv": "source,target\na,b\nc,d"}))

    assert (cascade.is_of_contacts, cascade.total.index_clients, cascade.sites) == (False, 0, {})
    assert {step: getattr(cascade.total, step) for step in cascade.steps} == {
        "named": 4,
        "tested": 3,
        "positive": 2,
        "suppressed": 1,
    }


def test_who_named_whom_outlasts_updates_joins_and_partings():
    first = read(REGISTER)
    named_back = read({"r.csv": HEADERS + "Lake,B3,Positive,M2,Spouse,Positive"}, first)
    with_acts = read({"c.csv": "source,target,acts\nB1,M1,4"}, named_back)
    joined = amending.joined("Z2", "B1", with_acts)

    assert namings(first) >= {("M1", "B1"), ("M1", "Z2"), ("M2", "B3")}
    assert namings(with_acts) == namings(first) | {("B3", "M2")}
    assert cascade_of(joined).sites["Hill"].named == 1
    assert namings(amending.parted("Z2", "B1", joined)) == namings(with_acts)
