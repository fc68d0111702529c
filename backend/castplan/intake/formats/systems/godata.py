"""Go.Data's cases, contacts, relationships and laboratory results, from its API or its exports.

JSON is first flattened into the tables that the spreadsheet export has.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from castplan.intake import limits
from castplan.intake.formats.containers.json_text import Document, first_object, objects
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, records_of, table_from_records
from castplan.intake.mapping import Role
from castplan.intake.table import Table
from castplan.text.cells import folded, squeezed, text_of, yes_or_no

Record = dict[str, str]

_NAME = "Go.Data"
_TOKEN = re.compile(
    "LNG_REFERENCE_DATA_CATEGORY_(PERSON_TYPE|GENDER|OUTCOME|CASE_CLASSIFICATION|EXPOSURE_TYPE"
    "|CONTEXT_OF_TRANSMISSION|OCCUPATION|RISK_LEVEL|TYPE_OF_LAB_TEST|LAB_TEST_RESULT(?:_STATUS)?)_"
)
# Each field that is read, by the squeezed headers under which it comes. No name is among them.
_OF_A_PERSON = {
    "uid": "id uid",
    "visual id": "visualid caseid contactid casecontactid contactofcontactid",
    "type": "type relationshiptype",
    "gender": "gender",
    "age": "ageyears ageageyears",
    "occupation": "occupation",
    "classification": "classification",
    "outcome": "outcomeid outcome",
    "deleted": "deleted",
}
_OWN_FIELD = re.compile(
    "(created|updated|deleted|dbupdated|address|document|followup|vaccine|daterange|age|risk|was"
    "|source|target|responsibleuser|outbreak|usualplace|duplicate|numberof|classification|isdate"
    "|burial|safeburial|certainty|exposure|socialrelationship|contactdate|iscontactdate).*"
    "|(first|middle|last)name|dob|dateof(birth|reporting|onset|infection|outcome|burial)"
    "|dateof(first|last)contact|datebecome.*|active|hasrelationships|transferrefused"
    "|pregnancystatus|cluster(id)?|comment|relationdetail"
)
_QUESTIONNAIRE = re.compile(r"questionnaire ?answers[ .]", re.IGNORECASE)
# A spreadsheet has a value and a date for each time that a question was answered.
_ANSWER = re.compile(r"(?P<question>.+) \[M(?P<part>[VD]) (?P<time>\d+)\]")
_SAMPLE_DATE = "datesampletaken sampletaken"
_TESTED_PERSON = "personid caseid"
_RESULT_LABEL = re.compile(r"^(positive|negative) for targeted pathogen.*", re.IGNORECASE)
_KINDS = "exposuretypeid exposuretype socialrelationshiptypeid contextofexposure"
_LOAD = re.compile(r"viral.?load|charge virale|carga viral")
_OTHER_VIRUS = re.compile(r"h[bc]v|hepat|cmv")


def fits(content: Any) -> bool:
    return isinstance(content, list) and bool(
        _part(set(map(squeezed, _flat(first_object(content)))))
    )


def read(documents: list[Document], _reading: Reading) -> list[Table]:
    return [
        table_from_records(d.name, "entries", map(_flat, objects(d.content, d.name, "entries")), {})
        for d in documents
    ]


def rewrite(tables: list[Table], reading: Reading) -> list[Table]:
    parts = {table: _part({squeezed(column.name) for column in table.columns}) for table in tables}
    if not any(parts.values()):
        return tables
    left_out = Counter[str]()

    def rows(part: str) -> Iterator[tuple[Record, Record]]:
        for table in (table for table in tables if parts[table] == part):
            keys = {column.name: squeezed(column.name) for column in table.columns}
            for row in records_of(table):
                yield {keys[header]: _plain(cell) for header, cell in row.items()}, row

    listed = [(_person(row, ""), _answers(written)) for row, written in rows("people")]
    links = [
        (_person(row, "source"), _person(row, "target"), row, _answers(written))
        for row, written in rows("links")
    ]
    everyone = [*(end for link in links for end in link[:2]), *(person for person, _ in listed)]
    unwanted = {person["uid"] for person in everyone if _is_unwanted(person)}
    left_out["events, and people who were deleted"] = len(unwanted)
    ids = _ids(everyone, unwanted)

    contacts = []
    for source, target, row, added in links:
        if _is_withdrawn(row):
            left_out["relationships that are deleted or inactive"] += 1
        elif unwanted & {source["uid"], target["uid"]}:
            left_out["relationships with an event or a deleted person"] += 1
        else:
            ends = {"source": ids[source["uid"]], "target": ids[target["uid"]]}
            contacts.append(added | ends | {"type": _first(row, _KINDS)})

    # A relationship repeats a little of each person, which serves if they are not listed.
    people = {person["uid"]: _kept(person) for person in everyone if person["uid"]}
    people |= {person["uid"]: _kept(person) | answers for person, answers in listed}
    records = [{"id": ids[uid], **person} for uid, person in people.items() if uid not in unwanted]
    results = list(_results((row for row, _ in rows("results")), ids, unwanted, left_out))
    reading.left_out(_NAME, left_out)
    of_results = {"date": Role.DATE, "status": Role.STATUS, "viral_load": Role.VIRAL_LOAD}
    made = [
        table_from_records(_NAME, "people", records, NODE_ROLES),
        table_from_records(_NAME, "results", results, NODE_ROLES, also=of_results),
        table_from_records(_NAME, "relationships", contacts, EDGE_ROLES),
    ]
    return [*(table for table in tables if not parts[table]), *filter(len, made)]


def _part(headers: set[str]) -> str:
    if "sourcepersonid" in headers or {"sourceuid", "sourcecasecontactid"} <= headers:
        return "links"
    if all(headers & set(names.split()) for names in (_TESTED_PERSON, _SAMPLE_DATE, "testtype")):
        return "results"
    is_dated = "dateofreporting" in headers and "deleted" in headers
    return "people" if "id" in headers and ("visualid" in headers or is_dated) else ""


def _flat(entry: dict[str, Any]) -> dict[str, object]:
    """The API lists a relationship's two `persons`, and a question's dated answers."""
    entry = dict(entry)
    match entry.get("persons"):
        case [dict() as one, dict() as other]:
            in_order = (other, one) if other.get("source") else (one, other)
            entry["sourcePerson"], entry["targetPerson"] = in_order
    flat: dict[str, object] = {}
    answers = entry.pop("questionnaireAnswers", None) or entry.pop("Questionnaire answers", None)
    for question, given in answers.items() if isinstance(answers, dict) else ():
        times = [a for a in given if isinstance(a, dict)] if isinstance(given, list) else []
        dated = [(a.get("date", a.get("Date")), a.get("value", a.get("Value"))) for a in times]
        header = f"questionnaireAnswers.{question}"
        flat |= _latest(header, header, dated)
    pending = [("", entry, 0)]
    while pending:
        prefix, fields, depth = pending.pop()
        for name, value in fields.items():
            if isinstance(value, dict) and depth < 2:
                pending.append((f"{prefix}{name}.", value, depth + 1))
            elif not isinstance(value, dict | list):
                flat[prefix + name] = value
    return flat


def _latest(header: str, question: str, answers: list[tuple[Any, Any]]) -> Record:
    """The cells for the latest of a question's dated answers."""
    given = [(text_of(date), value) for date, value in answers if value not in (None, "")]
    if not given:
        return {}
    date, value = max(given, key=lambda answer: answer[0])
    text = "; ".join(map(text_of, value)) if isinstance(value, list) else text_of(value)
    return {header: text} | ({f"{question} date": date} if date else {})


