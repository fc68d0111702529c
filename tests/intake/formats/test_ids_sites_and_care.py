"""Second ids, sites and stages of care, as each named format carries them."""

import json
from itertools import product

import pytest

from castplan.intake.export import as_csv_zip
from castplan.store.blobs import decode_network, encode_network
from tests.intake.formats.invented import (
    WHO,
    bundle,
    concept,
    go_link,
    go_person,
    hiv_test,
    load,
    needs,
    pairs,
    patient,
    related,
    relationship,
    result,
    sites,
    tracked,
    workbook,
)
from tests.intake.reading import with_report
from tests.services.marked import erase, places_holding
from tests.support.calling import as_files, ok, upload
from tests.support.shortcuts import read, statuses, warned

A = "Patient/a"
HILL, LAKE = "https://hill.example/identifier/art", "https://lake.example/identifier/art"
ID_TYPES = "http://terminology.hl7.org/CodeSystem/v2-0203"


def number(value, system=HILL, **more):
    return [{"system": system, "value": value, **more}]


def fhir(*resources, **of_a):
    """Files in which a is positive, and has a partner, r."""
    return {"b.json": bundle(patient("a", **of_a), related("r", A), hiv_test(A), *resources)}


def organization(uid, name, **more):
    return {"resourceType": "Organization", "id": uid, "name": name, **more}


@pytest.mark.parametrize(
    ("identifier", "shown"),
    [
        (number("T-17"), "T-17"),
        (number("T-17", "https://a.example/NamingSystem/ARTIdentifiers"), "T-17"),
        (number("T-17", "https://a.example/sid/art-number/"), "T-17"),
        (number("T-17", "urn:oid:1.2.3", type={"text": "CCC Number"}), "T-17"),
        (number("T-17", type=concept(ID_TYPES, "MR")), "T-17"),
        (number("T-17", "urn:art"), "a"),
        (number("T-17", use="old"), "a"),
    ],
)
def test_a_treatment_number_finds_its_patient_in_an_update(identifier, shown):
    first = decode_network(encode_network(read(fhir(identifier=identifier), strict=True)))

    later = read({"lab.csv": "id,viral_load\nT-17,<20"}, first)

    assert statuses(later) == {shown: "suppressed", "r": "unknown"}
    assert later.shown_id("a") == shown


@pytest.mark.parametrize(
    "identifier",
    [
        number("8472913", "https://art.example/identifier/national"),
        number("8472913", "https://a.example/art/passport"),
        number("8472913", "http://hl7.org/fhir/sid/us-ssn"),
        number("8472913", "urn:oid:1.2.3"),
        number("8472913", "", type=concept(ID_TYPES, "MR")),
        number("8472913", "", type={"text": "ART clinic phone number"}),
        number("8472913", "", type={"text": "Mother's ART number"}),
        number("8472913", "", type={"text": "TB treatment number"}),
        number("8472913", type={"text": "National ID"}),
        *(number("8472913", type=concept(ID_TYPES, code)) for code in ("NI", "NNKEN", "DL")),
        [{"value": "8472913", "type": "not an object"}],
    ],
)
def test_any_other_identifier_is_neither_stored_nor_shown(identifier):
    network, report = with_report(fhir(identifier=identifier))

    assert list(network.by_id.ids) == ["a", "r"]
    assert not network.attributes
    assert "8472913" not in report.model_dump_json() + json.dumps(report.mapping)


def test_a_planner_may_keep_another_system_or_drop_the_treatment_numbers():
    files = fhir(identifier=[*number("T-17"), *number("S-4", "urn:study")])
    choices = {"identifier urn:study": "other_id", "treatment number": "identifying"}

    network = read(files, columns=choices)

    assert network.ids_of(network.number_of("a")) == ["S-4", "a", "urn:study|S-4"]
    assert network.ids == ["a", "r"]


def test_a_related_person_with_a_patients_number_is_that_patient():
    contact = related("s", A, identifier=number("T-18"))
    files = fhir(patient("b", identifier=number("T-18")), contact, load("Patient/b", 20))

    network = read(files)

    assert pairs(network) == ["T-18-a", "a-r"]
    assert statuses(network)["T-18"] == "suppressed"


CLASHES = set(
    product(["T-17", "77"], ["system", "resource id"], ["together", "a first", "other first"])
)
# A stored code does not say that it was a resource's id, and so is taken as a register's would be.
CLASHES -= {("T-17", "resource id", "other first")}


