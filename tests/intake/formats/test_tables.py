"""The same network, however it was saved."""

import csv
import io
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from castplan.errors import InputError
from castplan.intake import limits
from castplan.network.labels import labels_of
from tests.support.shortcuts import arcs, contents, read, statuses, warned

PEOPLE = [
    ["id", "status", "site"],
    ["zoé", "unsuppressed", "São"],
    ["007", "negative", "N"],
    [7, "negative", "N"],
]
CONTACTS = [["source", "target", "probability"], ["zoé", "007", 0.25], ["007", 7, 1]]
TABLES = {"people": PEOPLE, "contacts": CONTACTS}


def as_text(rows, separator=",", end="\n", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end, **options).writerows(rows)
    return out.getvalue()


CLEAN = {f"{name}.csv": as_text(rows) for name, rows in TABLES.items()}


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def xlsx(sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def xls(sheets):
    book, out = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    book.save(out)
    return out.getvalue()


def ods(sheets):
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [""]:
                kind = (
                    {"valuetype": "string"}
                    if isinstance(cell, str)
                    else {"valuetype": "float", "value": cell}
                )
                line.addElement(box := table.TableCell(**kind))
                box.addElement(text.P(text=str(cell)))
    book.write(out)
    return out.getvalue()


def decimal_commas(rows):
    return [[str(cell).replace(".", ",") for cell in row] for row in rows]


WAYS_TO_SAVE = {
    **{
        e: lambda rows, e=e: as_text(rows).encode(e)
        for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    **{f"separator {s!r}": lambda rows, s=s: as_text(rows, s) for s in ";\t| "},
    **{
        f"line end {end!r}": lambda rows, end=end: as_text(rows, end=end)
        for end in ("\r\n", "\r", "\r\r\n")
    },
    "sep line": lambda rows: "sep=;\r\n" + as_text(decimal_commas(rows), ";"),
    "quoted decimal commas": lambda rows: as_text(decimal_commas(rows), quoting=csv.QUOTE_ALL),
    "padded": lambda rows: as_text([[f" {cell}\u00a0" for cell in row] for row in rows]),
    "loud headers": lambda rows: as_text(
        [[h.upper().replace("SITE", "site") for h in rows[0]], *rows[1:]]
    ),
    "titles": lambda rows: "District register; 2026\nSite:,North\n\n" + as_text(rows),
    "comments": lambda rows: (
        '# made by "export, v2\n' + as_text([*rows[:2], ["# checked", "twice"], *rows[2:]])
    ),
    "empty rows": lambda rows: as_text([[], rows[0], ["", "", ""], *rows[1:], [], ["", ""]]),
    "footer": lambda rows: as_text([*rows, ["Total", 3], [], ["Printed on 1 May"]]),
    "header again": lambda rows: as_text([*rows[:2], rows[0], *rows[2:]]),
    "row numbers": lambda rows: as_text([[n or "", *row] for n, row in enumerate(rows)]),
    "trailing separators": lambda rows: as_text([[*row, "", ""] for row in rows]),
    "decomposed accents": lambda rows: as_text(rows).replace("é", "e\u0301"),
    "whole numbers as floats": lambda rows: as_text(rows).replace(",7,", ",7.0,"),
    "reversed columns": lambda rows: as_text([row[::-1] for row in rows]),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_text_files_read_the_same_however_they_were_saved(way):
    files = {f"{name}.txt": WAYS_TO_SAVE[way](rows) for name, rows in TABLES.items()}

    assert contents(read(files)) == contents(read(CLEAN))


def test_the_clean_files_read_as_written():
    network = read(CLEAN)

    assert statuses(network) == {"007": "negative", "7": "negative", "zoé": "unsuppressed"}
    assert arcs(network)["007", "zoé", ""] == 0.25
    assert not network.warnings


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_workbooks_read_the_same_with_tables_on_any_sheet(save):
    sheets = {
        "Notes": [["Filled in by the district office"]],
        "B": [["Title"], [], *CONTACTS],
        "A": PEOPLE,
    }

    network = read({"book": save(sheets)})

    assert contents(network) == contents(read(CLEAN))
    assert warned(network, "Notes", "not read")


def test_a_zip_may_hold_workbooks_other_zips_and_litter():
    inner = zipped({"folder/contacts.csv": CLEAN["contacts.csv"]})
    files = {
        "a.xlsx": xlsx({"A": PEOPLE}),
        "b.zip": inner,
        "__MACOSX/._a": "\0",
        "guide.pdf": "%PDF",
    }

    assert contents(read({"all.zip": zipped(files)})) == contents(read(CLEAN))


@pytest.mark.parametrize(
    ("people", "contacts"),
    [
        ("Patient ID,HIV result", "Index_ID,Partner,Transmission probability"),
        ("Identifiant,Statut VIH", "Origine,Cible,Probabilité"),
        ("Código,Resultado do HIV", "Origem,Destino,Probabilidade"),
        ("ID paciente,Estado VIH", "ID1,ID2,Probabilidad"),
        ("_id,hiv-status", "FROM,TO,prob"),
    ],
)
def test_headers_are_known_in_four_languages(people, contacts):
    network = read({"p": f"{people}\na,unsuppressed\nb,negative", "c": f"{contacts}\na,b,0.5"})

    assert (statuses(network)["a"], arcs(network)["a", "b", ""]) == ("unsuppressed", 0.5)


def test_the_mapping_overrides_any_header_and_can_name_one_table():
    files = {"p.csv": "Code,status,Verdict\na,alive,1\nb,alive,2", "c.csv": "Code,With\na,b"}
    columns = {"p.csv/Code": "id", "c.csv/code": "source", "with": "target", "Verdict": "status"}

    network = read(files, columns=columns, statuses={"1": "negative", "2": "positive"})

    assert statuses(network) == {"a": "negative", "b": "unsuppressed"}


def test_another_code_page_is_assumed_aloud_or_asked_for():
    files = {
        name: content.replace("zoé", "Юлия").replace("ã", "a").encode("cp1251")
        for name, content in CLEAN.items()
    }

    with pytest.raises(InputError, match=r"line 2.*encoding"):
        read(files)
    assert warned(read({name: text.encode("cp1252") for name, text in CLEAN.items()}), "cp1252")
    assert "Юлия" in read(files, encoding="cp1251").ids


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "c is empty"),
        ("source,target,probability\nzoé,007,0,25", "c, row 2: there are more cells"),
        ('source,target\nzoé,007\n"007,7\nzoé,7', "c, row 3.*quotation mark"),
        ('source,target\n"zoé,007\n007",7', "row 2.*several lines"),
        ("source,target,probability\nzoé,007,high", 'c, row 2, column "probability": "high"'),
        ("source,target,probability\n\nzoé,007,-0.1", 'row 3.*"-0.1"'),
        ("source,target,probability\nzoé,007,inf", '"inf"'),
        ("source,target\nzoé,1.23457E+11", "spreadsheet has rounded"),
        ("source,target\nzoé,AB***", "masked"),
        ("source,target\nzoé," + "x" * 201, "longer than an id"),
        ("source,target\n,007", "fill_down"),
        ("source,from,target\nzoé,7,007", "could each hold the source"),
        (b"%PDF-1.7", "is a PDF"),
        ("source,target\nzoé,007\n".encode() + b"007,7\xff", "c, line 3: this is not utf-8"),
        (b"\x01\x00\x00\x02junk", "not a text file"),
        (b"PK\x03\x04junk", "damaged"),
        (b"\xd0\xcf\x11\xe0junk", "damaged"),
        (zipped({"a": zipped({"b": zipped({"c": "x"})})}), "archives inside each other"),
        (zipped({f"{n}.csv": "x" for n in range(5_001)}), "more than 5,000 files"),
        (xlsx({"S": [["source", "target"], ["zoé", "=A1"]]}), "never saved"),
        (zipped({"xl/workbook.bin": ""}), "Save it as XLSX"),
        ("," * 2_100_000 + "x", "line of over"),
        ("[" * 100_000, "nested too deeply"),
        ("<graphml>" + "<a>" * 100, "levels of nesting"),
        ('<!DOCTYPE g [<!ENTITY e "x">]><graphml>&e;</graphml>', "never expanded"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read({"people.csv": CLEAN["people.csv"], "c": content})


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("UPLOAD_BYTES", "files hold"),
        ("UNPACKED_BYTES", "unpacks to"),
        ("ROWS", "rows"),
        ("PEOPLE", "people"),
        ("CONTACTS", "contacts"),
    ],
)
def test_each_limit_is_enforced(monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 1)

    with pytest.raises(InputError, match=f"{message}.*limit"):
        read({"all.zip": zipped(CLEAN)})


def test_an_archive_that_understates_its_size_is_not_inflated():
    honest = zipped({"a.csv": "0" * 1_000_000})

    with pytest.raises(InputError, match="damaged"):
        read(
            {"a.zip": honest.replace((1_000_000).to_bytes(4, "little"), (10).to_bytes(4, "little"))}
        )


@pytest.mark.parametrize("longest", [0, 3, 12, 30, 90])
def test_texts_are_numbered_as_sorting_would_number_them(longest):
    rng = np.random.default_rng(longest)
    stems = ["".join(rng.choice(list("abé€ "), rng.integers(longest + 1))) for _ in range(40)]
    texts = [stem[: rng.integers(longest + 1)] for stem in rng.choice(stems, 3_000).tolist()]

    labels = labels_of(texts)

    assert (labels.values, labels.tolist()) == (sorted(set(texts)), texts)
