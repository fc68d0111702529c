"""No column that may matter is passed over in silence, and a tidy one raises nothing."""

import random
import string
from itertools import pairwise

import pytest

from castplan.errors import InputError
from castplan.intake.export import as_csv_zip
from castplan.network.kinds import is_family_tie
from castplan.text.csv_output import csv_bytes
from tests.intake.reading import attributes, linked
from tests.support.shortcuts import arcs, contents, observed, read, statuses, warned


def with_column(header, cells, **mapping):
    rows = [[f"P01{n}", "neg" if n % 2 else "pos", cell] for n, cell in enumerate(cells)]
    people = csv_bytes([["id", "hiv", header], *rows])
    return read({"p": people, "c": "from,to\nP010,P011"}, **mapping)


def random_tables(rng):
    ids = [f"P{n:03}" for n in rng.sample(range(1000), rng.randint(6, 30))]
    status = {person: ("positive", "negative")[n % 2] for n, person in enumerate(ids)}
    if rng.random() < 0.5:
        rows = [[a, status[a], b, status[b]] for a, b in zip(ids[::2], ids[1::2], strict=False)]
        return ids, {"r": [["Index ID", "Index status", "Contact ID", "Contact status"], *rows]}
    contacts = [["source", "target"], *pairwise(ids)]
    return ids, {"p": [["id", "status"], *map(list, status.items())], "c": contacts}


def random_cells(rng, kind, rows, ids):
    def load(row):
        words = ["TND", "<50", "LDL"] if kind == "loads" else [str(rng.randint(20, 900))]
        return rng.choice([*words, str(rng.randint(11_000, 900_000))]) if "positive" in row else ""

    if kind == "results":
        words = rng.choice([("pos", "neg"), ("Reactive", "Non-reactive"), ("positif", "négatif")])
        return [rng.choice(words) for _ in rows]
    if kind == "ids":
        return ["; ".join(rng.sample(ids, rng.randint(1, 2))) for _ in rows]
    return ["254000", *map(load, rows[1:])]


@pytest.mark.parametrize("kind", ["results", "loads", "bare loads", "ids"])
@pytest.mark.parametrize("seed", range(40))
def test_a_column_under_an_unknown_header_never_leaves_the_network_unchanged_in_silence(seed, kind):
    rng = random.Random(seed)
    ids, tables = random_tables(rng)
    before = read({name: csv_bytes(rows) for name, rows in tables.items()})
    header = "".join(rng.choices(string.ascii_lowercase, k=rng.randint(5, 12)))
    table, place = next(iter(tables.values())), rng.randint(1, 4)
    for row, cell in zip(table, [header, *random_cells(rng, kind, table[1:], ids)], strict=True):
        row.insert(place, cell)

    try:
        after = read({name: csv_bytes(rows) for name, rows in tables.items()})
    except InputError as question:
        said, has_changed = str(question), False
    else:
        said = str([warning for warning in after.warnings if "Not read as" in warning])
        has_changed = (observed(after), arcs(after)) != (observed(before), arcs(before))

    assert has_changed or header in said


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("age group", ["<20", "20-24", "25-29", ">50"]),
        ("cost", ["50", "12000", "300", "45000"]),
        ("monthly income", ["500", "120000", "3000", "45000"]),
        ("marital status", ["married", "single", "widowed", "single"]),
        ("Outcome", ["linked", "referred", "linked", "phoned"]),
        ("cause of death", ["", "", "", "TB"]),
        ("partners", ["1", "4", "2", "0"]),
        ("PrEP offered", ["no", "yes", "no", "yes"]),
        ("ever tested for HIV", ["yes", "yes", "no", "yes"]),
        ("household", ["H101", "H101", "H102", "H102"]),
        ("appointment", ["kept", "cancelled", "kept", "missed"]),
        ("CD4", ["120", "", "1450", ""]),
        ("year", ["2019", "2020", "2021", "2022"]),
    ],
)
def test_an_ordinary_attribute_needs_no_question_and_no_warning(header, cells):
    network = with_column(header, cells)

    assert attributes(network) == {header: cells}
    assert network.warnings == with_column("site", list("NSEW")).warnings


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("remarks", ["", "wife of P010", "", "moved"]),
        ("linked", ["p013", "", "", ""]),
        ("knows", ["P011; P012", "", "P013", ""]),
        ("file", ["ART-4018", "ART-4019", "ART-5120", "ART-77123"]),
        ("Clinic number", ["4018", "4019", "5120", "77123"]),
    ],
)
def test_a_column_that_names_people_is_dropped_unless_it_is_asked_for(header, cells):
    network, kept = (with_column(header, cells, columns=c) for c in ({}, {header: "attribute"}))

    assert not network.attributes
    assert warned(network, header, "identify")
    assert contents(read({"export": as_csv_zip(kept)})) == contents(kept)
    assert attributes(kept) == {header: cells}


def test_a_column_of_partners_is_more_contacts():
    cells = ["P012; P013", "", "", ""]

    for network in (
        with_column("partners", cells),
        with_column("knows", cells, columns={"knows": "target"}),
    ):
        assert linked(network) == ["P010~P011", "P010~P012", "P010~P013"]


def test_a_kind_of_contact_names_nobody():
    files = {"p": "id,hiv\nP01,pos\nP02,neg", "c": "from,to,type\nP01,P02,child of P01"}

    network = read(files)

    assert list(network.contacts.kind.values) == ["child of someone"]
    assert "p01" not in str(network.warnings).lower()


@pytest.mark.parametrize(
    ("meaning", "status"),
    [("suppressed", "suppressed"), ("<40", "suppressed"), ("unknown", "unsuppressed")],
)
def test_an_unreadable_load_can_be_mapped(meaning, status):
    network = with_column("vl", ["Low", "", "", ""], viral_loads={"low": meaning})

    assert statuses(network)["P010"] == status
    with pytest.raises(InputError, match="viral_loads"):
        with_column("vl", ["Low", "", "", ""], viral_loads={"low": "fine"})


def test_a_load_that_looks_like_a_code_can_be_confirmed_and_then_survives_an_export():
    network = with_column("vl", ["99999", "", "", ""], viral_loads={"99999": "99999"})

    assert observed(read({"export": as_csv_zip(network)})) == observed(network)


def test_family_ties():
    family = "Mother of index|mère du cas|Enfant biologique|hijos|non-sexual: sister|Grandchild"
    others = "Father of her child|père de son enfant|Spouse|co-parent|sexual|brother, shared needle"

    assert all(map(is_family_tie, family.split("|")))
    assert not any(map(is_family_tie, others.split("|")))


def test_partners_need_not_be_listed_to_be_read_as_contacts():
    network = with_column("partners", ["CT-1, CT-2", "Anonymous", "", ""])

    assert linked(network) == ["CT-1~P010", "CT-2~P010", "P010~P011"]
