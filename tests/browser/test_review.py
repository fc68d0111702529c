"""The review in Chromium: its steps, its questions, and what going back keeps."""

import re

from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browsing import choose_files, click, go_to_step, save_network, until_reviewed

REGISTER = """Index ID,Index HIV status,Last VL,Contact ID,Contact name,Contact result,Kipimo,Job
A1,positive,<20,B1,Invented,negative,positive,farmer
A2,positive,999999,B2,Invented,negative,negative,farmer
A3,positive,48000,B3,Invented,negative,positive,trader
"""
FLAGGED = """Index ID,Index HIV status,Most recent VL,Contact ID,Contact HIV status,Safe to call
A1,positive,48000,B1,negative,Yes
A2,positive,91000,B2,negative,No
A2,positive,91000,B3,constructor,No
"""


def as_file(text, name="r.csv"):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def tile(page, label):
    return page.locator(".tiles > div", has=page.get_by_text(label, exact=True)).locator("dd")


def heading(page):
    return page.locator("#review h2:visible")


def go_on(page, title):
    click(page, "Continue")
    expect(heading(page)).to_contain_text(title)


def choose(page, label, answer):
    page.get_by_label(label).select_option(label=answer)
    until_reviewed(page)


def test_questions_are_answered_step_by_step(page):
    choose_files(page, [as_file(REGISTER)])
    go_on(page, "Which column holds what?")

    click(page, "Continue")
    expect(page.get_by_role("alert")).to_contain_text("still needs an answer")
    page.get_by_role("group", name="What Kipimo holds").get_by_text("Not used").click()
    expect(page.get_by_text("Needs an answer", exact=True)).to_have_count(0)
    page.get_by_role("checkbox", name="Job").check()
    go_on(page, "What do these words mean?")
    choose(page, "Meaning of 999999", "no result")
    expect(page.locator("#review")).to_contain_text("3 people will count as HIV-negative.")
    go_on(page, "Check before saving")

    expect(tile(page, "Suppressed")).to_have_text("1")
    expect(tile(page, "Not known to be suppressed")).to_have_text("2")
    understood = page.get_by_role("region", name="A few people").get_by_role("row", name="A2")
    expect(understood).to_contain_text("not known to be suppressed")
    expect(understood).to_contain_text("Last VL: 999999")
    expect(page.locator("#check")).to_contain_text("Other columns that are kept: Job.")
    expect(page.locator("#notes")).to_contain_text("Contact name")
    expect(page.locator("#review")).not_to_contain_text("Invented")

    page.go_back()
    expect(page.get_by_label("Meaning of 999999").locator(":checked")).to_have_text("no result")
    click(page, "Back")
    expect(page.get_by_role("checkbox", name="Job")).to_be_checked()
    save_network(page, "Answered")


