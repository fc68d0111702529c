"""A FHIR R4 Bundle, by the convention that docs/files.md publishes.

The models below name every field that is read. Names, addresses and birth dates are not among them.
"""

import math
from collections import defaultdict
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.alias_generators import to_camel

from castplan.errors import InputError
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, table_from_records
from castplan.intake.formats.upload import Upload
from castplan.intake.mapping import Role
from castplan.intake.report import Report
from castplan.intake.table import Table
from castplan.intake.values.dates import days
from castplan.text.wording import counted

_LOINC = "http://loinc.org"
_WHO = "http://smart.who.int/hiv/CodeSystem/HIVConcepts"
_SNOMED = "http://snomed.info/sct"
_FIELDS = {
    (_LOINC, "55277-8"): "status",
    (_WHO, "HIV.B.DE115"): "status",
    (_LOINC, "20447-9"): "viral_load",
    (_LOINC, "25836-8"): "viral_load",
    (_LOINC, "29541-0"): "log_viral_load",
    (_WHO, "HIV.D.DE387"): "viral_load",
}
_ANSWERS = {
    (_WHO, "HIV.B.DE116"): "positive",
    (_WHO, "HIV.B.DE117"): "negative",
    (_WHO, "HIV.B.DE118"): "unknown",
    (_SNOMED, "165816005"): "positive",
    (_SNOMED, "10828004"): "positive",
    (_SNOMED, "165815009"): "negative",
    (_SNOMED, "260385009"): "negative",
    (_LOINC, "LA6576-8"): "positive",
    (_LOINC, "LA6577-6"): "negative",
}
_SETTLED = ("final", "amended", "corrected")


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel)


class _Coding(_Part):
    system: str = ""
    code: str = ""
    display: str = ""


class _Concept(_Part):
    coding: list[_Coding] = []
    text: str = ""

    def lookup(self, table: dict[tuple[str, str], str]) -> str | None:
        keys = ((coding.system, coding.code) for coding in self.coding)
        return next((table[key] for key in keys if key in table), None)

    @property
    def words(self) -> str:
        return self.text or next((c.display or c.code for c in self.coding), "")


class _Reference(_Part):
    reference: str = ""


class _Link(_Part):
    other: _Reference = _Reference()


class _Quantity(_Part):
    value: float | None = None
    comparator: str = ""


class _Period(_Part):
    start: str = ""
    end: str = ""


class _Resource(_Part):
    """The fields of a Patient, a RelatedPerson and an Observation, together."""

    resource_type: str
    id: str = ""
    gender: str = ""
    link: list[_Link] = []
    patient: _Reference = _Reference()
    subject: _Reference = _Reference()
    status: str = ""
    code: _Concept = _Concept()
    effective_date_time: str = ""
    effective_instant: str = ""
    effective_period: _Period = _Period()
    issued: str = ""
    value_codeable_concept: _Concept = _Concept()
    value_quantity: _Quantity = _Quantity()
    value_string: str = ""
    value_integer: int | None = None
    value_boolean: bool | None = None

    @property
    def date(self) -> str:
        period = self.effective_period.end or self.effective_period.start
        return self.effective_date_time or self.effective_instant or period or self.issued

    @property
    def result(self) -> str:
        if self.value_quantity.value is not None:
            return f"{self.value_quantity.comparator}{self.value_quantity.value:e}"
        plain = next((v for v in (self.value_integer, self.value_boolean) if v is not None), "")
        concept = self.value_codeable_concept
        return concept.lookup(_ANSWERS) or concept.words or self.value_string or str(plain)


