"""Two quarters of a programme, on the invented clinic."""

import io
import zipfile
from datetime import date

import openpyxl
from playwright.sync_api import expect

from tests.support import clinic
from tests.support.browsing import PASSWORD, choose_files, click, drawn, run_scenario, save_network
from tests.support.calling import state


def downloaded(page, name):
    with page.expect_download() as download:
        click(page, name)
    with zipfile.ZipFile(download.value.path()) as archive:
        return {member: archive.read(member) for member in archive.namelist()}


def tile(page, label):
    return page.locator(".tiles > div", has=page.get_by_text(label, exact=True)).first.locator("dd")


def loads_after_the_next_quarter():
    """Each index client's latest load, read from the two workbooks by other means."""
    _, _, _, *rows = openpyxl.load_workbook(clinic.REGISTER).active.values
    latest = {row[3]: (row[8], row[7]) for row in rows if row[8]}
    _, *results = openpyxl.load_workbook(clinic.NEXT_QUARTER).active.values
    for person, day, load in results:
        if person not in latest or day > latest[person][0]:
            latest[person] = day, load
    return {person: load for person, (_, load) in latest.items()}


def test_two_quarters_from_the_register_to_the_next_plan(page, embedded):
    client = embedded.client()
    choose_files(page, [clinic.REGISTER])
    expect(tile(page, "Not known to be suppressed")).to_have_text("872")
    save_network(page, "Invented clinics")
    click(page, "Plan support", "link")
    page.get_by_label("How many people").fill("200")
    run_scenario(page)
    page.get_by_role("combobox", name="Site").select_option("North clinic 1")
    click(page, "Show")
    on_the_page = page.locator("[data-person]").all_text_contents()

    click(page, "Adopt this plan")
    expect(page.get_by_role("status")).to_contain_text("200 people newly offered a place")
    workbooks = downloaded(page, "Download the worklists")
    sheets = {
        name: openpyxl.load_workbook(io.BytesIO(content))["Worklist"]
        for name, content in workbooks.items()
    }
    people = {name: [row[0] for row in sheet.values][1:] for name, sheet in sheets.items()}
    assert people["Worklist North clinic 1.xlsx"][:15] == on_the_page
    declined = people["Worklist North clinic 1.xlsx"][0]
    enrolled = {person for ids in people.values() for person in ids} - {declined}
    answers = dict.fromkeys(enrolled, ("enrolled", date(2026, 10, 5))) | {
        declined: ("declined", None)
    }
    page.get_by_label("Filled-in worklists").set_input_files(
        [
            {
                "name": name,
                "mimeType": "application/zip",
                "buffer": clinic.filled_in(content, answers),
            }
            for name, content in workbooks.items()
        ]
    )
    click(page, "Record their outcomes")
    expect(tile(page, "Enrolled")).to_have_text("199")

    click(page, "Add new results", "link")
    page.locator("#files").set_input_files(clinic.NEXT_QUARTER)
    changes = {"Became suppressed": "60", "Rebounded": "20", "Newly positive": "3"}
    for label, count in (changes | {"Older results, not used": "7"}).items():
        expect(tile(page, label)).to_have_text(count)
    save_network(page, "Invented clinics")
    expect(tile(page, "Not known to be suppressed")).to_have_text("835")
    click(page, "Programme", "link")
    expect(page.get_by_text("This is no trial")).to_be_visible()
    click(page, "Make the next plan")
    expect(page.get_by_role("heading", name="What has changed")).to_be_visible()

    listed = set(state(client, page.url.rpartition("/")[2])["result"]["plans"][0]["people"])
    loads = loads_after_the_next_quarter()
    suppressed = {p for p, load in loads.items() if isinstance(load, str) or load <= 1000}
    assert (len(listed), listed & suppressed, declined in listed) == (200, set(), False)
    assert enrolled - listed == enrolled & suppressed != set()
    expect(
        page.get_by_text(f"Left: {len(enrolled & suppressed)} people. Now suppressed")
    ).to_be_visible()


