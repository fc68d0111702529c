"""What the review's pages hold, for every awkward input that the readers are tested on."""

import io
import json
import random
import re
from html import unescape

import openpyxl
import pytest

from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.services.network_tasks import Reading, review
from castplan.store.blobs import encode_network
from castplan.web.pages.review import naming, steps_of
from castplan.web.pages.review.controls import Choice, ReviewPage, Tick
from castplan.web.pages.review.settings import UploadQuestions
from castplan.web.pages.review.tables import TableCard
from tests.intake.reading import CASES, files_in
from tests.support.calling import as_files, member, ok
from tests.support.shortcuts import read

OPTIONS = "|".join(name for name in Mapping.model_fields if "_" in name)
HEADERS = "Facility,Index ID,Index HIV status,Contact ID,Contact HIV status,Relationship\n"


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def steps_for(files, earlier=None, replaces_all=False, **answers):
    mapping = Mapping(keep_attributes="chosen", **answers)
    uploads = [Upload(name, as_bytes(content)) for name, content in files.items()]
    stored = earlier and encode_network(read(earlier))
    reading = Reading(uploads, mapping, stored, replaces_all)
    return steps_of(review(reading, is_for_a_page=True), mapping)


def words_of(steps, header):
    return next(one for page in steps.words for one in page.columns if one.header == header)


def register(site, result="negative", first=0, tie="spouse"):
    rows = (
        f"{site},{site}{n // 2},positive,C{n},{result},{tie}\n" for n in range(first, first + 4)
    )
    return "".join(rows)


@pytest.mark.slow
def test_no_page_names_an_option_and_every_refusal_is_an_open_question(site):
    planner = member(site, "p", "planner")
    for folder in CASES:
        page = ok(planner.post("/upload/review", files=as_files(files_in(folder))))
        text = unescape(re.sub("<[^>]+>", " ", page))

        assert not re.search(f"mapping option|the role|{OPTIONS}", text), folder.name
        assert ('data-ready="True"' in page) != ("to answer" in text), folder.name


def edits_in(part):
    """The edits of every control in a part of the review."""
    if isinstance(part, Choice):
        yield part.edits
    elif isinstance(part, Tick):
        yield part.when_cleared if part.is_ticked else part.when_ticked
    elif isinstance(part, ReviewPage | UploadQuestions | TableCard):
        yield from edits_in(list(vars(part).values()))
    elif isinstance(part, list | tuple):
        for inner in part:
            yield from edits_in(inner)


def edited(answers, path, edit, keys):
    step, *rest = path
    for key in keys[step] if isinstance(step, int) else [step]:
        if rest:
            edited(answers.setdefault(key, {}), rest, edit, keys)
        elif "value" in edit:
            answers[key] = edit["value"]
        else:
            others = [one for one in answers.get(key, []) if one != edit.get("remove")]
            answers[key] = others + ([edit["add"]] if "add" in edit else [])


def assert_that_each_word_shows_its_answer(steps, answers):
    columns = (column for page in steps.words for column in page.columns)
    for word in (word for column in columns for word in column.in_view):
        for choice in word.question.choices:
            option, *place = (edit := choice.edits[0])["path"]
            given = answers.get("values", {}).get(steps.keys[place[0]][0], {}) if place[1:] else {}
            if option == "values" and given.get(place[1]) == edit["value"]:
                assert choice.is_chosen


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_whatever_is_answered_the_files_are_ready_or_a_question_is_open(seed):
    draw = random.Random(seed)
    for folder in draw.sample(CASES, 30):
        answers, files = {}, files_in(folder)
        for _ in range(8):
            steps = steps_for(files, **answers)

            assert steps.can_be_saved != any(page.open_questions for page in steps.pages)
            assert_that_each_word_shows_its_answer(steps, answers)
            page = draw.choice(steps.pages)
            for edit in draw.choice(list(edits_in(page))):
                edited(answers, edit["path"], edit, steps.keys)