def read(upload: Upload, bundle: dict[str, Any], report: Report) -> list[Table]:
    resources = _resources(upload, bundle)
    person_at = _people_by_address(upload, resources)

    def person(reference: _Reference) -> str | None:
        address = reference.reference.partition("/_history/")[0]
        return person_at.get(address) or person_at.get("/".join(address.split("/")[-2:]))

    people: dict[str, dict[str, str]] = {}
    contacts, unmatched = [], 0
    results: defaultdict[tuple[str, bool], list[_Resource]] = defaultdict(list)
    for address, resource in resources:
        if resource.resource_type == "Observation":
            if (field := resource.code.lookup(_FIELDS)) and resource.status in _SETTLED:
                if who := person(resource.subject):
                    results[who, field == "status"].append(resource)
                unmatched += who is None
            continue
        who = person_at[address]
        if resource.resource_type == "Patient" or who not in people:
            people[who] = {"id": who, "status": "", "gender": resource.gender}
        if resource.resource_type == "RelatedPerson":
            if index_client := person(resource.patient):
                contacts.append({"source": index_client, "target": who})
            unmatched += index_client is None

    if unmatched:
        count = counted(unmatched, "result or contact", "results or contacts")
        report.warn(f"Not used from {upload.name}: {count} whose Patient is not in the Bundle.")
    used = sum(map(len, results.values())) + unmatched
    used += sum(resource.resource_type != "Observation" for _, resource in resources)
    if (others := len(bundle.get("entry", [])) - used) > 0:
        report.warn(
            f"Not used from {upload.name}: {counted(others, 'entry', 'entries')} that are not "
            "people, contacts, or settled results of an HIV test or a viral load."
        )
    findings = [
        {"id": who, observation.code.lookup(_FIELDS) or "": observation.result}
        for (who, _), observations in results.items()
        for observation in _latest(observations)
    ]
    fixed = {"viral_load": Role.VIRAL_LOAD, "log_viral_load": Role.LOG_VIRAL_LOAD}
    return [
        table_from_records(upload.name, "people", people.values(), NODE_ROLES),
        table_from_records(upload.name, "results", findings, NODE_ROLES, also=fixed),
        table_from_records(upload.name, "contacts", contacts, EDGE_ROLES),
    ]


def _resources(upload: Upload, bundle: dict[str, Any]) -> list[tuple[str, _Resource]]:
    """The resources that matter, each with the address by which others refer to it."""
    entries = bundle.get("entry", [])
    if bundle["resourceType"] != "Bundle" or not isinstance(entries, list):
        raise InputError(f"{upload.name} is a FHIR resource, but not a Bundle of entries.")
    found = []
    for position, entry in enumerate(entries, start=1):
        fields = entry.get("resource") if isinstance(entry, dict) else None
        kind = fields.get("resourceType") if isinstance(fields, dict) else None
        if kind not in ("Patient", "RelatedPerson", "Observation"):
            continue
        try:
            resource = _Resource.model_validate(fields)
        except ValidationError as error:
            raise InputError.from_validation(error, f"{upload.name}, entry {position}") from None
        address = str(entry.get("fullUrl") or (resource.id and f"{kind}/{resource.id}"))
        if not address and kind == "Patient":
            raise InputError(
                f"{upload.name}, entry {position}: a Patient needs an id or a fullUrl."
            )
        found.append((address or f"entry-{position}", resource))
    return found


def _people_by_address(upload: Upload, resources: list[tuple[str, _Resource]]) -> dict[str, str]:
    """Whom each address means. A RelatedPerson to whom a Patient links is that Patient."""
    patients = [(at, r) for at, r in resources if r.resource_type == "Patient"]
    person_at: dict[str, str] = {}
    linked: dict[str, str] = {}
    for address, patient in patients:
        who = patient.id or address.replace(":", "/").rpartition("/")[2]
        person_at[address] = person_at[f"Patient/{who}"] = who
        for link in patient.link:
            other = link.other.reference.partition("/_history/")[0]
            for spelling in (other, "/".join(other.split("/")[-2:])):
                if "Patient/" not in spelling and linked.setdefault(spelling, who) != who:
                    raise InputError(f"{upload.name}: two Patients link to one RelatedPerson.")
    taken = set(person_at.values())
    for address, related in resources:
        if related.resource_type == "RelatedPerson":
            own = related.id or address.replace(":", "/").rpartition("/")[2]
            relative = f"RelatedPerson/{own}"
            who = linked.get(address) or linked.get(relative) or (relative if own in taken else own)
            person_at[address] = person_at[relative] = who
    return person_at


def _latest(observations: list[_Resource]) -> list[_Resource]:
    """The last of these, or several if dates cannot separate them: they must then agree."""
    if len(observations) == 1:
        return observations
    when = [days(observation.date) for observation in observations]
    last = max((day for day in when if not math.isnan(day)), default=math.nan)
    return [o for o, day in zip(observations, when, strict=True) if not day < last]
