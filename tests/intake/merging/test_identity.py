"""One person is one person, whichever of their ids a row uses."""

import csv
import io
import random
import zipfile
from itertools import combinations, pairwise

import pytest

from castplan.errors import InputError
from castplan.intake import amending
from castplan.intake.export import as_csv_zip, as_graphml
from castplan.store.blobs import decode_network, encode_network
from tests.intake.reading import attributes, guessed, linked
from tests.support.histories import files_of, histories, rows_of
from tests.support.shortcuts import arcs, everything_in, observed, read, statuses, warned

REGISTER = """Index ART no,Contact no,Contact HIV status,Contact ART no
T/1,C-1,positive,T/9
T/1,C-2,negative,
T/2,C-3,positive,T/9
T/2,C-4,positive,T/3
T/3,C-5,negative,
"""
LOADS = "Unique ID,Viral load\nT/1,5000\nT/2,<20\nT/3,8000\nT/9,<20"
FILES = {"register.csv": REGISTER, "loads.csv": LOADS}
IN_CARE = {"living_with_hiv": list(FILES)}
SAID = {"columns": {"ART no": "other_id"}, "assume_status": "unknown"}


def ids_by_person(network):
    return {person: network.ids_of(number) for number, person in enumerate(network.ids)}


def invented(seed):
    draw = random.Random(seed)
    people = histories(draw)
    return draw, people, draw.sample(list(combinations(people, 2)), 16)


@pytest.mark.parametrize("seed", range(25))
def test_whichever_id_each_row_uses_and_in_whatever_order_the_network_is_the_same(seed):
    draw, people, pairs = invented(seed)
    plain = read(files_of(rows_of(people, pairs, lambda ids: ids[0])), **SAID)

    *rows, a_contact = rows_of(people, pairs, draw.choice)
    draw.shuffle(rows)
    network = read(files_of([a_contact]), **SAID)
    for start, stop in pairwise([0, *sorted(draw.sample(range(1, len(rows)), 3)), len(rows)]):
        network = decode_network(encode_network(read(files_of(rows[start:stop]), network)))

    assert everything_in(network) == everything_in(plain)
    assert ids_by_person(network) == {one.ids[0]: sorted(one.ids) for one in people}
    assert linked(network) == sorted("~".join(sorted([a.ids[0], b.ids[0]])) for a, b in pairs)
    for one in people:
        need = network.need_of(network.number_of(one.ids[-1]))
        assert (statuses(network)[one.ids[0]], need) == one.truth


@pytest.mark.parametrize("seed", range(10))
def test_people_who_are_parted_are_as_if_they_had_never_been_joined(seed):
    draw, people, pairs = invented(seed)
    rows = rows_of(people, pairs, draw.choice)
    later = [row for row in rows if "date" in row[1] and draw.random() < 0.4]
    first = read(files_of([row for row in rows if row not in later]), **SAID)
    one, other = draw.sample(people, 2)

    together = amending.joined(draw.choice(one.ids), draw.choice(other.ids), first)
    updated = read(files_of(later), together)
    apart = amending.parted(draw.choice(one.ids), draw.choice(other.ids), updated)

    assert (together.changes.joined, apart.changes.parted, apart.changes.new_people) == (1, 1, 0)
    assert updated.number_of(one.ids[0]) == updated.number_of(other.ids[0])
    assert everything_in(apart) == everything_in(read(files_of(rows), **SAID))


@pytest.mark.parametrize("export", [as_csv_zip, as_graphml])
@pytest.mark.parametrize("seed", range(5))
def test_an_export_carries_every_id_and_stage(seed, export):
    draw, people, pairs = invented(seed)
    network = read(files_of(rows_of(people, pairs, draw.choice)), **SAID)

    assert everything_in(read({"export": export(network)})) == everything_in(network)


def test_an_export_gives_the_status_that_a_plan_goes_by():
    people = "id,status,viral load,care\nA,positive,40,interrupted\nB,positive,,\nC,positive,40,"
    network = read({"p.csv": people, "c.csv": "from,to\nA,B"})

    with zipfile.ZipFile(io.BytesIO(as_csv_zip(network))) as archive:
        rows = list(csv.DictReader(archive.read("people.csv").decode("utf-8-sig").splitlines()))

    assert [(row["status"], row["castplan_need"]) for row in rows] == [
        ("unsuppressed", "interrupted"),
        ("unsuppressed", "no_load"),
        ("suppressed", ""),
    ]


def test_a_contact_with_a_treatment_number_is_one_person_shown_by_it():
    network = read(FILES, **IN_CARE)

    assert ids_by_person(network)["T/9"] == ["C-1", "C-3", "T/9"]
    assert linked(network) == ["C-2~T/1", "C-5~T/3", "T/1~T/9", "T/2~T/3", "T/2~T/9"]
    assert statuses(network)["T/9"] == "suppressed"
    assert guessed(network)["Contact ART no"] == "target_other_id"


