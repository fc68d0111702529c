"""Seeded properties of reading and exporting."""

import json
import random

import networkx as nx
import pytest

import castplan
from castplan.errors import InputError
from castplan.intake.export import as_csv_zip, as_graphml
from castplan.store.blobs import decode_network, encode_network
from castplan.text.csv_output import csv_bytes
from tests.intake.formats.test_tables import TABLES, ods, xls, xlsx, zipped
from tests.intake.layouts.test_layouts import ICPSR, bundle, graph, observation
from tests.support.shortcuts import contents, read

AWKWARD = [
    "NA",
    "007",
    "7",
    "7.0",
    "=1+1",
    "'=x",
    "-3",
    "<b>x</b>",
    "a,b",
    'say "x"',
    "é",
    "# 1",
    "#2",
    "@a",
    "id",
    "a;b",
]


def random_tables(seed):
    rng = random.Random(seed)
    ids = rng.sample(AWKWARD, 8)
    people = [["id", "status", "site", "attribute:result", "attribute:phone"]]
    for person in ids:
        status = rng.choice(["unsuppressed", "suppressed", "negative", "unknown"])
        people.append([person, status, *(rng.choice(["", *AWKWARD]) for _ in range(3))])
    contacts = [["source", "target", "probability", "reverse_probability", "type"]]
    for _ in range(14):
        probabilities = (rng.choice(["", "0", "1", str(rng.random())]) for _ in range(2))
        contacts.append([*rng.sample(ids, 2), *probabilities, rng.choice(["", "sexual", "=kind"])])
    return people, contacts


def network_of(people, contacts, **mapping):
    return read({"people.csv": csv_bytes(people), "contacts.csv": csv_bytes(contacts)}, **mapping)


@pytest.mark.parametrize("seed", range(60))
def test_a_network_reads_back_the_same_from_each_export_and_from_storage(seed):
    network = network_of(*random_tables(seed), directed=seed % 3 == 0)

    assert contents(read({"export": as_csv_zip(network)})) == contents(network)
    assert contents(read({"export": as_graphml(network)})) == contents(network)
    assert contents(decode_network(encode_network(network))) == contents(network)
    assert nx.Graph(nx.parse_graphml(as_graphml(network))).size() == network.summary.contacts


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_rows_changes_nothing(seed):
    tables = random_tables(seed)
    shuffled = [[rows[0], *random.Random(seed).sample(rows[1:], len(rows) - 1)] for rows in tables]

    one, other = network_of(*tables), network_of(*shuffled)

    assert (contents(one), one.warnings) == (contents(other), other.warnings)
    if seed < 5:
        assert castplan.plan(one, 2, samples=70) == castplan.plan(other, 2, samples=70)


def originals():
    people, contacts = map(csv_bytes, random_tables(0))
    patient = {"resourceType": "Patient", "id": "a"}
    related = {"resourceType": "RelatedPerson", "id": "r", "patient": {"reference": "Patient/a"}}
    loads = [
        observation("Patient/a", "20447-9", f"202{n}-01-01", valueQuantity={"value": 5e3})
        for n in (1, 2)
    ]
    return {
        "csv": {"p": people, "c": contacts},
        "zip": {"z": zipped({"p.csv": people, "c.csv": contacts})},
        **{save.__name__: {"book": save(TABLES)} for save in (xlsx, xls, ods)},
        "graphml": {"g": "\n".join(nx.generate_graphml(graph(nx.DiGraph)))},
        "gexf": {"g": "\n".join(nx.generate_gexf(graph(nx.Graph)))},
        "json": {"g": json.dumps(nx.node_link_data(graph(nx.Graph)))},
        "fhir": bundle(patient, related, *loads),
        "icpsr": ICPSR,
        "rdsat": {"s": "RDS\n3 2 -9 hiv\n1 5 -9 11 12 pos\n2 5 11 21 12 neg\n3 5 21 -9 -9 neg\n"},
        "survey": {
            "s": "id,recruiter,hiv,vl,date\n1,seed,1,<20,1/2/2026\n2,1,0,,\n1,,1,5e4,13/2/2026\n"
        },
        "register": {
            "r": "index_id,index_status,contact_id,contact_status,type,acts,condom_use\n"
            "a,pos,b,neg,anal,5,50%\n"
        },
    }


@pytest.mark.parametrize("kind", originals())
def test_a_damaged_file_ends_in_a_network_or_a_refusal(kind):
    files = {name: c.encode() if isinstance(c, str) else c for name, c in originals()[kind].items()}
    rng, refused = random.Random(kind), 0
    splinters = [
        b"",
        b",",
        b"\n",
        b'"',
        b"\0",
        b"\xff",
        b"-",
        b"9" * 30,
        b"[]",
        b"{}",
        b"null",
        b"\t",
        b"<",
        b"e999",
    ]
    assert read(files).summary.people
    for _ in range(250):
        name = rng.choice(list(files))
        content = bytearray(files[name])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 5, 40])] = rng.choice(
                [*splinters, rng.randbytes(1)]
            )
        try:
            encode_network(read(files | {name: bytes(content)}))
        except InputError:
            refused += 1
    assert refused
