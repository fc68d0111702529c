"""Places on PrEP, and worklists for them that disclose no partner."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest

from castplan.intake.formats import Upload
from castplan.network.loads import today
from castplan.network.people import People
from castplan.roster.aggregates import aggregate_progress
from castplan.roster.listing import entries_of
from castplan.roster.outcomes import Outcome, record
from castplan.roster.progress import progress_of
from castplan.roster.returned import outcomes_in
from castplan.roster.worklists import worklists_zip
from tests.roster.test_outcomes import adopted, states
from tests.support.clinic import filled_in
from tests.support.shortcuts import read

PEOPLE = """id,status,facility
IX-1,unsuppressed,North
IX-2,suppressed,South
IX-3,suppressed,South
zoe,negative,
amy,unknown,
both,negative,
own,negative,East
IX-1b,negative,
IX-10,negative,
walk-in,negative,"""
CONTACTS = "from,to\nIX-2,both\nIX-3,both\n" + "".join(
    f"IX-1,{partner}\n" for partner in ("zoe", "amy", "both", "own", "IX-1b", "IX-10")
)
NETWORK = read({"p": PEOPLE, "c": CONTACTS})
ON_THE_LIST = ["zoe", "own", "both", "IX-1b", "IX-10", "amy"]
LATER = date(2025, 7, 1)


@pytest.fixture
def roster():
    return adopted(["IX-1"], network=NETWORK, prep=ON_THE_LIST)[0]


def workbooks(roster, network=NETWORK):
    with zipfile.ZipFile(io.BytesIO(worklists_zip(roster, People(network), today()))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def listed(roster, network=NETWORK):
    return {
        name: [row[0] for row in openpyxl.load_workbook(io.BytesIO(content)).active.values][1:]
        for name, content in workbooks(roster, network).items()
    }


def say(roster, **said):
    outcomes = [Outcome(person=p, state=state, date=date(2025, 5, 1)) for p, state in said.items()]
    record(roster, outcomes, People(NETWORK))


def test_prep_has_its_own_files_in_order_of_id_at_the_site_that_can_reach_them(roster):
    assert listed(roster) == {
        "Worklist North.xlsx": ["IX-1"],
        "PrEP worklist East.xlsx": ["own"],
        "PrEP worklist North.xlsx": ["IX-10", "amy", "zoe"],
        "PrEP worklist South.xlsx": ["both"],  # not North, which would point to one partner
    }
    book = openpyxl.load_workbook(io.BytesIO(workbooks(roster)["PrEP worklist North.xlsx"]))
    headers, *rows = book.active.values
    assert headers == ("Id", "To note", "Recorded so far", "Since", "Outcome", "Date of outcome")
    assert [row[1] or "" for row in rows] == ["", "Untested: begin with an HIV test", ""]
    assert "Nobody who asks for PrEP is to be refused" in str(list(book["Read me"].values))


def test_the_planner_is_told_of_anyone_whom_a_worklist_must_not_show(roster):
    newer = read({"p": "id,refused contact\nzoe,yes"}, NETWORK)

    assert listed(roster, newer)["PrEP worklist North.xlsx"] == ["IX-10", "amy"]
    notes = {entry.person: entry.note for entry in entries_of(roster, People(newer))}
    assert "must not be contacted" in notes["zoe"]
    assert "their id names a partner" in notes["IX-1b"]


def test_outcomes_come_back_and_anyone_who_asks_can_start(roster):
    answers = {"amy": ("enrolled", date(2025, 5, 2)), "zoe": ("declined", date(2025, 5, 2))}
    content = filled_in(workbooks(roster)["PrEP worklist North.xlsx"], answers)

    record(roster, outcomes_in([Upload("back.xlsx", content)]), People(NETWORK))
    say(roster, **{"walk-in": "enrolled"})

    standing = roster.standing
    assert (standing.holding, standing.declined, standing.declined_prep) == (["IX-1"], [], ["zoe"])
    assert standing.holding_prep == ["IX-10", "IX-1b", "amy", "both", "own", "walk-in"]
    progress = progress_of(roster, People(NETWORK))
    assert (progress.total.offered, progress.prep_total.offered) == (1, 7)
    assert (progress.prep_total.enrolled, progress.supported) == (2, None)
    for_a_manager = aggregate_progress(progress, 5, ["North", "South", "East"])
    assert [cohort.site for cohort in for_a_manager.prep_cohorts] == ["Other sites"]
    assert for_a_manager.prep_total.enrolled is None


def test_someone_who_tests_positive_leaves_prep_and_can_be_supported_whatever_they_said(roster):
    say(roster, amy="enrolled", zoe="declined", own="enrolled")
    newer = read({"p": "id,status\namy,unsuppressed\nzoe,unsuppressed"}, NETWORK)

    _, done = adopted(["amy", "zoe"], roster, newer, LATER)

    assert (done.offered, done.freed, done.kept) == (2, 1, 1)
    assert [(place.kind, place.now.ending) for place in roster.places["amy"]] == [
        ("prep", "positive"),
        ("support", None),
    ]
    assert (states(roster)["own"], states(roster)["both"]) == ("enrolled", "finished")


def test_erasure_reaches_the_prep_list(roster):
    roster.erase(lambda person: person == "zoe")

    assert "zoe" not in roster.model_dump_json()
    assert "amy" in roster.adoption.prep_people


def test_someone_who_must_not_be_contacted_is_flagged_for_support_and_never_waits():
    rows = "id,status,refused contact\nIX-1,unsuppressed,yes\nown,unsuppressed,yes"
    newer = read({"p": rows}, NETWORK)
    roster, done = adopted(["IX-1"], network=newer, prep=["IX-1b", "amy"])
    roster.adoption.waiting = ["own"]

    books = workbooks(roster, newer)

    assert (done.on_no_worklist, "Worklist East.xlsx" in books) == (1, False)
    sheet = openpyxl.load_workbook(io.BytesIO(books["Worklist North.xlsx"])).active
    assert "ask their counsellor first" in sheet["E2"].value
