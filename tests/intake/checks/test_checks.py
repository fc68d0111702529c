"""A check that fails on a guess is a question, and on the user's word a warning."""

import pytest

from castplan.errors import InputError
from tests.support.shortcuts import read, warned

LINKS = "from,to\nA1,B1\nA2,B1\nA3,B1"


def many(row, count=12):
    return "".join(f"\n{row.format(n=n, half=n // 2)}" for n in range(count))


# Each has its files, words of the message, and what a user might insist on.
FAILURES = {
    "a negative index client": (
        {
            "r": "Index ID,Test finding,Contact ID,Contact result\n"
            "A1,Negative,B1,Neg\nA2,Positive,B2,Neg"
        },
        "though they are index clients",
        {"Test finding": "source_status"},
    ),
    "no contact at risk": (
        {
            "r": "Index ID,Index status,Contact ID,Contact last HIV finding"
            + many("A{n},pos,B{n},pos")
        },
        "none is at risk",
        {"Contact last HIV finding": "target_status"},
    ),
    "ids that only some contacts have": (
        {
            "r": "Index ID,Index status,Contact ID,Contact status\n"
            "A1,pos,B1,pos\nA1,pos,,neg\nA2,pos,,neg"
        },
        "is empty in 2 rows",
        {"Contact ID": "target"},
    ),
    "a row's key for the index client": (
        {
            "r": "Index record,Client ART no,Index status,Contact ID,Contact status"
            + many("r{n},A{half},pos,B{n},neg")
        },
        "is new on every row",
        {"Index record": "source"},
    ),
    "tables that hardly join": (
        {
            "p": "Client ART no,hiv\nA0,pos" + many("K{n},neg", 20),
            "c": "from,to" + many("A{n},B{n}", 20),
        },
        "shares few ids",
        {"Client ART no": "id"},
    ),
    "a visit after leaving": (
        {
            "p": "id,hiv,Estado ARV,Data do estado ARV,Last visit date\n"
            "A1,pos,Transferred out,2019-03-20,2026-09-14\n"
            "A2,pos,Active,2026-01-20,2026-09-14\nB1,neg,,,",
            "c": LINKS,
        },
        "later visit or load",
        {"Estado ARV": "outcome"},
    ),
    "loads that are all small": (
        {"p": "id,hiv,Most recent VL\nA1,pos,12\nA2,pos,31\nA3,pos,14\nB1,neg,", "c": LINKS},
        "only small figures",
        {"Most recent VL": "viral_load"},
    ),
}


@pytest.mark.parametrize(("files", "words", "insisted"), FAILURES.values(), ids=FAILURES)
def test_a_failed_check_is_a_question_until_the_user_insists(files, words, insisted):
    with pytest.raises(InputError, match=words):
        read(files)

    assert warned(read(files, columns=insisted), words)


def loads(*cells):
    rows = "".join(f"\nA{n},pos,{cell}" for n, cell in enumerate(cells, 1))
    return {"p": f"id,hiv,Viral load{rows}\nB1,neg,", "c": LINKS}


def test_many_loads_of_one_odd_number_need_a_meaning():
    files = loads(1302, 1302, 1302, 48211)

    with pytest.raises(InputError, match='3 people have the load "1302"'):
        read(files)
    assert read(files, viral_loads={"1302": "not detected"}).summary.suppressed == 3
    assert read(files, values={"Viral load": {"1302": "1302"}}).summary.suppressed == 0


@pytest.mark.parametrize("limit", [20, 39, 400, 839])
def test_a_limit_of_detection_is_no_code(limit):
    assert read(loads(limit, limit, limit, 48211)).summary.suppressed == 3


def test_ids_in_two_spellings_are_two_people_if_one_list_has_both():
    assert len(read({"p": "id,hiv\nab1,pos\nAB1,neg", "c": "from,to\nab1,AB1"}).ids) == 2
