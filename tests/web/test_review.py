"""What the review's pages hold, for every awkward input that the readers are tested on."""

import io
import random
import re
from html import unescape

import openpyxl
import pytest

from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.services.network_tasks import Reading, review
from castplan.web.pages.review import steps_of
from castplan.web.pages.review.controls import Choice, Page, Tick
from castplan.web.pages.review.settings import Settings
from castplan.web.pages.review.tables import TableCard
from tests.intake.reading import CASES, files_in
from tests.support.calling import as_files, member, ok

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


def steps_for(files, **answers):
    mapping = Mapping(keep_attributes="chosen", **answers)
    uploads = [Upload(name, as_bytes(content)) for name, content in files.items()]
    return steps_of(review(Reading(uploads, mapping)), mapping)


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
    elif isinstance(part, Page | Settings | TableCard):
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


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_whatever_is_answered_the_files_are_ready_or_a_question_is_open(seed):
    draw = random.Random(seed)
    for folder in draw.sample(CASES, 30):
        answers, files = {}, files_in(folder)
        for _ in range(8):
            steps = steps_for(files, **answers)

            assert steps.can_be_saved != any(page.open_questions for page in steps.pages)
            page = draw.choice(steps.pages)
            for edit in draw.choice(list(edits_in(page))):
                edited(answers, edit["path"], edit, steps.keys)


def test_like_tables_share_each_question_and_count_each_person_once():
    files = {f"{site}.csv": HEADERS + register(site, "K9") for site in ("Lake", "Hill", "Port")}

    steps = steps_for(files)
    keys = [f"{name}/Contact HIV status" for name in sorted(files)]
    answered = steps_for(files, values={key: {"K9": "negative"} for key in keys})

    assert [len(steps.tables.cards), len(steps.columns), len(steps.words)] == [1, 1, 1]
    (word,) = steps.words[0].columns[0].in_view
    assert (word.question.text, word.rows, word.question.is_open) == ("K9", 12, True)
    (edit,) = next(one.edits for one in word.question.choices if one.label == "HIV-negative")
    assert steps.keys[edit["path"][1]] == keys
    assert answered.words[0].columns[0].effects == ["4 people will count as HIV-negative."]


def test_an_unknown_relationship_is_asked_about_in_a_register():
    files = {"r.csv": HEADERS + register("Lake", tie="Mtoto") + register("Lake", first=4)}

    answered = steps_for(files, values={"Relationship": {"Mtoto": "child"}})

    assert not steps_for(files).can_be_saved
    assert answered.can_be_saved
    assert answered.words[0].columns[0].effects == [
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
    reviewed = review(Reading([Upload("r.csv", text.encode())], mapping))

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
