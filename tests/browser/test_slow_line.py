"""Pages that are used before their scripts, or the server's answers, have come."""

import time

import pytest
from playwright.sync_api import expect

from tests.support.browsing import choose_files, click, drawn, until_reviewed
from tests.support.calling import ok, queue, result, upload


@pytest.fixture
def map_address(embedded):
    client = embedded.client()
    scenario_id = queue(client, upload(client))
    assert result(client, scenario_id)
    return f"/scenarios/{scenario_id}/map"


def hold_first(page, address, method="GET"):
    """A function that lets the first such request go on. Later ones are not held."""
    held = []

    def handle(route):
        if held or route.request.method != method:
            route.continue_()
        else:
            held.append(route)

    def release():
        give_up_at = time.monotonic() + 60
        while not held:
            assert time.monotonic() < give_up_at, f"Nothing asked for {address}"
            page.wait_for_timeout(20)
        with page.expect_request_finished(lambda request: request == held[0].request):
            held[0].continue_()

    page.route(address, handle)
    return release


def find(page, person):
    page.get_by_role("textbox", name="Find an id").fill(person)
    click(page, "Find")


def test_the_map_shows_the_latest_search_whichever_answer_comes_last(page, map_address):
    release = hold_first(page, f"**{map_address}", "POST")
    page.goto(map_address)
    find(page, "X000")
    drawn(page.locator("#map .canvas"))

    release()
    page.wait_for_timeout(500)  # A late answer should change nothing, so there is no sign to await.

    assert page.locator("#map .detail").text_content().startswith("X000")


def test_an_id_cannot_reach_the_address_before_the_maps_script_has_come(page, map_address):
    release = hold_first(page, "**/map.js*")
    page.goto(map_address, wait_until="commit")

    expect(page.get_by_role("textbox", name="Find an id")).to_be_disabled()
    release()
    find(page, "X000")

    expect(page.locator("#map .detail")).to_contain_text("X000")
    assert page.url.endswith(map_address)


def test_people_can_be_clicked_on_a_map_whose_first_request_failed(page, map_address):
    def refuse(route):
        if route.request.method == "POST":
            route.fulfill(status=503, json={"detail": "The server is busy."})
        else:
            route.continue_()

    page.route(f"**{map_address}", refuse, times=2)  # The page, and then its first request.
    page.goto(map_address)
    expect(page.locator("#map .detail")).to_have_text("The server is busy.")
    click(page, "Show all")
    drawn(page.locator("#map .canvas")).locator(".scatterlayer .point").last.click(force=True)

    expect(page.locator("#map .detail")).to_contain_text(" contact")
    assert "503" in page.faults.pop()


def test_what_is_chosen_before_the_upload_script_has_come_is_reviewed(page, embedded):
    ok(embedded.client().put("/api/v1/mappings/Ours", json={"viral_load_threshold": 200}), 204)
    release = hold_first(page, "**/upload.js*")
    page.goto("/upload", wait_until="commit")
    people = {"name": "people.csv", "mimeType": "text/csv", "buffer": b"id,status\nA,negative\n"}
    page.get_by_label("Read them as before").select_option("Ours")
    page.locator("#files").set_input_files([people])

    release()

    expect(page.get_by_role("list", name="Chosen files")).to_contain_text("people.csv")
    expect(page.get_by_label("Suppressed at or under")).to_have_value("200")


def test_an_answer_is_sent_once_and_its_reply_does_not_swallow_the_next_click(page):
    tables = {"r.csv": b"Mgonjwa,Mwenza\nA1,B1\nA2,B2", "jumla.csv": b"Eneo,Jumla\nZiwa,3"}
    choose_files(
        page, [{"name": n, "mimeType": "text/csv", "buffer": t} for n, t in tables.items()]
    )
    sent = []
    page.on("request", lambda request: request.method == "POST" and sent.append(request))
    summary, register = (page.get_by_role("group", name=f"is in {n}") for n in ("jumla", "r.csv"))
    summary.get_by_label("leave it out").click()
    until_reviewed(page)
    assert len(sent) == 1

    release = hold_first(page, "**/upload/review", "POST")
    register.get_by_label("Pairs of people").click()
    register.get_by_label("Index clients, and the contacts").hover()
    page.mouse.down()
    release()
    page.wait_for_timeout(500)  # Time for the reply to be drawn, if it is going to be.
    page.mouse.up()
    until_reviewed(page)

    assert page.get_by_label("Every index client is living with HIV").count() == 1


def test_a_basis_chosen_before_its_script_has_come_fills_the_boxes(page, embedded):
    release = hold_first(page, "**/basis.js*")
    page.goto(f"/networks/{upload(embedded.client())}/plan", wait_until="commit")
    page.get_by_role("radio", name="The paper's assumptions").check()

    release()

    expect(page.locator("[name=success_percent]")).to_have_value("100")
