import re

import openpyxl
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.intake.formats.test_tables import xlsx
from tests.support.browsing import (
    choose_files,
    click,
    drawn,
    join,
    run_scenario,
    save_network,
    until_reviewed,
    watched_page,
)
from tests.support.calling import ok, queue, result, upload
from tests.support.gate import HELD
from tests.support.shortcuts import example


def payloads(files):
    return [
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        for name, content in files.items()
    ]


def prioritised(page):
    return drawn(page.locator("#map .canvas")).locator('.trace .point[style*="rgb(0, 105, 110)"]')


def test_from_the_first_sign_in_to_a_drawn_result(page):
    choose_files(page, payloads(example()))
    save_network(page, "Invented district")
    click(page, "Plan support", "link")
    page.get_by_role("radio", name="The paper's assumptions").check()
    run_scenario(page)

    headline = (
        r"Supporting these 9 of 45 people is projected to avert about 11\d of 15\d new infections"
    )
    expect(page.get_by_role("heading", level=1)).to_contain_text(re.compile(headline))
    expect(drawn(page.locator(".chart")).locator(".barlayer .point")).to_have_count(2)
    page.get_by_role("link", name="Id", exact=True).click()
    page.wait_for_load_state()
    expect(page.locator("[data-person]").first).to_have_text("X126")
    click(page, "X279")
    expect(prioritised(page)).to_have_count(9)
    expect(page.locator(".modebar-btn")).to_have_count(0)
    assert "X279" not in page.url
    expect(page.locator("#map .detail")).to_contain_text(
        "X279: Prioritised for support, 3 contacts"
    )
    page.get_by_role("textbox", name="Find an id").fill("X000")
    click(page, "Find")
    expect(page.locator("#map .detail")).to_contain_text(
        re.compile(r"\d+% without the plan, and 0% with it")
    )
    click(page, "Budget", "link")
    page.get_by_label("Or to avert").fill("50")
    expect(page.locator("output")).to_have_text("support 6.")
    click(page, "Methods", "link")
    expect(drawn(page.locator(".chart")).locator(".barlayer .point")).to_have_count(7)


def test_a_workbook_with_unfamiliar_headers_and_codes_is_mapped_and_remembered(page):
    clients = [
        ["Quarterly return"],
        ["Folio", "Outcome", "Surname"],
        *([f"K{n}", 1 + (n < 2), "Invented"] for n in range(6)),
    ]
    links = [["Who", "Named"], ["K0", "K2"], ["K0", "K3"], ["K0", "K4"], ["K1", "K5"]]
    files = payloads({"return.xlsx": xlsx({"Clients": clients, "Links": links})})
    choose_files(page, files)
    expect(page.get_by_role("button", name="Save the network")).to_be_hidden()

    page.get_by_role("group", name="Clients").get_by_label("People, or their results").click()
    until_reviewed(page)
    page.get_by_role("group", name="Links").get_by_label("Pairs of people").click()
    for questions in [
        {"each person's id": "Folio", "the HIV status": "Outcome"},
        {"the first person's id": "Who", "the second person's id": "Named"},
        {"Meaning of 1": "HIV-negative", "Meaning of 2": "HIV-positive"},
    ]:
        click(page, "Continue")
        for question, answer in questions.items():
            page.get_by_role("combobox", name=question).select_option(label=answer)
            until_reviewed(page)
    expect(page.locator("#review")).to_contain_text('could identify a person: "Surname"')
    expect(page.locator("#review")).not_to_contain_text("Invented")
    click(page, "Continue")
    page.get_by_label("Name these answers").fill("Quarterly")
    save_network(page, "Mapped")
    click(page, "Plan support", "link")
    page.get_by_label("How many people").fill("1")
    run_scenario(page)

    expect(page.locator("[data-person]")).to_have_text(["K0"])
    choose_files(page, files)
    page.get_by_label("Read them as before").select_option("Quarterly")
    expect(page.get_by_role("button", name="Save the network")).to_be_visible()


