"""Open Bundles and NDJSON, and keep the current version of each resource that matters."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from urllib.parse import unquote

from pydantic import Field

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.containers.json_text import Document, Part, name_of, objects, shaped
from castplan.intake.formats.fhir.resources import KINDS_READ, Resource
from castplan.intake.formats.reading import Reading
from castplan.intake.reading.dates import days

_URL = re.compile(r"(?:https?://(?P<server>[^?]+)/)?(?P<kind>[A-Z][A-Za-z]+)/(?P<id>[^/?]+)")
_SEARCH = re.compile(r"https?://([^?]+?)/[A-Z][A-Za-z]+(?:\?.*)?")


class Address(NamedTuple):
    server: str  # empty if it is not known
    kind: str
    id: str


@dataclass(frozen=True)
class Entry:
    resource: Resource
    address: Address
    url: str = ""
    container: Address | None = None
    is_deleted: bool = False


class _Page(Part):
    relation: str = ""
    url: str = ""


class _Request(Part):
    method: str = ""
    url: str = ""


class _Slot(Part):
    full_url: str = ""
    resource: dict[str, Any] = Field({})
    request: _Request | None = None


class _Bundle(Part):
    type: str = ""
    link: list[_Page] = Field([])


@dataclass
class _Found:
    left_out: Counter[str]
    pages: list[dict[str, str]] = field(default_factory=list)
    count: int = 0


def address_in(url: str) -> Address | None:
    """
    >>> address_in("https://a.example/fhir/Patient/7/_history/2"), address_in("urn:uuid:1")
    (Address(server='a.example/fhir', kind='Patient', id='7'), None)
    """
    found = _URL.fullmatch(url.partition("/_history/")[0])
    return found and Address(found["server"] or "", found["kind"], found["id"])


def current_entries(
    documents: list[Document], reading: Reading, left_out: Counter[str]
) -> list[Entry]:
    found, versions = _Found(left_out), defaultdict(list)
    for document in documents:
        content = document.content
        resources = objects(content, document.name, "NDJSON") if isinstance(content, list) else None
        for number, fields in enumerate(resources or [content], start=1):
            place = f"{document.name}, resource {number}" if resources else document.name
            for entry in _entries_in(fields, place, "", "", found, depth=0):
                versions[entry.address].append(entry)
    if _lacks_a_page(found.pages):
        reading.warn(
            f"{name_of(documents)} is only part of a search: it links to a next page that is not "
            "among the files. People and later results may be missing."
        )
    # A file that does not name its server may hold a later version of another's resource.
    servers = defaultdict(list)
    for address in filter(lambda address: address.server, versions):
        servers[address._replace(server="")].append(address)
    for bare, (address, *others) in servers.items():
        if bare in versions and not others:
            versions[address] += [replace(entry, address=address) for entry in versions.pop(bare)]
    return [entry for history in versions.values() for entry in _current(history, left_out)]


def _entries_in(
    fields: dict[str, Any], place: str, url: str, server: str, found: _Found, depth: int
) -> Iterator[Entry]:
    found.count += 1
    limits.check(found.count, limits.ROWS, "resources", place)
    limits.check(depth, limits.XML_DEPTH, "levels of nesting", place)
    kind = fields.get("resourceType")
    if kind == "Bundle":
        yield from _bundle(fields, place, server, found, depth)
        return
    stated = address_in(url)
    own = fields.get("id") or (stated.id if stated else url.replace(":", "/").rpartition("/")[2])
    if not own and kind == "Patient":
        raise InputError(f"{place}: a Patient needs an id or a fullUrl.")
    address = Address(
        stated.server if stated else server, str(kind), str(own or f"entry-{found.count}")
    )
    if kind in KINDS_READ:
        yield Entry(shaped(Resource, fields, place), address, url)
    else:
        found.left_out["entries that are not people, contacts, sites or results"] += 1
    for inner in objects(fields.get("contained") or [], place, "contained"):
        if inner.get("resourceType") in KINDS_READ:
            resource = shaped(Resource, inner, place)
            within = contained_address(address, resource.id)._replace(kind=resource.resource_type)
            yield Entry(resource, within, container=address)


def contained_address(container: Address, local_id: str) -> Address:
    """A contained resource's id means something only inside its container."""
    return Address(container.server, "", f"{container.kind}/{container.id}#{local_id}")


def _bundle(
    fields: dict[str, Any], place: str, server: str, found: _Found, depth: int
) -> Iterator[Entry]:
    bundle = shaped(_Bundle, fields, place)
    links = {page.relation: unquote(page.url) for page in bundle.link}
    if bundle.type in ("searchset", "history") or "next" in links:
        found.pages.append(links)
    if search := _SEARCH.fullmatch(links.get("self", "")):
        server = search[1]
    written = enumerate(objects(fields.get("entry") or [], place, "entry"), start=1)
    slots = [shaped(_Slot, entry, f"{place}, entry {number}") for number, entry in written]
    stated = {address.server for slot in slots if (address := address_in(slot.full_url))} - {""}
    if len(stated) == 1:
        (server,) = stated
    seen = set()
    for number, slot in enumerate(slots, start=1):
        if slot.request and slot.request.method == "DELETE":
            gone = address_in(slot.full_url) or address_in(slot.request.url)
            resource = Resource.model_validate({"resourceType": ""})
            gone = gone and gone._replace(server=gone.server or server)
            entries = [Entry(resource, gone, is_deleted=True)] if gone else []
        else:
            at = f"{place}, entry {number}"
            entries = list(_entries_in(slot.resource, at, slot.full_url, server, found, depth + 1))
        for entry in entries:
            # A history lists the newest version first.
            if bundle.type == "history" and entry.address in seen:
                found.left_out["earlier versions"] += 1
            else:
                seen.add(entry.address)
                yield entry


def _lacks_a_page(pages: list[dict[str, str]]) -> bool:
    """A page that does not give its own address may be any next page, if it is a last one."""
    wanted = {links["next"] for links in pages if "next" in links}
    wanted -= {links.get("self") for links in pages}
    nameless = [links for links in pages if "self" not in links]
    return bool(wanted) and not (
        len(nameless) >= len(wanted) and any("next" not in p for p in nameless)
    )


def _current(history: list[Entry], left_out: Counter[str]) -> list[Entry]:
    """The last version. Where versions are not numbered, a withdrawal or a correction is last."""
    if any(entry.is_deleted for entry in history):
        left_out["deleted resources"] += 1
        return []
    if len(history) == 1:
        return history
    for stamp in (_version, _updated, _finality):
        stamps = [stamp(entry.resource) for entry in history]
        if not any(map(math.isnan, stamps)):
            latest = max(stamps)
            left_out["earlier versions"] += sum(own < latest for own in stamps)
            history = [entry for entry, own in zip(history, stamps, strict=True) if own == latest]
    return history


def _version(resource: Resource) -> float:
    version = resource.meta.version_id if resource.meta else ""
    return float(version) if re.fullmatch(r"[0-9]{1,15}", version) else math.nan


def _updated(resource: Resource) -> float:
    return days(resource.meta.last_updated) if resource.meta else math.nan


def _finality(resource: Resource) -> float:
    return 2 if resource.is_withdrawn else int(resource.status in ("amended", "corrected"))
