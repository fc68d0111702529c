"""The review in Chromium: questions come first, and answering them makes a file ready to save."""

from playwright.sync_api import expect

from tests.support.browsing import choose_files, save_network

REGISTER = """Index ID,Index HIV status,Last VL,Contact ID,Contact name,Contact result,Kipimo
A1,positive,<20,B1,Invented,negative,positive
A2,positive,999999,B2,Invented,negative,negative
A3,positive,48000,B3,Invented,negative,positive
"""


def tile(page, label):
    return page.locator(".tiles > div", has=page.get_by_text(label, exact=True)).locator("dd")


def test_questions_are_answered_where_they_are_asked(page):
    choose_files(page, [{"name": "r.csv", "mimeType": "text/csv", "buffer": REGISTER.encode()}])
    questions, save = (
        page.locator("#questions"),
        page.get_by_role("button", name="Save the network"),
    )

    expect(questions).to_contain_text('"Kipimo" looks like test results')
    expect(save).to_be_hidden()
    questions.get_by_label("What Kipimo holds").select_option(label="Not used")
    expect(questions).to_contain_text('which viral load is meant by "999999"')
    questions.get_by_label("Meaning of 999999").select_option(label="no result")

    expect(tile(page, "Suppressed")).to_have_text("1")
    expect(tile(page, "Unsuppressed")).to_have_text("2")
    expect(questions).to_have_count(0)
    understood = page.get_by_role("region", name="A few people").get_by_role("row", name="A3")
    expect(understood).to_contain_text("unsuppressed")
    expect(understood).to_contain_text("Last VL: 48000")
    expect(page.locator("#warnings")).to_contain_text("1 person living with HIV whose viral load")
    expect(page.locator("#warnings")).not_to_contain_text("Contact name")
    expect(page.locator("#notes")).to_contain_text("Contact name")
    expect(page.locator("#review")).not_to_contain_text("Invented")
    save_network(page, "Answered")