def test_a_made_up_id_is_shown_only_if_there_is_no_other():
    files = {"r.csv": "Index ID,Contact HIV status,Code\nA1,positive,Z9\nA1,negative,"}

    network = read(files, columns={"Code": "target_other_id"}, living_with_hiv=["r.csv"])

    assert network.ids == ["A1", "A1 contact 2", "Z9"]
    assert network.shown_id("A1 contact 1") == "Z9"


def test_a_patients_second_id_is_not_shown_unless_it_is_the_treatment_number():
    people = "id,status,Folder,ART no\nP1,positive,F1,T100\nP2,positive,F2,\nP3,negative,,"
    files = {"p.csv": people, "c.csv": "from,to\nF1,P3\nF2,P3"}

    network = read(files, columns={"Folder": "other_id", "ART no": "other_id"})

    assert linked(network) == ["P2~P3", "P3~T100"]


def test_a_second_id_stands_in_for_a_first_that_is_missing():
    files = FILES | {"register.csv": REGISTER + "T/3,,positive,T/7\n"}

    assert "T/3~T/7" in linked(read(files, **IN_CARE))


@pytest.mark.parametrize("remark", ["pending", "N/A", "not linked", "0", "-"])
def test_a_remark_in_place_of_a_second_id_joins_nobody(remark):
    files = FILES | {"register.csv": REGISTER.replace("negative,\n", f"negative,{remark}\n")}

    assert ids_by_person(read(files, **IN_CARE)) == ids_by_person(read(FILES, **IN_CARE))


def test_one_second_id_beside_many_is_asked_about():
    many = "".join(f"T/1,C-1{n},positive,T/0000\n" for n in range(9))
    files = FILES | {"register.csv": REGISTER + many}

    with pytest.raises(InputError, match="one id stands beside 9 others"):
        read(files, **IN_CARE)
    network = read(files, values={"Contact ART no": {"T/0000": "nobody"}}, **IN_CARE)
    assert len(network.ids) == 6 + 9


def test_the_index_clients_own_number_written_beside_a_contact_joins_nobody():
    network = read(FILES | {"register.csv": REGISTER + "T/1,C-6,positive,T/1\n"}, **IN_CARE)

    assert "C-6~T/1" in linked(network)
    assert warned(network, "Not used as a second id: 1 cell")


def test_a_join_of_two_sexes_is_asked_about_and_the_answer_outlasts_the_next_register():
    files = {
        "register.csv": "Index ID,Contact no,Contact sex,Contact HIV status,Contact ART no\n"
        "T/1,C-1,F,positive,T/2\nT/1,C-2,M,negative,",
        "loads.csv": "Unique ID,Sex,Viral load\nT/1,Male,5000\nT/2,Male,<20",
    }

    with pytest.raises(InputError, match=r'two sexes.*"different_people"'):
        read(files, **IN_CARE)
    network = read(files, different_people=[["C-1", "T/2"]], **IN_CARE)

    assert read(files, network).ids == network.ids == ["C-1", "C-2", "T/1", "T/2"]
    assert attributes(network)["Sex"] == ["F", "Male", "Male", "Male"]


def test_loose_ids_join_misspelt_ones_under_the_patient_lists_spelling_and_in_updates():
    files = FILES | {"register.csv": REGISTER.replace("T/1,", "t-1,").replace("T/9", "T 9")}
    with pytest.raises(InputError, match="loose_ids"):
        read(files, **IN_CARE)

    network = read(files, loose_ids=True, **IN_CARE)
    updated = read({"lab.csv": "id,viral load\nt.1,<20\nc 4,<20"}, network)

    assert updated.ids == network.ids == read(FILES, **IN_CARE).ids
    assert updated.changes.became_suppressed == 2
    assert network.shown_id("c_3") == "T/9"


def test_one_answer_joins_the_phantoms_that_a_network_holds_and_two_can_be_parted():
    files = FILES | {"register.csv": REGISTER.replace("T/1,", "t-1,").replace("T/2,", "t-2,")}
    phantoms = read(files, loose_ids=False, **IN_CARE)

    network = read({"loads.csv": LOADS}, phantoms, loose_ids=True)

    assert network.changes.joined == 2
    assert arcs(network) == arcs(read(FILES, **IN_CARE))
    assert "C-2~t-1" in linked(amending.parted("T/1", "t-1", network))


def test_a_planners_joins_add_up_and_outlive_a_replacement():
    network = read(FILES, same_people=[["C-2", "C-5"]], **IN_CARE)
    network = read({"loads.csv": LOADS}, network, same_people=[["T/2", "T/9"]])

    replaced = read(FILES, network, replaces_all=True, **IN_CARE)

    assert replaced.shown_id("C-5") == "C-2"
    assert replaced.shown_id("T/2") == replaced.shown_id("C-1")
    assert (replaced.changes.removed_people, replaced.changes.new_people) == (0, 0)


def test_people_who_were_parted_can_be_joined_again_by_other_ids():
    first = read(FILES, **IN_CARE)
    parted = amending.parted("C-1", "T/9", first)

    again = amending.joined("C-1", "C-3", parted)

    assert statuses(parted)["C-1"] == "unsuppressed"
    assert "T/2~T/9" in linked(parted)
    assert (again.ids, observed(again)) == (first.ids, observed(first))


