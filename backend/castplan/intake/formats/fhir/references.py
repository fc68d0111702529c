"""Follow a reference to a Patient or a RelatedPerson."""

from collections import defaultdict
from urllib.parse import unquote

from castplan.errors import InputError
from castplan.intake.formats.fhir.bundles import Address, Entry, address_in, contained_address
from castplan.intake.formats.fhir.resources import PEOPLE, Reference


class Directory:
    def __init__(self, entries: list[Entry]) -> None:
        people = [entry for entry in entries if entry.address.kind in PEOPLE]
        self.listed = {entry.address for entry in people}
        self._by_url = {entry.url: entry.address for entry in entries if entry.url}
        self._by_identifier: defaultdict[str, set[Address]] = defaultdict(set)
        for entry in people:
            for known in entry.resource.identifier if entry.address.kind == "Patient" else ():
                self._by_identifier[f"{known.system}|{known.value}"].add(entry.address)

        cited = {
            address
            for entry in entries
            for reference in _references_in(entry)
            if (address := self._as_written(reference, entry)) and address.kind in PEOPLE
        }
        self._servers: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
        for address in self.listed | cited:
            if address.server:
                self._servers[address[1:]].add(address.server)
        self.everyone = self.listed | set(map(self._placed, cited))

    def resolve(self, reference: Reference, referrer: Entry) -> Address | None:
        address = self._as_written(reference, referrer)
        return address and self._placed(address)

    def _as_written(self, reference: Reference, referrer: Entry) -> Address | None:
        url = reference.reference
        if url.startswith("#"):
            container = referrer.container or referrer.address
            inner = (contained_address(container, url[1:])._replace(kind=kind) for kind in PEOPLE)
            return container if url == "#" else next(filter(self.listed.__contains__, inner), None)
        if key := identifier_in(reference):
            matches = self._by_identifier.get(key, set())
            return next(iter(matches)) if len(matches) == 1 else None
        if address := address_in(url):
            return address._replace(server=address.server or referrer.address.server)
        return self._by_url.get(url)

    def _placed(self, address: Address) -> Address:
        """Where one side does not name its server, there must be only one that it could be."""
        bare, servers = address._replace(server=""), self._servers.get(address[1:], set())
        if address in self.listed or not servers:
            return address
        if len(servers) == 1:
            return bare if bare in self.listed else address._replace(server=next(iter(servers)))
        if address.server:
            return address
        raise InputError(
            f"In the FHIR files, a reference to a {address.kind} does not name its server, and "
            "several servers have that id. Give each entry its fullUrl."
        )


def identifier_in(reference: Reference) -> str:
    """The "system|value" by which a reference names something, or nothing if it has an address."""
    url, known = reference.reference, reference.identifier
    if "?identifier=" not in url and (url or not known):
        return ""
    return f"{known.system}|{known.value}" if known else unquote(url.partition("=")[2])


def _references_in(entry: Entry) -> list[Reference]:
    resource = entry.resource
    return [resource.subject, resource.patient, *resource.focus, *(k.other for k in resource.link)]
