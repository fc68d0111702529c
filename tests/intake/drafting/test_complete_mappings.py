"""Guessing drafts, and the mapping decides. All the data is invented."""

import csv
import json
import random
from pathlib import Path

import pytest
from click.testing import CliRunner

from castplan.cli import main
from castplan.errors import InputError, OpenQuestionsError
from castplan.intake.drafting.headers import header_of
from castplan.intake.drafting.words import phrases
from tests.intake.reading import attributes, barred, guessed, sorted_by_status, with_report
from tests.support.shortcuts import everything_in, observed, read, statuses

FROZEN = Path(__file__).parents[2] / "release" / "d777ef2" / "readings.jsonl"

REGISTER = """Index ID,Index HIV status,Most recent VL (c/ml),Contact ID,Contact HIV status,Mark
A1,Positive,48000,B1,Negative,Y
A2,Positive,TND,B2,Negative,N
"""


def plain_inputs():
    """The frozen inputs that are CSV files with their headers on the first line."""
    for number, line in enumerate(FROZEN.read_text(encoding="utf-8").splitlines()):
        frozen = json.loads(line)
        texts = list(frozen["files"].values())
        if "updates" in frozen or not all(isinstance(text, str) for text in texts):
            continue
        yield pytest.param(frozen["files"], frozen.get("mapping", {}), id=str(number))


def renamed(entry, names):
    """A part of a mapping, with each header in a key or in a detail replaced."""
    if isinstance(entry, dict):
        return {
            key: renamed(one, names) if key in ("date", "sign", "unit", "headers") else one
            for key, one in entry.items()
        }
    return (
        [names[header] for header in entry] if isinstance(entry, list) else names.get(entry, entry)
    )


def without_meaning(files, report):
    """The files and their mapping with meaningless headers, or None unless the tables are plain."""
    mapping, plain = json.loads(json.dumps(report.mapping)), {}
    entries = {option: {} for option in ("columns", "values", "details")}
    for table in report.tables:
        first, _, rest = files.get(table.name, "").partition("\n")
        headers = [column.name for column in table.columns]
        separator = max(",;\t", key=first.count)
        written = next(csv.reader(first.splitlines()[:1], delimiter=separator), [])
        by_format = any(column.origin == "format" for column in table.columns)
        if by_format or "\r" in first[:-1] or len(written) != len(headers) or table.header_row != 1:
            return None
        names = {header: f"qzx{len(plain)}k{place}w" for place, header in enumerate(headers)}
        plain[table.name] = f"{first}\n{rest}".replace(first, separator.join(names.values()))
        mapping["tables"][table.key] = renamed(mapping["tables"][table.key], names)
        for option, found in entries.items():
            for column in (
                column for column in table.columns if column.key in mapping.get(option, {})
            ):
                entry = mapping[option][column.key]
                found[names[column.name]] = renamed(entry, names) if option == "details" else entry
    return (plain, mapping | entries | {"strict": True}) if len(plain) == len(files) else None


def test_a_complete_mapping_reads_plain_tables_whatever_their_headers():
    tried = 0
    for case in plain_inputs():
        files, given = case.values
        network, report = with_report(files, **given)
        if meaningless := without_meaning(files, report):
            again, _ = with_report(meaningless[0], **meaningless[1])
            assert everything_in(again) == everything_in(network), (case.id, files)
            tried += 1
    assert tried > 250


IRRELEVANT = [
    lambda rng: rng.choice(["Yes", "No"]),
    lambda rng: rng.choice(["Yes", ""]),
    lambda rng: str(rng.randint(1, 4)),
    lambda rng: str(rng.randint(18, 70)),
    lambda rng: str(rng.randint(100, 90_000)),
    lambda rng: f"202{rng.randint(0, 5)}-0{rng.randint(1, 9)}-1{rng.randint(3, 9)}",
    lambda rng: rng.choice(["Positive", "Negative", ""]),
    lambda rng: rng.choice(["Active", "Transferred out", "Died", "Spouse", "Cancelled"]),
    lambda rng: f"K{rng.randint(100, 120)}",
]


