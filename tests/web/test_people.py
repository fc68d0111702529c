"""A planner finds a person, sees where each fact came from, and corrects, joins or parts."""

import csv
import io
import logging
import re
import zipfile

import pytest

from tests.services.marked import erase, places_holding
from tests.support.calling import member, ok, queue, result, upload
from tests.web.test_dashboard import GUESSED, update
from tests.web.test_result_pages import words_of

FILES = {
    "people.csv": """id,other_id,status,viral_load,viral_load_date,care,site,sex,age
ZQ/101,,positive,48000,2026-01-12,on_treatment,Hill,F,34
ZQ/109,ZC-201,positive,<50,2025-03-02,on_treatment,Lake,M,51
ZC-202,,negative,,,,Hill,Female,35
ZC-0202,,unknown,,,,Hill,F,34
ZC-203,,positive,7000,2026-02-01,on_treatment,Hill,F,34""",
    "contacts.csv": "source,target,type\nZQ/101,ZQ/109,spouse\nZQ/101,ZC-202,casual",
}


@pytest.fixture
def network_id(planner):
    return upload(planner, FILES)


@pytest.fixture
def send(site, network_id):
    browser = member(site, "amina", "planner")

    def sent(step="", status=200, **fields):
        reply = browser.post(f"/networks/{network_id}/people{step}", data=fields)
        assert reply.status_code == status, reply.text
        assert not re.search(r'(href|action)="[^"]*Z[QC]|<title>[^<]*Z[QC]', reply.text)
        return reply

    return sent


def words(reply):
    reply.status_code = 200
    return words_of(reply)


def versions(planner, network_id):
    return ok(planner.get(f"/api/v1/networks/{network_id}/versions"))["items"]


def exported(planner, network_id):
    newest = versions(planner, network_id)[0]["id"]
    archive = zipfile.ZipFile(
        io.BytesIO(planner.get(f"/api/v1/networks/{newest}/export.zip").content)
    )
    rows = csv.DictReader(io.StringIO(archive.read("people.csv").decode("utf-8-sig")))
    return {row["id"]: {name: cell for name, cell in row.items() if cell} for row in rows}


@pytest.mark.parametrize("typed", ["ZQ/109", "ZC-201", " zc 201 ", "zq109", "ZQ-00109"])
def test_any_id_finds_them_however_it_is_typed(send, typed):
    page = words(send(person=typed))

    assert "Id ZQ/109 Version 1 Other id ZC-201 Version 1 Site Lake" in page
    assert "Viral load, copies/mL <50 2 Mar 2025" in page
    assert "ZQ/101 spouse Living with HIV, not known to be suppressed" in page


@pytest.mark.parametrize(
    ("typed", "message"),
    [("ZQ<9>", "Nobody in this"), ("zc 202", '"ZC-0202" and "ZC-202"'), (" ", "Give the person")],
)
def test_a_wrong_id_is_answered_on_the_same_page(send, typed, message):
    reply = send(status=422, person=typed)

    assert message in words(reply)
    assert f'value="{typed.replace("<", "&lt;").replace(">", "&gt;")}"' in reply.text


def test_each_fact_has_the_version_that_brought_it(send, planner, network_id):
    load = {"id": "ZQ/101", "viral_load": 900_000, "viral_load_date": "2026-06-01"}
    scenario_id = queue(planner, update(planner, network_id, load), budget=1)
    result(planner, scenario_id)
    ok(planner.post(f"/api/v1/scenarios/{scenario_id}/adoption"))
    send("/correct", person="ZQ/101", topic="attribute", attribute="age", value="43")

    page = words(send(person="ZQ/101"))

    assert "Site Hill Version 1" in page
    assert "900,000 1 Jun 2026 Version 2" in page
    assert "age 43 Version 3" in page
    assert "Version 3: amina corrected a person's record on" in page
    assert "On the roster for support: offered" in page


