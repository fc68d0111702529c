"""Drafts, guesses and confirmed mappings, over REST and on the upload page."""

import json

import pytest

from castplan.services.accounts.operator import create_workspace
from tests.support.calling import as_files, member, ok, upload

GUESSED = "Index ID,Index HIV status,Most recent VL,Contact ID,Contact HIV status,Job\n{}"
ROWS = "A1,Positive,48000,B1,Negative,farmer\nA2,Positive,TND,B2,Negative,farmer"
CODED = "Index ID,Index HIV status,Contact ID,Kipimo,Job\n"
CODED += "A{0},Positive,B{0},{1},farmer\n,,C{0},K1,farmer"
ANSWERS = {
    "columns": {"Kipimo": "target_status"},
    "values": {"Kipimo": {"K1": "negative", "K2": "positive"}},
    "fill_down": True,
}


@pytest.fixture
def browser(site):
    client = member(site, "p", "planner")
    client.headers["Accept"] = "application/json"
    return client


def save(browser, text, mapping=None, **fields):
    data = {"name": "N", "mapping": json.dumps(mapping or {}), **fields}
    return browser.post("/upload", files=as_files({"r.csv": text}), data=data)


def preview(planner, text):
    return ok(planner.post("/api/v1/networks/previews", files=as_files({"other.csv": text})))


def test_a_guess_stands_over_rest_and_is_listed_for_planners_alone(site, planner):
    seen = preview(planner, GUESSED.format(ROWS))
    address = f"/api/v1/networks/{upload(planner, {'other.csv': GUESSED.format(ROWS)})}"

    assert [guess["column"] for guess in seen["guesses"]] == ["Most recent VL"]
    assert ok(planner.get(address))["summary"]["guesses"] == seen["guesses"]
    assert ok(site.client("manager").get(address))["summary"]["guesses"] == []
    strictly = json.dumps(seen["mapping"] | {"strict": True})
    confirmed = upload(planner, {"other.csv": GUESSED.format(ROWS)}, mapping=strictly)
    summary = ok(planner.get(f"/api/v1/networks/{confirmed}"))["summary"]
    assert summary == seen["summary"] | {"guesses": []}


def test_a_refusal_comes_with_the_draft(planner):
    text = GUESSED.format(ROWS.replace("TND", "see notes").replace("Negative", "KP"))

    problem = ok(planner.post("/api/v1/networks", files=as_files({"r.csv": text})), 422)

    assert '"see notes"' in problem["detail"]
    assert '"KP"' in problem["detail"]
    assert problem["mapping"]["columns"]["Most recent VL"] == "source_viral_load"


def test_the_page_saves_no_guess_that_was_not_confirmed(browser, planner):
    assert "Most recent VL" in ok(save(browser, GUESSED.format(ROWS)), 422)["detail"]
    assert ok(planner.get("/api/v1/networks"))["total"] == 0

    ok(save(browser, GUESSED.format(ROWS), confirmed="on"), 201)

    assert ok(planner.get("/api/v1/networks"))["items"][0]["summary"]["guesses"] == []


def test_a_confirmed_mapping_reads_the_next_file_until_it_has_a_new_value(site, browser, planner):
    assert preview(planner, CODED.format(2, "K2"))["problem"]
    ok(save(browser, CODED.format(1, "K2"), ANSWERS, confirmed="on"), 201)

    again, novel = preview(planner, CODED.format(2, "K2")), preview(planner, CODED.format(2, "K3"))

    assert (again["problem"], again["guesses"]) == (None, [])
    assert (again["summary"]["unsuppressed"], again["summary"]["negative"]) == (2, 1)
    assert again["mapping"]["origins"]["columns"]["Kipimo"]["origin"] == "profile"
    assert again["mapping"]["columns"]["Job"].endswith("attribute")
    assert '"K3"' in novel["problem"]
    create_workspace(site.database, "other")
    assert preview(site.client("planner", "other"), CODED.format(2, "K2"))["problem"]


def test_a_mapping_that_is_not_complete_applies_only_by_its_name(planner):
    ok(planner.put("/api/v1/mappings/ours", json=ANSWERS))

    assert preview(planner, CODED.format(1, "K2"))["problem"]
    assert upload(planner, {"r.csv": CODED.format(1, "K2")}, mapping="ours")


def test_erasure_clears_an_id_from_deep_in_a_mapping(browser, planner):
    mapping = {"values": {"Contact ID": {"B-one": "B7001"}}}
    text = GUESSED.format(ROWS.replace("B1", "B-one"))
    saved = ok(save(browser, text, mapping, confirmed="on", save_mapping_as="ours"), 201)
    network_id = saved["location"].split("/")[-1]
    assert "B7001" in planner.get("/api/v1/mappings").text

    ok(planner.post(f"/api/v1/networks/{network_id}/erasures", json={"person": "B7001"}))

    assert "B7001" not in planner.get("/api/v1/mappings").text


def test_a_confirmed_mapping_holds_no_id_and_no_remark(browser, planner):
    text = "Index ID,Index HIV status,Contact ID,Contact HIV status,Contact outcome\n"
    text += "A1,Positive,B-one,Negative,Seen with Zawadi\nA2,Positive,B2,Negative,Died"
    mapping = {"values": {"Contact ID": {"B-one": "B7001"}}}

    ok(save(browser, text, mapping, confirmed="on"), 201)

    kept = planner.get("/api/v1/mappings").text
    assert "Contact outcome" in kept
    assert [word for word in ("B-one", "B7001", "Zawadi") if word in kept] == []
