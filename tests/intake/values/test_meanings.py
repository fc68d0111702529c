"""What cells mean: statuses, viral loads, ids, probabilities and identifying columns."""

import pytest

import castplan
from castplan.errors import InputError
from castplan.store.blobs import decode_network, encode_network
from tests.support.shortcuts import arcs, read, statuses, warned

PAIR = "id,status\na,unsuppressed\nb,negative"


def status_of(header, *rows, **mapping):
    people = "\n".join(
        [f"id;{header}", *(f"a;{row}" for row in rows), "z" + ";" * (1 + header.count(";"))]
    )
    return statuses(read({"p": people, "c": "source,target\na,z"}, **mapping))["a"]


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        (
            "POSITIVE|pos|Réactif|reagente|Positivo|yes|Oui|sí|true|1|1.0|HIV+|not suppressed",
            "unsuppressed",
        ),
        (
            "Neg|non-reactive|Négatif|Não reagente|no reactivo|no|FALSE|0|HIV-|hiv negative",
            "negative",
        ),
        ("|NA|n/a|Not tested|inconnu|desconocido|não testado|indeterminate|-", "unknown"),
        ("Suppressed|supprimé|suprimido", "suppressed"),
    ],
)
def test_status_words(cells, status):
    assert {status_of("status", cell) for cell in cells.split("|")} == {status}


@pytest.mark.parametrize("cell", ["2", "P", "positive?", "pos/neg", "not positive", "-1", "T"])
def test_an_unclear_status_is_never_guessed(cell):
    with pytest.raises(InputError, match=r'row 2, column "status".*"statuses"') as refusal:
        status_of("status", cell)

    assert refusal.value.field == "statuses"
    assert status_of("status", cell, statuses={cell.upper(): "negative"}) == "negative"


def test_beside_a_2_a_1_is_not_taken_for_positive():
    with pytest.raises(InputError, match='"1"'):
        read({"p": "id,hiv\na,1\nb,2", "c": "from,to\na,b"}, statuses={"2": "positive"})


def test_two_columns_that_both_read_as_statuses_are_asked_about():
    with pytest.raises(InputError, match="could each hold the status"):
        status_of("hiv;result", "positive;negative")
    assert status_of("hiv;status", "negative;active") == "negative"


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        (
            "<20|< 40 copies/ml|TND|LDL|Not detected|indétectable|1000|1,000|≤1000|0|850,5|2.9 log",
            "suppressed",
        ),
        (
            "54,000|12 500|2.1E+04|>1000|1001|1.500|1,234,567|2,1e4|3.2 x 10^4|4.5 log10",
            "unsuppressed",
        ),
    ],
)
def test_viral_loads(cells, status):
    assert {status_of("hiv;VL", f"positive;{cell}") for cell in cells.split("|")} == {status}


@pytest.mark.parametrize("cell", ["", "Failed", "<2000", ">200", ">=1000", "-5"])
def test_an_undecidable_load_counts_as_unsuppressed_with_a_warning(cell):
    network = read({"p": f"id;hiv;viral load\na;pos;{cell}\nb;neg;", "c": "from,to\na,b"})

    assert statuses(network)["a"] == "unsuppressed"
    assert warned(network, "1 person", "viral load")


def test_the_threshold_is_a_setting_and_logarithms_are_not_mistaken_for_copies():
    assert status_of("hiv;vl", "pos;500", viral_load_threshold=200) == "unsuppressed"
    assert status_of("hiv;Viral load (log10)", "pos;3") == "suppressed"
    assert status_of("hiv;log_vl", "pos;3,01") == "unsuppressed"
    with pytest.raises(InputError, match="logarithms"):
        status_of("hiv;viral_load", "pos;4.7")


def test_a_load_speaks_for_a_missing_status_but_cannot_contradict_one():
    assert status_of("hiv;vl", ";54000") == "unsuppressed"
    assert status_of("hiv;vl", ";TND") == "unknown"
    assert status_of("hiv;Virally suppressed", "pos;yes") == "suppressed"
    with pytest.raises(InputError, match="conflict"):
        status_of("hiv;vl", "negative;54000")


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("2025-12-01", "2026-01-05"),
        ("02/03/2025", "13/03/2025"),
        ("9 Jan 2026", "1 Feb 2026"),
        ("45000", "45100"),
    ],
)
def test_dates_say_which_result_is_the_latest(earlier, later):
    assert status_of("hiv;test date", f"pos;{later}", f"neg;{earlier}") == "unsuppressed"
    assert status_of("hiv;vl;vl date", f"pos;9000;{earlier}", f"pos;<20;{later}") == "suppressed"


def test_dates_that_do_not_settle_it_are_refused():
    rows = "pos;01/02/2026", "neg;02/01/2026"
    with pytest.raises(InputError, match="day_first"):
        status_of("hiv;date", *rows)
    assert status_of("hiv;date", *rows, day_first=True) == "unsuppressed"
    assert status_of("hiv;date", *rows, day_first=False, correction=True) == "negative"
    for other in ("", "2026-02-01", "soon"):
        with pytest.raises(InputError, match="conflicting"):
            status_of("hiv;date", "pos;2026-02-01", f"neg;{other}")


def test_seven_point_zero_is_seven_unless_both_are_listed():
    assert read({"p": "id,hiv\n7.0,1\n8,0", "c": "from,to\n7,8.0"}).ids == ["7", "8"]
    assert read({"p": "id,hiv\n7,1\n7.0,0", "c": "from,to\n7,7.0"}).summary.contacts == 1