@pytest.mark.parametrize(
    ("person", "fields", "now", "gone"),
    [
        ("ZC-202", {"topic": "prep", "value": "declined"}, {"prep": "declined"}, []),
        ("ZC-202", {"topic": "do_not_contact", "value": "yes"}, {"do_not_contact": "yes"}, []),
        ("ZC-202", {"topic": "whereabouts", "value": "died"}, {"outcome": "died"}, []),
        ("ZQ/109", {"topic": "site", "value": "HILL"}, {"site": "Hill"}, []),
        ("ZC-202", {"topic": "attribute", "attribute": "sex", "value": "M"}, {"sex": "M"}, []),
        (
            "ZC-203",
            {"topic": "load", "value": "<20", "date": "2025-01-05"},
            {"viral_load": "<20", "viral_load_date": "2025-01-05", "status": "suppressed"},
            [],
        ),
        (
            "ZC-203",
            {"topic": "status", "value": "negative"},
            {"status": "negative"},
            ["viral_load", "viral_load_date", "care"],
        ),
        (
            "ZC-203",
            {"topic": "stage", "value": "interrupted"},
            {"care": "interrupted"},
            [],
        ),
    ],
)
def test_a_correction_changes_that_and_nothing_else(
    send, planner, network_id, person, fields, now, gone
):
    expected = exported(planner, network_id)
    expected[person] = {k: cell for k, cell in (expected[person] | now).items() if k not in gone}

    assert "Corrected" in words(send("/correct", person=person, **fields))

    after = exported(planner, network_id)
    for row in after.values():
        row.pop("castplan_need", None)
    assert after == expected


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"topic": "load", "value": "lots"}, "Write the viral load as"),
        ({"topic": "load", "value": "50", "date": "2999-01-01"}, "in the future"),
        ({"topic": "status", "value": "positive"}, "would change nothing"),
        ({"topic": "status", "value": "maybe"}, "Choose one"),
        ({"topic": "site", "value": " "}, "cannot be left blank"),
        ({"topic": "need", "value": "none"}, "cannot be corrected"),
        ({"topic": "attribute", "attribute": "name", "value": "A"}, "cannot be corrected"),
    ],
)
def test_a_correction_that_cannot_be_made_says_why(send, planner, network_id, fields, message):
    assert message in words(send("/correct", 422, person="ZQ/101", **fields))
    assert len(versions(planner, network_id)) == 1


def test_a_cost_must_be_corrected_to_a_number(site, planner):
    files = {
        "people.csv": "id,status,cost\nP01,positive,40\nP02,negative,",
        "c.csv": "from,to\nP01,P02",
    }
    fields = {"person": "P01", "topic": "attribute", "attribute": "cost", "value": "abc"}

    address = f"/networks/{upload(planner, files)}/people/correct"

    assert "Write it as a number" in ok(
        member(site, "p", "planner").post(address, data=fields), 422
    )


def test_a_correction_keeps_the_guesses_and_does_not_make_later_files_corrections(site, planner):
    network_id = upload(planner, GUESSED)
    fields = {"person": "P01", "topic": "load", "value": "70000", "date": "2026-05-01"}

    ok(member(site, "p", "planner").post(f"/networks/{network_id}/people/correct", data=fields))
    update(planner, network_id, {"id": "P01", "viral_load": 20, "viral_load_date": "2020-01-01"})

    last, corrected, first = versions(planner, network_id)
    assert corrected["summary"]["guesses"] == first["summary"]["guesses"] != []
    assert last["changes"]["older_than_what_is_held"] == 1


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        ("ZC-203", None),
        ("ZC-0202", None),
        ("ZC-202", "differ in: HIV status. They are recorded as each other's contact."),
        ("zc201", "Their records differ in: Site, age, sex."),
    ],
)
def test_two_people_stand_side_by_side_before_a_join(send, planner, network_id, other, warning):
    page = words(send("/compare", one="ZQ/101", other=other))

    assert warning in page if warning else "They may be two people" not in page
    assert len(versions(planner, network_id)) == 1


def test_a_wrong_second_id_is_kept_on_the_persons_page(send):
    for other, message in (("ZQ/999", "Nobody in this"), ("ZC-201", "theirs already")):
        reply = send("/compare", 422, one="ZQ/109", other=other)

        assert message in words(reply)
        assert f'name="other" value="{other}" required maxlength' in reply.text


def test_a_join_and_a_parting_leave_each_fact_with_its_upload(send):
    joined = words(send("/join", one="ZQ/101", other="ZC-203"))
    send("/part", one="ZQ/101", other="ZC-203")

    assert "7,000 1 Feb 2026 Version 1" in joined
    assert "48,000 12 Jan 2026 Version 1" in words(send(person="ZQ/101"))


def test_it_is_all_audited_and_no_id_is_logged(site, send, caplog):
    caplog.set_level(logging.DEBUG, "castplan")

    send(status=422, person="ZQ/999")
    send("/fact", person="ZQ/101", topic="site")
    send("/correct", person="ZQ/101", topic="site", value="Lake")
    send("/join", one="ZQ/101", other="ZC-203")

    audit = str(ok(site.client("admin").get("/api/v1/audit")))
    for action in ("viewed a person's record", "corrected a person's record", "joined two people"):
        assert action in audit
    assert not re.search("Z[QC][/-]", audit + str([vars(one) for one in caplog.records]))


def test_erasure_leaves_no_trace_of_a_correction_and_none_can_bring_an_id_back(
    site, send, planner, network_id
):
    send("/correct", person="ZC-203", topic="site", value="Zqpost")

    erase(planner, network_id, "ZC-203")

    mention = {"topic": "attribute", "attribute": "sex", "value": "as zc-203"}
    assert "was erased" in words(send("/correct", 422, person="ZQ/101", **mention))
    assert not places_holding(site.database, "zqpost") | places_holding(site.database, "zc-203")
