from playwright.sync_api import expect

from tests.support.browsing import choose_files, click, run_scenario, save_network

PEOPLE = "id,status,vl\na,positive,90000\nb,positive,2000\nx,negative,\ny,negative,\nz,unknown,"
CONTACTS = "source,target,type\na,x,spouse\nb,y,anal\nb,z,spouse"


def test_the_form_starts_on_the_evidence_and_how_sure_shows_what_matters_most(page):
    texts = {"people.csv": PEOPLE, "contacts.csv": CONTACTS}
    choose_files(
        page,
        [{"name": n, "mimeType": "text/csv", "buffer": text.encode()} for n, text in texts.items()],
    )
    save_network(page, "Invented")
    click(page, "Plan support", "link")
    without, anal = (
        page.get_by_label("without this support"),
        page.get_by_label("years of “anal”"),
    )

    expect(without).to_have_value("37")
    page.get_by_role("radio", name="The paper's assumptions").check()
    expect(without).to_have_value("0")
    expect(anal).to_be_hidden()
    page.get_by_role("radio", name="Published evidence").check()
    expect(anal).to_have_value("45")
    anal.fill("50")
    page.get_by_label("How many people").fill("1")
    run_scenario(page)

    expect(page.locator("main")).to_contain_text("from 1 year of contact")
    expect(page.locator(".answer")).to_contain_text("Published evidence, with changes")
    click(page, "All the assumptions", "link")
    expect(page.locator("main")).to_contain_text('"anal" have 50 infections per 100 years')
    page.get_by_role("button", name="How sure is this list?").click()
    expect(page.locator(".answer")).to_contain_text("Suppressed without support")
    expect(page.locator(".chart").first.locator(".barlayer .point")).to_have_count(6)


def test_one_purse_is_split_between_support_and_prep(page):
    texts = {"people.csv": PEOPLE, "contacts.csv": CONTACTS}
    choose_files(
        page,
        [{"name": n, "mimeType": "text/csv", "buffer": text.encode()} for n, text in texts.items()],
    )
    save_network(page, "Invented")
    click(page, "Plan support", "link")
    page.get_by_label("The budget is").select_option("money")
    page.get_by_label("How much can be spent?").fill("250")
    page.get_by_label("Currency Of every sum").fill("kes")
    page.get_by_label("Cost of supporting one person").fill("100")
    page.get_by_text("PrEP for people at risk").click()
    page.get_by_label("Cost of PrEP").fill("125")
    page.get_by_role("button", name="Long-acting PrEP").click()
    page.get_by_role("button", name="Find whom to prioritise").click()

    expect(page.get_by_role("heading", level=1)).to_contain_text("PrEP for 2 people at risk")
    expect(page.get_by_role("region", name="PrEP list").locator(".id")).to_have_text(["x", "y"])
    expect(page.locator(".answer")).to_contain_text("It costs KES 250")
    click(page, "Evidence", "link")
    expect(page.locator("main")).to_contain_text("PrEP protects 96%")
    click(page, "Budget", "link")
    chart = page.get_by_role("img", name="each split of the money")
    chart.scroll_into_view_if_needed()
    expect(chart.locator(".scatterlayer .trace")).to_have_count(2)