def test_like_tables_share_each_question_and_count_each_person_once():
    files = {f"{site}.csv": HEADERS + register(site, "K9") for site in ("Lake", "Hill", "Port")}

    steps = steps_for(files)
    keys = [f"{name}/Contact HIV status" for name in sorted(files)]
    answered = steps_for(files, values={key: {"K9": "negative"} for key in keys})

    assert [len(steps.tables.cards), len(steps.columns), len(steps.words)] == [1, 1, 1]
    (word,) = words_of(steps, "Contact HIV status").in_view
    assert (word.question.text, word.rows, word.question.is_open) == ("K9", 12, True)
    (edit,) = next(one.edits for one in word.question.choices if one.label == "HIV-negative")
    assert steps.keys[edit["path"][1]] == keys
    assert words_of(answered, "Contact HIV status").effects == [
        "4 people will count as HIV-negative."
    ]


def test_an_unknown_relationship_is_asked_about_in_a_register():
    files = {"r.csv": HEADERS + register("Lake", tie="Mtoto") + register("Lake", first=4)}

    answered = steps_for(files, values={"Relationship": {"Mtoto": "child"}})

    assert not steps_for(files).can_be_saved
    assert answered.can_be_saved
    assert words_of(answered, "Relationship").effects == [
        "4 contacts will count as family, who are not at risk."
    ]


@pytest.mark.parametrize(("answer", "sites"), [(0, 1), (1, 2)])
def test_either_answer_settles_sites_that_nearly_match(answer, sites):
    text = HEADERS + register("Lake HC") + register("Lake Health Centre", first=4) * 2
    steps = steps_for({"r.csv": text})
    (question,) = steps.check.settings.in_view
    (edit,) = question.choices[answer].edits

    values = {steps.keys[edit["path"][1]][0]: {edit["path"][2]: edit["value"]}}
    mapping = Mapping(values=values)
    reviewed = review(Reading([Upload("r.csv", text.encode())], mapping), is_for_a_page=True)

    assert (steps.can_be_saved, steps_of(reviewed, mapping).can_be_saved) == (False, True)
    assert reviewed.summary.sites == sites


def test_a_wrong_second_id_is_put_right_and_can_be_taken_back():
    text = "Index ART no,Index viral load,Contact no,Contact HIV status,Contact ART no\n"
    text += "T/101,5000,C-1,positive,T/102\nT/102,40,C-2,negative,\nT/103,900,C-3,negative,\n"
    text += "T/104,900,C-1,positive,T/103\n"
    (question,) = steps_for({"r.csv": text}).check.settings.in_view

    (edit,) = question.choices[0].edits
    answered = steps_for({"r.csv": text}, **{edit["path"][0]: [edit["add"]]})

    assert answered.can_be_saved
    assert [one.label for one in answered.check.decisions] == [
        '"C-1" and "T/102" are different people'
    ]


def test_one_of_two_sheets_with_the_same_name_can_be_left_out():
    rows = [line.split(",") for line in (HEADERS + register("Lake")).splitlines()]
    books = {"register.xlsx": rows, "totals.xlsx": [["Quarter", "Total"], ["First", "4"]]}
    files = {name: workbook(rows) for name, rows in books.items()}

    (edit,) = steps_for(files).tables.cards[1].question.choices[-1].edits

    assert steps_for(files, skip_tables=[edit["add"]]).can_be_saved


def test_coded_columns_with_other_headers_are_never_one_question():
    def flagged(header, site):
        rows = register(site).replace("spouse", "spouse,Yes")
        return HEADERS.replace("\n", f",{header}\n") + rows.replace(",C", f",{site}C")

    steps = steps_for(
        {"a.csv": flagged("IPV risk", "A"), "b.csv": flagged("Consent to contact", "B")}
    )

    (page,) = steps.words
    meanings = {
        column.header: next(c.label for c in column.in_view[0].question.choices if c.is_chosen)
        for column in page.columns
        if "contacted" in column.role
    }
    assert meanings == {"IPV risk": "do not contact", "Consent to contact": "may be contacted"}