def tidy_tables(rng):
    loads = [rng.choice(["<50", "48000", "5200"]) for _ in range(6)]
    results = [rng.choice(["Negative", "Not tested"]) for _ in range(12)]
    if rng.random() < 0.5:
        headers = "Index ID,Index HIV status,Index viral load,Contact ID,Contact HIV status"
        rows = [[f"A{n // 2}", "Positive", loads[n // 2], f"B{n}", results[n]] for n in range(12)]
        return {"register": [headers.split(","), *rows]}
    people = [[f"A{n}", "Positive", load] for n, load in enumerate(loads)]
    people += [[f"B{n}", result, ""] for n, result in enumerate(results)]
    contacts = [[f"A{n // 2}", f"B{n}"] for n in range(12)]
    return {
        "people": [["id", "HIV status", "Viral load"], *people],
        "links": [["source", "target"], *contacts],
    }


def as_files(tables):
    return {name: "\n".join(map(",".join, rows)) for name, rows in tables.items()}


@pytest.mark.parametrize("seed", range(10))
def test_an_irrelevant_column_changes_no_decisive_fact_without_a_question_or_a_guess(seed):
    rng, weighed = random.Random(seed), 0
    topics = list(phrases("headers").values())
    for _ in range(120):
        tables = tidy_tables(rng)
        before = with_report(as_files(tables))[0]
        # Drawn by topic, or most headers would be of diseases and fillers.
        header = " ".join(rng.choice(rng.choice(topics)) for _ in range(rng.randint(1, 3)))
        if header_of(header).is_exact or header_of(header).has("forbids", "permits"):
            continue  # "Date of death" is not irrelevant.
        table, cell = rng.choice(list(tables.values())), rng.choice(IRRELEVANT)
        place = rng.randint(0, len(table[0]))
        for row in table:
            row.insert(place, header if row is table[0] else cell(rng))
        try:
            after = with_report(as_files(tables))[0]
        except OpenQuestionsError:
            weighed += 1
            continue
        if everything_in(after)[:3] != everything_in(before)[:3]:
            weighed += 1
            assert {header, None} & set(guessed(after)), (header, table)
    assert weighed > 5


def test_each_entry_says_where_it_came_from():
    network, report = with_report({"r": REGISTER}, columns={"Mark": "ignore"})

    origins = {key: basis["origin"] for key, basis in report.mapping["origins"]["columns"].items()}
    assert origins == {
        "Index ID": "known",
        "Index HIV status": "known",
        "Most recent VL (c/ml)": "guess",
        "Contact ID": "known",
        "Contact HIV status": "known",
        "Mark": "user",
    }
    assert guessed(network) == {"Most recent VL (c/ml)": "source_viral_load"}
    assert report.mapping["values"]["Most recent VL (c/ml)"] == {"TND": "not detected"}


def test_strict_refuses_a_guess_until_it_is_confirmed():
    with pytest.raises(InputError, match="Most recent VL") as refusal:
        read({"r": REGISTER}, strict=True)

    assert refusal.value.field == "strict"
    assert read({"r": REGISTER}, **refusal.value.draft).summary.suppressed == 1


def test_a_meaning_is_final_whatever_the_header_and_the_word():
    files = {"r": REGISTER.replace("Mark", "Do not contact")}
    values = {
        "Do not contact": {"Y": "no", "N": "yes"},
        "Contact HIV status": {"negative": "positive"},
    }

    network = read(files, values=values)

    assert (barred(network), network.summary.negative) == (["B2"], 0)


def test_a_meaning_that_the_role_lacks_is_asked_about():
    with pytest.raises(InputError, match='which status is meant by "Negative"'):
        read({"r": REGISTER}, values={"Contact HIV status": {"Negative": "perhaps"}})


def test_an_edit_to_the_complete_mapping_takes_effect():
    mapping = with_report({"r": REGISTER})[1].mapping
    mapping["columns"] |= {"Most recent VL (c/ml)": "ignore", "Mark": "target_prep"}

    network = read({"r": REGISTER}, **mapping)

    assert (network.summary.suppressed, network.evidence.on_prep.sum()) == (0, 1)


def test_living_with_hiv_is_said_of_a_registers_index_clients_alone():
    files = {
        "r.csv": "Client,Named,Named result\nA1,B1,Negative\nA2,B2,",
        "art.csv": "id,VL\nA2,TND\nB2,TND",
    }
    columns = {"Client": "source", "Named": "target", "Named result": "target_status"}

    only_clients = read(files, columns=columns, living_with_hiv=["r.csv"])
    both = read(files, columns=columns, living_with_hiv=["r.csv", "art.csv"])

    assert sorted_by_status(only_clients) == {
        "unsuppressed": "A1",
        "suppressed": "A2",
        "negative": "B1",
        "unknown": "B2",
    }
    assert statuses(both)["B2"] == "suppressed"


def test_a_refusal_lists_every_question_and_its_draft_answers_none(tmp_path):
    (tmp_path / "r.csv").write_text(
        "Index ID,Index HIV status,Index VL,Contact ID,Contact HIV status,Unsafe to call\n"
        "A1,Positive,see notes,B1,KP,Y\n,,,B2,Negative,N\n"
    )

    refused = CliRunner().invoke(main, ["inspect", str(tmp_path / "r.csv"), "--json"])

    said = json.loads(refused.stdout)
    fields = {question["field"] for question in said["questions"]}
    assert (refused.exit_code, fields) == (2, {"columns", "viral_loads", "statuses", "fill_down"})
    with pytest.raises(OpenQuestionsError) as again:
        read({"r.csv": (tmp_path / "r.csv").read_text()}, **said["mapping"])
    assert {question.field for question in again.value.questions} == fields


def test_a_rival_reading_is_asked_about_only_if_it_would_change_a_fact():
    def with_a_second(*cells):
        people = "id,HIV status,Kipimo\nA1,positive,{}\nB1,negative,{}\nB2,,{}".format(*cells)
        return {"p": people, "c": "from,to\nA1,B1\nA1,B2"}

    assert guessed(read(with_a_second("positive", "negative", ""))) == {"Kipimo": "attribute"}
    with pytest.raises(InputError, match="Kipimo"):
        read(with_a_second("positive", "negative", "positive"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Adherence at last VL", "95 80 99"),
        ("Months since viral load", "3 14 7"),
        ("Ever suppressed", "Yes Yes No"),
        ("Suppressed at 6 months", "Yes Yes No"),
        ("Transfer in", "Yes No Yes"),
        ("Transféré entrant", "Oui Non Oui"),
        ("No. of sexual partners", "1 3 2"),
    ],
)
def test_a_column_that_only_mentions_a_fact_does_not_give_it(header, cells):
    rows = zip(["A1,pos,48000", "A2,pos,91000", "A3,pos,<50"], cells.split(), strict=True)
    people = "\n".join([f"id,HIV,Viral load,{header}", *map(",".join, rows)])
    plain = "id,HIV,Viral load\nA1,pos,48000\nA2,pos,91000\nA3,pos,<50"

    networks = [read({"p": text, "c": "from,to\nA1,A2"}) for text in (people, plain)]

    assert observed(networks[0]) == observed(networks[1])


@pytest.mark.parametrize(
    "header",
    [
        "Safe to phone",
        "No contact allowed",
        "Cannot be reached safely",
        "Ne peut pas être contacté",
    ],
)
def test_which_answer_forbids_contact_is_never_guessed(header):
    files = {"r": REGISTER.replace("Mark", header)}
    role = {"columns": {header: "target_do_not_contact"}}

    with pytest.raises(InputError, match="must not be contacted"):
        read(files)
    with pytest.raises(InputError, match="only you can say"):
        read(files, **role)
    assert barred(read(files, **role, values={header: {"Y": "no", "N": "yes"}})) == ["B2"]


def test_only_chosen_attributes_are_kept_where_there_is_someone_to_choose():
    people = "id,status,Sex,Clinic,Job,Faith\nA1,pos,F,Hill,farmer,x\nB1,neg,M,Hill,farmer,y"
    files = {"p": people, "c": "from,to\nA1,B1"}

    chosen = read(files, keep_attributes="chosen", columns={"Job": "attribute"})

    assert list(attributes(chosen)) == ["Clinic", "Job", "Sex"]
    assert "Faith" in read(files).attributes


def test_every_row_is_accounted_for():
    rows = "A1,pos,B1,neg,0\nA1,pos,B2,neg,1\nA2,pos,Unknown,,0\nA3,pos,B3,neg,0\n,,,neg,0"
    report = with_report({"r": f"Index ID,Index status,Contact ID,Contact status,voided\n{rows}"})[
        1
    ]

    assert report.tables[0].account.model_dump() == {
        "gave_a_contact": 2,
        "gave_a_person": 1,
        "left_out": {"voided": 1, "no id": 1},
    }