def test_one_purse_from_the_register_to_prep_worklists_that_name_no_index_client(page):
    choose_files(page, [clinic.REGISTER])
    save_network(page, "Invented clinics")
    click(page, "Plan support", "link")
    page.get_by_label("The budget is").select_option("money")
    page.get_by_label("How much can be spent").fill("20000")
    page.get_by_label("Cost of supporting one").fill("40")
    page.get_by_text("PrEP for people at risk").click()
    page.get_by_label("Cost of PrEP for one person").fill("200")
    run_scenario(page)
    expect(page.get_by_text("Nobody who asks for PrEP is to be refused")).to_be_visible()
    click(page, "Budget", "link")
    help_given = page.get_by_role("region", name="Support and PrEP")
    supported, on_prep = (
        int(help_given.get_by_role("row", name=name).locator("td").first.text_content())
        for name in ("Treatment support", "PrEP")
    )
    assert min(supported, on_prep) > 0
    assert 20_000 - 40 < 40 * supported + 200 * on_prep <= 20_000
    click(page, "Map", "link")
    expect(drawn(page.locator("#map .canvas")).locator(".legend")).to_contain_text("Offered PrEP")

    click(page, "The plan", "link")
    click(page, "Adopt this plan")
    workbooks = downloaded(page, "Download the worklists")

    _, _, _, *register = openpyxl.load_workbook(clinic.REGISTER).active.values
    named_at = {(row[9], f"PrEP worklist {row[2]}.xlsx") for row in register}
    needs_prep = {row[9] for row in register if "ositive" not in row[13] and row[15] != "Yes"}
    listed = []
    for name, content in workbooks.items():
        if name.startswith("PrEP"):
            with zipfile.ZipFile(io.BytesIO(content)) as parts:
                assert not any(b"IX-" in parts.read(part) for part in parts.namelist())
            ids = [row[0] for row in openpyxl.load_workbook(io.BytesIO(content)).active.values][1:]
            assert ids == sorted(ids)
            assert {(person, name) for person in ids} <= named_at
            listed += ids
    assert (len(listed), set(listed) - needs_prep) == (on_prep, set())


def test_dragging_zooms_the_map_and_finding_someone_lights_up_their_contacts(page):
    click(page, "A research network")
    click(page, "Plan support", "link")
    run_scenario(page)
    click(page, "Map", "link")
    canvas = drawn(page.locator("#map .canvas"))
    frame = canvas.locator(".nsewdrag").bounding_box()

    def centres():
        points = canvas.locator(".scatterlayer .point")
        boxes = points.evaluate_all("points => points.map(point => point.getBoundingClientRect())")
        return [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes]

    def count_within(left, top, right, bottom):
        x, y, width, height = (frame[side] for side in ("x", "y", "width", "height"))
        return sum(
            left < (a - x) / width < right and top < (b - y) / height < bottom for a, b in centres()
        )

    everyone, in_the_box = count_within(0, 0, 1, 1), count_within(0.05, 0.1, 0.4, 0.6)
    page.mouse.move(frame["x"] + 0.05 * frame["width"], frame["y"] + 0.1 * frame["height"])
    page.mouse.down()
    page.mouse.move(frame["x"] + 0.4 * frame["width"], frame["y"] + 0.6 * frame["height"], steps=8)
    page.mouse.up()
    page.wait_for_function("() => !document.querySelector('#map .canvas').layout.xaxis.autorange")

    assert 10 < in_the_box < everyone
    assert abs(count_within(0, 0, 1, 1) - in_the_box) <= 3
    page.get_by_role("textbox", name="Find an id").fill("X279")
    click(page, "Find")
    expect(page.locator("#map .detail")).to_contain_text("3 contacts")
    expect(canvas.locator('.js-line[style*="rgb(213, 94, 0)"]:not(.legend *)')).to_have_count(3)


def test_the_form_comes_back_whole_after_back_and_after_being_signed_out(page):
    click(page, "A clinic's register")
    click(page, "Plan support", "link")
    page.get_by_label("The budget is").select_option("money")
    page.get_by_label("How much can be spent").fill("9050")
    page.get_by_label("Cost of supporting one").fill("100")
    page.get_by_text("Rules: equity").click()
    page.get_by_label("Cap for").select_option(label="each Facility")
    page.get_by_label("At most this many").fill("40")
    click(page, "Add another cap")
    page.get_by_label("Cap for").last.select_option(label="sex: F")
    page.get_by_label("At most this many").last.fill("80")
    page.get_by_role("radio", name="The paper's assumptions").check()
    page.get_by_label("a year later with it").fill("90")

    def is_as_typed():
        expect(page.get_by_label("How much can be spent")).to_have_value("9050")
        expect(page.get_by_role("radio", name="The paper's assumptions")).to_be_checked()
        expect(page.get_by_label("a year later with it")).to_have_value("90")
        expect(page.get_by_label("How many people")).to_be_hidden()
        expect(page.get_by_label("At most this many").last).to_be_visible()
        assert [box.input_value() for box in page.get_by_label("At most this many").all()] == [
            "40",
            "80",
        ]

    page.context.clear_cookies()
    click(page, "Find whom to prioritise")
    page.get_by_label("User name").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    click(page, "Sign in")
    is_as_typed()
    run_scenario(page)
    # The 20% that the hidden box holds would have allowed far fewer.
    expect(page.get_by_role("heading", level=1)).to_contain_text("these 90 of")
    expect(page.locator(".answer")).to_contain_text("50 is left unspent, because it is too little")
    click(page, "Budget", "link")
    expect(drawn(page.locator(".chart").first).locator(".xtitle")).to_have_text("Money spent")
    page.go_back()
    page.go_back()
    is_as_typed()
