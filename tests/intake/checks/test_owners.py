"""Seeded invented registers pass the checks of whose a column is, until one is given wrongly."""

import random

import pytest

from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.reviewing.similar_sites import similar_names
from castplan.services.network_tasks import Reading, review
from tests.intake.reading import with_report

RIGHT = {
    "client": "source",
    "load": "source_viral_load",
    "stage": "source_care",
    "partner": "target",
    "result": "target_status",
    "takes prep": "target_prep",
}
OBJECTIONS = ("wrong way round", "wrong person", "their contacts'", "the index client's.", "nobody")


def invented_register(seed):
    """Half of them are kept as on paper, with an index client's facts on the first row alone."""
    draw, rows = random.Random(seed), [",".join(RIGHT)]
    for client in range(60):
        own = [draw.choice(["<20", "<20", str(draw.randint(2000, 90000))])]
        own.append(draw.choice(["active", "active", "lost to follow-up"]))
        for place in range(draw.randint(1, 4)):
            result = draw.choice(["positive", "negative", "negative", ""])
            prep = draw.choice(["yes", "no"]) if result == "negative" else ""
            facts = ["", ""] if place and seed % 2 else own
            rows.append(",".join([f"T{client}", *facts, f"C{len(rows)}", result, prep]))
    return {"r.csv": "\n".join(rows)}


def objections_to(seed, **wrong):
    said = {"living_with_hiv": ["r.csv"], "tables": {"r.csv": {"row": "contact"}}}
    said["assume_status"] = "unknown"
    _, report = with_report(invented_register(seed), columns=RIGHT | wrong, **said)
    return {words for words in OBJECTIONS if any(words in one for one in report.warnings)}


@pytest.mark.parametrize("seed", range(8))
def test_a_right_reading_meets_no_objection(seed):
    assert objections_to(seed) == set()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("wrong", "objection"),
    [
        ({"client": "target", "partner": "source", "result": "ignore"}, "wrong way round"),
        ({"result": "ignore"}, "nobody"),
        ({"stage": "target_care"}, "the index client's."),
        ({"takes prep": "source_prep"}, "their contacts'"),
    ],
)
def test_a_column_of_the_wrong_person_is_objected_to(seed, wrong, objection):
    assert objection in objections_to(seed, **wrong)


def test_a_load_that_came_after_a_clients_first_row_is_still_theirs():
    rows = [f"T{n // 3},{(n // 3) * 900 if n % 3 else ''},C{n},negative" for n in range(90)]
    text = "\n".join(["Index ID,Index viral load,Contact ID,Contact HIV status", *rows])

    assert not any("their contacts'" in one for one in with_report({"r.csv": text})[1].warnings)


def test_the_review_names_the_column_even_where_the_results_cannot_be_merged():
    uploads = [Upload(name, text.encode()) for name, text in invented_register(0).items()]
    wrong = RIGHT | {"load": "target_viral_load"}
    mapping = Mapping(
        columns=wrong, living_with_hiv=["r.csv"], tables={"r.csv": {"row": "contact"}}
    )

    reviewed = review(Reading(uploads, mapping), is_for_a_page=True)

    assert "in conflict" in str(reviewed.problem)
    assert [check.columns for check in reviewed.findings.failed_checks] == [[("r.csv", "load")]]


def test_swapped_ids_are_noticed_where_each_index_client_named_one_contact():
    register = ["client,partner,result", *(f"T{n},C{n},negative" for n in range(12))]
    loads = ["id,viral load", *(f"T{n},<20" for n in range(12))]
    files = {"r.csv": "\n".join(register), "loads.csv": "\n".join(loads)}

    def warnings(source, target):
        columns = {source: "source", target: "target", "result": "target_status"}
        report = with_report(files, columns=columns, living_with_hiv=["r.csv"])[1]
        return " ".join(report.warnings)

    assert "wrong person" not in warnings("client", "partner")
    assert "wrong person" in warnings("partner", "client")


@pytest.mark.parametrize(
    ("one", "other", "are_similar"),
    [
        ("GH Oturu", "General Hospital Oturu", True),
        ("CS Belier", "Centre de Santé Bélier", True),
        ("Disp. Nimbo", "Dispensaire Nimbo", True),
        ("Oturu PHC", "PHC Oturu", True),
        ("Kouassikro", "HG Kouassikro", True),
        ("Matero Clinic", "Mattero Clinic", True),
        ("Lake HC", "Hill HC", False),
        ("Ward 1", "Ward 11", False),
        ("Clinic A", "Clinic B", False),
        ("Gulu HC II", "Gulu HC III", False),
        ("PHC Oturu", "General Hospital Oturu", False),
        ("Kanyama Health Centre", "Kalomo Health Centre", False),
        ("East clinic 1", "West clinic 1", False),
    ],
)
def test_names_of_sites_that_nearly_match(one, other, are_similar):
    assert bool(list(similar_names([one, other]))) == are_similar
