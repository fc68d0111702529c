"""Each profile reads an invented export of its system. The answers are model-labelled."""

import json
from pathlib import Path

import pytest

from castplan.errors import InputError
from castplan.intake.drafting.profiles import built_in
from tests.intake.formats.invented import needs, sites
from tests.intake.reading import barred, files_in, with_report
from tests.support.shortcuts import read, statuses

EXPORTS = sorted((Path(__file__).parent / "exports").iterdir())


@pytest.mark.parametrize("export", EXPORTS, ids=lambda export: export.name)
def test_an_export_is_read_with_no_question_and_no_guess(export):
    expected, files = json.loads((export / "expected.json").read_text()), files_in(export)

    network, report = read(files, strict=True), with_report(files)[1]

    assert statuses(network) == expected["statuses"]
    assert (network.summary.contacts, barred(network)) == (
        expected["contacts"],
        expected["do_not_contact"],
    )
    assert needs(network) == expected["needs"]
    assert sorted(set(network.sites.tolist())) == expected["sites"]
    table = next(table for table in report.tables if table.name == "export.csv")
    assert {column.origin for column in table.columns} == {"profile"}
    shown = report.model_dump_json() + str(report.mapping)
    shown += str([cells.values for cells in network.attributes.values()])
    assert [text for text in expected["never_shows"] if text in shown] == []


def test_each_profile_has_an_export_and_names_only_its_own_columns():
    assert len(built_in()) == len(EXPORTS)
    for profile in built_in():
        ready = profile.mapping
        dates = {one.date for one in ready.details.values() if one.date}
        assert {*profile.recognised_by, *ready.values, *ready.details, *dates} <= set(ready.columns)


def export_of(system, *replacements):
    text = (EXPORTS[0].with_name(system) / "export.csv").read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return text


def test_a_contact_in_kenyaemrs_two_lists_is_one_person_at_a_named_facility():
    register = export_of(
        "kenyaemr_index_testing",
        ("Example Hill Dispensary,9999900051", "Example Bay Clinic,9999900051"),
    )
    patients = export_of(
        "kenyaemr_active_patients", ("9999900005", "9999900051"), ("Sex,DOB", "Notes,DOB")
    )

    files = {"register.csv": register, "patients.csv": patients}
    network = read(files, trust_ids=True, columns={"Notes": "ignore"})

    assert network.shown_id("9999900002 contact 1") == "9999900051"
    assert statuses(network)["9999900051"] == "suppressed"
    assert sites(network)["9999900051"] == "Example Bay Clinic"
    assert sites(network)["9999900001 contact 1"] == "Example Hill Dispensary"
    assert sites(network)["9999900001"] == "Example Hill Dispensary"


def test_a_contact_whom_kenyaemr_has_not_linked_needs_to_start():
    register = export_of(
        "kenyaemr_index_testing", ("Y,2026/02/20,Example Hill Dispensary,9999900051", "N,,,")
    )

    assert needs(read({"export.csv": register}))["not_started"] == ["9999900002 contact 1"]


@pytest.mark.parametrize(
    ("system", "person", "lost", "back"),
    [
        ("tier_net", "EX/0002", "Perdu de vue,2026-07-18", ","),
        ("lamisplus_radet", "EXG-0002", "IIT,2026-08-08", "Active Restart,2026-10-01"),
    ],
)
def test_the_next_export_ends_an_interruption(system, person, lost, back):
    first = read(files_in(EXPORTS[0].with_name(system)))

    later = read({"export.csv": export_of(system, (lost, back))}, first)

    assert person in needs(first)["interrupted"]
    assert person in needs(later)["high_load"]


def with_a_column(header, cell):
    files = files_in(EXPORTS[0].with_name("kenyaemr_index_testing"))
    first, *rows = files["export.csv"].decode().splitlines()
    return {"export.csv": "\n".join([f"{first},{header}", *(f"{row},{cell}" for row in rows)])}


def test_a_column_that_a_profile_lacks_is_drafted_like_any_other():
    assert len(barred(read(with_a_column("Do not contact", "Yes")))) > 5
    with pytest.raises(InputError, match="Not safe to visit"):
        read(with_a_column("Not safe to visit", "Yes"))


def test_the_user_overrules_a_profile():
    files = with_a_column("Note", "")
    ignored = {"Contact Baseline Status": "ignore", "Contact Last Test Outcome": "ignore"}

    assert read(files).summary.negative > 0
    assert read(files, columns=ignored, assume_status="unknown").summary.negative == 0
