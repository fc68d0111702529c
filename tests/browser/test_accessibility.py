"""The pages of networks, accounts and the workspace, as each role, on a laptop and on a phone."""

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browsing import click, drawn, join, watched_page
from tests.support.calling import ok, queue, result, upload
from tests.web.test_dashboard import register, update

FOR_EVERYONE = ["/", "/scenarios", "/guide", "/networks/absent"]
FOR_EVERYONE += ["{here}", "{here}/programme", "{here}/data", "{here}/plan"]
FOR_PLANNERS = [*FOR_EVERYONE, "/upload", "{here}/guesses", "{here}/people", "{here}/settings"]
ADDRESSES = {
    "manager": FOR_EVERYONE,
    "planner": FOR_PLANNERS,
    "admin": [*FOR_PLANNERS, "/admin", "/admin/audit", "/admin/queue"],
}


def check(page):
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    for chart in page.locator(".chart").all():
        drawn(chart)
    for width in (390, 1366):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        assert serious_faults(page) == [], (page.url, width)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, page.url


def check_a_persons_pages(page, here):
    def go_on(button, told):
        click(page, button)
        expect(page.locator("main")).to_contain_text(told)
        page.wait_for_load_state()
        assert "H000" not in page.url + page.title()
        check(page)

    page.goto(f"{here}/people")
    page.get_by_label("Any of their ids").fill("nobody")
    go_on("Find this person", "Nobody in this network")
    page.get_by_label("Any of their ids").fill("h-0")
    go_on("Find this person", "H000")
    go_on("Change Stage of care", "Now held")
    page.get_by_label("Interrupted treatment").check()
    go_on("Save the correction", "Bring back to care")
    go_on("Change Site", "Now held: Hill")
    click(page, "Cancel")
    page.get_by_label("The id of their other record").fill("L000")
    go_on("Compare the two", "They may be two people")
    go_on("Join them", "Joined")
    page.get_by_role("radio").check()
    go_on("Part them", "Parted")


@pytest.mark.parametrize("role", ADDRESSES)
def test_no_page_has_a_serious_fault_or_is_wider_than_the_screen(browser, embedded, role):
    client, faults = embedded.client(), []
    files = register() | {"lab.csv": "id,Most recent VL (c/ml)\nH001,54000"}
    first = upload(client, files, name="A_district_with_a_long_name_and_no_space_in_it_at_all")
    network_id = update(client, first, *({"id": f"HC{n:03}2", "vl": 20} for n in range(6)))
    result(client, scenario_id := queue(client, network_id, methods=["cast-plus"]))
    ok(client.post(f"/api/v1/scenarios/{scenario_id}/adoption"))
    page, here = watched_page(browser, embedded.url, faults), f"/networks/{network_id}"
    link = "/welcome/" + embedded.run("member", "invite", "--role", role).rpartition("/")[2]
    for address in ("/sign-in", link):
        page.goto(address)
        check(page)
    join(page, link, "amina")

    for address in ADDRESSES[role]:
        assert page.goto(address.format(here=here)).ok or "absent" in address
        check(page)
    if role != "manager":
        check_a_persons_pages(page, here)

    # The browser logs the status of the absent network, and of the wrong id.
    assert [fault for fault in faults if "status of 4" not in fault] == []
