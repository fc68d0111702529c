"""What each format's own source says, where a plain reading of its files would go wrong."""

import io
import json

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter
import xlwt

from castplan.errors import InputError
from castplan.intake import limits
from tests.intake.formats.invented import (
    DHIS2,
    WHO,
    bundle,
    event,
    hiv_test,
    kinds,
    pairs,
    patient,
    related,
    result,
    tracked,
    workbook,
)
from tests.intake.formats.test_spreadsheets import cell, cells_in, ods_of, row
from tests.intake.formats.test_tables import zipped
from tests.support.shortcuts import contents, read, statuses, warned

REPEATS = "record_id,redcap_repeat_instrument,redcap_repeat_instance"
EVENTS = "record_id,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance"


@pytest.mark.parametrize(
    "text",
    [
        '#,"Index ID",Index HIV status,Contact ID,Contact HIV status\n1,K,pos,L,neg',
        '# in list,"Index ID",Index HIV status,Contact ID,Contact HIV status\n1,K,pos,L,neg',
        "# saved on Monday\n# source,target,source_status,target_status\nK,L,pos,neg",
        "# from,to,was,is\nsource,target,source_status,target_status\nK,L,pos,neg",
    ],
)
def test_headers_may_start_with_a_hash(text):
    assert statuses(read({"r.csv": text})) == {"K": "unsuppressed", "L": "negative"}


@pytest.mark.parametrize("code", ["MSK", "NAVU", "INV", "Not asked (NASK)"])
def test_a_redcap_missing_data_code_is_nobody(code):
    export = f"{REPEATS},hiv,site,partner_id,partner_hiv\n" + "".join(
        f"{n},,,pos,{site},,\n{n},partners,1,,,{code},neg\n" for n, site in ((7, "NP"), (8, "GP"))
    )

    network = read({"e.csv": export})

    assert pairs(network) == ["7-7-partners-1", "8-8-partners-1"]
    assert contents(network)[2] == {"site": ["NP", "NP", "GP", "GP"]}


@pytest.mark.parametrize("header", ["partner_id", "contact_id"])
def test_a_partners_id_is_not_the_records_own(header):
    export = f"record_id,hiv,{header},partner_hiv,a_complete\n7,pos,W1,neg,2\n8,pos,W2,neg,2"

    assert pairs(read({"e.csv": export})) == ["7-W1", "8-W2"]


def test_redcap_records_may_be_the_partners_whom_a_register_names():
    export = "record_id,partner_id,hiv,a_complete\n7,W1,neg,2\n8,W2,pos,2"
    register = "index_id,index_hiv_status,partner_id\nK1,pos,W1\nK1,pos,W2"

    network = read({"e.csv": export, "r.csv": register})

    assert statuses(network) == {"K1": "unsuppressed", "W1": "negative", "W2": "unsuppressed"}


def test_redcap_records_may_share_an_index_client():
    export = "record_id,index_id,index_hiv,partner_id,partner_hiv,a_complete\n"

    network = read({"e.csv": export + "7,K1,pos,W1,neg,2\n8,K1,pos,W2,neg,2"})

    assert pairs(network) == ["K1-W1", "K1-W2"]


def test_a_repeating_event_lists_contacts_only_in_its_forms_about_them():
    export = (
        f"{EVENTS},hiv,a_complete,viral_load,b_complete,hiv_result,partner_complete\n"
        "7,intake_arm_1,,,pos,2,,,,\n7,review_arm_1,,1,,,<20,2,neg,2\n7,review_arm_1,,2,,,,0,,0\n"
        "8,intake_arm_1,,,pos,2,,,,\n8,contacts_arm_1,,1,,,40,2,pos,2\n"
    )

    assert statuses(read({"e.csv": export})) == {
        "7": "suppressed",
        "7-review_arm_1-partner-1": "negative",
        "8": "unsuppressed",
        "8-contacts_arm_1-1": "suppressed",
    }


