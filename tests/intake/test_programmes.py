"""Two invented district programmes, whose right answers are model-labelled, read over REST."""

import csv
import json
from pathlib import Path

import pytest

from castplan.errors import OpenQuestionsError
from castplan.library import read_network
from tests.support.calling import as_files, ok, upload
from tests.support.shortcuts import statuses

pytestmark = pytest.mark.slow


@pytest.fixture(params=["english", "french"])
def folder(request):
    return Path(__file__).parent / "programmes" / request.param


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != ".json"}


def answers_in(folder):
    return (folder / "answers.json").read_text(encoding="utf-8")


def test_everyone_has_their_ids_site_and_need(folder):
    network = read_network(folder / "files", mapping=json.loads(answers_in(folder)))

    status = statuses(network)
    with (folder / "truth.csv").open(encoding="utf-8") as file:
        people = list(csv.DictReader(file))
    assert len(people) == len(network.ids)
    for truth in people:
        ids = truth["ids"].split("|")
        (number,) = set(map(network.number_of, ids))
        assert (network.ids[number], network.sites[number]) == (ids[0], truth["site"])
        assert (status[ids[0]], network.need_of(number) or "") == (truth["status"], truth["need"])
        assert network.evidence.declined_prep[number] == (truth["prep"] == "declined")


def test_with_no_answers_it_is_asked_about(folder):
    with pytest.raises(OpenQuestionsError, match="which status is meant"):
        read_network(folder / "files")


def test_the_next_quarter_gives_the_right_counts(folder, planner):
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    network_id = upload(planner, files_in(folder / "files"), mapping=answers_in(folder))
    network, later = f"/api/v1/networks/{network_id}", folder / "next-quarter"

    sent = {"files": as_files(files_in(later)), "data": {"mapping": answers_in(later)}}
    updated = ok(planner.post(f"{network}/versions", **sent))

    for stage, view in (("summary", ok(planner.get(network))), ("next_quarter", updated)):
        assert {name: view["summary"][name] for name in expected[stage]} == expected[stage]
