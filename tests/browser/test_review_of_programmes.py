"""Two invented programmes go through the review by its controls, as a hurried planner would."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import serious_faults
from tests.support.browsing import choose_files, go_to_step, save_network, until_reviewed

PROGRAMMES = Path(__file__).parents[1] / "intake" / "programmes"

# What the planner knows. They give an answer only where the page says that one is needed.
KNOWN = {
    "english": {
        'Column "Remarks"': "Contact's outcome",
        "Meaning of Dead phone": "says nothing",
        "Meaning of Phone switched off": "says nothing",
        "Meaning of Travelled": "says nothing",
        "Meaning of KP": "HIV-positive",
        "Meaning of NR": "HIV-negative",
        "Meaning of R": "HIV-positive",
        "What is the HIV status of people": "index clients",
        "Are ids that differ": "Yes",
        'Is "GH Oturu" the same site as "General Hospital Oturu"': "Yes",
    },
    "french": {
        'sheet "Synthèse"': "leave it out",
        "Who named those contacts?": "row above",
        'Column "SUJETS CONTACTS Observations"': "Contact's outcome",
        "Meaning of PS": "sexual partner",
        "Meaning of Copain/copine": "sexual partner",
        "Meaning of Fratrie": "other family: not at risk",
        "Meaning of P": "HIV-positive",
        "Meaning of PVVIH connue": "HIV-positive",
        "Meaning of Injoignable": "no result",
        "Meaning of Echec": "no result",
        "Which day is": "1 February",
    },
}


def files_in(folder):
    return [path for path in folder.iterdir() if path.suffix != ".json"]


def shown(page):
    return page.locator("section[data-step]:visible")


def answer(question, known):
    """The question's words, once it has been answered."""
    if words := question.get_attribute("aria-label"):
        question.select_option(label=known[words])
        return words
    text = question.inner_text().partition("\n")[0]
    words = next((words for words in known if words in text), text)
    question.get_by_text(known[words]).click()
    return words


def hurry_through(page, known, look=lambda: None):
    """The questions that were answered on the way to the last step."""
    asked = []
    while True:
        until_reviewed(page)
        look()
        if (waiting := shown(page).locator("[data-open]")).count():
            asked.append(answer(waiting.first, known))
        elif (here := shown(page).get_attribute("id")) != "check":
            page.get_by_role("button", name="Continue").click()
            expect(page.locator(f"#{here}")).to_be_hidden()
        elif (earlier := page.locator("#unanswered a")).count():
            earlier.first.click()
            expect(page.locator("#check")).to_be_hidden()
        else:
            return asked
        assert len(asked) == len(set(asked))


@pytest.mark.parametrize("name", KNOWN)
def test_a_programme_and_its_next_quarter_get_the_right_counts(page, embedded, name):
    folder, api = PROGRAMMES / name, embedded.client()
    expected = json.loads((folder / "expected.json").read_text())

    def look():
        assert page.evaluate("document.documentElement.scrollHeight") <= 3000
        assert serious_faults(page) == []
        assert not re.search(r"mapping option|\b[a-z]+_[a-z]+\b", shown(page).text_content())

    def saved(counts):
        save_network(page, "Invented district")
        network_id = re.search("/networks/([^/?#]+)", page.url)[1]
        summary = api.get(f"/api/v1/networks/{network_id}").json()["summary"]
        assert {key: summary[key] for key in counts} == counts
        return network_id

    choose_files(page, files_in(folder / "files"))
    assert len(hurry_through(page, KNOWN[name], look)) <= 25
    expect(page.locator("#objections")).to_have_count(0)
    first = saved(expected["summary"])

    choose_files(page, files_in(folder / "next-quarter"), f"/upload?updates={first}")
    assert len(hurry_through(page, KNOWN[name], look)) <= 5
    saved(expected["next_quarter"])

    choose_files(page, files_in(folder / "files"))
    expect(shown(page)).to_have_attribute("id", "check")
    saved(expected["summary"])


def test_the_last_step_objects_to_swapped_ids_and_to_a_result_of_the_wrong_person(page):
    choose_files(page, files_in(PROGRAMMES / "english" / "files"))
    hurry_through(page, KNOWN["english"])
    index_id = page.get_by_label("Which column holds the index client's id?")
    objections = page.locator("#objections")

    page.get_by_role("link", name="Index client's id").click()
    index_id.select_option(label="Contact No")
    go_to_step(page, "Check and save")
    expect(shown(page)).to_contain_text("the wrong way round")
    objections.get_by_role("link", name="Check “Contact No”").click()
    expect(index_id).to_be_focused()
    index_id.select_option(label="Index Client ART No")
    until_reviewed(page)
    page.get_by_label("the index client's HIV status").select_option(label="HIV Test Result")
    go_to_step(page, "Check and save")

    expect(objections).to_contain_text("It may be their contacts'")
    expect(objections).not_to_contain_text("the wrong way round")