def test_status_is_a_question_unless_odk_central_wrote_it():
    central = {
        "f.csv": "SubmissionDate,client_id,Status,KEY,Status,Edits\n2026-01-01,K,pos,k,hasIssues,0",
        "f-partners.csv": "partner_id,Status,PARENT_KEY,KEY\nL,neg,k,k/1",
        "f-extras.csv": "code,hiv,PARENT_KEY,KEY",
    }
    kobo = {
        "Form": "client_id,Status,_uuid,_index\nK,pos,k,1",
        "partners": "partner_id,Status,_index,_parent_table_name,_parent_index\nL,neg,1,Form,1",
        "extras": "code,hiv,_index,_parent_table_name,_parent_index",
    }

    for files in (central, {"k.xlsx": workbook(kobo)}):
        network = read(files)
        assert statuses(network) == {"K": "unsuppressed", "L": "negative"}
        assert network.attributes == {}


GO_LINKS = "ID,Source UID,Source Case / Contact ID,Target UID\nr,x,K,y"


@pytest.mark.parametrize(
    "people",
    [
        "ID,Case ID,Date of reporting,Deleted,Viral load [MD 1],Viral load [MV 1],"
        "Viral load [MD 2],Viral load [MV 2]\nx,K,2026-01-01,false,2025-01-01,9000,2026-01-01,40",
        json.dumps(
            [
                {"ID": "x", "Case ID": "K", "Date of reporting": "2026-01-01", "Deleted": False}
                | {
                    "Questionnaire answers": {
                        "Viral load": [
                            {"Date": "2025-01-01", "Value": 9000},
                            {"Date": "2026-01-01", "Value": 40},
                        ]
                    }
                }
            ]
        ),
    ],
    ids=["csv", "json"],
)
@pytest.mark.parametrize("person", ["Person ID", "Case ID"])
def test_godata_in_english_gives_the_latest_answer_and_laboratory_results(people, person):
    lab = f"ID,{person},Sample taken,Test type,Result\nl,y,2026-02-01,HIV rapid,Negative"

    network = read({"cases": people, "links.csv": GO_LINKS, "lab.csv": lab})

    assert statuses(network) == {"K": "suppressed", "y": "negative"}


@pytest.mark.parametrize("empty", [{"events": []}, {"instances": [], "page": 1}, []], ids=str)
def test_an_empty_dhis2_list_changes_nothing(empty):
    files, columns = {"t": json.dumps(DHIS2)}, {"deViralLoad": "viral_load"}

    with_empty = read(files | {"u": json.dumps(empty)}, columns=columns)

    assert contents(with_empty) == contents(read(files, columns=columns))


@pytest.mark.parametrize("status", ["SCHEDULE", "OVERDUE", "SKIPPED"])
def test_a_dhis2_event_that_did_not_take_place_gives_no_result(status):
    events = event("e1", "2026-01-01", "<20"), event("e2", "2026-05-01", "9000", status=status)
    export = {"trackedEntities": [tracked("tK", "Positive", *events)]}

    network = read({"t": json.dumps(export)}, columns={"deViralLoad": "viral_load"})

    assert statuses(network) == {"tK": "suppressed"}


@pytest.mark.parametrize(
    ("other", "text", "expected"),
    [
        ([{"system": "urn:local", "code": "4", "display": "Boyfriend"}], "", ["boyfriend"]),
        ([], "Wife", ["wife"]),
        ([{"system": "urn:local", "code": "5", "display": "Next of kin"}], "", []),
        ([], "Legal guardian", []),
        ([], "Call first", []),
    ],
)
def test_an_emergency_contact_may_also_be_a_partner(other, text, expected):
    role = {"system": "http://terminology.hl7.org/CodeSystem/v2-0131", "code": "C"}
    person = related("r", "Patient/k") | {
        "relationship": [{"coding": [role, *other], "text": text}]
    }

    network = read({"b": bundle(patient("k"), hiv_test("Patient/k"), person)})

    assert [kind for _, _, kind in kinds(network)] == expected


@pytest.mark.parametrize("count", [1, 3])
def test_a_bulk_exports_manifest_shows_what_is_missing(count):
    resources = [
        patient("k"),
        related("r", "Patient/k"),
        result("Patient/k", "HIV.G.DE11", system=WHO, valueInteger=30),
    ]
    files = {f"{r['resourceType']}.ndjson": json.dumps(r) for r in resources}
    output = [{"type": "Patient", "url": "Patient.ndjson", "count": count}]
    manifest = json.dumps({"transactionTime": "2026-01-01T00:00:00Z", "output": output})

    network = read(files | {"manifest.json": manifest, "Condition.ndjson": ""})

    assert statuses(network) == {"k": "suppressed", "r": "unknown"}
    assert warned(network, "more Patient resources") == (count > 1)


