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
    expect(tile(page, "Not known to be suppressed")).to_have_text("2")
    expect(questions).to_have_count(0)
    understood = page.get_by_role("region", name="A few people").get_by_role("row", name="A3")
    expect(understood).to_contain_text("unsuppressed")
    expect(understood).to_contain_text("Last VL: 48000")
    expect(page.locator("#warnings")).to_contain_text("1 person living with HIV whose viral load")
    expect(page.locator("#warnings")).not_to_contain_text("Contact name")
    expect(page.locator("#notes")).to_contain_text("Contact name")
    expect(page.locator("#review")).not_to_contain_text("Invented")
    save_network(page, "Answered")


def test_a_planner_says_which_answer_forbids_contact_and_confirms_the_guesses(page):
    register = (
        "Index ID,Index HIV status,Most recent VL,Contact ID,Contact HIV status,Safe to call\n"
    )
    register += "A1,positive,48000,B1,negative,Yes\nA2,positive,91000,B2,negative,No\n"
    choose_files(page, [{"name": "r.csv", "mimeType": "text/csv", "buffer": register.encode()}])
    questions = page.locator("#questions")

    questions.get_by_label("What Safe to call holds").select_option(
        label="Contact must not be contacted"
    )
    questions.get_by_label("Meaning of Yes").select_option(label="may be contacted")
    expect(questions.get_by_label("Meaning of Yes")).not_to_have_attribute("aria-invalid", "true")
    questions.get_by_label("Meaning of No").select_option(label="do not contact")

    expect(page.locator("#notes")).to_contain_text("for fear of violence: 1 person")
    expect(page.locator("#guesses")).to_contain_text("Most recent VL")
    page.get_by_role("button", name="Save the network").click()
    expect(page.get_by_role("alert")).to_contain_text("Check the guesses")
    save_network(page, "Confirmed")
