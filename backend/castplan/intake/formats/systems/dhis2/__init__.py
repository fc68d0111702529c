"""DHIS2 Tracker's JSON. Tracked entities are people, and their events hold the results."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from castplan.errors import InputError
from castplan.intake.formats.containers.json_text import Document, first_object, name_of, shaped
from castplan.intake.formats.reading import Reading
from castplan.intake.formats.records import EDGE_ROLES, table_from_records
from castplan.intake.formats.systems.dhis2.export import Export
from castplan.intake.formats.systems.dhis2.payload import Payload, Value
from castplan.intake.formats.systems.dhis2.unnamed import with_unnamed_columns_held_back
from castplan.intake.mapping import Role
from castplan.intake.table import Table
from castplan.text.cells import text_of

# The list that an object belongs in, by the first of these fields that it has.
_LISTS = {
    "from": "relationships",
    "event": "events",
    "enrollment": "enrollments",
    "trackedEntity": "trackedEntities",
    "trackedEntityInstance": "trackedEntities",
}
_ID, _PEOPLE, _EVENTS = "trackedEntity", "tracked entities", "events"
_NOT_HELD = ("SCHEDULE", "OVERDUE", "SKIPPED")


def fits(content: Any) -> bool:
    fields = _as_payload(content)
    if "trackedEntities" in fields or "trackedEntityInstances" in fields:
        return True
    lists = {name: value for name, value in fields.items() if isinstance(value, list)}
    if lists and lists.keys() <= {"instances", *_LISTS.values()} and not any(lists.values()):
        return True
    link = first_object(fields.get("relationships"))
    return isinstance(link.get("from"), dict) or any(
        uid in first_object(fields.get(f"{uid}s")) for uid in ("event", "enrollment")
    )


def read(documents: list[Document], reading: Reading) -> list[Table]:
    name, export, left_out = name_of(documents), Export(), Counter[str]()
    payloads = [shaped(Payload, _as_payload(d.content), d.name) for d in documents]
    for payload in payloads:
        if not all(item.tracked_entity for item in payload.tracked_entities):
            raise InputError(f"{name}: a tracked entity has no uid. Export it with fields=*.")
        for item in (*payload.tracked_entities, *payload.enrollments, *payload.events):
            export.add(item)
        export.relate(payload.relationships)
    _warn_of_gaps(name, payloads, export, reading)

    headers = _Headers(reading)
    people = {
        uid: {_ID: uid} | ({"orgUnit": site} if (site := export.site_of(item)) else {})
        for uid, item in export.people.items()
        if uid not in export.deleted
    }
    for uid, values in export.attributes.items():
        if values and (person := export.person_of(uid)):
            people.setdefault(person, {_ID: person}).update(headers.cells(values, _PEOPLE))
    left_out["deleted tracked entities"] = len(export.people.keys() & export.deleted)
    ids = _chosen_ids(people, reading)

    events = []
    for key, event in export.events.items():
        if (person := export.person_of(str(key))) is None:
            left_out["events that are deleted, or are of no tracked entity"] += 1
        elif event.status in _NOT_HELD:
            left_out["events that were skipped, or only scheduled"] += bool(event.data_values)
        elif cells := headers.cells(event.data_values, _EVENTS):
            events.append({_ID: ids.get(person, person), "occurredAt": event.occurred_at} | cells)
    contacts = list(_contacts(export, ids, left_out))
    reading.left_out(name, left_out)

    rows = [{k: v for k, v in row.items() if not ids or k != _ID} for row in people.values()]
    id_role = {} if ids else {_ID: Role.ID}
    tables = [
        table_from_records(name, _PEOPLE, rows, id_role, also={"orgUnit": Role.SITE}),
        table_from_records(name, _EVENTS, events, {_ID: Role.ID}, also={"occurredAt": Role.DATE}),
    ]
    return [
        *(with_unnamed_columns_held_back(t, headers.unnamed, reading) for t in tables if len(t)),
        table_from_records(name, "relationships", contacts, EDGE_ROLES | {"type": Role.KIND}),
    ]


class _Headers:
    """A column is called as the mapping calls it, or else by its name if the export has that."""

    def __init__(self, reading: Reading) -> None:
        self.unnamed: set[str] = set()
        self._reading, self._by_uid = reading, dict[str, str]()

    def cells(self, values: list[Value], table: str) -> dict[str, str]:
        return {self._header(v, table): text_of(v.value) for v in values if v.value != ""}

    def _header(self, value: Value, table: str) -> str:
        if value.uid not in self._by_uid:
            names = [name for name in (value.display_name, value.code, value.uid) if name] or ["?"]
            header = next((name for name in names if self._reading.chosen(table, name)), names[0])
            is_taken = header in (_ID, *self._by_uid.values())
            self._by_uid[value.uid] = f"{header} ({value.uid})" if is_taken else header
            if header == value.uid:
                self.unnamed.add(header)
        return self._by_uid[value.uid]


def _as_payload(content: Any) -> dict[str, Any]:
    """Some versions call any list "instances", and one tracked entity may come on its own."""
    if not isinstance(content, dict):
        return {}
    if isinstance(content.get("trackedEntityType"), str):
        return {"trackedEntities": [content]}
    first = first_object(content.get("instances"))
    for mark, name in _LISTS.items():
        if mark in first:
            return {name: content["instances"], "pager": content.get("pager", content)}
    return content


def _chosen_ids(people: dict[str, dict[str, str]], reading: Reading) -> dict[str, str]:
    """If the mapping makes an attribute the id, events and relationships must use it too."""
    headers = dict.fromkeys(header for row in people.values() for header in row if header != _ID)
    for header in headers:
        if reading.chosen(_PEOPLE, header) is Role.ID:
            return {uid: row.setdefault(header, uid) for uid, row in people.items()}
    return {}


def _contacts(
    export: Export, ids: dict[str, str], left_out: Counter[str]
) -> Iterator[dict[str, str]]:
    """That a relationship is not bidirectional says nothing of which way HIV can pass."""
    for link in export.relationships.values():
        one, other = export.person_at(link.one), export.person_at(link.other)
        if link.deleted:
            left_out["deleted relationships"] += 1
        elif not one or not other:
            left_out["relationships with an end that is deleted, or has no known owner"] += 1
        else:
            kind = link.relationship_name or link.relationship_type
            yield {"source": ids.get(one, one), "target": ids.get(other, other), "type": kind}


def _warn_of_gaps(name: str, payloads: list[Payload], export: Export, reading: Reading) -> None:
    for part in ("tracked_entities", "enrollments", "events", "relationships"):
        pages = {
            p.pager.page: (p.pager, len(getattr(p, part)))
            for p in payloads
            if p.pager and getattr(p, part)
        }
        if not pages:
            continue
        last, count = pages[max(pages)]
        is_counted = last.page_count or last.total
        may_go_on = last.next_page or (not is_counted and count == last.page_size)
        is_short = last.total > sum(count for _, count in pages.values())
        if may_go_on or is_short or len(pages) < max(last.page, last.page_count):
            reading.warn(
                f"{name} may be only part of the export: its pager shows that pages of "
                f"{part.replace('_', ' ')} may be missing. Add them, or export with paging off."
            )
    if len({item.tracked_entity_type for item in export.people.values()} - {""}) > 1:
        reading.warn(
            f"{name} has several types of tracked entity, and all were taken to be people."
        )
    if count := sum(item.inactive and not item.deleted for item in export.people.values()):
        reading.warn(f"In {name}, inactive tracked entities were read with the rest ({count:,}).")
    if any(not link.relationship_name for link in export.relationships.values()):
        reading.warn(
            f"In {name}, types of relationship are given only by their uids, so family ties cannot "
            "be told from partners. A scenario can leave a kind of contact out."
        )