@pytest.mark.parametrize(
    ("variable", "columns"), [("relationship_type", {}), ("bond", {"bond": "type"})]
)
def test_a_categorical_relationship_is_the_kind_of_contact(variable, columns):
    nodes = (
        f"networkCanvasEgoUUID,networkCanvasUUID,hiv,{variable}_sister,{variable}_casual_partner\n"
        "e,p,neg,true,false\ne,q,neg,false,true\ne,r,neg,false,false"
    )
    files = {"a_attributeList_Person.csv": nodes, "a_ego.csv": "networkCanvasEgoUUID,hiv\ne,pos"}

    assert kinds(read(files, columns=columns)) == [
        ("e", "p", "sister"),
        ("e", "q", "casual partner"),
        ("e", "r", "named"),
    ]


@pytest.mark.parametrize(
    ("listed", "expected"), [(["K", "L"], ["K-L"]), (["K|1", "K|2", "L|1"], ["K|1-K|2", "K|2-L|1"])]
)
def test_hivtrace_sequences_are_one_person_unless_a_list_names_each(listed, expected):
    nodes = [{"id": sequence} for sequence in ("K|1", "K|2", "L|1")]
    edges = [{"source": 0, "target": 1}, {"source": 1, "target": 2}]
    people = "id,hiv\n" + "".join(f"{person},pos\n" for person in listed)

    network = read({"t.json": json.dumps({"Nodes": nodes, "Edges": edges}), "p.csv": people})

    assert (list(network.ids), pairs(network)) == (listed, expected)


def test_microbetrace_cuts_only_links_that_may_rest_on_distance():
    hidden = {"source": "k", "visible": False, "hasDistance": True}
    links = [
        hidden | {"target": "l", "origin": ["named.csv", "d.csv"], "distanceOrigin": "d.csv"},
        hidden | {"target": "m", "origin": ["d.csv"], "distanceOrigin": "d.csv"},
        hidden | {"target": "n", "origin": ["d.csv"]},
    ]
    session = {"data": {"nodes": [{"_id": person} for person in "klmn"], "links": links}}
    export = 'source,target,visible,origin\nk,l,false,"a.csv,Genetic Distance"\nk,m,false,d.csv'

    for content in (json.dumps(session), export):
        assert pairs(read({"s": content}, assume_status="positive")) == ["k-l"]


def padded_xlsx(number_format):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["id", "hiv"])
    book.active.append([42, "pos"])
    book.active["A2"].number_format = number_format
    book.save(out)
    return out.getvalue()


def padded_xls(number_format):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for place, text in {(0, 0): "id", (0, 1): "hiv", (1, 1): "pos"}.items():
        sheet.write(*place, text)
    sheet.write(1, 0, 42, xlwt.easyxf(num_format_str=number_format))
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    ("number_format", "written"),
    [
        ("00000", "00042"),
        ("00000", "42"),
        (r"00\-00", "00-42"),
        ('"K-"000', "K-042"),
        ("0.0", "42"),
    ],
)
def test_a_formatted_id_joins_the_other_files(number_format, written):
    shown = cell(written, 'o:value-type="float" o:value="42"')
    ods = ods_of(row(cell("id"), cell("hiv")) + row(shown, cell("pos")))

    for book in (padded_xlsx(number_format), padded_xls(number_format), ods):
        network = read({"p": book, "l.csv": f"source,target\n{written},z"})
        assert statuses(network) == {written: "unsuppressed", "z": "unknown"}


def test_an_update_keeps_the_spelling_of_a_padded_id():
    earlier = read({"l.csv": "source,target\n0042,z"}, assume_status="unknown")

    assert statuses(read({"p": padded_xlsx("0000")}, earlier))["0042"] == "unsuppressed"


def with_formulas(*results, total=False):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "viral_load", "visits"])
        for n, value in enumerate(results, start=1):
            sheet.write_row(n, 0, [f"k{n}", None, 3])
            sheet.write_formula(n, 1, "=Z9*2", None, value)
        if total:
            sheet.write_row(len(results) + 1, 0, ["Total", None, "=SUM(C2:C3)"])
    return out.getvalue()


