"""What every reader promises: it keeps no name, has limits, and survives damage."""

import json
import random
from functools import cache

import pytest

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.export import as_graphml
from castplan.intake.formats import Upload, read_tables
from castplan.intake.formats.containers.archives import members
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report
from castplan.store.blobs import encode_network
from tests.intake.formats import invented
from tests.intake.formats.invented import NAME, as_bytes, reported
from tests.intake.formats.test_graphs import OPTIMISED, PEOPLE
from tests.intake.formats.test_spreadsheets import as_libreoffice_writes, with_xlsxwriter
from tests.intake.formats.test_systems import ODK
from tests.intake.formats.test_tables import zipped
from tests.support.shortcuts import contents, read

MAPPING = {"columns": {"deViralLoad": "viral_load"}}
SPLINTERS = [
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
    b"<",
    b"*",
]
ODD_VALUES = [None, "", "x", -1, 10**30, 1e308, True, [], {}, [[]], [None], {"id": {}}, "\ud800"]


def fhir():
    return invented.bundle(
        invented.patient("a", link=[{"other": {"reference": "Patient/b"}, "type": "replaces"}]),
        invented.patient("b", contained=[invented.related("p", "#")], meta={"versionId": "1"}),
        invented.related("r", "Patient/a", period={"end": "2999"}),
        invented.hiv_test("Patient/a", focus=[{"reference": "RelatedPerson/r"}]),
        invented.load("Patient/b", 4.2, unit="{Log_copies}/mL", id="v"),
        server="https://x.example",
    )


FORMATS = {
    "redcap": lambda: {"e": invented.REDCAP},
    "kobo": lambda: {f"{name}.csv": text for name, text in invented.KOBO.items()},
    "odk": lambda: ODK,
    "dhis2": lambda: {"t": json.dumps(invented.DHIS2)},
    "godata": lambda: invented.GODATA,
    "network canvas": lambda: invented.interview(1),
    "network canvas graphml": lambda: {"g": invented.interview_graphml(1)},
    "microbetrace": lambda: {"s": json.dumps(invented.MICROBETRACE)},
    "hivtrace": lambda: {"t": json.dumps(invented.HIVTRACE)},
    "compact hivtrace": lambda: {"t": json.dumps(OPTIMISED)},
    "matrix": lambda: PEOPLE | {"m": "```\n,a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n```"},
    "gml": lambda: {"g": invented.GML},
    "pajek": lambda: {"g": invented.PAJEK},
    "gexf": lambda: {"g": invented.GEXF},
    "stata": lambda: {"s": invented.statistical("dta")},
    "spss": lambda: {"s": invented.statistical("sav")},
    "fhir": lambda: {"b": fhir()},
}
IN_A_PROCESS = ("stata", "spss")
EVERY_KIND = [pytest.param(k, marks=pytest.mark.slow) if k in IN_A_PROCESS else k for k in FORMATS]
IN_JSON = ["dhis2", "godata", "microbetrace", "hivtrace", "compact hivtrace", "fhir"]


@cache
def original(kind):
    return as_bytes(FORMATS[kind]())


def is_refused(files):
    try:
        encode_network(read(files, **MAPPING))
    except InputError:
        return True
    return False


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_no_name_is_kept_or_shown(kind):
    network, report = reported(original(kind), **MAPPING)

    assert network.summary.contacts
    assert NAME not in as_graphml(network).decode() + report.model_dump_json()


@pytest.mark.parametrize("limit", ["ROWS", "CELLS", "PEOPLE"])
@pytest.mark.parametrize("kind", EVERY_KIND)
def test_the_limits_hold(monkeypatch, kind, limit):
    files = original(kind)
    monkeypatch.setattr(limits, limit, 1)

    with pytest.raises(InputError, match="limit"):
        read(files, **MAPPING)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_the_roles_that_the_review_shows_can_be_sent_back_as_a_mapping(kind):
    network, report = reported(original(kind), **MAPPING)
    shown = {column.key: column.role for table in report.tables for column in table.columns}

    assert contents(read(original(kind), columns=shown)) == contents(network)


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 1, 5, 40])] = rng.choice([*SPLINTERS, rng.randbytes(1)])
    return bytes(content)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_a_damaged_file_ends_in_a_network_or_a_refusal(kind):
    files, rng = original(kind), random.Random(kind)
    names = rng.choices(list(files), k=12 if kind in IN_A_PROCESS else 60)

    assert sum(is_refused(files | {name: damaged(files[name], rng)}) for name in names)


def places_in(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])


@pytest.mark.parametrize("kind", IN_JSON)
def test_json_of_the_wrong_shape_ends_in_a_network_or_a_refusal(kind):
    files, rng, refused = original(kind), random.Random(kind), 0
    for name in rng.choices(list(files), k=100):
        document = json.loads(files[name])
        holder, key = rng.choice(list(places_in(document)))
        holder[key] = rng.choice(ODD_VALUES)
        refused += is_refused(files | {name: json.dumps(document)})
    assert refused


@pytest.mark.parametrize("write", [with_xlsxwriter, as_libreoffice_writes])
def test_a_workbook_with_a_damaged_part_ends_in_tables_or_a_refusal(write):
    parts, rng, refused = dict(members(Upload("book", write()))), random.Random(0), 0
    for name in rng.choices([name for name in parts if "theme" not in name], k=100):
        book = zipped(parts | {name: damaged(parts[name], rng)})
        try:
            read_tables([Upload("book", book)], Mapping(), Report())
        except InputError:
            refused += 1
    assert 0 < refused < 100
