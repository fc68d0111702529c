"""Name the Organization that manages a Patient."""

from collections import defaultdict

from castplan.intake.formats.fhir.bundles import Entry, address_in, contained_address
from castplan.intake.formats.fhir.references import identifier_in
from castplan.intake.formats.fhir.resources import ORGANIZATION


class Organizations:
    def __init__(self, entries: list[Entry]) -> None:
        self._names = defaultdict[object, set[str]](set)  # by each way of referring to one
        for entry in entries:
            if entry.address.kind == ORGANIZATION and entry.resource.name:
                known = (f"{one.system}|{one.value}" for one in entry.resource.identifier)
                for key in (entry.address, entry.address._replace(server=""), entry.url, *known):
                    self._names[key].add(entry.resource.name)

    def name_for(self, patient: Entry) -> str:
        """The Organization's name if the files hold it, or else the reference's own display."""
        if (reference := patient.resource.managing_organization) is None:
            return ""
        url = reference.reference
        keys: list[object] = [identifier_in(reference) or url]
        if url.startswith("#"):
            container = patient.container or patient.address
            keys = [contained_address(container, url[1:])._replace(kind=ORGANIZATION)]
        elif address := address_in(url):
            keys = [address._replace(server=address.server or patient.address.server), address]
        names = next((self._names[key] for key in keys if key and key in self._names), set())
        return next(iter(names)) if len(names) == 1 else reference.display
