"""Make a row for each dated result. Which of them stands is decided later, as for any file."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from castplan.intake.formats.fhir.bundles import Entry
from castplan.intake.formats.fhir.codes import DIAGNOSES, TESTS, meaning_of
from castplan.intake.formats.fhir.people import People
from castplan.intake.formats.fhir.resources import RESULTS, Finding
from castplan.intake.formats.fhir.values import text_of_value
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import table_from_records
from castplan.intake.mapping import STAGES, Role, ask
from castplan.intake.report import Advised
from castplan.intake.table import Table
from castplan.text.cells import folded
from castplan.text.wording import listed, quoted

_ROLES = {"id": Role.ID, "date": Role.DATE, "status": Role.STATUS}
_OF_LOADS = {"viral_load": Role.VIRAL_LOAD, "suppressed": Role.SUPPRESSED}
_OF_HIV = re.compile(
    r"\b(hiv|vih|vl\b)|immunodeficiency|viral.?load|charge virale|carga viral|copies"
)
_OF_SOMETHING_ELSE = re.compile(
    r"\b(h[bcp]v|cmv|ebv|sars|hepatitis|cd4|date|reason|risk|stage|expos|counsel|genotyp|resist)"
)
_NOT_SOMEONE_ELSE = re.compile(r"\b(Condition|Encounter|EpisodeOfCare|Specimen)/")


def result_tables(
    name: str, entries: list[Entry], people: People, reading: Reading, left_out: Counter[str]
) -> list[Table]:
    results, stages, unread = [], [], Counter[str]()
    doubtful: defaultdict[str, list[dict[str, str]]] = defaultdict(list)
    for entry in entries:
        resource = entry.resource
        if resource.resource_type not in RESULTS:
            continue
        person = _person(entry, people)
        fault = _fault(entry, person)
        for finding in (resource, *resource.component):
            test, value = _reading_of(finding, resource.resource_type, reading)
            row = {"id": person or "", "date": resource.date}
            if test is None and not fault and value and _may_be_of_hiv(finding):
                doubtful[_code(finding)].append(row | {_code(finding): value})
            elif test is None or test == "ignore":
                unread[_code(finding)] += 1
            elif fault or not value:
                left_out[fault or "results with no value"] += 1
            elif test in STAGES:
                stages.append(row | {test: value})
            else:
                results.append(row | {test.removeprefix("log_"): value})

    if unread:
        reading.warn(
            Advised.of(
                f"Not used from {name}: results with other codes ({unread.total():,}), namely "
                f"{listed(code for code, _ in unread.most_common())}.",
                'The mapping option "fhir_codes" can say what they mean.',
            )
        )
    return [
        table_from_records(name, "results", results, _ROLES, also=_OF_LOADS),
        *([_table_of_stages(name, stages)] if stages else []),
        *(_asking(name, code, rows, reading) for code, rows in sorted(doubtful.items())),
    ]


def _table_of_stages(name: str, rows: list[dict[str, str]]) -> Table:
    roles = {"id": Role.ID, "date": Role.DATE}
    return table_from_records(name, "stages", rows, roles, also={r.value: r for r in STAGES})


def _person(entry: Entry, people: People) -> str | None:
    """A result with a focus is about someone else, such as a partner, in the subject's record."""
    focus = [f for f in entry.resource.focus if not _NOT_SOMEONE_ELSE.search(f.reference)]
    return None if focus[1:] else people.find((*focus, entry.resource.subject)[0], entry)


def _fault(entry: Entry, person: str | None) -> str | None:
    if entry.resource.is_withdrawn:
        return "results that were withdrawn"
    if not entry.resource.is_settled:
        return "results that are not final"
    if entry.resource.modifier_extension:
        return "results whose meaning an extension changes"
    return None if person else "results for someone who is not in the Bundle"


def _reading_of(finding: Finding, kind: str, reading: Reading) -> tuple[str | None, str]:
    """Which test it is, if that is known, and its value."""
    if kind == "Condition":
        diagnosis = meaning_of(finding.code, DIAGNOSES, reading.mapping)
        if diagnosis in ("positive", "negative", "unknown"):
            return "status", diagnosis
        return diagnosis and "ignore", "positive"
    test = meaning_of(finding.code, TESTS, reading.mapping)
    if test not in (None, *TESTS.values()):
        return "ignore", ""
    chosen = None if test else reading.chosen(_code(finding), _code(finding))
    has_figure = finding.value_quantity or finding.value_range or finding.value_integer is not None
    is_load = chosen in (Role.VIRAL_LOAD, Role.LOG_VIRAL_LOAD) or (not chosen and has_figure)
    return test, text_of_value(
        finding, test or ("viral_load" if is_load else "status"), reading.mapping
    )


def _code(finding: Finding) -> str:
    return next(filter(None, finding.code.codes), "") or finding.code.text or "no code"


def _may_be_of_hiv(finding: Finding) -> bool:
    concept, quantity = finding.code, finding.value_quantity
    said = [concept.text, *(f"{coding.code} {coding.display}" for coding in concept.coding)]
    said += [quantity.unit, quantity.code] if quantity else []
    text = folded(" ".join(said)).replace("_", " ")
    # Every code of WHO's starts with HIV, whatever it is about.
    text = re.sub(r"hiv\.\w+\.de\d+", "", text)
    return bool(_OF_HIV.search(text)) and not _OF_SOMETHING_ELSE.search(text)


def _asking(name: str, code: str, rows: list[dict[str, str]], reading: Reading) -> Table:
    """An unknown code that may be an HIV result is a column, so that it can be given a role."""
    roles = {"id": Role.ID, "date": Role.DATE, code: Role.IGNORE}
    table = replace(table_from_records(name, f"code {quoted(code)}", rows, roles), key=code)
    if reading.chosen(code, code):
        return table
    doubt = ask(
        f"{name}: the code {quoted(code)} is not known, and its results may be about HIV.",
        "columns",
        f'{{{quoted(code)}: "status"}}, or "viral_load", or "ignore"; or "fhir_codes"',
    )
    return replace(table, doubts=[doubt])
