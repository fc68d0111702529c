"""Invented files in the shape of each format. Everyone is called NAME, which must not be kept."""

import io
import json
import tempfile
from itertools import compress
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat

from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from tests.support.shortcuts import arcs

NAME = "Inventedname"


def kinds(network):
    """Each contact once, as (person, person, kind)."""
    return sorted({(*sorted((a, b)), kind) for a, b, kind in arcs(network)})


def pairs(network):
    return [f"{a}-{b}" for a, b, _ in kinds(network)]


def needs(network):
    found = {need.value: list(compress(network.ids, who)) for need, who in network.needs.items()}
    return {need: people for need, people in found.items() if people}


def sites(network):
    return dict(zip(network.ids, network.sites.tolist(), strict=True))


def as_bytes(files):
    return {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}


def reported(files, **mapping):
    report = Report()
    uploads = [Upload(name, content) for name, content in as_bytes(files).items()]
    return network_from_uploads(uploads, Mapping(**mapping), report), report


def workbook(sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(c) if c.isdigit() else c or None for c in line.split(",")])
    book.save(out)
    return out.getvalue()


REDCAP = f"""\
record_id,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance,first_name,hiv_status,\
risk___1,risk___2,intake_complete,vl_date,viral_load,contact_id,hiv_result,age,naming_complete
1,base,,,{NAME},positive,1,1,2,,,,,,
1,base,lab_results,1,,,,,,2025-01-05,80000,,,,
1,base,lab_results,2,,,,,,2026-01-05,<20,,,,
1,base,contacts,1,,,,,,,,C1,negative,31,2
2,base,,,{NAME},positive,0,1,2,,,,,,
2,base,contacts,1,,,,,,,,C1,negative,31,2
2,base,contacts,2,,,,,,,,,positive,44,0
"""

KOBO = {
    "Index testing": f"""\
start,end,client/client_id,client/full_name,group_ab1cd23/hiv_status,_id,_uuid,_validation_status,_index
2026-01-05,2026-01-05,K7,{NAME},positive,901,u-1,,1
2026-01-06,2026-01-06,K8,{NAME},positive,902,u-2,Not Approved,2
2026-01-07,2026-01-07,K9,{NAME},positive,903,u-3,Approved,3""",
    "partners": f"""\
partners/code,partners/name,partners/hiv_status,_index,_parent_table_name,_parent_index,_submission__id
Q1,{NAME},negative,1,Index testing,3,903
Q2,{NAME},positive,2,Index testing,1,901
Q3,{NAME},negative,3,Index testing,2,902""",
    "tests": """\
partners/tests/viral_load,_index,_parent_table_name,_parent_index
<20,1,partners,2""",
}


def tracked(uid, status, *events, **more):
    attributes = [
        {"attribute": "atFirstName", "displayName": "First name", "value": NAME},
        {"attribute": "atUnnamed01", "value": NAME},
        {"attribute": "atHivStatus", "displayName": "HIV status", "value": status},
    ]
    enrollment = {"enrollment": f"en{uid}", "status": "ACTIVE", "events": list(events)}
    return {"trackedEntity": uid, "attributes": attributes, "enrollments": [enrollment], **more}


def event(uid, date, load, **more):
    values = [{"dataElement": "deViralLoad", "value": load}]
    values.append({"dataElement": "deCounsellr", "value": NAME})
    return {"event": uid, "occurredAt": f"{date}T00:00:00.000", "dataValues": values, **more}


def relationship(uid, one, other, name="Sexual partner", **more):
    ends = [{kind: {kind: end}} for kind, end in (one, other)]
    return {"relationship": uid, "relationshipName": name, "from": ends[0], "to": ends[1], **more}


_A_AND_B = relationship("r1", ("trackedEntity", "tA"), ("enrollment", "entB"))
DHIS2 = {
    "pager": {"page": 1, "pageSize": 50},
    "trackedEntities": [
        tracked(
            "tA",
            "Positive",
            event("e1", "2026-02-01", "<20"),
            event("e2", "2025-02-01", "90000"),
            event("e3", "2026-03-01", "70000", deleted=True),
            relationships=[_A_AND_B],
        ),
        tracked("tB", "Negative", relationships=[_A_AND_B]),
        tracked("tC", "Positive", event("e4", "2026-02-01", "45000")),
        tracked("tD", "Positive", event("e5", "2026-02-01", "45000"), deleted=True),
    ],
    "relationships": [
        relationship("r2", ("event", "e4"), ("trackedEntity", "tB")),
        relationship("r3", ("trackedEntity", "tA"), ("trackedEntity", "tC"), deleted=True),
        relationship("r4", ("event", "e5"), ("trackedEntity", "tB")),
    ],
}

_TOKEN = "LNG_REFERENCE_DATA_CATEGORY_"


