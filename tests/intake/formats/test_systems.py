"""The exports of REDCap, KoboToolbox, ODK, DHIS2, Go.Data, Network Canvas, Stata and SPSS."""

import json

import pandas as pd
import pyreadstat
import pytest

from castplan.errors import InputError
from tests.intake.formats.invented import (
    DHIS2,
    GODATA,
    KOBO,
    REDCAP,
    go_link,
    interview,
    interview_graphml,
    kinds,
    pairs,
    statistical,
    workbook,
)
from tests.intake.formats.test_tables import zipped
from tests.support.calling import ok, upload
from tests.support.shortcuts import contents, read, statuses, warned

LOADS = {"deViralLoad": "viral_load"}


def test_redcap_forms_are_about_the_client_or_about_their_contacts():
    network = read({"export.csv": REDCAP})

    assert statuses(network) == {
        "1": "suppressed",
        "2": "unsuppressed",
        "2-contacts-base-2": "unsuppressed",
        "C1": "negative",
    }
    assert pairs(network) == ["1-C1", "2-2-contacts-base-2", "2-C1"]
    assert contents(network)[2] == {
        "age": ["", "", "44", "31"],
        "risk": ["choice 1; choice 2", "choice 2", "", ""],
    }
    assert warned(network, "1 contact had no id")


def test_a_redcap_export_with_labels_and_a_clinics_own_number():
    export = (
        "Record ID,Repeat Instrument,Repeat Instance,Client ID,HIV status (choice=Positive),"
        "HIV status (choice=Negative),Complete?,Partner ID,Partner HIV status,Complete?\n"
        "1,,,A-7,Checked,Unchecked,Complete,,,\n1,Partner Form,1,,,,,B-2,Negative,Complete\n"
        "2,,,A-8,Unchecked,Unchecked,Incomplete,,,\n"
    )

    network = read({"e.csv": export})

    assert statuses(network) == {"A-7": "unsuppressed", "A-8": "unknown", "B-2": "negative"}
    assert (pairs(network), network.attributes) == (["A-7-B-2"], {})


def test_redcap_contacts_may_be_other_records():
    export = (
        "record_id,redcap_repeat_instrument,redcap_repeat_instance,client_id,hiv,partner_id\n"
        "1,,,A-7,pos,\n1,ties,1,,,2\n2,,,A-8,neg,\n"
    )

    assert pairs(read({"e.csv": export})) == ["1-2"]


def test_a_repeating_form_that_could_be_about_anyone_is_asked_about():
    export = (
        "study_no,redcap_repeat_instrument,redcap_repeat_instance,hiv_status,hiv_result\n"
        "1,,,positive,\n1,form_b,1,,negative\n1,form_b,2,,negative\n"
    )

    with pytest.raises(InputError, match="each client or about their contacts"):
        read({"e.csv": export})
    network = read({"e.csv": export}, columns={"form_b/study_no": "source"})
    assert statuses(network) == {
        "1": "unsuppressed",
        "1-form_b-1": "negative",
        "1-form_b-2": "negative",
    }


@pytest.mark.parametrize(
    ("form", "header"), [("child_testing", "result"), ("testing", "partner_hiv")]
)
def test_a_form_of_tests_is_not_taken_for_the_clients_if_it_names_someone_else(form, header):
    export = f"record_id,redcap_repeat_instrument,redcap_repeat_instance,hiv,{header}\n1,,,neg,\n"

    with pytest.raises(InputError, match="each client or about their contacts"):
        read({"e.csv": f"{export}1,{form},1,,positive", "c.csv": "source,target\n1,2"})


def test_a_contacts_serial_number_in_a_repeat_is_not_a_person():
    export = (
        "record_id,redcap_repeat_instrument,redcap_repeat_instance,hiv,partner_number\n"
        "A,,,pos,\nA,partners,1,,1\nA,partners,2,,2\nB,,,pos,\nB,partners,1,,1\n"
    )

    assert pairs(read({"e.csv": export})) == ["A-A-partners-1", "A-A-partners-2", "B-B-partners-1"]


def test_a_column_that_may_hold_the_contacts_ids_is_asked_about():
    export = (
        "record_id,redcap_repeat_instrument,redcap_repeat_instance,hiv,ptn\n"
        "1,,,pos,\n1,partners,1,,ZX9\n2,,,pos,\n2,partners,1,,ZX9\n"
    )

    with pytest.raises(InputError, match="ptn"):
        read({"e.csv": export})
    for header in ("ptn", "partner ptn"):
        assert pairs(read({"e.csv": export}, columns={header: "target"})) == ["1-ZX9", "2-ZX9"]


