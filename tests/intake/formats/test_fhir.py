"""FHIR R4. Each test adds to one index client, a, who is positive and has a partner, r."""

import json

import pytest

from castplan.errors import InputError
from castplan.intake.reading.dates import days
from tests.intake.formats.invented import (
    LOINC,
    SNOMED,
    WHO,
    bundle,
    concept,
    hiv_test,
    kinds,
    load,
    pairs,
    patient,
    related,
    result,
)
from tests.support.shortcuts import read, statuses, warned

A = "Patient/a"
BASE = (patient("a"), related("r", A), hiv_test(A))
ROLE_CODE = "http://terminology.hl7.org/CodeSystem/v3-RoleCode"


def with_base(*resources, **mapping):
    return read({"b.json": bundle(*BASE, *resources)}, **mapping)


def link(reference, kind):
    return [{"other": {"reference": reference}, "type": kind}]


@pytest.mark.parametrize(
    ("code", "value", "copies"),
    [
        ("20447-9", {"value": 4, "code": "{Log_copies}/mL"}, 10_000),
        ("20447-9", {"value": 4, "unit": "log10 copies/mL"}, 10_000),
        ("20447-9", {"value": 4, "unit": "copies/mL (log10)"}, 10_000),
        ("70241-5", {"value": 48, "code": "10*3/mL"}, 48_000),
        ("70241-5", {"value": 48, "code": "10*3{copies}/mL"}, 48_000),
        ("25836-8", {"value": 48, "code": "{copies}/uL"}, 48_000),
        ("25836-8", {"value": 48_000, "code": "/L"}, 48),
        ("20447-9", {"value": 1.234, "unit": "copies/ml"}, 1.234),
        ("29541-0", {"value": 3}, 1_000),
        ("29541-0", {"value": 3, "code": "{copies}/mL"}, 1_000),
        ("29541-0", {"value": 300, "code": "{copies}/mL"}, 300),
    ],
)
def test_a_quantity_is_turned_into_copies_per_ml_and_keeps_its_date(code, value, copies):
    evidence = with_base(result(A, code, "2026-03-09", valueQuantity=value)).evidence

    assert evidence.load_least[0] == evidence.load_most[0] == pytest.approx(copies)
    assert (evidence.load_day[0], evidence.positive_day[0]) == (
        days("2026-03-09"),
        days("2024-01-01"),
    )


@pytest.mark.parametrize(
    "later",
    [
        result(A, "25836-8", valueCodeableConcept=concept(SNOMED, "260415000")),
        result(
            A, "25836-8", valueCodeableConcept=concept(SNOMED, "260415000", display="260415000")
        ),
        result(A, "398579006", system=SNOMED, valueInteger=40),
        result(A, "20447-9", valueRange={"high": {"value": 40}}),
        result(A, "20447-9", valueString="<20"),
        result(A, "29541-0", valueQuantity={"value": 1.3, "comparator": "<"}),
        result(A, "20447-9", interpretation=[concept("", "ND")]),
        result(A, "HIV.D.DE388", system=WHO, valueBoolean=True),
        result(A, "panel", component=[{"code": concept(LOINC, "20447-9"), "valueInteger": 40}]),
    ],
)
def test_each_way_of_writing_a_low_load_suppresses(later):
    assert statuses(with_base(load(A, 90_000, "2025-01-01"), later))["a"] == "suppressed"


@pytest.mark.parametrize(
    ("later", "reason"),
    [
        (load(A, 20, status="preliminary"), "not final"),
        (load(A, 20, status="entered-in-error"), "withdrawn"),
        (load(A, 0, dataAbsentReason=concept("", "error")), "no value"),
        (result(A, "20447-9"), "no value"),
        (load(A, 20, modifierExtension=[{"url": "x"}]), "extension"),
        (load(A, 20, focus=[{"display": "a fetus"}]), "not in the Bundle"),
        (result(A, "24467-3", valueQuantity={"value": 20}), '"24467-3"'),
    ],
)
def test_a_result_that_does_not_count_changes_nothing_and_is_counted(later, reason):
    network = with_base(load(A, 90_000, "2025-01-01"), later)

    assert statuses(network)["a"] == "unsuppressed"
    assert warned(network, reason, "(1)")