@pytest.mark.parametrize(("value", "clash", "order"), sorted(CLASHES))
def test_one_value_in_two_senses_never_joins_two_people(value, clash, order):
    if clash == "system":
        uid, other = "b", patient("b", identifier=number(value, LAKE))
    else:
        uid, other = value, patient(value)
    own = fhir(identifier=number(value))
    others = {"c.json": bundle(other, related("s", f"Patient/{uid}"), load(f"Patient/{uid}", 20))}
    uploads = {"together": [], "a first": [own, others], "other first": [others, own]}[order]

    network = None
    for files in (*uploads, own | others, own, others):
        network = read(files, network)

    assert len(network.ids) == 4
    assert statuses(network)[network.shown_id("a")] == "unsuppressed"
    assert network.summary.suppressed == 1


def test_a_patient_is_the_person_whom_a_stored_register_knows_by_that_number():
    first = read(
        {"r.csv": "source,target\nT-17,C1", "p.csv": "id,status\nT-17,positive\nC1,negative"}
    )

    later = read({"b.json": bundle(patient("a", identifier=number("T-17")), load(A, 20))}, first)

    assert statuses(later) == {"C1": "negative", "T-17": "suppressed"}


def test_erasing_by_a_treatment_number_erases_the_patient(site, planner):
    others = related("s", "Patient/zq-4471"), hiv_test("Patient/zq-4471")
    files = fhir(patient("zq-4471", identifier=number("ZQT-17")), *others)
    network_id = upload(planner, files, mapping='{"assume_status": "negative"}')
    assert places_holding(site.database, "zq-4471")

    erase(planner, network_id, "ZQT-17")
    ok(planner.post(f"/api/v1/networks/{network_id}/versions", files=as_files(files)))

    assert not places_holding(site.database, "zq-4471")
    assert not places_holding(site.database, "ZQT-17")


def test_an_export_keeps_a_patients_ids():
    network = read(fhir(identifier=number("T-17")))

    again = read({"export.zip": as_csv_zip(network)})

    assert (again.ids, again.by_id.ids) == (network.ids, network.by_id.ids)


def test_a_clash_is_counted_and_a_placeholder_joins_nobody():
    others = [patient(uid, identifier=number("0000")) for uid in "bc"]
    others += [patient(uid, identifier=number("pending")) for uid in "de"]

    network = read(
        fhir(*others, patient("f", identifier=number("7", LAKE)), identifier=number("7"))
    )

    assert list(network.by_id.ids) == list("abcdefr")
    assert warned(network, "may also be someone else's id (1)")


@pytest.mark.parametrize(
    ("reference", "more"),
    [
        ({"display": "Hill clinic"}, {}),
        ({"reference": "Organization/o", "display": "Hill"}, {}),
        ({"reference": "Organization?identifier=urn:mfl|12"}, {}),
        ({"identifier": {"system": "urn:mfl", "value": "12"}}, {}),
        ({"reference": "#in"}, {"contained": [organization("in", "Hill clinic")]}),
    ],
)
def test_the_managing_organization_is_the_site(reference, more):
    hill = organization("o", "Hill clinic", identifier=number("12", "urn:mfl"))
    b = patient("b", managingOrganization={"reference": "Organization/p"})
    files = fhir(hill, organization("p", "Lake"), b, managingOrganization=reference, **more)

    found = sites(read(files, strict=True))

    assert found == {"a": "Hill clinic", "r": "Hill clinic", "b": "Lake"}


def test_an_organization_that_nothing_names_leaves_the_stored_site():
    first = read(fhir(managingOrganization={"display": "Hill clinic"}))

    later = read(fhir(managingOrganization={"reference": "Organization/o"}), first)

    assert sites(later)["a"] == "Hill clinic"
    assert warned(later, "Organization is not in the files (1)")


def on_art(answer, date):
    return result(A, "HIV.D.DE38", date, WHO, valueBoolean=answer)


def outcome(code):
    return result(A, "HIV.H.DE41", "2026-03-01", WHO, valueCodeableConcept=concept(WHO, code))


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ([on_art(False, "2026-03-01")], "not_started"),
        ([on_art(False, "2025-01-01"), on_art(True, "2026-03-01")], "no_load"),
        ([on_art(False, "2026-03-01"), on_art(True, "2025-01-01"), load(A, 20)], "interrupted"),
        ([outcome("HIV.H.DE42"), load(A, 20)], "interrupted"),
        ([outcome("HIV.H.DE45"), on_art(False, "2026-02-01")], "interrupted"),
        ([outcome("HIV.H.DE42"), load(A, 20, "2026-05-01")], "suppressed"),
        ([outcome("HIV.H.DE43")], "left"),
        ([outcome("HIV.H.DE44")], "died"),
    ],
)
def test_whos_codes_give_the_stage_of_care(said, expected):
    network = read(fhir(*said), strict=True)

    assert (network.need_of(network.number_of("a")) or statuses(network)["a"]) == expected