def test_a_numbered_contact_is_found_through_their_index_clients_other_id():
    register = "Index ID,Contact number,Contact HIV status\n{},1,{}"
    first = {"r.csv": register.format("A1", "negative"), "p.csv": "id,other_id\nA1,B7"}
    network = read(first, columns={"Contact number": "contact_number"}, living_with_hiv=["r.csv"])

    updated = read({"r.csv": register.format("B7", "positive")}, network)

    assert statuses(updated) == {"A1": "unsuppressed", "A1 contact 1": "unsuppressed"}


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ({"same_people": [["C-2"]]}, "at least 2"),
        (
            {"same_people": [["C-2", "C-5"]], "different_people": [["C-5", "C-2"]]},
            "both one person",
        ),
    ],
)
def test_a_decision_that_cannot_be_meant_is_refused(mapping, cause):
    with pytest.raises(ValueError, match=cause):
        read(FILES, **mapping, **IN_CARE)


def test_a_decision_about_an_id_that_nobody_has_waits_for_it():
    network = read(FILES, same_people=[["C-2", "T/8"]], **IN_CARE)
    updated = read({"lab.csv": "id,viral load\nT/8,9000"}, network)

    assert warned(network, "same_people", "1 id that nobody has")
    assert (updated.shown_id("C-2"), updated.changes.newly_positive) == ("T/8", 1)


@pytest.mark.parametrize("remark", ["Referred", "refused ART", "Referred 2026"])
def test_a_remark_joins_nobody_even_if_each_quarter_has_it_once(remark):
    header = REGISTER.splitlines()[0]
    network = read(FILES | {"register.csv": f"{REGISTER}T/1,C-6,positive,{remark}"}, **IN_CARE)

    later = {"r.csv": f"{header}\nT/2,C-7,positive,{remark}\nT/2,C-8,positive,T/8"}

    assert {"C-6", "C-7", "T/8"} <= set(read(later, network).ids)


def test_contacts_are_numbered_across_the_spellings_of_their_index_client():
    files = {"r.csv": "Index ID,Contact HIV status\nT/101,positive\nt-101,negative"}

    network = read(files, loose_ids=True, living_with_hiv=["r.csv"])

    assert (network.summary.people, network.summary.negative) == (3, 1)


def test_a_contacts_own_index_client_is_no_second_id_in_another_spelling_or_a_later_file():
    misspelt = FILES | {"register.csv": REGISTER.replace("C-2,negative,", "C-2,negative,t-1")}
    later = {"u.csv": "id,other_id\nC-2,T/1"}

    for network in (read(misspelt, loose_ids=True, **IN_CARE), read(later, read(FILES, **IN_CARE))):
        assert "C-2~T/1" in linked(network)


def test_two_patients_numbers_for_one_contact_are_asked_about_unless_one_is_a_correction():
    network = read(FILES, **IN_CARE)
    later = {"r.csv": f"{REGISTER.splitlines()[0]}\nT/1,C-1,positive,T/3"}

    with pytest.raises(InputError, match=r'different patients: "T/3" and "T/9"'):
        read(later, network)
    corrected = read(later, network, correction=True)

    assert (corrected.shown_id("C-1"), corrected.shown_id("C-3")) == ("T/3", "T/9")
    assert read(later, network, different_people=[["C-1", "T/3"]]).ids == network.ids


@pytest.mark.parametrize("header", ["Unique ART ID", "Contact UAN"])
def test_a_number_that_only_some_contacts_have_is_their_second_id(header):
    files = FILES | {"register.csv": REGISTER.replace("Contact ART no", header)}

    assert ids_by_person(read(files, **IN_CARE)) == ids_by_person(read(FILES, **IN_CARE))


@pytest.mark.parametrize("header", ["NID", "Contact hospital no", "No. de expediente TAR"])
def test_another_column_that_holds_patients_ids_is_asked_about(header):
    files = FILES | {"register.csv": REGISTER.replace("Contact ART no", header)}

    with pytest.raises(InputError, match="target_other_id"):
        read(files, **IN_CARE)


def test_joined_index_clients_each_keep_their_own_numbering():
    rows = "Index ID,Contact number,Contact HIV status\nA1,1,negative\nA1,2,negative\nB7,1,negative"
    first = read({"r.csv": rows}, living_with_hiv=["r.csv"], same_people=[["A1", "B7"]])

    assert read({"r.csv": f"{rows}\nB7,2,positive"}, first).changes.new_people == 1


def test_lists_show_the_spelling_that_other_ids_have():
    files = FILES | {"lab.csv": "id,viral load\nT-1,5000"}

    assert "T/1" in read(files, loose_ids=True, **IN_CARE).ids


def test_a_label_may_give_someone_who_is_held_a_new_id():
    update = {"u.csv": "id,status,name\nC-2,negative,Z9"}

    assert "T/1~Z9" in linked(read(update, read(FILES, **IN_CARE), columns={"name": "label"}))
