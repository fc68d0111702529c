"""Whose each column of a register is, and who is who in it. All the data is invented."""

import random

import pytest

from castplan.errors import InputError
from castplan.intake.export import as_csv_zip
from tests.intake.reading import attributes, linked, sorted_by_status
from tests.support import clinic
from tests.support.shortcuts import observed, read, statuses, warned

HEADERS = [
    "Index ID|Status|Viral load|VL date|Sex|Contact ID|Result|Gender",
    "Code cas index|Statut VIH|Charge virale|Date CV|Sexe|Code partenaire|Résultat|Genre",
    "ID do caso índice|Estado HIV|Carga viral|Data da CV|Sexo|ID do parceiro|Resultado|Genero",
    "indexno|hivstatus|lastvl|lastvldate|sex|partnercode|testresult|gender",
]


def random_register(rng):
    """Rows in the order of HEADERS, and everyone's right status."""
    rows, truth = [], {}
    for client in range(40):
        load, sex = rng.choice([rng.randint(20, 900), rng.randint(2000, 90000)]), rng.choice("FM")
        day = f"2025-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
        truth[f"I{client}"] = "suppressed" if load < 1000 else "unsuppressed"
        for _ in range(rng.randint(1, 3)):
            contact, result = f"C{len(rows)}", rng.choice(["positive", "negative"])
            truth[contact] = "unsuppressed" if result == "positive" else result
            rows.append(
                [f"I{client}", "positive", load, day, sex, contact, result, rng.choice("FM")]
            )
    return rows, truth


@pytest.mark.parametrize("seed", range(40))
def test_columns_that_name_nobody_find_their_person_in_any_order(seed):
    rng = random.Random(seed)
    rows, truth = random_register(rng)
    order = rng.sample(range(8), 8)
    lines = [HEADERS[seed % 4].split("|"), *rows]

    network = read({"r": "\n".join(",".join(str(row[n]) for n in order) for row in lines)})

    assert statuses(network) == truth
    assert int((network.evidence.load_day > 0).sum()) == 40


def test_the_clinics_register_keeps_its_evidence_and_its_index_clients_places():
    network = read(clinic.files(clinic.REGISTER))

    kept, evidence = attributes(network), network.evidence
    assert list(kept) == ["District", "Facility", "age", "sex"]
    assert all(kept["Facility"])
    assert [bool(place) for place in kept["District"]] == [p[:2] == "IX" for p in network.ids]
    assert evidence.has_load.sum() == (evidence.load_day > 0).sum() > 1000
    assert {network.ids[person][:2] for person in evidence.on_prep.nonzero()[0]} == {"CT"}


def test_a_plain_role_chosen_by_hand_is_used_for_the_right_person_or_refused():
    files = {"r": "Index ID,Index status,Wingi,Contact ID,Contact status\na,pos,40,b,pos"}
    unclear = {"r": "Index ID,Contact ID,Index status,Contact status,Wingi\na,b,pos,pos,40"}

    found = statuses(read(files, columns={"Wingi": "viral_load"}))

    assert found == {"a": "suppressed", "b": "unsuppressed"}
    with pytest.raises(InputError, match=r"index client or the contact.*target_viral_load"):
        read(unclear, columns={"Wingi": "viral_load"})
    assert statuses(read(unclear, columns={"Wingi": "target_viral_load"}))["b"] == "suppressed"


def test_roles_remembered_from_a_register_fit_a_laboratorys_file():
    columns = {"Client ID": "source", "Named": "target", "Wingi": "source_viral_load"}
    register = "Client ID,Index status,Wingi,Named,Contact status\nA1,pos,9000,B1,neg"
    earlier = read({"r": register}, columns=columns)

    for lab in ("Client ID,Wingi\nA1,<20", "ID,Client ID,VL\n1,A1,<20", "Namba,VL\nA1,<20"):
        assert statuses(read({"lab": lab}, earlier)) == {"A1": "suppressed", "B1": "negative"}


def test_ids_that_each_site_numbers_are_kept_apart_when_the_user_says():
    files = {
        "p": "site,id,sex,hiv\nHill,1,F,pos\nHill,2,M,neg\nLake,1,M,pos\nLake,2,F,neg",
        "c": "site,from,to\nHill,1,2\nLake,1,2",
    }

    assert linked(read(files, columns={"site": "id_site"})) == ["Hill-1~Hill-2", "Lake-1~Lake-2"]
    assert linked(read(files, trust_ids=True)) == ["1~2"]
    with pytest.raises(InputError, match="no column of c says at which site"):
        read(files, columns={"p/site": "id_site"})


@pytest.mark.parametrize("header", ["Partner #", "N° du contact", "Contact ID"])
def test_contacts_numbered_from_one_are_different_people(header):
    rows = "K7,pos,1,F,neg\nK7,pos,2,M,neg\nK8,pos,1,M,neg"

    network = read({"r": f"Index code,Index result,{header},Sex,Result\n{rows}"})

    assert sorted_by_status(network)["negative"] == "K7 contact 1 K7 contact 2 K8 contact 1"


def test_several_contacts_in_a_cell_cannot_share_one_result():
    with pytest.raises(InputError, match=r"row 2.*several people"):
        read({"r": "Index ID,Index status,Contact ID,Contact status\nA1,pos,B1; B2,neg"})


def test_that_index_clients_are_positive_says_nothing_of_their_contacts():
    network = read({"r": "Index ID,Index VL,Contact ID\na,<20,b"}, assume_status="positive")

    assert statuses(network) == {"a": "suppressed", "b": "unknown"}


@pytest.mark.parametrize(
    ("header", "forbids", "allows"),
    [
        ("IPV risk", "Yes", "No"),
        ("Index client fears violence", "yes", ""),
        ("Risque de violence", "Élevé", "Faible"),
        ("GBV screening result", "Positive", "Negative"),
        ("Refused contact", "1", "0"),
        ("Do not contact", "X", ""),
        ("Consent to contact", "No", "Yes"),
        ("May be contacted", "N", "Y"),
    ],
)
def test_who_must_not_be_contacted(header, forbids, allows):
    rows = f"a,pos,{forbids},b,neg\na,pos,{allows},c,neg"

    network = read({"r": f"Index ID,Index status,{header},Contact ID,Contact status\n{rows}"})

    assert network.evidence.must_not_contact.tolist() == [False, True, False]
    assert warned(network, "Not to be contacted", "1 person")
    assert observed(read({"export": as_csv_zip(network)})) == observed(network)


def test_any_warning_against_contact_stands_until_a_later_upload_clears_it():
    start = "Index ID,Index status,Contact ID,Contact status,"
    network = read({"r": f"{start}IPV risk,Refused contact\na,pos,b,neg,no,yes"})

    assert network.evidence.must_not_contact.tolist() == [False, True]
    assert read({"u": "id,hiv\nb,neg"}, network).evidence.must_not_contact.any()
    assert not read({"u": "id,do_not_contact\nb,no"}, network).evidence.must_not_contact.any()
    screened = read({"r": f"{start}IPV screening done\na,pos,b,neg,yes"})
    assert not screened.evidence.must_not_contact.any()
    with pytest.raises(InputError, match="must not be contacted"):
        read({"r": f"{start}IPV screening\na,pos,b,neg,yes"})