@pytest.mark.parametrize(
    "resource",
    [
        result("Patient/b", "7917-8", valueCodeableConcept=concept(SNOMED, "11214006")),
        result(
            "Patient/b", "HIV.B.DE81", system=WHO, valueCodeableConcept=concept(WHO, "HIV.B.DE112")
        ),
        result(
            "Patient/b", "7917-8", valueQuantity={"value": 0}, interpretation=[concept("", "POS")]
        ),
        *(
            {"resourceType": "Condition", "subject": {"reference": "Patient/b"}, "code": code}
            for code in (
                concept(WHO, "HIV.B.DE116"),
                concept(SNOMED, "86406008"),
                concept("http://hl7.org/fhir/sid/icd-10", "B20.1"),
            )
        ),
    ],
)
def test_tests_and_conditions_make_someone_positive_unless_refuted(resource):
    refuted = resource | {"status": "cancelled", "verificationStatus": concept("", "refuted")}

    assert statuses(with_base(patient("b"), resource))["b"] == "unsuppressed"
    assert statuses(with_base(patient("b"), refuted))["b"] == "unknown"


def test_an_unknown_code_that_may_be_hiv_is_asked_about_and_can_be_mapped():
    local = load(A, 30) | {"code": concept("urn:lab", "856", display="HIV viral load")}

    with pytest.raises(InputError, match=r'"856".*fhir_codes'):
        with_base(local)
    for mapping in (
        {"fhir_codes": {"urn:lab|856": "viral_load"}},
        {"columns": {"856": "viral_load"}},
    ):
        assert statuses(with_base(local, **mapping))["a"] == "suppressed"
    assert statuses(with_base(local, fhir_codes={"856": "ignore"}))["a"] == "unsuppressed"


def test_an_unknown_answer_is_never_a_number():
    odd = result("RelatedPerson/r", "55277-8", valueCodeableConcept=concept("urn:lab", "1"))
    coded_load = result(A, "20447-9", valueCodeableConcept=concept("urn:lab", "703"))

    with pytest.raises(InputError, match="code 1"):
        with_base(odd)
    assert statuses(with_base(odd, fhir_codes={"1": "negative"}))["r"] == "negative"
    assert statuses(with_base(coded_load, fhir_codes={"703": "not_detected"}))["a"] == "suppressed"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "stamps",
    [
        ({}, {}),
        ({"versionId": "9"}, {"versionId": "10"}),
        ({"lastUpdated": "2026-01-01T10:00:00+02:00"}, {"lastUpdated": "2026-01-01T09:00:00Z"}),
    ],
)
def test_a_later_version_withdraws_a_result_in_another_file(stamps, order):
    versions = [
        load(A, 20, id="v", meta=stamps[0]),
        load(A, 20, id="v", meta=stamps[1], status="entered-in-error"),
    ][::order]
    files = {
        "1": bundle(*BASE, versions[0], server="https://x.example"),
        "2": json.dumps(versions[1]),
    }

    assert statuses(read(files))["a"] == "unsuppressed"


def test_a_deleted_result_does_not_count():
    entry = [{"request": {"method": "DELETE", "url": "Observation/v"}}]
    files = {"1": bundle(*BASE, load(A, 20, id="v")), "2": bundle(type="history", entry=entry)}

    assert statuses(read(files))["a"] == "unsuppressed"


def test_ndjson_files_and_bundles_are_one_body_of_data():
    files = {
        "Patient.ndjson": "\n".join(map(json.dumps, [patient("a"), patient("b")])) + "\n",
        "RelatedPerson.ndjson": json.dumps(related("r", A)),
        "results.json": bundle(json.loads(bundle(hiv_test(A))), load(A, 20)),
    }

    assert statuses(read(files)) == {"a": "suppressed", "b": "unknown", "r": "unknown"}


def test_a_missing_page_is_a_warning():
    def page(number, *resources, is_last=False):
        links = {"self": number} | ({} if is_last else {"next": number + 1})
        links = [{"relation": r, "url": f"https://x.example?page={n}"} for r, n in links.items()]
        return bundle(*resources, type="searchset", link=links)

    pages = {"1": page(1, *BASE), "2": page(2, load(A, 20)), "3": page(3, is_last=True)}

    for given in ("1", "12", "13", "123"):
        assert warned(read({n: pages[n] for n in given}), "next page") == (given != "123")


