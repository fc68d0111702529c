"""Work out which resources are one person, and what to call each person."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from castplan.errors import InputError
from castplan.intake.formats.fhir.bundles import Address, Entry
from castplan.intake.formats.fhir.identifiers import held_values
from castplan.intake.formats.fhir.references import Directory
from castplan.intake.formats.fhir.resources import Identifier, Reference
from castplan.intake.formats.fhir.sites import Organizations
from castplan.intake.formats.reading import Reading
from castplan.intake.report import Advised

# A Patient that holds a link of these types is not the record to use.
_POINTING_ONWARD = ("replaced-by", "refer")


class People:
    def __init__(self, entries: list[Entry], reading: Reading) -> None:
        self._held = reading.held
        self._directory = Directory(entries)
        self._patients = [entry for entry in entries if entry.address.kind == "Patient"]
        self._in_use = self._records_in_use()
        self._ids = self._chosen_ids(reading)
        self._listed = {self._ids[address] for address in self._directory.listed}
        organizations = Organizations(entries)
        self.sites = {  # by person, and empty where nothing names the Organization
            self.of(entry): organizations.name_for(entry)
            for entry in self._patients
            if entry.resource.managing_organization and self._in_use[entry.address] == entry.address
        }

    @property
    def everyone(self) -> set[str]:
        return set(self._ids.values())

    def of(self, entry: Entry) -> str:
        return self._ids[entry.address]

    def find(self, reference: Reference, referrer: Entry) -> str | None:
        """Someone who is only referred to counts if no Patient is listed, or if they are held."""
        address = self._directory.resolve(reference, referrer)
        if address is None and reference.reference.startswith("urn:"):
            uuid = reference.reference.rpartition(":")[2]
            return uuid if uuid in self._held else None
        person = self._ids.get(address) if address else None
        return (
            person if person in self._listed or person in self._held or not self._patients else None
        )

    def records(self, contacts: list[Entry]) -> Iterator[dict[str, str]]:
        """A row for each Patient, and for each of these contacts who is not one."""
        for entry in self._patients:
            patient, is_in_use = entry.resource, self._in_use[entry.address] == entry.address
            has_died = patient.deceased_boolean or patient.deceased_date_time
            has_left = is_in_use and patient.active is False and not has_died
            yield {
                "id": self.of(entry),
                "gender": patient.gender if is_in_use else "",
                "site": self.sites.get(self.of(entry), ""),
                "deceased": "yes" if has_died else "",
                "inactive": "left" if has_left else "",
            }
        patients = set(map(self.of, self._patients))
        for entry in contacts:
            if self.of(entry) not in patients:
                yield {"id": self.of(entry), "gender": entry.resource.gender}

    def identifiers(self, contacts: list[Entry]) -> list[tuple[str, Identifier]]:
        """Whose each identifier is. Those of a record that is not the one in use count as old."""
        found = []
        for entry in (*self._patients, *contacts):
            is_in_use = self._in_use[entry.address] == entry.address
            for known in entry.resource.identifier:
                own = known if is_in_use else known.model_copy(update={"use": "old"})
                found.append((self.of(entry), own))
        return found

    def _records_in_use(self) -> dict[Address, Address]:
        """For each record, the one that stands for its person. Any link means the same person."""
        groups = {address: {address} for address in self._directory.everyone}
        retired, claims = set(), defaultdict(list)
        for entry in self._patients:
            for link in entry.resource.link:
                other = self._directory.resolve(link.other, entry)
                if other is None or other not in groups:
                    continue
                if other.kind == "RelatedPerson":
                    claims[other].append(entry.address)
                    continue
                if link.type in (*_POINTING_ONWARD, "replaces"):
                    retired.add(other if link.type == "replaces" else entry.address)
                _join(groups, entry.address, other)
        for related, (patient, *others) in claims.items():
            if not groups[patient].issuperset(others):
                raise InputError("In the FHIR files, two Patients link to one RelatedPerson.")
            _join(groups, patient, related)

        inactive = {entry.address for entry in self._patients if entry.resource.active is False}
        in_use: dict[Address, Address] = {}
        for address, group in groups.items():
            if address not in in_use:
                best = min(
                    group, key=lambda a: (a.kind != "Patient", a in retired, a in inactive, a)
                )
                in_use |= dict.fromkeys(group, best)
        return in_use

    def _chosen_ids(self, reading: Reading) -> dict[Address, str]:
        """A resource's own id, with its kind or its server in front where two people share it."""
        people = set(self._in_use.values())
        sharing_id = Counter(address.id for address in people)
        sharing_kind = Counter(address[1:] for address in people)
        identifiers = held_values(reading)

        def id_of(address: Address) -> str:
            is_second = address.kind != "Patient" and sharing_id[address.id] > 1
            is_second |= address.id in identifiers
            own = f"{address.kind}/{address.id}" if is_second else address.id
            in_full = f"{address.server}/{own}".lstrip("/")
            return in_full if sharing_kind[address[1:]] > 1 or in_full in self._held else own

        ids = {address: id_of(address) for address in people}
        held_twice = 0
        for address, in_use in sorted(self._in_use.items()):
            # A stored person whose record has since been merged keeps the stored id.
            is_held = address.id in self._held and address.id not in identifiers
            if address != in_use and is_held and address.id not in sharing_id:
                if ids[in_use] in self._held:
                    held_twice += 1
                else:
                    ids[in_use] = address.id
        if held_twice:
            reading.warn(
                Advised.of(
                    f"The files merge people whom the network holds apart ({held_twice:,}).",
                    'The mapping option "same_people" joins them.',
                )
            )
        return {address: ids[in_use] for address, in_use in self._in_use.items()}


def _join(groups: dict[Address, set[Address]], one: Address, other: Address) -> None:
    smaller, larger = sorted((groups[one], groups[other]), key=len)
    if smaller is not larger:
        larger |= smaller
        groups.update(dict.fromkeys(smaller, larger))