def go_person(uid, shown, status, **more):
    answers = [{"value": status, "date": "2026-01-01"}, {"value": "negative", "date": "2020-01-01"}]
    fields = {"firstName": NAME, "gender": f"{_TOKEN}GENDER_FEMALE", "age": {"years": 30}}
    return (
        {"id": uid, "visualId": shown, "questionnaireAnswers": {"hiv_status": answers}}
        | fields
        | more
    )


def go_link(source, target, kind="CASE", **more):
    persons = [
        {"id": target, "type": f"{_TOKEN}PERSON_TYPE_CONTACT", "target": True},
        {"id": source, "type": f"{_TOKEN}PERSON_TYPE_{kind}", "source": True},
    ]
    exposure = f"{_TOKEN}EXPOSURE_TYPE_SEXUAL"
    return {"id": source + target, "persons": persons, "exposureTypeId": exposure, **more}


GODATA = {
    "cases.json": json.dumps(
        [
            go_person("u1", "CASE-1", "positive"),
            go_person("u2", "CASE-2", "positive", outcomeId=f"{_TOKEN}OUTCOME_DECEASED"),
            go_person("u3", "CONT-1", "negative"),
            go_person("u4", "CONT-2", "negative", deleted=True),
        ]
    ),
    "relationships.json": json.dumps(
        [
            go_link("u1", "u3", active=True),
            go_link("u1", "u2", active=False),
            go_link("u2", "u3", deleted=True),
            go_link("u1", "u4"),
            go_link("party", "u3", kind="EVENT"),
        ]
    ),
}


def interview(n):
    """A respondent who names a partner and a friend, who are partners of each other."""
    stem = f"case_{n}_0000000{n}-0000-4000-8000-00000000000{n}"
    return {
        f"{stem}_ego.csv": "networkCanvasEgoUUID,networkCanvasCaseID,sessionStart,hiv_status\n"
        f"ego{n},{NAME},2026-01-01T10:00:00Z,positive\n",
        f"{stem}_attributeList_Person.csv": "nodeID,networkCanvasEgoUUID,networkCanvasUUID,name,"
        "Sex,Layout_x,Layout_y,Gender_Female,Gender_Non_binary,"
        "hiv_positive,hiv_negative,hiv_unknown\n"
        f"1,ego{n},p{n},{NAME},true,0.1,0.2,true,false,false,true,false\n"
        f"2,ego{n},f{n},{NAME},false,0.3,0.4,false,true,false,false,true\n",
        f"{stem}_edgeList_SexTie.csv": "edgeID,from,to,networkCanvasEgoUUID,networkCanvasUUID,"
        f"networkCanvasSourceUUID,networkCanvasTargetUUID\n1,1,2,ego{n},t{n},p{n},f{n}\n",
        f"{stem}_edgeList_Close.csv": "",
    }


def interview_graphml(n):
    def data(**fields):
        return "".join(f'<data key="{key}">{value}</data>' for key, value in fields.items())

    def node(number, uuid, sex, option):
        ticks = {f"hiv_{o}": str(o == option).lower() for o in ("positive", "negative", "unknown")}
        own = data(networkCanvasUUID=uuid, networkCanvasType="Person", label=NAME, Sex=sex, **ticks)
        return f'<node id="{number}">{own}</node>'

    return (
        '<graphml xmlns:nc="http://schema.networkcanvas.com/xmlns">'
        '<key id="k" attr.name="hiv_status" for="graph"/>'
        f'<graph edgedefault="undirected" nc:caseId="{NAME}">'
        + data(networkCanvasUUID=f"ego{n}", k="positive")
        + node(1, f"p{n}", "true", "negative")
        + node(2, f"f{n}", "false", "unknown")
        + '<edge source="1" target="2">'
        + data(networkCanvasUUID=f"t{n}", networkCanvasType="SexTie")
        + "</edge></graph></graphml>"
    )


def _link(source, target, visible, *origin, **more):
    return {"source": source, "target": target, "visible": visible, "origin": origin, **more}


MICROBETRACE = {
    "files": [{"name": "nodes.csv", "contents": f"id,name\nm1,{NAME}"}],
    "data": {
        "nodes": [
            {
                "_id": person,
                "index": n,
                "visible": True,
                "hiv": status,
                "seq": "acgt",
                "_lat": "1.5",
            }
            for n, (person, status) in enumerate({"m1": "pos", "m2": "pos", "m3": "neg"}.items())
        ],
        "links": [
            _link("m1", {"_id": "m2"}, True, "Genetic Distance", hasDistance=True, distance=0.01),
            _link("m2", "m3", False, "Genetic Distance", hasDistance=True, distance=0.2),
            _link("m1", "m3", True, "named.csv", hasDistance=False, distance=0),
        ],
    },
}

