import io
import zipfile
from datetime import date

import openpyxl
import pytest

from castplan.errors import InputError
from castplan.intake.formats import Upload
from castplan.network.loads import today
from castplan.network.people import People
from castplan.roster.returned import outcomes_in
from castplan.roster.worklists import worklists_zip
from tests.roster.test_outcomes import adopted
from tests.support.clinic import filled_in
from tests.support.shortcuts import read

PEOPLE = f"""id,status,vl,vl date,facility
007,positive,54000,2020-01-05,../North
=1+1,positive,,,../North
w1,positive,9000,{today()},../North
w2,positive,9000,{today()},../North
s,positive,>1000,{today()},north
x,positive,9000,{today()},
partner,negative,,,../North"""


@pytest.fixture
def workbooks():
    network = read({"p": PEOPLE, "c": "from,to\n007,partner\ns,partner"})
    roster, _ = adopted(["=1+1", "007", "s", "x"], network=network)
    roster.adoption.waiting = ["w2", "w1"]
    with zipfile.ZipFile(io.BytesIO(worklists_zip(roster, People(network), today()))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_each_site_gets_its_own_people_as_text_and_no_contact(workbooks):
    assert list(workbooks) == [
        "Worklist North.xlsx",
        "Worklist No site recorded.xlsx",
        "Worklist north (2).xlsx",
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbooks["Worklist North.xlsx"]))

    rows = [row[:5] for row in book["Worklist"].values][1:]
    assert [(person, need, load or "", note) for person, need, load, _, note in rows] == [
        ("=1+1", "Take a viral load", "", "No viral load: test first"),
        ("007", "Adherence support", 54_000, "Over a year old: test again"),
    ]
    assert [row[:2] for row in book["Waiting list"].values][1:] == [(1, "w2"), (2, "w1")]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.value in ("partner", "s", "x") for cell in cells)


def test_a_filled_in_workbook_gives_its_outcomes(workbooks):
    answers = {"007": ("Enrolled", date(2025, 5, 2)), "w1": ("moved away", "25/04/2025")}
    content = filled_in(workbooks["Worklist North.xlsx"], answers | {"=1+1": ("not found", None)})

    found = outcomes_in([Upload("back.xlsx", content)])

    assert {one.person: (one.state, one.date) for one in found} == {
        "007": ("enrolled", date(2025, 5, 2)),
        "=1+1": ("not_found", None),
        "w1": ("left", date(2025, 4, 25)),
    }


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (("maybe", None), 'row 3, column "Outcome": "maybe" is not an outcome'),
        (("enrolled", "03/04/2025"), "the day or the month first"),
        (("enrolled", "soon"), "is not a date"),
        ((None, date(2025, 5, 2)), "a date, but no outcome"),
        ((None, None), "No outcome has been filled in"),
    ],
)
def test_a_workbook_that_is_not_clear_is_refused_with_the_cell(workbooks, answer, cause):
    content = filled_in(workbooks["Worklist North.xlsx"], {"007": answer})

    with pytest.raises(InputError, match=cause):
        outcomes_in([Upload("back.xlsx", content)])


def test_every_fault_is_told_at_once_and_castplans_own_dates_settle_the_order():
    header = "Id,Recorded so far,Since,Outcome,Date of outcome\n"
    faulty = header + "a,offered,,maybe,\nb,declined,,,\nc,offered,,enrolled,soon"
    saved_as_csv = header + "a,offered,20/12/2024,enrolled,05/01/2025"

    with pytest.raises(InputError, match=r"row 2.*maybe.*row 3.*put the outcome.*row 4.*soon"):
        outcomes_in([Upload("back.csv", faulty.encode())])
    assert outcomes_in([Upload("back.csv", saved_as_csv.encode())])[0].date == date(2025, 1, 5)