@pytest.mark.parametrize("mapping", [{}, {"columns": {"hiv_status": "status", "code": "id"}}])
@pytest.mark.parametrize("as_sheets", [True, False])
def test_kobo_repeats_join_their_parents_and_rejected_submissions_do_not_count(as_sheets, mapping):
    files = {f"{name}.csv": text for name, text in KOBO.items()}

    network = read({"export.xlsx": workbook(KOBO)} if as_sheets else files, **mapping)

    assert statuses(network) == {
        "K7": "unsuppressed",
        "K9": "unsuppressed",
        "Q1": "negative",
        "Q2": "suppressed",
    }
    assert (pairs(network), network.attributes) == (["K7-Q2", "K9-Q1"], {})
    assert warned(network, "rejected submissions (1)")
    assert warned(network, "submission is missing or was rejected (1)")


def test_two_kobo_exports_number_their_rows_apart():
    other = {name: text.replace("K", "L").replace("Q", "R") for name, text in KOBO.items()}

    network = read({"a.xlsx": workbook(KOBO), "b.xlsx": workbook(other)})

    assert pairs(network) == ["K7-Q2", "K9-Q1", "L7-R2", "L9-R1"]


def test_a_repeat_without_its_submissions_is_refused():
    with pytest.raises(InputError, match="main sheet"):
        read({"partners.csv": KOBO["partners"]})


ODK = {
    "visit.csv": "SubmissionDate,client-uic,client-hiv_status,instanceID,KEY,Status,ReviewState\n"
    "2026-01-01,U1,positive,uuid:1,uuid:1,,\n2026-01-01,U2,positive,uuid:2,uuid:2,,rejected\n",
    "visit-contacts.csv": "hiv_status,PARENT_KEY,KEY\nnegative,uuid:1,uuid:1/contacts[1]\n"
    "positive,uuid:1,uuid:1/contacts[2]\nnegative,uuid:2,uuid:2/contacts[1]\n",
}


def test_odk_central_files_join_on_their_keys():
    assert statuses(read({"export.zip": zipped(ODK)})) == {
        "U1": "unsuppressed",
        "U1-contacts-1": "negative",
        "U1-contacts-2": "unsuppressed",
    }


def test_a_submissions_key_is_a_person_only_if_the_user_says_so():
    files = {name: text.replace("client-uic", "folio") for name, text in ODK.items()}

    with pytest.raises(InputError, match="client's id"):
        read(files)
    assert "U1" in read(files, columns={"folio": "id"}).ids
    assert "uuid:1" in read(files, columns={"KEY": "id", "folio": "ignore"}).ids


def test_dhis2_asks_for_its_uids_and_skips_what_is_deleted():
    files = {"tracker.json": json.dumps(DHIS2)}

    with pytest.raises(InputError, match="deViralLoad"):
        read(files)
    network = read(files, columns=LOADS)

    assert statuses(network) == {"tA": "suppressed", "tB": "negative", "tC": "unsuppressed"}
    assert kinds(network) == [("tA", "tB", "sexual partner"), ("tB", "tC", "sexual partner")]
    assert warned(network, "deleted relationships (1)", "deleted tracked entities (1)")
    assert not warned(network, "pager")


def test_dhis2_lists_may_come_apart_and_under_their_earlier_names():
    people = [
        {"trackedEntityInstance": uid, "attributes": [{"attribute": "atCode", "value": code}]}
        for uid, code in (("tA", "A-1"), ("tB", "B-1"))
    ]
    result = {
        "event": "e",
        "enrollment": "n",
        "trackedEntityInstance": "tA",
        "eventDate": "2026-01-01",
    }
    result["dataValues"] = [{"dataElement": "deHiv", "value": "Positive"}]
    link = {
        "from": {"enrollment": "n"},
        "to": {"trackedEntityInstance": {"trackedEntityInstance": "tB"}},
    }
    files = {
        "1": json.dumps({"trackedEntityInstances": people}),
        "2": json.dumps({"instances": [result]}),
        "3": json.dumps({"instances": [link]}),
    }

    network = read(files, columns={"atCode": "id", "deHiv": "status"})

    assert statuses(network) == {"A-1": "unsuppressed", "B-1": "unknown"}
    assert pairs(network) == ["A-1-B-1"]


@pytest.mark.parametrize(
    "pager",
    [{"page": 2}, {"pageCount": 3}, {"total": 9}, {"nextPage": "x"}, {"pageSize": 4}],
    ids=str,
)
def test_a_dhis2_pager_shows_missing_pages(pager):
    network = read({"t": json.dumps(DHIS2 | {"pager": pager})}, columns=LOADS)

    assert warned(network, "pages of tracked entities may be missing")


def test_godata_leaves_out_events_and_what_is_deleted_or_inactive():
    network = read(GODATA)

    assert statuses(network) == {"CASE-1": "unsuppressed", "CASE-2": "died", "CONT-1": "negative"}
    assert kinds(network) == [("CASE-1", "CONT-1", "sexual")]
    assert warned(network, "deleted or inactive (2)", "an event or a deleted person (2)")


def test_godata_results_count_only_if_they_are_of_hiv():
    results = [
        {"personId": "u1", "dateSampleTaken": date, "testType": test, "quantitativeResult": value}
        for date, test, value in (
            ("2026-02-01", "HIV viral load", "<20"),
            ("2026-03-01", "PCR", "9000"),
        )
    ]

    network = read(GODATA | {"lab.json": json.dumps(results)})

    assert statuses(network)["CASE-1"] == "suppressed"
    assert warned(network, "does not name HIV", "(1)")