def test_an_answer_can_be_changed_after_a_like_table_is_left_out():
    files = {f"{site}.csv": HEADERS + register(site, "K9") for site in ("Lake", "Hill")}
    values = {f"{name}/Contact HIV status": {"K9": "negative"} for name in files}
    answers = {"values": values, "skip_tables": ["Hill.csv"]}
    steps = steps_for(files, **answers)

    choices = words_of(steps, "Contact HIV status").in_view[0].question.choices
    (edit,) = next(one.edits for one in choices if one.label == "HIV-positive")
    edited(answers, edit["path"], edit, steps.keys)

    effects = words_of(steps_for(files, **answers), "Contact HIV status").effects
    assert effects == ["4 people will count as living with HIV."]


def test_in_an_update_only_a_new_name_of_a_site_is_asked_about():
    held = {
        "r.csv": HEADERS
        + register("Lake HC")
        + register("Hill Road", first=4)
        + register("Hill Rd Clinic", first=8)
    }
    later = HEADERS + register("Lake Health Centre", first=12) * 3 + register("Hill Road", first=4)

    steps = steps_for({"r.csv": later}, held, new_people="add")

    asked = [one.text for one in steps.check.settings.in_view if one.is_open]
    assert asked == ['Is "Lake Health Centre" the same site as "Lake HC"?']


def test_the_last_step_objects_if_someone_could_be_contacted_again():
    plain = HEADERS + register("Lake")
    barred = HEADERS.replace("\n", ",IPV risk\n") + register("Lake", tie="spouse,Yes")

    def objections(replaces_all):
        steps = steps_for({"r.csv": plain}, {"r.csv": barred}, replaces_all)
        return [one.text for one in steps.check.objections]

    assert objections(replaces_all=False) == []
    assert "would let 4 people be contacted" in objections(replaces_all=True)[0]


def test_the_last_step_objects_to_ids_that_their_headers_say_are_swapped():
    rows = "".join(f"Lake,A{n},positive,C{n},negative,spouse\n" for n in range(4))
    swapped = {"Index ID": "target", "Contact ID": "source"}

    steps = steps_for({"r.csv": HEADERS + rows}, columns=swapped)

    assert [one.answers[0].text for one in steps.check.objections] == list(swapped)


def test_only_a_page_leaves_out_a_summary_again_and_only_if_it_gives_no_results(site, planner):
    pages, text = (
        member(site, "p", "planner"),
        HEADERS + "".join(register("Lake", first=first) for first in range(0, 40, 4)),
    )
    summary = {"r.csv": text, "more.csv": "Site,Total\nLake,40"}
    answers = {"mapping": json.dumps({"skip_tables": ["more.csv"]}), "confirmed": "on"}
    ok(pages.post("/upload", files=as_files(summary), data=answers), 201)

    def is_left_out(files):
        return "Left out whole" in ok(pages.post("/upload/review", files=as_files(files)))

    assert is_left_out(summary)
    assert not is_left_out(summary | {"more.csv": "id,viral load\nLake0,9000"})
    assert ok(planner.post("/api/v1/networks/previews", files=as_files(summary)))["problem"]


def test_a_relationship_in_only_one_row_is_not_remembered(site, planner):
    text = HEADERS + register("Lake", tie="Mtoto") + "Lake,A9,positive,C9,negative,Zawadi\n"
    values = {"Relationship": {"Mtoto": "child", "Zawadi": "other contact"}}
    answers = {"mapping": json.dumps({"values": values}), "confirmed": "on"}

    ok(member(site, "p", "planner").post("/upload", files=as_files({"r.csv": text}), data=answers))

    kept = planner.get("/api/v1/mappings").text
    assert ("Mtoto" in kept, "Zawadi" in kept) == (True, False)


