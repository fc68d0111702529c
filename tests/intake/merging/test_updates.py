"""Changes to ids, contacts and attributes."""

import json
import random

import pytest

from castplan.errors import InputError
from castplan.intake.export import as_csv_zip, as_graphml
from castplan.text.csv_output import csv_bytes
from tests.support.shortcuts import arcs, contents, observed, read, statuses, warned

PAIR = "id,status\nab1,unsuppressed\nb,negative"


def ways(network):
    return {f"{a}>{b} {kind}".strip(): p for (a, b, kind), p in arcs(network).items()}


def changed(contacts, changes, **mapping):
    return read({"c": changes}, read({"p": PAIR, "c": contacts}, **mapping))


@pytest.mark.parametrize(
    ("held", "change", "expected"),
    [
        ("0.6,,sexual", "ab1,b,0.3,", (0.3, 0.3)),
        ("0.6,0.1,sexual", "ab1,b,0.3,", (0.3, 0.1)),
        ("0.6,0.1,sexual", "b,ab1,0.3,sexual", (0.6, 0.3)),
        ("0.6,0.1,sexual", "ab1,b,0,", (0, 0)),
        ("0.6,0.1,sexual", "ab1,b,,", (0.6, 0.1)),
        ("0.6,,", "ab1,b,,sexual", (0.6, 0.6)),
    ],
)
def test_what_a_change_to_a_contact_leaves_out_stands(held, change, expected):
    network = changed(
        f"source,target,probability,reverse_probability,type\nab1,b,{held}",
        f"source,target,probability,type\n{change}",
    )

    assert ways(network) == {"ab1>b sexual": expected[0], "b>ab1 sexual": expected[1]}


def test_a_change_that_names_no_kind_is_refused_if_the_pair_has_several():
    held = "source,target,probability,type\nab1,b,0.6,sexual\nab1,b,0.2,needle"

    with pytest.raises(InputError, match='several: "needle" and "sexual"'):
        changed(held, "source,target,probability\nb,ab1,0.3")
    assert len(changed(held, "source,target\nb,ab1").contacts) == 2
    assert len(changed(held, "source,target,type\nb,ab1,anal").contacts) == 3


def test_acts_and_condom_use_each_change_without_the_other():
    held = "source,target,type,acts,condom_use\nab1,b,receptive anal,50,never"

    with_condoms = changed(held, "source,target,condom_use\nab1,b,always")
    fewer = read({"c": "source,target,acts\nab1,b,10"}, with_condoms)

    to_b = [ways(network)["ab1>b receptive anal"] for network in (with_condoms, fewer)]
    assert to_b == pytest.approx([1 - (1 - 0.0138 * 0.2) ** acts for acts in (50, 10)])


def test_new_acts_take_the_place_of_a_probability_that_was_held():
    network = changed("from,to,probability,type\nab1,b,0.9,needle", "from,to,acts\nb,ab1,1")

    assert list(ways(network).values()) == pytest.approx([0.0063, 0.0063])


def test_a_contact_can_end_and_begin_again():
    ended = changed("source,target,probability\nab1,b,1", "source,target,ended\nb,ab1,2024-05-01")
    listed_again = read({"c": "source,target\nab1,b"}, ended)
    resumed = read({"c": "source,target,ended\nab1,b,no"}, ended)

    assert [n.contacts.has_ended.tolist() for n in (ended, listed_again, resumed)] == [
        [1],
        [1],
        [0],
    ]


@pytest.mark.parametrize("seed", range(20))
def test_an_export_carries_acts_condom_use_and_the_risks_that_were_chosen(seed):
    rng, rows = random.Random(seed), []
    for _ in range(12):
        choices = ["", "", "0.3"], ["", "", "0"], ["receptive anal", "vaginal", "odd"]
        choices += ["", "7", "0.1250", "1500"], ["", "always", "25%"], ["", "yes", "no"]
        rows.append([*rng.sample(["ab1", "b", "c"], 2), *map(rng.choice, choices)])
    headers = ["source", "target", "probability", "reverse_probability", "type", "acts"]
    table = csv_bytes([[*headers, "condom_use", "ended"], *rows])
    mapping = {"acts": {"odd": "needle"}, "risks": {"needle": 99}, "directed": seed % 3 == 0}
    network = read({"p": PAIR, "c": table}, **mapping)

    for export in (as_csv_zip, as_graphml):
        again = read({"export": export(network)})
        assert (observed(again), contents(again)) == (observed(network), contents(network))


@pytest.mark.parametrize("replaces_all", [False, True])
@pytest.mark.parametrize(("stored", "sent"), [("ab1", "AB1"), ("AB1", "ab1"), ("7.0", "7")])
def test_the_stored_spelling_of_an_id_wins(stored, sent, replaces_all):
    def files(person, status):
        return {"p": f"id,status\n{person},{status}\nb,negative", "c": f"from,to\n{person},b"}

    held = read(files(stored, "unsuppressed"))

    network = read(files(sent, "suppressed"), held, replaces_all, ignore_id_case=True)

    assert statuses(network) == {stored: "suppressed", "b": "negative"}
    assert (network.changes.became_suppressed, network.changes.new_people) == (1, 0)


def test_two_stored_people_never_become_one():
    held = read({"p": "id,status\nab1,pos\nAB1,neg", "c": "from,to\nab1,AB1"})

    exact = read({"lab": "id,vl\nab1,<20"}, held, ignore_id_case=True)

    assert statuses(exact) == {"AB1": "negative", "ab1": "suppressed"}
    with pytest.raises(InputError, match='"Ab1" could be any of'):
        read({"lab": "id,vl\nAb1,<20"}, held, ignore_id_case=True)


def test_results_for_unknown_ids_can_be_held_back_while_new_contacts_are_added():
    held = read({"p": PAIR, "c": "from,to\nab1,b"})
    files = {"lab": "id,vl\nab1,<20\nabl,9000\nnew,9000", "c": "from,to\nnew,b"}

    added, careful = read(files, held), read(files, held, new_people="hold_back")

    assert (added.ids, added.changes.new_people) == (["ab1", "abl", "b", "new"], 2)
    assert (careful.ids, careful.changes.held_back) == (["ab1", "b", "new"], 1)
    assert "abl" not in str(careful.warnings)


def test_files_with_no_id_in_common_are_pointed_out_or_asked_about():
    held, files = read({"p": PAIR, "c": "from,to\nab1,b"}), {"lab": "id,vl\nL1,9000"}

    assert warned(read(files, held), "No id in these files")
    with pytest.raises(InputError, match="new_people"):
        read(files, held, new_people="hold_back")


def test_the_choices_that_shaped_a_network_apply_to_its_updates():
    mapping = {"statuses": {"1": "negative", "2": "positive"}, "columns": {"Folio": "id"}}
    held = read({"p": "Folio,hiv,Site\na,2,N\nb,1,S", "c": "from,to\na,b"}, **mapping)

    network = read({"p": "Folio,hiv,site\nb,2,\nc,1,W"}, held)

    assert list(statuses(network).values()) == ["unsuppressed", "unsuppressed", "negative"]
    assert contents(network)[2] == {"Site": ["N", "S", "W"]}
    assert not warned(read({"j": json.dumps({"people": [{"id": "a"}]})}, network), "mapping names")