HIVTRACE = {
    "Nodes": [
        {"id": person, "cluster": 1, "patient_attributes": {"hiv": "positive", "last_name": NAME}}
        for person in ("2", "0", "1")
    ],
    "Edges": [
        {"source": 0, "target": 1, "length": 0.01, "directed": True, "removed": False},
        {"source": 1, "target": 2, "length": 0.01, "directed": False, "removed": True},
    ],
}

GML = f"""Creator "igraph"
Version 1
graph [
  directed 0
  node [ id 0 name "G-1" label "Zo&#233; {NAME}" hiv "positive" graphics [ x 1.0 ] ]
  node [ id 1 name "G-2" label "Al {NAME}" hiv "negative" ]
  edge [ source 0 target 1 type "sexual" ]
  edge [ source 0 target 1 type "needle" ]
]
"""

PAJEK = f"""% invented
*Network partners
*Vertices 4
1 "{NAME}" 0.1 0.2 0.5 ellipse ic Red hiv positive
2 "{NAME}" 0.3 0.4 0.5 box hiv negative
*Arcs
*Edges :1 "sexual"
1 2 1 c Blue probability 0.5
*Arcslist
2 3
"""

GEXF = f"""<gexf version="1.3"><graph mode="dynamic" timeformat="date">
<attributes class="node" mode="dynamic"><attribute id="0" title="viral load"/>
<attribute id="1" title="hiv"><default>negative</default></attribute></attributes><nodes>
<node id="a" label="{NAME}"><attvalues><attvalue for="1" value="positive"/>
<attvalue for="0" value="30" start="2021-03-01"/>
<attvalue for="0" value="90000" start="2019-01-01" end="2021-02-28"/></attvalues></node>
<node id="b"/><node id="c" start="2019-01-01" end="2020-01-01"/></nodes><edges>
<edge source="a" target="b">
<spells><spell start="2021-01-01"/><spell end="2019-01-01"/></spells></edge>
<edge source="b" target="c" start="2019-01-01" end="2019-06-01"/></edges></graph></gexf>"""


def statistical(kind):
    """Here 1 means negative, and 9 and 999999 are declared as missing."""
    is_spss = kind == "sav"
    missing = (9.0, 999999.0) if is_spss else ("a", "a")
    frame = pd.DataFrame(
        {
            "id": [1.0, 2.0, 3.0, 4.0],
            "v1": [NAME] * 4,
            "q7": pd.Series([2.0, 1.0, missing[0], 2.0], dtype=float if is_spss else object),
            "vl": pd.Series([0.0, None, None, missing[1]], dtype=float if is_spss else object),
            "recruiter": [None, 1.0, 1.0, 2.0],
        }
    )
    options = {
        "column_labels": {"q7": "HIV status", "v1": "First name"},
        "variable_value_labels": {"q7": {1: "1. Negative", 2: "2. Positive"}, "vl": {0: "TND"}},
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "survey"
        if is_spss:
            pyreadstat.write_sav(frame, path, missing_ranges={"q7": [9], "vl": [999999]}, **options)
        else:
            pyreadstat.write_dta(
                frame, path, missing_user_values={"q7": ["a"], "vl": ["a"]}, **options
            )
        return path.read_bytes()


LOINC, SNOMED = "http://loinc.org", "http://snomed.info/sct"
WHO = "http://smart.who.int/hiv/CodeSystem/HIVConcepts"


def concept(system, code, **more):
    return {"coding": [{"system": system, "code": code, **more}]}


def patient(uid, **more):
    return {"resourceType": "Patient", "id": uid, "name": [{"family": NAME}], **more}


def related(uid, of, kind="HIV.B.DE77", system=WHO, **more):
    fields = {"patient": {"reference": of}, "relationship": [concept(system, kind)]}
    return {"resourceType": "RelatedPerson", "id": uid, "name": [{"family": NAME}]} | fields | more


def result(of, code, date="2026-01-01", system=LOINC, **more):
    fields = {"status": "final", "subject": {"reference": of}, "effectiveDateTime": date}
    return {"resourceType": "Observation", "code": concept(system, code)} | fields | more


def hiv_test(of, answer="165816005", date="2024-01-01", **more):
    return result(of, "55277-8", date, valueCodeableConcept=concept(SNOMED, answer), **more)


def load(of, value, date="2026-01-01", unit="{copies}/mL", **more):
    return result(of, "20447-9", date, valueQuantity={"value": value, "code": unit}, **more)


def bundle(*resources, server=None, **more):
    entries = [{"resource": resource} for resource in resources]
    for entry, resource in zip(entries, resources, strict=True):
        if server and "id" in resource:
            entry["fullUrl"] = f"{server}/{resource['resourceType']}/{resource['id']}"
    return json.dumps({"resourceType": "Bundle", "entry": entries, **more})
