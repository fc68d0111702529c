"""FHIR R4, by the convention that docs/formats.md publishes. All the files are one body of data."""

from collections import Counter
from typing import Any

from castplan.intake.formats.containers.json_text import Document, first_object, name_of, objects
from castplan.intake.formats.fhir.bundles import current_entries
from castplan.intake.formats.fhir.identifiers import TABLE, second_ids
from castplan.intake.formats.fhir.people import People
from castplan.intake.formats.fhir.relationships import kinds_of
from castplan.intake.formats.fhir.resources import PEOPLE, RESULTS
from castplan.intake.formats.fhir.results import result_tables
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, NODE_ROLES, table_from_records
from castplan.intake.mapping import Role
from castplan.intake.report import Advised
from castplan.intake.table import Table
from castplan.text.wording import listed

_OF_PEOPLE = {"gender": Role.ATTRIBUTE, "deceased": Role.DIED, "inactive": Role.OUTCOME}
_OF_PEOPLE |= {"site": Role.SITE}
_OF_CONTACTS = {"relationship": Role.KIND, "ended": Role.ENDED, "site": Role.SITE}


def fits(content: Any) -> bool:
    return "resourceType" in first_object(content) or _is_manifest(content)


def read(documents: list[Document], reading: Reading) -> list[Table]:
    manifests = [document for document in documents if _is_manifest(document.content)]
    documents = [document for document in documents if not _is_manifest(document.content)]
    name, left_out = name_of(documents or manifests), Counter[str]()
    entries = current_entries(documents, reading, left_out)
    held = Counter(entry.resource.resource_type for entry in entries)
    for manifest in manifests:
        _warn_of_missing_files(manifest, held, reading)
    people = People(entries, reading)

    contacts, named = [], []
    for entry in entries:
        related = entry.resource
        if related.resource_type != "RelatedPerson":
            continue
        index_client, contact = people.find(related.patient, entry), people.of(entry)
        kinds = kinds_of(related.relationship)
        if index_client is None:
            left_out["contacts whose Patient is not in the Bundle"] += 1
        elif not kinds:
            left_out["next of kin, guardians and other administrative contacts"] += 1
        else:
            named.append(entry)
            ended = "yes" if related.active is False else related.period.end
            site = people.sites.get(index_client, "")
            contacts += [
                _given(
                    source=index_client, target=contact, relationship=kind, ended=ended, site=site
                )
                for kind in kinds
            ]

    if codes := sorted(kind for row in contacts if (kind := row.get("relationship", "")).isdigit()):
        reading.warn(
            f"In {name}, some relationships are given only by a code that is not known, so family "
            f"ties cannot be told from partners: {listed(dict.fromkeys(codes))}."
        )

    results = result_tables(name, entries, people, reading, left_out)
    persons = [_given(**record) for record in people.records(named)]
    if count := sum("inactive" in person for person in persons):
        reading.warn(
            Advised.of(
                f"In {name}, Patients whose record is not active were taken to have left "
                f"({count:,}).",
                'To keep them in the plan, give the column "inactive" the role "ignore".',
            )
        )
    left_out["sites whose Organization is not in the files"] = list(people.sites.values()).count("")
    more, of_ids = second_ids(people.identifiers(named), people.everyone, reading, left_out)
    reading.left_out(name, left_out)
    return [
        table_from_records(name, TABLE, persons + more, NODE_ROLES, also=_OF_PEOPLE | of_ids),
        *results,
        table_from_records(name, "contacts", contacts, EDGE_ROLES, also=_OF_CONTACTS),
    ]


def _is_manifest(content: Any) -> bool:
    return isinstance(content, dict) and "transactionTime" in content and "output" in content


def _warn_of_missing_files(manifest: Document, held: Counter[str], reading: Reading) -> None:
    """A bulk export's manifest gives the type of each of its files, and perhaps a count."""
    files = objects(manifest.content["output"], manifest.name, "output")
    for kind in (*PEOPLE, *RESULTS):
        counts = (file.get("count") for file in files if file.get("type") == kind)
        if sum(count if isinstance(count, int) else 1 for count in counts) > held[kind]:
            reading.warn(f"{manifest.name} lists more {kind} resources than the files hold.")
    if manifest.content.get("error"):
        reading.warn(f"{manifest.name} reports errors, so the export may be incomplete.")


def _given(**fields: str) -> dict[str, str]:
    """So that a table has no column that is empty throughout."""
    return {name: value for name, value in fields.items() if value}