def test_a_formula_that_was_never_calculated_is_not_a_zero():
    with pytest.raises(InputError, match="formulas"):
        cells_in(with_formulas(0, 0))
    assert cells_in(with_formulas(0, 70, total=True))[0]["viral_load"] == ["0", "70"]


@pytest.mark.slow
def test_every_stata_and_spss_format_of_a_date_gives_a_date(tmp_path):
    stata = {
        "%tdDD/NN/CCYY": (366, "1961-01-01"),
        "%-td": (31, "1960-02-01"),
        "%tcCCYY-NN-DD_HH:MM": (86_400_000, "1960-01-02 00:00:00"),
        "%tm": (13, "1961-02-01"),
        "%tq": (5, "1961-04-01"),
    }
    spss = {"MOYR8": (86_400, "1582-10-15"), "EDATE10": (86_400, "1582-10-15")}

    for write, formats in ((pyreadstat.write_dta, stata), (pyreadstat.write_sav, spss)):
        names = dict(zip("abcde", formats, strict=False))
        frame = pd.DataFrame({name: [float(formats[f][0])] for name, f in names.items()})
        write(frame, tmp_path / "f", variable_format=names)
        cells = cells_in((tmp_path / "f").read_bytes())[0]
        assert cells == {name: [formats[f][1]] for name, f in names.items()}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_a_missing_codes_label_is_kept_if_it_is_a_result(kind, tmp_path):
    low, skipped, bare = ("a", "b", "c") if kind == "dta" else (-7, -8, -9)
    loads = pd.Series([low, skipped, bare, 800], dtype=object if kind == "dta" else float)
    labels = {"variable_value_labels": {"vl": {low: "< 50", skipped: "Skipped"}}}
    if kind == "dta":
        write, missing = pyreadstat.write_dta, {"missing_user_values": {"vl": list("abc")}}
    else:
        write, missing = pyreadstat.write_sav, {"missing_ranges": {"vl": [{"lo": -9, "hi": -7}]}}
    write(pd.DataFrame({"vl": loads}), tmp_path / "f", **labels, **missing)

    cells, warnings = cells_in((tmp_path / "f").read_bytes())

    assert cells == {"vl": ["< 50", "", "", "800"]}
    assert any("Skipped" in warning for warning in warnings)


@pytest.mark.parametrize(
    "text",
    [
        '{"Settings": {"node_count": 1900000}, "Nodes": {"id": "k"}, "Edges": []}',
        json.dumps(
            {
                "Settings": {"node_count": 20_000},
                "Nodes": {"patient_attributes": {f"f{n}": 0 for n in range(100)}},
                "Edges": [],
            }
        ),
        "*Vertices 1900000\n*Edges\n1 2",
    ],
    ids=["nodes", "attributes", "pajek"],
)
def test_a_few_bytes_cannot_claim_millions_of_values(text):
    with pytest.raises(InputError, match="far more than its size suggests"):
        read({"f": text})


@pytest.mark.slow
def test_a_compressed_spss_file_is_bounded_by_its_size(tmp_path):
    frame = pd.DataFrame(1.0, range(60_000), [f"v{n}" for n in range(20)])
    pyreadstat.write_sav(frame, tmp_path / "f", compress=True)

    with pytest.raises(InputError, match="far more than its size suggests"):
        cells_in((tmp_path / "f").read_bytes())


def test_a_text_that_is_written_once_counts_each_time_that_it_is_used(monkeypatch):
    text, out = "x" * 1_000, io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.add_worksheet().write_column(0, 0, [text] * 300)
    graph = f'<graphml><key id="k" for="node"><default>{text}</default></key><graph>'
    graph += "".join(f'<node id="{n}"/>' for n in range(300)) + "</graph></graphml>"
    ods = ods_of(row(cell(text, 't:number-columns-repeated="300"')))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 200_000)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 200_000)

    for content in (out.getvalue(), zipped({"g.graphml": graph}), ods):
        with pytest.raises(InputError, match=r"(repeats texts of|(nodes|\") unpacks to) more than"):
            cells_in(content)