def after_answering(files, *labels):
    """The steps after some answers, each given by its question's words and its own."""
    answers = {}
    for words, label in labels:
        steps = steps_for(files, **answers)
        questions = [card.question for card in steps.tables.cards]
        questions += [one.question for page in steps.columns for one in page.answers]
        questions += [w.question for p in steps.words for c in p.columns for w in c.in_view]
        question = next(one for one in questions if words in one.text)
        for edit in next(one.edits for one in question.choices if one.label.startswith(label)):
            edited(answers, edit["path"], edit, steps.keys)
    return steps_for(files, **answers), answers


SIDE_BY_SIDE = {
    "r.csv": "Mgonjwa,Mwenza 1 namba,Mwenza 1 aina,Mwenza 1 jibu,Mwenza 2 namba,Mwenza 2 aina,"
    "Mwenza 2 jibu\n"
    + "".join(f"A{n},B{n},Mke,hasi,C{n},Mtoto,chanya\n" for n in range(3))
    + "A3,B3,Mtoto,hasi,C3,Mke,hasi"
}


def test_one_answer_holds_for_every_partner_side_by_side():
    steps, answers = after_answering(
        SIDE_BY_SIDE,
        ("What is in", "Index clients"),
        ("the index client's id", "Mgonjwa"),
        ("the contact's id", "Mwenza 1 namba"),
        ("related", "Mwenza 1 aina"),
        ("HIV result", "Mwenza 1 jibu"),
        ("Mke", "sexual partner"),
        ("Mtoto", "child"),
        ("hasi", "HIV-negative"),
        ("chanya", "HIV-positive"),
    )

    assert (steps.can_be_saved, steps.check.objections) == (True, [])
    assert [effect for column in steps.words[0].columns for effect in column.effects] == [
        "4 contacts will count as family, who are not at risk.",
        "3 people will count as living with HIV.",
        "5 people will count as HIV-negative.",
    ]
    answers["columns"]["Mwenza 2 aina"] = "ignore"
    (objection,) = steps_for(SIDE_BY_SIDE, **answers).check.objections
    assert "nothing like it is read for another" in objection.text


def test_a_registers_unused_codes_are_asked_about_without_being_shown():
    rows = (f"A{n // 2},positive,KX-{n + 100},spouse,negative\n" for n in range(8))
    files = {
        "r.csv": "Index ID,Index HIV status,Kumbu,Relationship,Contact HIV status\n" + "".join(rows)
    }

    (doubt,) = steps_for(files).columns[0].doubts
    steps, _ = after_answering(files, ("the contact's id", "Kumbu"))

    assert naming.sample_of(doubt.answers[0][0]) == "Codes such as AA-999"
    assert steps.can_be_saved
    assert "index client's id" in steps.columns[0].answers[0].question.text


def test_an_unknown_outcome_is_asked_about_and_remarks_are_settled_at_once():
    remarks = ["Died", "Elhunyt", *(f"Seen with Zawadi on day {n}" for n in range(6))]
    rows = (
        f"Lake,A{n // 2},positive,C{n},negative,spouse,{one}\n" for n, one in enumerate(remarks)
    )
    files = {"r.csv": HEADERS.replace("\n", ",Contact outcome\n") + "".join(rows)}

    steps, answers = after_answering(files, ("Elhunyt", "died"))
    for edit in words_of(steps, "Contact outcome").for_the_rest.edits:
        edited(answers, edit["path"], edit, steps.keys)
    settled = steps_for(files, **answers)

    assert (steps.words[0].answers_needed, settled.can_be_saved) == (6, True)
    assert words_of(settled, "Contact outcome").effects == ["2 people will count as having died."]
    assert "Zawadi" not in json.dumps(answers)


def test_no_safety_column_is_assumed_beside_an_unread_column_of_yes_and_no():
    files = {"r.csv": HEADERS.replace("\n", ",Salama\n") + register("Lake", tie="spouse,Sim")}

    steps, _ = after_answering(files, ("must not be approached", "None"))

    assert not steps_for(files).can_be_saved
    assert steps.can_be_saved