def _plain(cell: str) -> str:
    """A reference value's token, in words."""
    return _TOKEN.sub("", cell).replace("_", " ").lower() if _TOKEN.match(cell) else cell


def _first(row: Record, headers: str, prefixes: tuple[str, ...] = ("",)) -> str:
    keys = (prefix + header for prefix in prefixes for header in headers.split())
    return next(filter(None, map(row.get, keys)), "")


def _person(row: Record, end: str) -> Record:
    prefixes = (f"{end}person", end) if end else ("",)
    return {name: _first(row, headers, prefixes) for name, headers in _OF_A_PERSON.items()}


def _answers(row: Record) -> Record:
    """A questionnaire's answers, and any column that is not Go.Data's own, to be judged later."""
    cells, times = {}, defaultdict(list)
    for header, cell in row.items():
        if not (answer := _ANSWER.fullmatch(header)):
            cells[header] = cell
        elif answer["part"] == "V":
            date = row.get(f"{answer['question']} [MD {answer['time']}]")
            times[answer["question"]].append((date, cell))
    for question, dated in times.items():
        cells |= {f"{question} [MV 1]": ""} | _latest(f"{question} [MV 1]", question, dated)
    return {
        _QUESTIONNAIRE.sub("", header): _plain(cell)
        for header, cell in cells.items()
        if _QUESTIONNAIRE.match(header) or not _is_own_field(header)
    }


@lru_cache(maxsize=limits.COLUMNS)
def _is_own_field(header: str) -> bool:
    read = " ".join([*_OF_A_PERSON.values(), _KINDS]).split()
    return squeezed(header) in read or bool(_OWN_FIELD.fullmatch(squeezed(header)))


def _kept(person: Record) -> Record:
    fields = ("gender", "age", "occupation", "classification", "outcome")
    return {name: person[name] for name in fields if person[name]}


def _is_withdrawn(row: Record) -> bool:
    return bool(yes_or_no(row.get("deleted", ""))) or yes_or_no(row.get("active", "")) is False


def _is_unwanted(person: Record) -> bool:
    is_event = squeezed(person["type"]) in ("event", "evento", "evenement")
    return is_event or bool(yes_or_no(person["deleted"]))


def _ids(everyone: list[Record], unwanted: set[str]) -> dict[str, str]:
    """The id that staff see, where there is one and no one else has it."""
    shown = {
        p["uid"]: p["visual id"] for p in everyone if p["visual id"] and p["uid"] not in unwanted
    }
    holders = Counter(shown.values())
    return {
        uid: shown[uid] if holders[shown.get(uid, "")] == 1 else uid
        for uid in (person["uid"] for person in everyone)
    }


def _results(
    rows: Iterator[Record], ids: dict[str, str], unwanted: set[str], left_out: Counter[str]
) -> Iterator[Record]:
    for row in rows:
        uid, result = _first(row, _TESTED_PERSON), _RESULT_LABEL.sub(r"\1", row.get("result", ""))
        test = folded(f"{row['testtype']} {row.get('testedfor', '')}")
        is_load = _LOAD.search(test) and not _OTHER_VIRUS.search(test)
        if _is_withdrawn(row) or uid in unwanted:
            left_out["deleted laboratory results"] += 1
        elif is_load or re.search("hiv|vih", test):
            figure = row.get("quantitativeresult", "")
            value = {"viral_load": figure or result} if is_load else {"status": result}
            yield {"id": ids.get(uid, uid), "date": _first(row, _SAMPLE_DATE)} | value
        else:
            left_out["laboratory results whose test does not name HIV or viral load"] += 1
