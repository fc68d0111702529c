"""Graph files, matrices, MicrobeTrace and HIV-TRACE."""

import json

import networkx as nx
import pytest

from castplan.errors import InputError
from tests.intake.formats.invented import (
    GEXF,
    GML,
    HIVTRACE,
    MICROBETRACE,
    PAJEK,
    kinds,
    pairs,
    workbook,
)
from tests.intake.formats.test_tables import as_text, zipped
from tests.support.shortcuts import arcs, read, statuses, warned

PEOPLE = {"people.csv": "id,status\na,positive\nb,negative\nc,negative"}


def random_graph(seed, name):
    graph = nx.relabel_nodes(nx.gnm_random_graph(12, 20, seed=seed), name)
    nx.set_node_attributes(graph, "negative", "status")
    return graph


def edges_of(graph):
    return sorted("-".join(sorted(map(str, edge))) for edge in graph.edges)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("write", [nx.generate_gml, nx.generate_pajek])
def test_gml_and_pajek_read_as_networkx_wrote_them(write, seed):
    graph = random_graph(seed, "P-{}".format)

    network = read({"g": "\n".join(write(graph))})

    assert (sorted(pairs(network)), network.summary.negative) == (edges_of(graph), 12)


def test_gml_may_hold_two_kinds_of_contact_for_one_pair():
    assert kinds(read({"g": GML})) == [("G-1", "G-2", "needle"), ("G-1", "G-2", "sexual")]


def test_pajek_keeps_namesakes_apart_and_gives_each_section_its_direction():
    network = read({"g": PAJEK})

    assert statuses(network) == {
        "1": "unsuppressed",
        "2": "negative",
        "3": "unknown",
        "4": "unknown",
    }
    assert arcs(network) == {
        ("1", "2", "sexual"): 0.5,
        ("2", "1", "sexual"): 0.5,
        ("2", "3", ""): None,
        ("3", "2", ""): 0,
    }


def igraph(*names):
    nodes = (
        f'<node id="n{n}"><data key="v_name">{name}</data></node>' for n, name in enumerate(names)
    )
    return (
        '<graphml><key id="v_name" for="node" attr.name="name"/><graph edgedefault="undirected">'
        f'{"".join(nodes)}<edge source="n0" target="n1"/></graph></graphml>'
    )


def test_igraphs_names_are_the_ids_if_they_are_codes_or_are_listed_elsewhere():
    assert pairs(read({"g": igraph("X-2", "X-1")}, assume_status="negative")) == ["X-1-X-2"]
    assert pairs(read({"g": igraph("c", "a", "b")} | PEOPLE)) == ["a-c"]
    assert pairs(read({"g": igraph("Ann", "Bob")}, assume_status="negative")) == ["n0-n1"]


def test_made_up_ids_in_two_files_are_different_people():
    network = read({"g": igraph("Ann", "Bob"), "h": igraph("Cy", "Di")}, assume_status="negative")

    assert pairs(network) == ["g/n0-g/n1", "h/n0-h/n1"]


def test_gephis_type_is_a_direction_and_its_labels_are_dropped():
    files = {
        "nodes.csv": "Id,Label,hiv\na,Ann,pos\nb,Bob,neg\nc,Cy,neg",
        "edges.csv": "Source,Target,Type,Id,Weight\na,b,Undirected,0,1\nb,c,Directed,1,1",
    }

    network = read(files)

    assert arcs(network) == {
        ("a", "b", ""): None,
        ("b", "a", ""): None,
        ("b", "c", ""): None,
        ("c", "b", ""): 0,
    }
    assert not network.attributes
    assert arcs(read(files, directed=False))["c", "b", ""] is None


def test_a_dynamic_gexf_is_read_as_it_last_stood():
    network = read({"g": GEXF})

    assert statuses(network) == {"a": "suppressed", "b": "negative", "c": "left"}
    assert network.contacts.has_ended.tolist() == [False, True]
    assert network.evidence.load_day[0] > 0


def test_a_gexf_with_numbered_steps_ends_at_its_last_step():
    steps = {"2019-01-01": 1, "2019-06-01": 2, "2020-01-01": 10, "2021-01-01": 4, "2021-02-28": 8}
    text = GEXF.replace("2021-03-01", "9")
    for date, step in steps.items():
        text = text.replace(date, str(step))

    network = read({"g": text})

    assert statuses(network) == {"a": "suppressed", "b": "negative", "c": "negative"}
    assert network.contacts.has_ended.tolist() == [False, True]


def test_two_values_at_one_time_are_refused():
    with pytest.raises(InputError, match="two values"):
        read({"g": GEXF.replace(' start="2019-01-01" end="2021-02-28"', ' start="2021-03-01"')})


