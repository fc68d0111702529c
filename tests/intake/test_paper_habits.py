"""Registers as they are kept on paper, and what they only imply. All the data is invented."""

import io

import openpyxl
import pytest

from castplan.errors import InputError
from tests.intake.reading import attributes, linked, sorted_by_status
from tests.support.calling import member
from tests.support.shortcuts import arcs, read, statuses, warned

HELD = """Index ID,Index VL,Index VL date,Contact ID,Contact HIV result
P-001,52000,2024-06-15,Q-001,Negative
P-002,30,2024-06-15,Q-002,Negative
"""


def one(text, earlier=None, **mapping):
    return read({"a.csv": text}, earlier, **mapping)


def contacts_under(header, *cells, **mapping):
    rows = "".join(f"P{n},9000,Q{n}x,{cell}\n" for n, cell in enumerate(cells))
    found = statuses(one(f"Index ID,Index VL,Contact ID,{header}\n{rows}", **mapping))
    return " ".join(found[f"Q{n}x"] for n in range(len(cells)))


def workbook(**loads):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, load in loads.items():
        sheet = book.create_sheet(title)
        sheet.append(["Index No", "Index VL", "Contact ID", "HIV result"])
        sheet.append(["01", load, "01-a", "Negative"])
    book.save(content)
    return {"a.xlsx": content.getvalue()}


def test_sheets_that_each_start_at_one_are_asked_about_and_kept_apart():
    files = workbook(North="8000", South="40")
    with pytest.raises(InputError, match="ids_by_sheet"):
        read(files)
    network = read(files, ids_by_sheet=True)
    assert linked(network) == ["North-01~North-01-a", "South-01~South-01-a"]
    assert statuses(read(workbook(South="7000"), network))["South-01"] == "unsuppressed"
    assert statuses(one("id,VL\nNorth-01,20\n", network))["North-01"] == "suppressed"


def test_sheets_may_hold_the_same_people():
    assert len(read(workbook(Q1="8000", Q2="8000")).ids) == 2
    assert len(read(workbook(North="8000", South="8000"), ids_by_sheet=False).ids) == 2


@pytest.mark.parametrize(
    ("header", "cells", "meant"),
    [
        ('"HIV result (1=Negative, 2=Positive)"', ["1", "1"], "negative negative"),
        ("HIV status [0: reactive; 1: non-reactive]", ["0", "1"], "unsuppressed negative"),
        ("HIV result (neg=1 / pos=0)", ["0", "1"], "unsuppressed negative"),
        ("HIV status (1=infected; 0=otherwise)", ["1", "0"], "unsuppressed negative"),
        ("Contact 1: HIV result", ["1", "0"], "unsuppressed negative"),
        ("Contact 1: HIV result (1=Neg; 0=Pos)", ["0", "1"], "unsuppressed negative"),
        ("HIV result 1=Neg 2=Pos", ["2", "1"], "unsuppressed negative"),
        ("Pos,Neg", ["x,", ",x", ","], "unsuppressed negative unknown"),
        ("Negative,Positive", ["N,Y", "Y,N", "N,N"], "unsuppressed negative unknown"),
        (
            "Known positive (Y/N),Tested (Y/N),New positive (Y/N)",
            ["Y,N,N", "N,Y,N", "N,N,N", "N,Y,Y"],
            "unsuppressed negative unknown unsuppressed",
        ),
    ],
)
def test_a_header_says_what_its_cells_mean(header, cells, meant):
    assert contacts_under(header, *cells) == meant


def test_a_code_that_the_legend_lacks_is_asked_about_and_the_mapping_comes_first():
    header = "HIV result (1=Negative; 2=Positive)"
    with pytest.raises(InputError, match='meant by "0"'):
        contacts_under(header, "1", "0")
    assert contacts_under(header, "1", statuses={"1": "unknown"}) == "unknown"


@pytest.mark.parametrize(("header", "high"), [("VL >1000 (Y/N)", "P1"), ("VL below 1000", "P2")])
def test_yes_or_no_to_a_limit_is_a_range(header, high):
    text = f"Index ID,{header},Contact ID,HIV result\nP1,Y,Q1,Negative\nP2,N,Q2,Negative\n"
    assert sorted_by_status(one(text))["unsuppressed"] == high


@pytest.mark.parametrize("mark", ["-do-", '""""', "Ditto"])
def test_ditto_marks_and_totals_are_not_people(mark):
    network = one(f"{HELD}Sub-total,,,2,\nP-003,70,,Q-003,Negative\n{mark},,,Q-004,{mark}\n")
    assert linked(network)[2:] == ["P-003~Q-003", "P-003~Q-004"]
    assert (len(network.ids), statuses(network)["Q-004"]) == (7, "negative")


def test_empty_quotes_do_not_repeat_a_result():
    with pytest.raises(InputError, match="statuses"):
        contacts_under("HIV result", "Positive", "''")


def test_an_outcome_after_the_contacts_columns_is_asked_about():
    text = "Index ID,Index VL,Contact ID,HIV result,Outcome\n"
    text += "P1,9000,Q1,Neg,Dead\nP2,80,Q2,Neg,Active\n"
    with pytest.raises(InputError, match="index client or the contact"):
        one(text)
    assert sorted_by_status(one(text, columns={"Outcome": "source_outcome"}))["died"] == "P1"


def test_the_later_outcome_stands():
    rows = "P-001,Active,{}\nP-001,TO,{}\nP-002,Active,2024-01-01\nP-002,Self transfer,2024-09-09\n"
    text = f"Client ID,Outcome,Outcome date\n{rows}"
    network = one(text.format("2024-11-01", "2024-07-01"), one(HELD))
    assert sorted_by_status(network)["left"] == "P-002"
    with pytest.raises(InputError, match="day_first"):
        one(text.format("01/11/2024", "07/02/2024"), one(HELD))