def test_the_dhis2_unit_that_owns_a_person_is_their_site():
    moved = [{"program": "prHiv", "orgUnit": "ouLake"}]
    named = [{"enrollment": "n1", "orgUnit": "ouHill", "orgUnitName": "Hill clinic"}]
    people = [
        tracked("tA", "Positive", orgUnit="ouHill", enrollments=named),
        tracked("tB", "Negative", orgUnit="ouHill"),
        tracked("tC", "Positive", orgUnit="ouHill", programOwners=moved),
        tracked("tD", "Negative", enrollments=[{"enrollment": "n2", "orgUnit": "ouBay"}]),
    ]
    links = [relationship("r", ("trackedEntity", "tA"), ("trackedEntity", "tB"))]

    network = read({"t.json": json.dumps({"trackedEntities": people, "relationships": links})})

    assert sites(network) == {
        "tA": "Hill clinic",
        "tB": "Hill clinic",
        "tC": "ouLake",
        "tD": "ouBay",
    }


REDCAP = """\
record_id,redcap_repeat_instrument,redcap_repeat_instance,{group},hiv_status,art_status,{other},\
partner_id,partner_hiv_status,partner_art_number
1,,,north,positive,Interrupted,Hill,,,
1,partners,1,north,,,,P1,negative,
1,partners,2,north,,,,P2,positive,T-17
2,,,south,positive,On ART,Lake,,,
2,partners,1,south,,,,P3,negative,
"""


@pytest.mark.parametrize(
    ("group", "other", "expected"),
    [
        ("redcap_data_access_group", "district", ("north", "south")),
        ("Data Access Group", "district", ("north", "south")),
        ("redcap_data_access_group", "facility", ("Hill", "Lake")),
    ],
)
def test_redcaps_group_is_the_site_unless_a_field_names_the_clinic(group, other, expected):
    network = read({"export.csv": REDCAP.format(group=group, other=other)})

    found = sites(network)
    assert (found["1"], found["2"]) == expected
    assert (found["P1"], found["P3"]) == expected
    assert network.shown_id("P2") == "T-17"
    assert needs(network)["interrupted"] == ["1"]


def _kobo():
    clients = (
        "client_id,facility,hiv_status,art_status,_uuid,_index\nK7,Hill,positive,Interrupted,u,1"
    )
    partners = (
        "code,hiv_status,art_number,_index,_parent_index\nQ1,positive,T-17,1,1\nQ2,negative,,2,1"
    )
    return {"kobo.xlsx": workbook({"Index testing": clients, "partners": partners})}


def _go_data():
    def person(uid, shown, status, **answers):
        found = go_person(uid, shown, status)
        found["questionnaireAnswers"] |= {name: [{"value": v}] for name, v in answers.items()}
        return found

    people = [
        person("u1", "K7", "positive", facility="Hill", art_status="Interrupted"),
        person("u2", "Q1", "positive", facility="Hill", other_id="T-17"),
        person("u3", "Q2", "negative", facility="Hill"),
    ]
    links = [go_link("u1", "u2"), go_link("u1", "u3")]
    return {"cases.json": json.dumps(people), "links.json": json.dumps(links)}


def _plain_json():
    people = [
        {"id": "K7", "status": "positive", "site": "Hill", "care": "interrupted"},
        {"id": "Q1", "status": "positive", "site": "Hill", "other_id": "T-17"},
        {"id": "Q2", "status": "negative", "site": "Hill"},
    ]
    contacts = [{"source": "K7", "target": "Q1"}, {"source": "K7", "target": "Q2"}]
    return {"body.json": json.dumps({"people": people, "contacts": contacts})}


@pytest.mark.parametrize("files", [_kobo, _go_data, _plain_json])
def test_other_formats_pass_their_own_columns_through(files):
    network = read(files())

    assert len(network.ids) == 3
    assert network.shown_id("T-17") == network.shown_id("Q1") in network.ids
    assert set(sites(network).values()) == {"Hill"}
    assert needs(network)["interrupted"] == ["K7"]