MATRIX_FORMS = {
    "empty corner": lambda ids, rows: as_text([["", *ids], *rows]),
    "named corner": lambda ids, rows: as_text([["id", *ids], *rows], ";"),
    "no corner": lambda ids, rows: as_text([ids, *rows], "\t"),
    "titled": lambda ids, rows: as_text([["Who met whom"], [], ["", *ids], *rows]),
    "rows reversed": lambda ids, rows: as_text([["", *ids], *rows[::-1]]),
    "crosses": lambda ids, rows: as_text(
        [["", *ids], *([r[0], *("x" * c for c in r[1:])] for r in rows)]
    ),
    "upper half": lambda ids, rows: as_text(
        [["", *ids], *([r[0], *[""] * n, *r[n + 1 :]] for n, r in enumerate(rows))]
    ),
    "workbook": lambda ids, rows: workbook({"m": as_text([["", *ids], *rows])}),
}


@pytest.mark.parametrize("name", [int, "P{}".format], ids=["numbers", "codes"])
@pytest.mark.parametrize("form", MATRIX_FORMS)
def test_an_adjacency_matrix_gives_networkxs_edges(form, name):
    graph = random_graph(1, name)
    rows = [[a, *(int(graph.has_edge(a, b)) for b in graph)] for a in graph]

    network = read({"m": MATRIX_FORMS[form](list(graph), rows)}, assume_status="negative")

    assert (sorted(pairs(network)), network.summary.people) == (edges_of(graph), 12)


def test_a_matrix_that_can_be_read_two_ways_is_asked_about():
    lopsided = PEOPLE | {"m": ",a,b,c\na,0,1,0\nb,0,0,0\nc,1,0,0"}
    figures = PEOPLE | {"m": ",a,b,c\na,0,0.5,0\nb,0.5,0,0\nc,0,0,0"}

    with pytest.raises(InputError, match="halves differ"):
        read(lopsided)
    with pytest.raises(InputError, match="distances"):
        read(figures)
    assert arcs(read(lopsided, directed=True))["b", "a", ""] == 0
    assert arcs(read(figures, columns={"matrix value": "probability"}))["b", "a", ""] == 0.5


@pytest.mark.parametrize("rows", ["a,0,1,1\nb,1,0,0", "a,0,1,1\nb,1,0,0\nc,1,0,0\nTotal,2,1,1"])
def test_a_matrix_that_is_not_square_is_refused(rows):
    with pytest.raises(InputError, match="matrix"):
        read(PEOPLE | {"m": f",a,b,c\n{rows}"})


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(MICROBETRACE),
        json.dumps({"session": MICROBETRACE, "tabs": []}),
        zipped({"saved.microbetrace": json.dumps(MICROBETRACE)}),
    ],
    ids=["plain", "wrapped", "zipped"],
)
def test_a_microbetrace_session_gives_its_visible_links(content):
    network = read({"saved": content})

    assert kinds(network) == [("m1", "m2", "genetic"), ("m1", "m3", "")]
    assert not network.attributes
    assert warned(network, "hid (1)")


def test_microbetraces_list_of_links_has_hidden_ones_too():
    links = "source,target,distance,visible\na,b,0.01,true\na,c,0.3,false"

    assert pairs(read(PEOPLE | {"links.csv": links})) == ["a-b"]


_ATTRIBUTES = [node["patient_attributes"] for node in HIVTRACE["Nodes"]]
COMPACT = {
    "Settings": {"compact_json": True},
    "Nodes": {"id": ["2", "0", "1"], "patient_attributes": _ATTRIBUTES},
    "Edges": {
        "source": [0, 1],
        "target": [1, 2],
        "removed": {"keys": {"0": True, "1": False}, "values": [1, 0]},
    },
}
OPTIMISED = {
    "Settings": {"compact_json": "optimized", "node_count": 3, "edge_count": 2},
    "Nodes": {
        "id": {"front": True, "lens": 0, "suffixes": ["2", "0", "1"]},
        "patient_attributes": {"hiv": {"rle": True, "len": 1, "values": ["positive"], "runs": [3]}},
    },
    "Edges": {
        "source": {"delta": True, "values": [0, 1]},
        "target": {"delta": True, "values": 1},
        "removed": {"default": False, "exceptions": {"1": True}},
    },
}


@pytest.mark.parametrize("results", [HIVTRACE, {"trace_results": HIVTRACE}, COMPACT, OPTIMISED])
def test_hivtrace_edges_are_positions_and_hold_both_ways(results):
    network = read({"trace.json": json.dumps(results)})

    assert arcs(network) == {("0", "2", "genetic"): None, ("2", "0", "genetic"): None}
    assert network.summary.unsuppressed == 3
    assert warned(network, "removed (1)")