def test_unread_outcomes_are_quoted_unless_they_may_name_someone():
    text = "id,Outcome\nP-001,Died\nP-002,Gone abroad\nQ-001,With Ann Moyo\n"
    network = one(text, one(HELD))
    assert warned(network, '"Gone abroad"')
    assert not warned(network, "Moyo")


def test_the_last_visit_does_not_date_the_last_load():
    network = one("Client ID,Last visit date,Last VL\nP-001,2024-12-01,52000\n", one(HELD))
    assert warned(network, "Last visit date", "was not taken")
    network = one("Client ID,Sample date,VL\nP-001,2024-10-01,<20\n", network)
    assert statuses(network)["P-001"] == "suppressed"


@pytest.mark.parametrize(
    ("headers", "older", "newer"),
    [
        ("Sample date,Viral load", "Feb-24,8000", "Aug-24,8000"),
        ("Sample date,Viral load", "Q1 2024,8000", "2024-Q3,8000"),
        ("Year,Month,Viral load", "2024,2,8000", "2024,August,8000"),
        ("Sample date,VL,Repeat VL date,Repeat VL", "2024-02-01,8000,,", "2024-08-01,8000,,"),
    ],
)
def test_an_older_load_replaces_nothing(headers, older, newer):
    for cells, status in ((older, "suppressed"), (newer, "unsuppressed")):
        network = one(f"Client ID,{headers}\nP-002,{cells}\n", one(HELD))
        assert statuses(network)["P-002"] == status


def test_other_peoples_names_and_phones_are_dropped():
    network = read(
        {
            "p.csv": "id,status,Next of kin,Seen by,Where,Treatment supporter,Escort\n"
            "P1,positive,Ann,Tom Daka,Market 0955000111,Yes,Ann Moyo\n"
            "P2,negative,Eve,Tom Daka,Bridge,No,Eve Soko\n"
            "P3,negative,Joe,Tom Daka,Bridge,No,Joe Zulu\n",
            "c.csv": "source,target\nP1,P2\n",
        }
    )
    assert set(attributes(network)) == {"Treatment supporter"}
    assert warned(network, "identify", "Escort")


def test_contacts_with_no_ids_are_numbered_but_never_matched_by_their_row():
    text = "Index ID,Index VL,Contact sex,HIV result\nP1,9000,F,Negative\nP1,9000,M,Positive\n"
    network = one(text)
    assert linked(network) == ["P1~P1 contact 1", "P1~P1 contact 2"]
    assert sorted_by_status(network)["negative"] == "P1 contact 1"
    with pytest.raises(InputError, match="Contact number"):
        one(text, network)


def test_partners_side_by_side_need_no_ids():
    network = one(
        "Client ID,VL,Partner 1 name,Partner 1 status,Partner 2 name,Partner 2 status\n"
        "P1,9000,Ann Moyo,Negative,Eve Soko,Positive\nP2,7000,Joe Zulu,Negative,,\n"
    )
    assert linked(network) == ["P1~P1 contact 1", "P1~P1 contact 2", "P2~P2 contact 1"]
    assert sorted_by_status(network)["negative"] == "P1 contact 1 P2 contact 1"


def test_a_couples_id_links_two_people_and_no_more():
    text = "Couple no,Participant ID,HIV status\n7,P1,Positive\n8,P2,Positive\n7,P3,Negative\n"
    assert linked(one(text)) == ["P1~P3"]
    with pytest.raises(InputError, match="more than two"):
        one(f"{text}7,P4,Negative\n")


def test_children_beside_partners_are_family_ties():
    network = one(
        "Index ID,Index VL,Partner 1 ID,Partner 1 result,Child 1 ID,Child 1 result\n"
        "P1,9000,Q1,Negative,R1,Positive\nP2,9000,Q2,Negative,,\n"
    )
    assert sorted_by_status(network) == {"unsuppressed": "P1 P2 R1", "negative": "Q1 Q2"}
    assert ("P1", "R1", "child") in arcs(network)
    assert not attributes(network)


def test_an_index_client_with_no_detected_load_lives_with_hiv():
    assert statuses(one(HELD.replace(",30,", ",TND,")))["P-002"] == "suppressed"


def test_ids_that_differ_in_punctuation_or_zeros_are_near_matches():
    network = one("id,VL\np-001,20\nP-2,20\nQ001,20\nQ/002,20\nQ-020,20\n", one(HELD))
    assert warned(network, "4 new ids that would match")


def test_contacts_who_each_have_their_own_id_draw_no_warning():
    network = one(
        "Client ID,Index client ID,HIV result\nA1,,Positive\nC1,A1,Negative\nC2,A1,Negative\n"
    )
    assert not warned(network, "first contact")


def test_loinc_75622_1_is_an_hiv_test():
    bundle = """{"resourceType": "Bundle", "entry": [
        {"resource": {"resourceType": "Patient", "id": "Q-001"}},
        {"resource": {"resourceType": "Observation", "status": "final",
            "subject": {"reference": "Patient/Q-001"}, "effectiveDateTime": "2024-09-01",
            "code": {"coding": [{"system": "http://loinc.org", "code": "75622-1"}]},
            "valueCodeableConcept": {"coding": [
                {"system": "http://snomed.info/sct", "code": "10828004"}]}}}]}"""
    assert statuses(read({"a.json": bundle}, one(HELD)))["Q-001"] == "unsuppressed"


def test_the_review_offers_to_keep_sheets_apart(site):
    files = [("files", file) for file in workbook(North="8000", South="40").items()]
    page = member(site, "p", "planner").post("/upload/review", files=files, data={"name": "Sheets"})
    assert 'id="ids_by_sheet" data-open' in page.text