def test_hostile_text_stays_text_in_pages_hover_labels_comparisons_and_spreadsheets(page):
    bold, formula = "<b>x</b>", "=1+1"
    people = f"id,status,site\n{bold},unsuppressed,<b>s</b>\n{formula},unsuppressed,b\n"
    people += "n,negative,b\nm,negative,b"
    choose_files(
        page,
        payloads({"p.csv": people.encode(), "c.csv": f"from,to\n{bold},n\n{formula},m".encode()}),
    )
    save_network(page, bold)
    click(page, "Plan support", "link")
    page.get_by_label("How many people").fill("2")
    page.get_by_label("Name of the scenario").fill(bold)
    page.get_by_role("radio", name="The paper's assumptions").check()
    page.get_by_text("Score the programme's own list").click()
    page.get_by_label("Or upload a list").set_input_files(
        payloads({"<b>ours.csv": formula.encode()})
    )
    run_scenario(page)

    expect(drawn(page.locator(".chart")).locator(".ytick", has_text="<b>ours")).to_have_count(1)
    click(page, "Map", "link")
    labels = set()
    for star in prioritised(page).all():
        star.hover(force=True)
        expect(page.locator("#map .hovertext")).not_to_have_text(next(iter(labels), "?"))
        labels.add(page.locator("#map .hovertext").text_content())
    assert labels == {bold, formula}
    click(page, "The plan", "link")
    with page.expect_download() as download:
        click(page, "Download the list", "link")
    with download.value.path().open("rb") as file:
        cells = [row[1] for row in openpyxl.load_workbook(file)["Prioritised"]][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(bold, "s"), (formula, "s")}
    with page.expect_download() as download:
        click(page, "CSV", "link")
    assert f",'{formula}," in download.value.path().read_text()

    click(page, "Copy and change", "link")
    expect(page.get_by_label("Its ids").first).to_have_value(f"{formula}\n")
    page.get_by_label("How many people").fill("1")
    run_scenario(page)
    click(page, "Scenarios", "link")
    for box in page.get_by_role("checkbox").all():
        box.check()
    click(page, "Compare")
    expect(page.get_by_role("heading", level=1)).to_contain_text(f'"{bold}" averts the most')
    expect(drawn(page.locator(".chart").last).locator(".legendtext", has_text=bold)).to_have_count(
        1
    )
    expect(page.locator("b")).to_have_count(0)


def test_a_refused_form_keeps_what_was_typed_and_rules_show_their_price(page):
    click(page, "A research network")
    click(page, "Plan support", "link")
    page.get_by_text("Rules: equity").click()
    page.get_by_label("Equity floor for").select_option(label="site: Market")
    page.get_by_label("At least this percentage").fill("60")
    page.get_by_label("Cap for").select_option(label="each site")
    page.get_by_label("At most this many").fill("4")
    click(page, "Find whom to prioritise")

    expect(page.get_by_role("alert")).to_contain_text("These rules are in conflict")
    page.faults.remove(next(fault for fault in page.faults if "422" in fault))
    page.get_by_label("At most this many").first.fill("6")
    run_scenario(page)
    click(page, "Budget", "link")
    expect(page.get_by_role("region", name="The price of the rules")).to_contain_text(
        '60% of places for site "Market"'
    )
    click(page, "The plan", "link")
    click(page, "Printable brief", "link")
    expect(page.get_by_text("The request is to support up to 9 people")).to_be_visible()
    assert not re.search(r"X\d{3}", page.locator("main").inner_text())
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 2


def test_every_page_is_accessible_and_fits_a_phone(page, browser, embedded):
    client, axe = embedded.client(), Axe()
    network_id = upload(client)
    first, second = (
        queue(client, network_id),
        queue(client, network_id, success_rate=0.5, include=["X279"]),
    )
    assert result(client, second)
    ok(client.post(f"/api/v1/scenarios/{first}/sensitivity"))
    ok(client.get(f"/api/v1/scenarios/{first}/sensitivity?wait=60"))
    ok(client.get(f"/api/v1/comparisons?scenario={first}&scenario={second}&wait=60"))
    ok(client.post(f"/api/v1/scenarios/{second}/adoption"))
    waiting = queue(client, network_id, **HELD)
    manager = watched_page(browser, embedded.url, page.faults)
    join(
        manager,
        "/welcome/" + embedded.run("member", "invite", "--role", "manager").rpartition("/")[2],
        "m",
    )

    def check(tab):
        tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        serious = [
            v for v in axe.run(tab).response["violations"] if v["impact"] in ("serious", "critical")
        ]
        assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == [], tab.url
        tab.set_viewport_size({"width": 390, "height": 800})
        assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth"), tab.url
        tab.set_viewport_size({"width": 1366, "height": 768})

    for_all = [
        f"/networks/{network_id}",
        f"/networks/{network_id}/programme",
        f"/scenarios/{second}",
        f"/compare?scenario={first}&scenario={second}",
    ]
    for_all += [f"/scenarios/{first}/sensitivity", f"/networks/{network_id}/plan"]
    others = [
        "/",
        "/scenarios",
        f"/scenarios/{waiting}",
        f"/scenarios/{first}/brief",
        "/guide",
        "/sign-in",
    ]
    for tab, addresses in (
        (manager, for_all),
        (page, [*for_all, *others, "/admin", "/admin/audit", "/admin/queue"]),
    ):
        for address in addresses:
            assert tab.goto(address).ok
            if tab.locator("#map").count():
                drawn(tab.locator("#map .canvas"))
            check(tab)
    choose_files(page, payloads(example()))
    check(page)
    page.goto("/docs")
    expect(page.get_by_text("Queue a scenario", exact=True)).to_be_visible()
