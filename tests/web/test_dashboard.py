"""A network's first page: its cascade and needs, and the guesses that it rests on."""

import json
import re
import shutil

import pytest
from sqlalchemy import select

from castplan.intake.mapping import Role
from castplan.services import network_tasks
from castplan.store.tables.networks import StoredNetwork
from castplan.web.pages.role_words import guess_in_words
from tests.services.marked import erase, places_holding
from tests.support.calling import as_files, member, ok, upload
from tests.support.stored import KEY, STORED
from tests.web.test_result_pages import words_of

HOSTILE = "<b>Lake</b>"
GUESSED = {
    "people.csv": "id,status,Most recent VL (c/ml)\nP01,positive,54000\nP02,negative,",
    "contacts.csv": "source,target\nP01,P02",
}


def register(island=2):
    """At two sites, 20 index clients with high loads each name a contact of each of 4 kinds."""
    rows = ["Facility,Index ID,Index HIV status,Contact ID,Contact HIV status"]
    results = ["Not tested", "Negative", "Positive", "Suppressed"]
    for letter, site, clients in (("H", "Hill", 20), ("L", HOSTILE, 30), ("S", "Island", island)):
        rows += [
            f"{site},{letter}{n:03},Unsuppressed,{letter}C{n:03}{k},{result}"
            for n in range(clients)
            for k, result in enumerate(results)
        ]
    return {"register.csv": "\n".join(rows)}


def charts_in(reply):
    return [json.loads(one) for one in re.findall(r'application/json">(.*?)</script>', ok(reply))]


def update(client, network_id, *people):
    address = f"/api/v1/networks/{network_id}/versions"
    return ok(client.post(address, json={"people": list(people)}))["id"]


def test_a_planner_has_each_chart_with_its_table(site, planner):
    loads = [{"id": f"HC{n:03}2", "viral load": 20} for n in range(6)]
    network_id = update(planner, upload(planner, register()), *loads)

    reply = member(site, "p", "planner").get(f"/networks/{network_id}")

    page, charts = words_of(reply), charts_in(reply)
    assert "Contacts named 208 Tested 156 75% HIV-positive 104 67% On treatment 58 56%" in page
    assert "Adherence support 52 53% Take a viral load 46 47%" in page
    assert "Hill 80 60 40 26 26 Island 8 6 4 2 2 All sites 208 156 104 58 58" in page
    assert charts[0]["data"][0]["x"] == [208, 156, 104, 58, 58]
    assert charts[2]["layout"]["yaxis"]["ticktext"][0] == "&lt;b&gt;Lake&lt;/b&gt;"
    assert HOSTILE not in reply.text
    assert {line["name"]: line["y"] for line in charts[5]["data"]}["Take a viral load"] == [52, 46]
    assert len(charts) == reply.text.count("<table>") == 6


def test_a_manager_has_small_sites_pooled_and_only_for_the_newest_version(site, planner):
    first, manager = upload(planner, register()), member(site, "m", "manager")

    reply = manager.get(f"/networks/{first}")
    update(planner, first, {"id": "H000", "status": "unsuppressed"})

    assert f"{HOSTILE} 120 90 60 30 all others 88 66 44 22 All sites" in words_of(reply)
    assert "Island" not in reply.text
    assert "Lake" not in ok(manager.get(f"/networks/{first}"))


@pytest.mark.parametrize(("tested", "has_a_trend"), [(1, False), (6, True)])
def test_a_manager_has_no_two_versions_that_differ_by_a_few(site, planner, tested, has_a_trend):
    results = [{"id": f"HC{n:03}0", "status": "negative"} for n in range(tested)]
    network_id = update(planner, upload(planner, register()), *results)

    page = ok(member(site, "m", "manager").get(f"/networks/{network_id}"))

    assert ("Across versions" in page) == has_a_trend


@pytest.mark.parametrize("stored_format", [1, 2, 3])
def test_an_older_version_is_counted_once_and_its_content_stays(
    new_site, tmp_path, monkeypatch, stored_format
):
    shutil.copy(STORED.with_name(f"format-{stored_format}.sqlite3"), tmp_path / "castplan.sqlite3")
    site = new_site(tmp_path, encryption_keys=KEY)
    readers = [member(site, f"new-{role}", role) for role in ("manager", "planner")]

    def contents():
        with site.database.transaction() as session:
            return {row.id: row.content for row in session.scalars(select(StoredNetwork))}

    def pages():
        return [words_of(one.get(f"/networks/{version}")) for one in readers for version in before]

    before = contents()
    first = pages()
    monkeypatch.delattr(network_tasks, "decode_network")

    assert pages() == first
    assert contents() == before
    for version, page in zip(before, first[len(before) :], strict=True):
        summary = ok(site.client().get(f"/api/v1/networks/{version}"))["summary"]
        assert f"HIV-positive {summary['suppressed'] + summary['unsuppressed']} " in page


def test_a_site_goes_from_the_cascade_with_the_last_person_who_had_it(site, planner):
    network_id = upload(planner, register(island=0))
    update(planner, network_id, {"id": "X900", "status": "negative", "Facility": "Zqpost"})
    assert "networks.profile" in places_holding(site.database, "zqpost")

    erase(planner, network_id, "X900")

    assert not places_holding(site.database, "zqpost")


def test_guesses_are_told_of_until_a_planner_confirms_them(site, planner):
    reader, manager = member(site, "p", "planner"), member(site, "m", "manager")
    first = upload(planner, GUESSED)
    second = update(planner, first, {"id": "P02", "status": "negative"})

    listed = words_of(reader.get(f"/networks/{second}/guesses"))

    assert "Column “Most recent VL (c/ml)” people.csv, in version 1 Viral load" in listed
    assert not re.search("viral_load|mapping", listed)
    assert "Look over the guesses" in ok(reader.get(f"/networks/{second}"))
    assert "A planner can look the guesses over" in ok(manager.get(f"/networks/{second}"))
    ok(reader.post(f"/networks/{first}/guesses"), 409)  # It was not the newest that they saw.

    after = ok(reader.get(reader.post(f"/networks/{second}/guesses").headers["location"]))

    assert "version 3" in after
    assert "guess" not in after
    again = ok(planner.post(f"/api/v1/networks/{first}/versions", files=as_files(GUESSED)))
    assert "Look over the guesses" in ok(reader.get(f"/networks/{again['id']}"))


@pytest.mark.parametrize("form", ["erase", "readmit"])
def test_a_wrong_id_in_the_settings_comes_back_in_its_field(site, planner, form):
    address = f"/networks/{upload(planner)}/{form}"

    page = ok(member(site, "p", "planner").post(address, data={"person": "Q<1>"}), 422)

    assert re.search(rf'value="Q&lt;1&gt;"[^>]*aria-describedby="{form}-problem"', page)


def test_whatever_can_be_guessed_has_words():
    of_a_table = ["contact", "living_with_hiv", "site_from_sheet"]

    assert all("_" not in guess_in_words(taken_as) for taken_as in [*Role, *of_a_table])
