"""The pages of a result: their length, their accessibility, and the ways between them."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browsing import click, drawn, join, watched_page
from tests.support.calling import path_of, queue, result, upload
from tests.web.test_result_pages import TABS

PROGRAMMES = Path(__file__).parents[1] / "intake" / "programmes"


@pytest.fixture
def manager(page, browser, embedded):
    opened = watched_page(browser, embedded.url, page.faults)
    join(opened, path_of(embedded.run("member", "invite", "--role", "manager")), "manager")
    return opened


def planned(client, network_id, **settings):
    scenario_id = queue(client, network_id, **settings)
    assert result(client, scenario_id)
    return f"/scenarios/{scenario_id}"


@pytest.mark.parametrize("name", ["english", "french"])
def test_a_programmes_first_result_page_is_short(page, manager, embedded, name):
    client, folder = embedded.client(), PROGRAMMES / name
    files = {path.name: path.read_bytes() for path in (folder / "files").iterdir()}
    network_id = upload(client, files, mapping=(folder / "answers.json").read_text("utf-8"))

    for places in (None, 100):
        settings = {"basis": "evidence", "budget": 100, "samples": None, "prep": {"places": places}}
        address = planned(client, network_id, **settings)
        for reader in (manager, page):
            reader.goto(address)
            drawn(reader.locator(".chart"))  # This fails if there is more than one.

            assert reader.viewport_size["width"] == 1366
            assert reader.evaluate("document.documentElement.scrollHeight") < 3_000
            assert serious_faults(reader) == []
    counts = page.get_by_role("region", name="PrEP list").locator("tbody th + td")
    assert sum(map(int, counts.all_text_contents())) == 100


def test_every_tab_is_accessible_and_fits_a_phone(page, manager, embedded):
    client = embedded.client()
    network_id = upload(client)
    purse = {"money_budget": 900, "currency": "ZAR", "prep": {"cost_per_person": 50}}
    mixed = planned(client, network_id, **purse, own_plans={"Ours": ["X279"]})
    *_, plain = (planned(client, network_id, budget=budget) for budget in (4, 9))
    for_all = [*(mixed + tab for tab in TABS), f"{plain}/methods"]

    for reader, addresses in ((manager, for_all), (page, [*for_all, f"{mixed}/map"])):
        for address in addresses:
            reader.set_viewport_size({"width": 390, "height": 800})
            assert reader.goto(address).ok
            for chart in reader.locator(".chart, .canvas").all():
                drawn(chart)

            assert reader.evaluate("document.documentElement.scrollWidth <= innerWidth"), address
            assert serious_faults(reader) == [], address
    page.goto(f"{mixed}#assumptions")
    expect(page.get_by_role("heading", level=1)).to_have_text("How sure are the figures?")


def test_the_research_example_leads_to_the_chart_of_each_method_by_budget(page):
    click(page, "A research network")
    row = page.get_by_role("row", name="The paper's assumptions: support 20%")
    expect(row).to_contain_text("Supporting these 9 of 45 people")
    row.get_by_role("link").click()
    click(page, "See CAST against each", "link")

    chart = drawn(page.get_by_role("img", name="at each budget"))

    expect(chart.locator(".legendtext")).to_have_count(7)
    expect(chart.locator(".scatterlayer .point")).to_have_count(7 * 6)
