"""Registers, referral surveys, graph files, FHIR and the ICPSR study. All the data is invented."""

import json

import networkx as nx
import pytest

import castplan
from castplan.errors import InputError
from tests.support.shortcuts import arcs, contents, read, statuses, warned

CHAIN = {"1": "unsuppressed", "2": "negative", "3": "negative"}


def pairs(network):
    return sorted(f"{a}-{b}" for a, b, _ in arcs(network) if a < b)


def test_a_register_gives_both_people_their_statuses_loads_and_attributes():
    register = "Index ID,Index HIV status,Index VL,Index sex,"
    register += """Contact ID,Contact name,Contact sex,Contact result
        a,positive,<20,F,b,Invented,M,not tested
        ,,,,c,Invented,F,positive
        d,positive,9000,M,b,Invented,M,negative
        e,positive,9000,M,NA,,,"""

    network = read({"r": register}, fill_down=True)

    assert list(statuses(network).values()) == ["suppressed", "negative", *["unsuppressed"] * 3]
    assert pairs(network) == ["a-b", "a-c", "b-d"]
    assert contents(network)[2] == {"sex": ["F", "M", "F", "M", "M"]}


def test_a_register_without_the_index_clients_status_asks_for_it():
    files = {"r": "index_id,contact_id,contact_status\na,b,negative"}

    with pytest.raises(InputError, match="assume_status"):
        read(files)
    assert statuses(read(files, assume_status="positive")) == {"a": "unsuppressed", "b": "negative"}


@pytest.mark.parametrize("seed", ["seed", "Seed", "0", "-1", "NA", "", "0.0"])
def test_a_recruiter_table_knows_its_seeds(seed):
    network = read({"s": f"id,recruiter.id,hiv\n1,{seed},1\n2,1.0,0\n3,2,0"})

    assert (statuses(network), pairs(network)) == (CHAIN, ["1-2", "2-3"])
    assert warned(network, "recruitment", "not proof")


def test_coupons_and_rdsat_give_the_same_contacts_and_warn_of_one_issued_twice():
    table = "id,own.coupon,coupon.1,coupon.2,hiv\n1,NA,11,12,pos\n2,11.0,21,12,neg\n3,21,,,neg"
    rdsat = "RDS\n3 2 -9 hiv\n1 5 -9 11 12 pos\n2 5 11 21 12 neg\n3 5 21 -9 -9 neg\n"

    for network in (read({"s": table}), read({"s": rdsat})):
        assert (statuses(network), pairs(network)) == (CHAIN, ["1-2", "2-3"])
        assert warned(network, "twice", "1 coupon")


def test_an_rdsat_row_of_the_wrong_length_is_refused():
    with pytest.raises(InputError, match="line 4: 4 values"):
        read({"s": "RDS\n2 1 0 hiv\n1 5 0 11 pos\n2 5 11 neg\n"})


def graph(kind):
    made = kind()
    made.add_nodes_from(
        [("1", {"hiv": True, "age": 30}), ("2", {"hiv": False}), ("3", {"hiv": False})]
    )
    made.add_edges_from([("1", "2", {"probability": 0.5}), ("2", "3", {"probability": 0.25})])
    return made


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize(
    "write",
    [
        lambda g: "\n".join(nx.generate_graphml(g)),
        lambda g: "\n".join(nx.generate_gexf(g)),
        lambda g: json.dumps(nx.node_link_data(g)),
        lambda g: json.dumps(nx.node_link_data(g, edges="links")),
    ],
)
def test_graph_files_written_by_networkx_keep_their_attributes_and_direction(kind, write):
    network = read({"g": write(graph(kind))})

    assert contents(network) == contents(castplan.from_networkx(graph(kind)))
    assert statuses(network) == CHAIN
    assert (arcs(network)["1", "2", ""], arcs(network)["2", "1", ""]) == (
        0.5,
        0 if kind is nx.DiGraph else 0.5,
    )


def test_a_large_graphml_file_loses_no_node_or_edge():
    made = nx.gnm_random_graph(3_000, 5_000, seed=0)
    nx.set_node_attributes(made, "negative", "status")

    summary = read({"g": "\n".join(nx.generate_graphml(made))}).summary

    assert (summary.negative, summary.contacts) == (3_000, 5_000)


def test_graphml_defaults_apply_and_a_name_can_be_made_the_id():
    text = """<graphml><key id="s" for="node" attr.name="hiv"><default>0</default></key>
        <key id="n" for="node" attr.name="name"/><graph edgedefault="undirected">
        <node id="n0"><data key="s">1</data><data key="n">B</data></node>
        <node id="n1"><data key="n">A</data></node>
        <edge source="n0" target="n1"/></graph></graphml>"""

    assert statuses(read({"g": text})) == {"n0": "unsuppressed", "n1": "negative"}
    assert statuses(read({"g": text}, columns={"name": "label"})) == {
        "A": "negative",
        "B": "unsuppressed",
    }


def test_microbetrace_lists_keep_distance_out_of_probabilities():
    nodes = [
        {"_id": "a", "index": 0, "hiv": "pos", "seq": "ACGT"},
        {"_id": "b", "index": 1, "hiv": "neg"},
    ]
    links = [{"source": "a", "target": "b", "distance": 0.004, "origin": ["Genetic Distance"]}]
    as_json = {"s": json.dumps({"data": {"nodes": nodes, "links": links}})}
    as_csv = {
        "n": "index,_id,hiv\n0,a,pos\n1,b,neg",
        "l": "index,source,target,distance\n0,a,b,0.004",
    }

    for files in (as_json, as_csv):
        assert arcs(read(files)) == {("a", "b", "genetic"): None, ("b", "a", "genetic"): None}