def test_one_id_on_two_servers_is_two_people():
    files = {
        "n": bundle(*BASE, load(A, 20), server="https://north.example/fhir", link=[]),
        "s": bundle(*BASE, server="https://south.example/fhir"),
    }

    found = statuses(read(files))

    assert found["north.example/fhir/a"] == "suppressed"
    assert (found["south.example/fhir/a"], len(found)) == ("unsuppressed", 4)
    with pytest.raises(InputError, match="does not name its server"):
        read(files | {"lab": bundle(load(A, 20))})


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({"deceasedBoolean": True}, "died"),
        ({"deceasedDateTime": "2020", "active": False}, "died"),
        ({"deceasedBoolean": False, "active": True}, "unsuppressed"),
        ({"active": False}, "left"),
    ],
)
def test_someone_who_died_or_is_inactive_takes_no_part(fields, status):
    assert statuses(with_base(patient("b", **fields), hiv_test("Patient/b")))["b"] == status


@pytest.mark.parametrize(
    "records",
    [
        [patient("b", active=False, link=link("Patient/c", "replaced-by")), patient("c")],
        [patient("b", active=False), patient("c", link=link("Patient/b", "replaces"))],
        [patient("b", active=False, link=link("Patient/c", "replaced-by"))],
    ],
)
def test_merged_records_are_one_person(records):
    network = with_base(
        *records, related("s", "Patient/b"), hiv_test("Patient/b"), load("Patient/c", 20)
    )

    assert statuses(network)["c"] == "suppressed"
    assert pairs(network) == ["a-r", "c-s"]


def test_a_result_with_a_focus_is_about_the_partner():
    network = with_base(
        hiv_test(A, "165815009", "2026-01-01", focus=[{"reference": "RelatedPerson/r"}])
    )

    assert statuses(network) == {"a": "unsuppressed", "r": "negative"}


def test_contained_resources_are_read_and_their_ids_are_local():
    clients = [patient(uid, contained=[related("p", "#")]) for uid in "bc"]
    report = {"resourceType": "DiagnosticReport", "id": "d", "contained": [load(A, 20, id="p")]}

    network = with_base(*clients, report)

    assert pairs(network) == ["Patient/b#p-b", "Patient/c#p-c", "a-r"]
    assert statuses(network)["a"] == "suppressed"


def test_a_reference_may_give_an_identifier():
    known = {"system": "urn:art", "value": "77"}
    by_identifier = hiv_test("") | {"subject": {"identifier": known}}

    network = with_base(
        patient("b", identifier=[known]), by_identifier, load("Patient?identifier=urn:art|77", 20)
    )

    assert statuses(network)["b"] == "suppressed"


def test_the_relationship_is_the_kind_and_may_have_ended():
    network = with_base(
        related("child", A, "HIV.B.DE75"),
        related("aunt", A, "MAUNT", ROLE_CODE),
        related("both", A, relationship=[concept(WHO, "HIV.B.DE76"), concept(WHO, "HIV.B.DE77")]),
        related("ex", A, period={"end": "2019-05"}),
        related("gone", A, active=False),
        related("wife", A, "WIFE", ROLE_CODE, period={"end": "2999-01-01"}),
        related("boss", A, "E", "http://terminology.hl7.org/CodeSystem/v2-0131"),
    )

    assert [(b, kind) for _, b, kind in kinds(network)] == [
        ("aunt", "family"),
        ("both", "injecting"),
        ("both", "sexual"),
        ("child", "child"),
        ("ex", "sexual"),
        ("gone", "sexual"),
        ("r", "sexual"),
        ("wife", "spouse"),
    ]
    assert sorted(network.ids[n] for n in network.contacts.second[network.contacts.has_ended]) == [
        "ex",
        "gone",
    ]
    assert warned(network, "administrative", "(1)")


def test_a_relationship_known_only_by_its_code_is_pointed_out():
    assert warned(with_base(related("m", A, "72705000", SNOMED)), "family ties", "72705000")


def test_observations_alone_update_a_stored_network():
    earlier = with_base(load(A, 90_000, "2025-06-01"))

    newer = read({"lab": bundle(load(A, 20, "2026-01-01"))}, earlier)
    older = read({"lab": bundle(load("https://x.example/Patient/a", 20, "2025-01-01"))}, earlier)

    assert statuses(newer) == {"a": "suppressed", "r": "unknown"}
    assert statuses(older) == statuses(earlier)
    assert pairs(newer) == ["a-r"]


def test_an_update_may_refer_to_held_people_beside_new_patients_and_keeps_their_ids():
    earlier = with_base(patient("old"), hiv_test("Patient/old"))
    merged = patient("new", link=link("Patient/old", "replaces"))
    loads = [load(reference, 20) for reference in (A, "Patient/new", "Patient/stranger")]

    network = read({"b": bundle(merged, *loads)}, earlier)

    assert statuses(network) == {"a": "suppressed", "old": "suppressed", "r": "unknown"}
    assert warned(network, "not in the Bundle (1)")
