"""Files and mappings that invite a misreading. All the data is invented."""

import pytest

from castplan.errors import InputError
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from tests.intake.reading import barred, linked
from tests.support.shortcuts import read, statuses

CONTACTS = {"c.csv": "source,target\nA1,B1\nA2,B2"}
REGISTER = "Index ID,Index HIV status,Contact ID,Contact HIV status,{}\n"
REGISTER += "A1,Positive,B1,Negative,{}\nA2,Positive,B2,Negative,{}"


def listing(header, first, second):
    return CONTACTS | {"p.csv": f"id,status,{header}\nA1,positive,{first}\nA2,positive,{second}"}


@pytest.mark.parametrize("order", [1, -1])
def test_two_files_of_one_name_are_each_read_by_their_own_columns(order):
    texts = ["id,status\nA1,positive\nB1,negative", "source,target\nA1,B1", "id,vl\nA1,20"]
    uploads = [Upload("export.csv", text.encode()) for text in texts[::order]]

    network = network_from_uploads(uploads, Mapping(), Report())

    assert statuses(network) == {"A1": "suppressed", "B1": "negative"}


@pytest.mark.parametrize(
    "header", ["Date of transfer to other facility", "Data de transferência para outra US"]
)
def test_dates_that_may_say_who_has_left_are_asked_about(header):
    files = listing(header, "2025-03-14", "")

    with pytest.raises(InputError, match="died or left"):
        read(files)
    assert statuses(read(files, columns={header: "outcome"}))["A1"] == "left"


@pytest.mark.parametrize(
    "header",
    [
        "Cleared for provider referral",
        "Has partner ever hit or slapped you",
        "Ne pas relancer",
        "Teme represalias",
    ],
)
def test_other_ways_to_speak_of_safety_are_asked_about(header):
    files = {"r.csv": REGISTER.format(header, "Yes", "No")}
    answers = {"columns": {header: "target_do_not_contact"}}

    with pytest.raises(InputError, match="must not be contacted"):
        read(files)
    assert barred(read(files, **answers, values={header: {"Yes": "no", "No": "yes"}})) == ["B2"]


def test_a_load_in_other_units_is_asked_about_and_the_answer_is_used():
    files = listing("Viral load,Unit", "500,IU/mL", "20,copies/mL")

    with pytest.raises(InputError, match="500 IU/mL"):
        read(files)
    assert statuses(read(files, viral_loads={"500 iu/ml": "290"}))["A1"] == "suppressed"


def test_an_id_without_its_separator_is_asked_about_and_can_be_joined():
    files = {
        "p.csv": "id,status\n13939-00101,positive\n1393900102,negative",
        "c.csv": "source,target\n1393900101,1393900102",
    }

    with pytest.raises(InputError, match="loose_ids"):
        read(files)
    network = read(files, loose_ids=True)
    assert (sorted(statuses(network).values()), len(linked(network))) == (
        ["negative", "unsuppressed"],
        1,
    )


@pytest.mark.parametrize(
    "mapping",
    [
        {"columns": {"Extra": "year"}, "details": {"status": {"date": "Extra"}}},
        {"details": {"status": {"date": "Absent"}}},
        {"details": {"id": {"about": "target"}}},
        {"tables": {"p.csv": {"row": "pair"}}},
        {"tables": {"c.csv": {"row": "person"}}},
    ],
)
def test_a_mapping_that_does_not_quite_fit_changes_no_status(mapping):
    files = listing("Extra", "2024", "2025")

    assert statuses(read(files, **mapping)) == statuses(read(files))


def test_what_is_said_of_one_column_is_not_said_of_its_lookalike():
    files = CONTACTS | {"p.csv": "id,HIV+,HIV-\nA1,yes,\nB1,,yes"}

    found = statuses(read(files, values={"HIV+": {"yes": "positive"}}))

    assert (found["A1"], found["B1"]) == ("unsuppressed", "negative")


def test_a_stored_warning_repeats_no_lone_word_from_a_column_of_outcomes():
    files = listing("ART outcome", "Died", "Zawadi")

    warnings = " ".join(read(files).warnings)

    assert "Not taken for a death" in warnings
    assert "Zawadi" not in warnings
