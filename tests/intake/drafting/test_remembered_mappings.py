"""A confirmed mapping reads the next file like it, and no other. All the data is invented."""

import pytest

from castplan.errors import InputError
from castplan.intake.drafting.profiles import profiles_in
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from tests.intake.reading import attributes, with_report
from tests.support.shortcuts import read, statuses

CONTACTS = {"c.csv": "source,target\nA1,B1\nA2,B2"}


def read_after(first, answers, files):
    confirmed = Mapping.from_fields(with_report(first, **answers)[1].to_remember)
    uploads = [Upload(name, text.encode()) for name, text in files.items()]
    return network_from_uploads(
        uploads, Mapping(), Report(), None, list(profiles_in("ours", confirmed))
    )


def test_codes_under_a_few_common_headers_hold_only_for_just_the_same_tables():
    first = CONTACTS | {"p.csv": "id,status\nA1,2\nB1,1"}
    answers = {"values": {"status": {"1": "negative", "2": "positive"}}}

    assert statuses(read_after(first, answers, first))["B1"] == "negative"
    with pytest.raises(InputError, match='"2"'):
        read_after(first, answers, CONTACTS | {"p.csv": "id,status,sex\nA1,1,F\nB1,2,M"})


def test_an_assumed_status_is_not_assumed_of_other_tables():
    register = {"r.csv": "source,target,type,probability\nA1,B1,sexual,0.1"}
    answers = {"assume_status": "positive"}

    assert read_after(register, answers, register).summary.unsuppressed == 2
    with pytest.raises(InputError, match="assume_status"):
        read_after(register, answers, register | {"p.csv": "id,sex\nA1,F\nB1,M"})


def test_a_column_that_was_kept_by_a_guess_is_judged_again():
    def people(cells):
        rows = (f"A{number},positive,F,{cell}" for number, cell in enumerate(cells))
        return CONTACTS | {"p.csv": "\n".join(["id,status,sex,Extra", *rows])}

    first = people(["north", "south"] * 6)
    assert "Extra" in attributes(read(first))

    network = read_after(first, {}, people(f"Name{letter} Family" for letter in "abcdefghijkl"))

    assert "Extra" not in attributes(network)


def test_an_update_in_the_browser_keeps_the_attributes_that_were_chosen_before():
    earlier = read(CONTACTS | {"p.csv": "id,status,Job\nA1,positive,farmer\nA2,positive,farmer"})

    update = {"p.csv": "id,Job,Church\nA1,fisher,east\nA2,fisher,east"}
    kept = attributes(read(update, earlier, keep_attributes="chosen"))

    assert (kept["Job"][:2], "Church" in kept) == (["fisher", "fisher"], False)


@pytest.mark.parametrize(
    ("header", "cell", "meaning", "is_kept"),
    [
        ("Relationship", "Mtoto", "child", True),
        ("Relationship", "Zawadi", "other contact", False),
        ("Relationship", "daughter of Zawadi Invented", "child", False),
        ("Contact outcome", "Elhunyt", "died", True),
        ("Contact outcome", "Zawadi", "unknown", False),
        ("Contact outcome", "Moved in with B2", "left", False),
    ],
)
def test_a_rare_word_is_remembered_unless_it_may_name_someone(header, cell, meaning, is_kept):
    text = f"Index ID,Index HIV status,Contact ID,Contact HIV status,{header}\n"
    text += f"A1,positive,B1,negative,{cell}\nA2,positive,B2,negative,"
    answers = {
        "columns": {"Contact outcome": "target_outcome"},
        "values": {header: {cell: meaning}},
    }

    remembered = with_report({"r.csv": text}, **answers)[1].to_remember

    assert (cell in remembered["values"].get(header, {})) is is_kept