def test_it_works_by_keyboard_and_saves_no_guess_unconfirmed(page):
    def tab_to(target):
        for _ in range(80):
            page.keyboard.press("Tab")
            if target.evaluate("one => one === document.activeElement"):
                return
        raise AssertionError(f"Tab does not reach {target}")

    def arrow_to(label, answer):
        tab_to(menu := page.get_by_label(label))
        for _ in menu.locator("option").all():
            if menu.locator(":checked").inner_text() != answer:
                page.keyboard.press("ArrowDown")

    def press(name, title):
        tab_to(page.get_by_role("button", name=name))
        page.keyboard.press("Enter")
        expect(heading(page)).to_contain_text(title)
        expect(heading(page)).to_be_focused()

    choose_files(page, [as_file(FLAGGED)])
    press("Continue", "Which column")
    # On the way it passes the columns of ids, which must keep their roles.
    arrow_to("must not be approached", "Safe to call")
    press("Continue", "What do these words mean?")
    arrow_to("Meaning of constructor", "HIV-negative")
    arrow_to("Meaning of No", "do not contact")
    arrow_to("Meaning of Yes", "may be contacted")
    press("Continue", "Check before saving")

    expect(page.locator("#review")).to_contain_text("2 people will not be contacted.")
    expect(tile(page, "HIV-negative")).to_have_text("3")
    expect(page.locator("#guesses")).to_contain_text("Most recent VL")
    tab_to(page.get_by_role("button", name="Save the network"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Check the guesses")
    page.keyboard.press("Space")
    tab_to(page.get_by_role("button", name="Save the network"))
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("/networks/"))


def test_a_tidy_file_or_one_confirmed_before_goes_to_the_last_step(page):
    people, contacts = "id,status\na,unsuppressed\nb,negative", "source,target\na,b"
    guessed = FLAGGED.replace("Safe to call", "Job").replace("constructor", "negative")
    guessed = guessed.replace("Yes", "farmer").replace("No", "trader")

    choose_files(page, [as_file(people, "people.csv"), as_file(contacts, "contacts.csv")])
    expect(heading(page)).to_have_text("Check before saving")
    choose_files(page, [as_file(guessed)])
    expect(heading(page)).to_have_text("What is in each table?")
    save_network(page, "First")
    choose_files(page, [as_file(guessed.replace("A2", "A7"), "later.csv")])

    expect(heading(page)).to_have_text("Check before saving")
    expect(page.get_by_role("button", name="Save the network")).to_be_visible()


def test_a_table_in_unknown_words_is_read_once_its_columns_are_chosen(page):
    rows = "Mgonjwa,Mwenza,Jibu\nA1,B1,hasi\nA1,B2,chanya\nA2,B3,hasi"
    choose_files(page, [as_file(rows), as_file("Eneo,Jumla\nZiwa,3", "jumla.csv")])

    page.get_by_role("group", name="What is in jumla.csv").get_by_label("leave it out").click()
    expect(page.get_by_label('Leave out "jumla.csv"')).to_be_checked()
    page.get_by_label("Index clients, and the contacts").click()
    page.get_by_label("Every index client is living with HIV").check()
    go_on(page, "Which column")
    choose(page, "the index client's id", "Mgonjwa")
    choose(page, "the contact's id", "Mwenza")
    choose(page, "the contact's HIV result", "Jibu")
    go_on(page, "What do these words mean?")
    choose(page, "Meaning of hasi", "HIV-negative")
    choose(page, "Meaning of chanya", "HIV-positive")
    go_on(page, "Check before saving")

    expect(tile(page, "HIV-negative")).to_have_text("2")
    expect(tile(page, "Not known to be suppressed")).to_have_text("3")


def test_an_objection_must_be_acknowledged_and_every_step_fits_a_phone(page):
    rows = [f"A{n // 2},positive,B{n},not tested" for n in range(30)]
    text = "\n".join(["Index ID,Index HIV status,Contact ID,Contact HIV status", *rows])
    page.set_viewport_size({"width": 390, "height": 800})
    choose_files(page, [as_file(text)])

    for step in ("Tables", "Columns", "Words", "Check and save"):
        go_to_step(page, step)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert serious_faults(page) == []
    expect(page.locator("#objections")).to_contain_text("nobody is HIV-negative")
    click(page, "Save the network")
    expect(page.get_by_role("alert")).to_contain_text("Put right what does not look right")
    page.get_by_label("the files really are so").check()
    save_network(page, "Untested")


def test_nothing_is_saved_that_the_last_step_has_not_shown(page):
    people, contacts = "id,status\na,unsuppressed\nb,negative", "source,target\na,b"
    choose_files(page, [as_file(people, "people.csv"), as_file(contacts, "contacts.csv")])
    page.route("**/upload/review", lambda route: route.abort())
    page.locator("#files").set_input_files(
        [as_file("id,status\nb,negative\nc,negative", "more.csv")]
    )
    expect(page.get_by_role("alert")).to_contain_text("could not be sent")
    go_to_step(page, "Tables")
    go_to_step(page, "Check and save")
    until_reviewed(page)
    expect(tile(page, "People")).to_have_text("2")

    page.unroute("**/upload/review")
    page.evaluate("document.querySelector('#upload').requestSubmit()")

    expect(tile(page, "People")).to_have_text("3")
    expect(page).to_have_url(re.compile("/upload"))
    page.faults.clear()  # The requests that were made to fail.


def test_answers_outlast_a_large_file_and_its_being_chosen_again(page):
    rows = [f"a{n},b{n},3,0.5,{'x' * 1000}" for n in range(2100)]
    file = as_file("\n".join(["source,target,Aa,Bb,Cc", *rows]))
    choose_files(page, [file])
    go_to_step(page, "Columns")
    page.get_by_text("A column holds something that was not asked about").click()

    for column, role in (("Aa", "Number of acts"), ("Bb", "Condom use")):
        page.locator("[data-any-role] select").first.select_option(label=column)
        choose(page, "What it holds", role)
    click(page, "Remove r.csv")
    page.locator("#files").set_input_files([file])
    go_to_step(page, "Columns")

    for column, role in (("Aa", "Number of acts"), ("Bb", "Condom use")):
        menu = page.get_by_role("combobox", name=role, exact=True)
        expect(menu.locator(":checked")).to_have_text(column)


def test_neither_a_code_nor_a_refused_answer_is_carried_to_other_files(page):
    text = "Index ID,Index HIV status,Contact ID,Contact HIV status\nA1,positive,B1,2"
    choose_files(page, [as_file(text)])
    go_to_step(page, "Words")
    choose(page, "Meaning of 2", "HIV-negative")
    go_to_step(page, "Check and save")
    page.get_by_text("More choices").click()
    page.get_by_label("Suppressed at or under").fill("-5")
    page.keyboard.press("Enter")
    expect(page.locator("#failure")).to_be_visible()
    assert "422" in page.faults.pop()

    def meaning_after_choosing(name):
        click(page, "Remove r.csv")
        page.locator("#files").set_input_files([as_file(text, name)])
        until_reviewed(page)
        return page.get_by_label("Meaning of 2").locator(":checked").text_content()

    assert meaning_after_choosing("r.csv") == "HIV-negative"
    assert meaning_after_choosing("other.csv") == "Choose…"