def test_na_joins_nobody_unless_it_is_a_listed_person():
    network = read({"p": PAIR, "c": "from,to\na,b\na,NA\nb,NA\nb,"})

    assert network.ids == ["a", "b"]
    assert warned(network, "3 rows", "only one id")


def test_ids_that_differ_only_in_case_are_asked_about_and_can_be_joined():
    files = {"p": PAIR, "c": "from,to\na,B"}

    with pytest.raises(InputError, match="loose_ids"):
        read(files)
    assert warned(read(files, loose_ids=False), "Taken for different people")
    assert read(files, ignore_id_case=True).summary.people == 2


@pytest.mark.parametrize(
    ("contacts", "mapping", "expected"),
    [
        ("source,target,probability\na,b,0.3", {}, (0.3, 0.3)),
        ("source,target,probability\na,b,0.3", {"directed": True}, (0.3, 0)),
        ("source,target,probability\na,b,0.3\nb,a,0.1", {}, (0.3, 0.1)),
        ("source,target,probability\na,b,\nb,a,0.1", {}, (0.1, 0.1)),
        ("source,target,probability\na,b,0.2\na,b,0.4", {}, (0.4, 0.4)),
        ("source,target,probability,reverse_probability\nb,a,0.3,0", {}, (0, 0.3)),
        ("source,target,Probability (%)\na,b,1", {}, (0.01, 0.01)),
        ("source,target,probability\na,b,30", {"percentages": True}, (0.3, 0.3)),
        ("source,target,distance\na,b,0.01", {}, (None, None)),
        ("source,target,weight\na,b,0.5", {"directed": True}, (None, 0)),
    ],
)
def test_probabilities_each_way(contacts, mapping, expected):
    found = arcs(read({"p": PAIR, "c": contacts}, **mapping))

    assert tuple(found[key] for key in sorted(found)) == expected


@pytest.mark.parametrize(
    ("kind", "condoms", "prep", "to_b", "to_a"),
    [
        ("receptive anal", "", "no", 138, 11),
        ("Insertive vaginal", "never", "", 4, 8),
        ("vaginal", "always", "no", 6 * 0.2, 6 * 0.2),
        ("anal réceptif", "50%", "yes", 138 * 0.6, 11 * 0.6),
        ("shared needle", "always", "yes", 63, 63),
    ],
)
def test_probabilities_from_behaviour(kind, condoms, prep, to_b, to_a):
    people = f"id,status,prep\na,unsuppressed,\nb,negative,{prep}"
    network = read(
        {"p": people, "c": f"source,target,type,acts,condom_use\na,b,{kind},50,{condoms}"}
    )

    for ends, risk in ((("a", "b"), to_b), (("b", "a"), to_a)):
        assert arcs(network)[*ends, kind.lower()] == pytest.approx(1 - (1 - risk / 10_000) ** 50)
    assert any("per 10,000" in line for line in castplan.plan(network, 0, samples=64).assumptions)


def test_a_given_probability_wins_and_an_unknown_act_is_not_guessed():
    files = {"p": PAIR, "c": "source,target,type,acts,probability\na,b,anal,5,0.9\na,b,sexual,1,"}

    network = read(files)

    assert (arcs(network)["a", "b", "anal"], arcs(network)["a", "b", "sexual"]) == (0.9, None)
    assert warned(network, '"sexual"', '"acts"')
    assert (
        arcs(read(files, acts={"Sexual": "needle"}, risks={"needle": 100}))["a", "b", "sexual"]
        == 0.01
    )


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        (header, "MARKER")
        for header in (
            "Surname",
            "Nom complet",
            "Teléfono",
            "e-mail",
            "Endereço",
            "DOB",
            "national_id",
            "lat",
            "seq",
            "contactName",
        )
    ]
    + [
        ("extra", cell)
        for cell in (
            "marker@example.org",
            "+1 555 0100",
            "1980-05-17",
            "ACGT" * 10,
            "8001015009087",
        )
    ],
)
def test_identifying_columns_are_dropped_and_named(header, cell):
    people = f"id,status,{header},Facility name\na,pos,{cell},North\nb,neg,{cell},North"

    network = decode_network(encode_network(read({"p": people, "c": "from,to\na,b"})))

    assert list(network.attributes) == ["Facility name"]
    assert warned(network, header, "identify")
    assert cell not in str(network.warnings)


def test_free_text_under_an_unfamiliar_header_is_dropped_and_ids_like_names_are_flagged():
    rows = [f"Invented Person{letter},neg,Text {letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]
    files = {
        "p": "\n".join(["id,hiv,Igama", *rows]),
        "c": "from,to\nInvented Persona,Invented Personb",
    }

    network = read(files)

    assert not network.attributes
    assert warned(network, "look like names")


def test_an_assumed_positive_is_still_suppressed_by_their_viral_load():
    files = {"p": "id,vl\na,<20\nb,\nc,5000", "c": "from,to\na,b\nb,c"}

    found = statuses(read(files, assume_status="positive"))

    assert found == {"a": "suppressed", "b": "unsuppressed", "c": "unsuppressed"}


def test_results_under_ids_that_nobody_has_are_refused():
    with pytest.raises(InputError, match="No id in lab"):
        read({"p": PAIR, "c": "from,to\na,b", "lab": "id,vl\nL1,<20\nL2,5000"})