def test_a_column_added_to_a_godata_export_is_read():
    cases = (
        "ID,Case ID,First name,Date of reporting,Deleted,HIV status,Viral load\n"
        "u1,A,Ann,2026-01-01,false,positive,<20\nu3,B,Bob,2026-01-01,false,negative,\n"
    )

    network = read({"cases.csv": cases, "r.json": json.dumps([go_link("u1", "u3")])})

    assert (statuses(network), network.attributes) == ({"A": "suppressed", "B": "negative"}, {})


def test_godatas_spreadsheet_of_relationships_joins_a_clinics_list():
    export = (
        "ID,Deleted,Exposure type,Source.UID,Source.Case / Contact ID,Source.Relationship type,"
        "Target.UID,Target.Case / Contact ID,Target.Relationship type\n"
        "r1,FALSE,Sexual,u1,A,Case,u2,B,Contact\nr2,FALSE,,u9,,Event,u2,B,Contact\n"
        "r3,TRUE,Sexual,u1,A,Case,u3,C,Contact\n"
    )

    network = read({"r.csv": export, "p.csv": "id,hiv\nA,pos\nB,neg\nC,neg"})

    assert (kinds(network), network.summary.people) == ([("A", "B", "sexual")], 3)


@pytest.mark.parametrize(
    "export",
    [
        interview,
        lambda n: {f"{n}.graphml": interview_graphml(n)},
        lambda n: interview(n) | {f"{n}.graphml": interview_graphml(n)},
    ],
    ids=["csv", "graphml", "both"],
)
def test_network_canvas_interviews_join_on_uuids_and_include_the_respondent(export):
    network = read({"export.zip": zipped(export(1) | export(2))})

    assert statuses(network) == {
        f"{person}{n}": status
        for person, status in (("ego", "unsuppressed"), ("p", "negative"), ("f", "unknown"))
        for n in (1, 2)
    }
    assert [tie for tie in kinds(network) if tie[0].endswith("1")] == [
        ("ego1", "f1", "named"),
        ("ego1", "p1", "sex"),
        ("f1", "p1", "sextie"),
    ]


def test_an_export_of_many_interviews_keeps_everyone_and_their_categories():
    files = {name: text for n in range(60) for name, text in interview(n).items()}

    network = read({"export.zip": zipped(files)})

    assert (network.summary.people, network.summary.contacts) == (180, 180)
    assert {name: list(cells.values) for name, cells in network.attributes.items()} == {
        "Gender": ["", "Female", "Non_binary"]
    }


def test_a_place_is_no_person_and_an_unknown_type_of_node_is_asked_about():
    def with_node(kind):
        nodes = "nodeID,networkCanvasEgoUUID,networkCanvasUUID\n3,ego1,x1\n"
        return interview(1) | {f"case_1_attributeList_{kind}.csv": nodes}

    assert "x1" not in read(with_node("Venue")).ids
    with pytest.raises(InputError, match="may be people"):
        read(with_node("Regular"))
    assert "x1" not in read(with_node("Regular"), skip_tables=["Regular"]).ids
    assert "x1" in read(with_node("Regular"), columns={"Regular/networkCanvasUUID": "id"}).ids


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_stata_and_spss_files_are_read_by_their_labels_and_missing_values(kind):
    network = read({"survey": statistical(kind)})

    assert statuses(network) == {
        "1": "suppressed",
        "2": "negative",
        "3": "unknown",
        "4": "unsuppressed",
    }
    assert pairs(network) == ["1-2", "1-3", "2-4"]
    assert str(network.evidence.load_least[3]) == "nan"


@pytest.mark.slow
def test_a_file_that_crashes_the_spss_library_is_refused():
    content = bytearray(statistical("sav"))
    content[480], content[743] = 107, 127

    with pytest.raises(InputError, match="SPSS file that is damaged"):
        read({"survey": bytes(content)})


@pytest.mark.slow
def test_the_icpsr_study_keeps_its_names_and_codes_as_a_stata_file(tmp_path):
    ties = pd.DataFrame(
        [[1, 1, 2, 3, 1, 0]], columns=["STUDYNUM", "ID1", "ID2", "TIETYPE", "HIV1", "HIV2"]
    )
    labels = {
        "column_labels": {"HIV1": "HIV status"},
        "variable_value_labels": {"TIETYPE": {3: "Sexual"}},
    }
    pyreadstat.write_dta(ties, tmp_path / "ties.dta", **labels)

    network = read({"ties.dta": (tmp_path / "ties.dta").read_bytes()})

    assert statuses(network) == {"1-1": "unsuppressed", "1-2": "negative"}


@pytest.mark.slow
def test_the_service_reads_an_spss_file(planner):
    network = upload(planner, {"survey.sav": statistical("sav")})

    assert ok(planner.get(f"/api/v1/networks/{network}"))["summary"]["people"] == 4