def observation(subject, code, date, status="final", system="http://loinc.org", **value):
    fields = {"subject": {"reference": subject}, "effectiveDateTime": date, "status": status}
    return {
        "resourceType": "Observation",
        "code": {"coding": [{"system": system, "code": code}]},
        **fields,
        **value,
    }


def bundle(*resources):
    entries = [{"fullUrl": r.pop("url", None), "resource": r} for r in resources]
    return {"b": json.dumps({"resourceType": "Bundle", "entry": entries})}


def test_a_fhir_bundle():
    who = "http://smart.who.int/hiv/CodeSystem/HIVConcepts"

    def answer(code):
        return {"system": who, "valueCodeableConcept": {"coding": [{"system": who, "code": code}]}}

    files = bundle(
        {
            "resourceType": "Patient",
            "id": "a",
            "name": [{"family": "Invented"}],
            "birthDate": "1980-01-01",
        },
        {
            "resourceType": "Patient",
            "id": "b",
            "url": "urn:uuid:b1",
            "link": [{"other": {"reference": "RelatedPerson/r1"}}],
        },
        {"resourceType": "Patient", "id": "c", "link": [{"other": {"reference": "urn:uuid:r3"}}]},
        {"resourceType": "RelatedPerson", "id": "r1", "patient": {"reference": "Patient/a"}},
        {
            "resourceType": "RelatedPerson",
            "id": "r2",
            "patient": {"reference": "https://example.org/fhir/Patient/a"},
        },
        {
            "resourceType": "RelatedPerson",
            "url": "urn:uuid:r3",
            "patient": {"reference": "urn:uuid:b1"},
        },
        observation("Patient/a", "HIV.B.DE115", "2024-01-01", **answer("HIV.B.DE117")),
        observation("Patient/a", "HIV.B.DE115", "2025-01-01", **answer("HIV.B.DE116")),
        observation(
            "Patient/a", "20447-9", "2025-02-01T10:00:00+02:00", valueQuantity={"value": 20}
        ),
        observation("Patient/a", "29541-0", "2025-02-01T09:00:00Z", valueQuantity={"value": 4.2}),
        observation(
            "Patient/a", "20447-9", "2026-01-01", "preliminary", valueQuantity={"value": 20}
        ),
        observation("urn:uuid:b1", "55277-8", "2025", valueCodeableConcept={"text": "Negative"}),
        observation("Patient/c", "55277-8", "2025", valueString="positive"),
        observation(
            "Patient/c", "25836-8", "2025", valueQuantity={"value": 1000, "comparator": "<"}
        ),
        observation("Patient/gone", "55277-8", "2025", valueString="positive"),
    )

    network = read(files)

    assert statuses(network) == {
        "a": "unsuppressed",
        "b": "negative",
        "c": "suppressed",
        "r2": "unknown",
    }
    assert pairs(network) == ["a-b", "a-r2", "b-c"]
    assert warned(network, "not in the Bundle")
    assert not network.attributes


ICPSR = {
    "22140-0001-Data.tsv": "RID\tSTUDYNUM\tSEX\tSTREETS\n1\t1\t0\t1\n2\t1\t1\t-9\n9\t1\t1\t0\n",
    "22140-0002-Data.tsv": "STUDYNUM\tID1\tID2\tTIETYPE\tHIV1\tHIV2\tSYPH1\tSYPH2\n"
    "1\t1\t2\t3\t0\t0\t0\t1\n1\t1\t3\t1\t1\t1\t0\t0\n"
    "1\t2\t4\t3\t0\t-9\t1\t0\n2\t1\t2\t3\t0\t0\t \t0\n",
    "22140-0003-Data.tsv": "hiv2\thiv1\tid2\tid1\ttietype\tstudynum\tsyph1\tsyph2\n"
    "1\t0\t1\t5\t3\t1\t-8\t0\n",
}


def test_the_icpsr_files_by_disease():
    hiv, syphilis = read(ICPSR), read(ICPSR, disease="syphilis")

    assert pairs(hiv) == ["1-1-1-2", "1-1-1-5", "2-1-2-2"]
    assert [person for person, status in statuses(hiv).items() if status != "negative"] == ["1-1"]
    assert contents(hiv)[2] == {"SEX": ["0", "1", "", "", ""], "STREETS": ["1", "", "", "", ""]}
    assert statuses(syphilis) == {"1-1": "negative", "1-2": "unsuppressed", "1-4": "negative"}
    with pytest.raises(InputError, match="HBV1"):
        read(ICPSR, disease="hepatitis")


def test_changes_make_a_new_network_in_which_the_rest_stands():
    people = "id,status,site\nb,unsuppressed,N\nc,negative,S\nd,suppressed,N"
    earlier = read({"p": people, "c": "source,target,probability\nb,c,0.5\nc,d,0.1"})
    changes = {
        "people": [
            {"id": "b", "viral_load": "TND"},
            {"id": "a", "status": "positive"},
            {"id": "d", "status": "positive", "site": "S"},
        ],
        "contacts": [
            {"source": "c", "target": "a", "probability": 0.3},
            {"source": "c", "target": "b", "probability": 0.9},
            {"source": "c", "target": "d"},
        ],
    }

    found, links, attributes = contents(read({"j": json.dumps(changes)}, earlier))

    assert found == {"a": "unsuppressed", "b": "suppressed", "c": "negative", "d": "suppressed"}
    assert {key[:2]: p for key, p in links.items() if key[0] == "c"} == {
        ("c", "a"): 0.3,
        ("c", "b"): 0.9,
        ("c", "d"): 0.1,
    }
    assert attributes == {"site": ["", "N", "S", "S"]}
    assert statuses(read({"lab": "id,vl\nd,50000"}, earlier))["d"] == "unsuppressed"