def test_contacts_under_an_index_client_who_is_named_once_are_asked_about():
    rows = (f"C{n},negative,{'' if n % 2 else f'A{n}'},{'' if n % 2 else 5000}" for n in range(8))
    files = {"r.csv": "\n".join(["Client ID,Client HIV status,Index ID,Index viral load", *rows])}
    answers = {
        "tables": {"r.csv": {"row": "person_with_index_client"}},
        "living_with_hiv": ["r.csv"],
    }
    answers["columns"] = {"Client ID": "target", "Index ID": "source"}
    steps = steps_for(files, **answers)

    (question,) = steps.tables.settings.in_view
    for edit in question.choices[0].edits:
        edited(answers, edit["path"], edit, steps.keys)

    assert question.is_open
    assert steps_for(files, **answers).check.rows[0].account.gave_a_contact == 8


def test_an_answer_stays_ticked_while_its_table_has_no_column_of_ids():
    files = {"r.csv": "Mgonjwa,Mwenza\nA1,B1\nA2,B2"}
    steps = steps_for(files, tables={"r.csv": {"row": "contact"}}, living_with_hiv=["r.csv"])

    (tick,) = steps.tables.cards[0].ticks

    assert (tick.label, tick.is_ticked) == ("Every index client is living with HIV", True)


def test_people_are_not_left_hiv_positive_by_an_answer_that_was_taken_back():
    files = {"r.csv": HEADERS + register("Lake", "not tested"), "p.csv": "id,age\nC0,30\nC1,31"}

    _, answers = after_answering(files, ("in p.csv", "Index clients"), ("in p.csv", "People"))

    assert read(files, **answers).summary.unsuppressed == 2


def test_numbered_columns_are_not_partners_beside_a_column_of_contacts():
    headers = "Index ID,Index HIV status,Contact ID,Kipimo 1,Tarehe 1,Kipimo 2,Tarehe 2\n"
    rows = (f"A{n},positive,C{n},reactive,2026-01-01,non-reactive,2026-01-02\n" for n in range(4))
    files = {"r.csv": headers + "".join(rows)}

    _, answers = after_answering(files, ("contact's HIV result", "Kipimo 2"))

    assert answers["columns"] == {"Kipimo 2": "target_status"}


def test_a_summary_that_starts_as_left_out_takes_no_sheet_of_its_name_with_it(site, planner):
    def book(text):
        return workbook(line.split(",") for line in text.splitlines())

    def long_register(site, start):
        return HEADERS + "".join(register(site, first=n) for n in range(start, start + 40, 4))

    pages = member(site, "p", "planner")
    files = {"Lake.csv": long_register("Lake", 0), "totals.xlsx": book("Site,Total\nLake,40")}
    answers = {"mapping": json.dumps({"skip_tables": ["Sheet"]}), "confirmed": "on"}
    ok(pages.post("/upload", files=as_files(files), data=answers), 201)
    files["Hill.xlsx"] = book(long_register("Hill", 100))

    page = ok(pages.post("/upload/review", files=as_files(files)))
    answers["mapping"] = unescape(re.search('data-mapping="([^"]*)"', page)[1])
    saved = ok(pages.post("/upload", files=as_files(files), data=answers), 201)

    assert "Left out whole" in page
    assert ok(planner.get(f"/api/v1{saved['location']}"))["summary"]["people"] == 120


def test_a_word_among_outcomes_can_be_said_to_forbid_contact():
    notes = enumerate(["Died", "Usimtafute", "Usimtafute", ""])
    rows = (f"Lake,A{n // 2},positive,C{n},negative,spouse,{one}\n" for n, one in notes)
    files = {"r.csv": HEADERS.replace("\n", ",Contact outcome\n") + "".join(rows)}

    steps, _ = after_answering(files, ("Usimtafute", "do not contact"))

    assert words_of(steps, "Contact outcome").effects == [
        "1 person will count as having died.",
        "2 people will not be contacted.",
    ]
