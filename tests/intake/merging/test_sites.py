"""Each person has one site, and each site one name."""

import io

import openpyxl
import pytest

from castplan.intake import amending
from castplan.intake.export import as_csv_zip
from castplan.network.subgroups import having
from tests.intake.reading import attributes, guessed
from tests.support.shortcuts import everything_in, read

REGISTER = """Facility level,District,Facility name,Index ID,Contact ID,Contact HIV status
PHC,North,Lake Clinic,A,w,negative
PHC,North,LAKE  CLINIC,B,x,negative
PHC,North,Hill Clinic,C,y,positive
PHC,North,hill clinic,D,z,unknown
"""
LAKE, HILL = "Lake Clinic", "Hill Clinic"


def sites(network):
    return dict(zip(network.ids, network.sites.tolist(), strict=True))


def register(**files):
    return read({"r.csv": REGISTER} | files, living_with_hiv=["r.csv", *files])


def workbook(*titles):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, title in enumerate(titles, start=2):
        sheet = book.create_sheet(title)
        sheet.append(["Index ID", "Index HIV status", "Contact ID", "Contact HIV status"])
        sheet.append([f"A{number}", "positive", f"w{number}", "negative"])
    book.save(content := io.BytesIO())
    return {"r.xlsx": content.getvalue()}


def test_the_facilitys_name_is_the_site_in_any_case_and_a_contact_takes_the_rows():
    network = register()

    assert sites(network) == dict.fromkeys("ABwx", LAKE) | dict.fromkeys("CDyz", HILL)
    assert network.summary.sites == 2
    assert list(network.attributes) == ["District", "Facility level", "Facility name"]


def test_a_persons_own_row_outranks_the_register_unless_they_have_left_there():
    patients = "Clinic,id,ART status\nPort,y,Active\nPort,A,Transferred out\nPort,B,Active"

    found = sites(register(patients=patients))

    assert (found["y"], found["A"], found["B"], found["x"]) == ("Port", LAKE, "Port", LAKE)


def test_a_rule_may_name_the_site_by_any_header_that_it_had():
    network = register(patients="Clinic,id,ART status\nLake Clinic,A,Active")

    for name in ("Clinic", "facility name", "site"):
        assert having(network, name, "lakeclinic", "caps").sum() == 4


def test_one_tables_district_is_not_mixed_with_anothers_clinics():
    network = register(patients="County,id,ART status\nCoast,A,Active")

    assert sites(network)["A"] == LAKE
    assert attributes(network)["County"][0] == "Coast"


def test_an_update_moves_a_person_but_not_a_contact_who_has_a_site():
    rows = "Facility,Index ID,Contact ID,Contact HIV status\nHILL CLINIC,A,w,negative\n"

    found = sites(read({"u.csv": rows + "HILL CLINIC,A,e,negative"}, register()))

    assert (found["A"], found["w"], found["e"]) == (HILL, LAKE, HILL)


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0), (1, 2, 0)])
def test_someone_who_moved_is_at_their_new_site_in_whatever_order_the_files_come(order):
    rows = [
        f"Facility,id,ART status,Status date\n{LAKE},A,Transferred out,2026-02-01",
        f"Facility,id,ART status,Status date\n{HILL},A,Active,2026-05-01",
        f"Facility,id,Viral load,VL date\n{LAKE},A,40,2026-01-01",
    ]
    network = register()
    for place in order:
        network = read({"u.csv": rows[place]}, network)

    assert sites(network)["A"] == HILL
    assert sites(read({"r.csv": REGISTER}, network))["A"] == HILL
    assert sites(register(**{str(place): rows[place] for place in order}))["A"] == HILL


def test_a_laboratorys_own_name_does_not_become_a_site():
    updated = read({"u.csv": "Testing centre,id,viral load\nCentral Lab,A,40"}, register())

    assert sites(updated) == sites(register())


def test_sheets_of_one_form_are_guessed_to_be_sites_and_the_user_can_say_no():
    files = workbook("Lake", "Hill")

    assert sites(read(files)) == {"A2": "Lake", "w2": "Lake", "A3": "Hill", "w3": "Hill"}
    assert guessed(read(files))[None] == "site_from_sheet"
    assert read(files, site_from_sheet=False).sites is None
    assert read(workbook("Lake", "CS 25 de Setembro")).summary.sites == 2
    assert read(workbook("Lake"), site_from_sheet=True).summary.sites == 1


@pytest.mark.parametrize("titles", [("Sheet1", "Sheet2"), ("Q1", "Q2"), ("Female", "Male")])
def test_other_sheets_are_not(titles):
    assert read(workbook(*titles)).sites is None


def test_next_quarters_sheet_is_no_new_site():
    network = read(workbook("Lake", "Hill"), site_from_sheet=True)

    assert read(workbook("Results"), network).summary.sites == 2


def test_a_column_that_a_program_keeps_as_an_attribute_is_still_the_site():
    roles = {"Facility name": "source_attribute", "District": "ignore"}

    network = read({"r.csv": REGISTER}, columns=roles, living_with_hiv=["r.csv"])

    assert sites(network)["B"] == LAKE


def test_a_chosen_column_stays_through_an_update_and_an_export():
    first = read({"r.csv": REGISTER}, columns={"Facility name": "site"}, living_with_hiv=["r.csv"])

    network = read({"r.csv": REGISTER}, amending.with_sites_from("district", first))

    assert set(sites(network).values()) == {"North"}
    assert everything_in(read({"e.zip": as_csv_zip(network)})) == everything_in(network)


def test_attributes_whose_names_differ_only_in_letter_case_are_one():
    files = {
        "r.csv": "Index ID,Index sex,Index age,Contact ID,Contact sex,Contact HIV status\n"
        "A,F,30,w,M,negative\nB,F,44,x,F,negative\nB,F,44,y,M,negative",
        "p.csv": "id,Sex,AGE,viral load\nA,Female,31,4000",
    }

    assert attributes(read(files, living_with_hiv=list(files))) == {
        "AGE": ["31", "44", "", "", ""],
        "Sex": ["F", "F", "M", "F", "M"],
    }
