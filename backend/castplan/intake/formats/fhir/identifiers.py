"""Take second ids from identifiers. Any system may hold national ids, so few are kept unasked."""

import re
from collections import Counter, defaultdict
from functools import lru_cache
from typing import NamedTuple

from castplan.intake.drafting.headers import header_of
from castplan.intake.drafting.words import Topic
from castplan.intake.formats.fhir.resources import Identifier
from castplan.intake.formats.reading import Reading
from castplan.intake.mapping import UNUSED, Role
from castplan.text.cells import cleaned

TABLE = "people"

# Drafting has lists show a second id if its header speaks of treatment.
_SHOWN, _NOT_SHOWN = "treatment number", "identifier"
_AN_ID = Topic.ID, Topic.NUMBER
_BESIDE_TREATMENT = (*_AN_ID, Topic.CARE, Topic.HIV, Topic.PERSON, Topic.FACILITY)
# In HL7's table 0203: national, passport, social security, driving licence and tax numbers.
_OF_A_DOCUMENT = re.compile(r"NI|NN[A-Za-z]{3}|PPN|SS|SB|DL|TAX")
_HOST = re.compile(r"^\w+://[^/]*")
_ACRONYM = re.compile(r"(?<=[A-Z]{3})(?=[A-Z][a-z])")
_PLACEHOLDER = re.compile(r"\D*|[\W0]+|\W*9{3,}|-[19]+")
_SYSTEMS_OFFERED = 20
_DIGITS_OF_A_LONG_NUMBER = 6
_LONGEST_VALUE = 80
_LONGEST_SYSTEM = 110  # so that both together fit in an id


class _Number(NamedTuple):
    person: str
    system: str
    value: str
    header: str

    @property
    def in_full(self) -> str:
        """As FHIR's searches write it. It is stored too, so that updates can tell systems apart."""
        return f"{self.system}|{self.value}"


def held_values(reading: Reading) -> set[str]:
    """The stored ids that came from identifiers."""
    return {one.rpartition("|")[2] for one in reading.held if "|" in one} & reading.held


def second_ids(
    identifiers: list[tuple[str, Identifier]],
    everyone: set[str],
    reading: Reading,
    left_out: Counter[str],
) -> tuple[list[dict[str, str]], dict[str, Role]]:
    """A row for each of these people's identifiers, and the roles of the rows' columns."""
    values = cleaned([known.value for _, known in identifiers])
    numbers = dict.fromkeys(
        _Number(person, _system_of(known), value, _header_for(known))
        for (person, known), value in zip(identifiers, values, strict=True)
        if len(value) <= _LONGEST_VALUE and not _PLACEHOLDER.fullmatch(value)
    )
    counts = Counter(number.header for number in numbers)
    roles = dict.fromkeys((_SHOWN, _NOT_SHOWN), Role.OTHER_ID)
    chosen = {header: reading.chosen(TABLE, header) or roles.get(header) for header in counts}
    others = sorted(counts.keys() - roles.keys(), key=lambda header: (-counts[header], header))
    roles |= dict.fromkeys(others[:_SYSTEMS_OFFERED], Role.IDENTIFYING)
    rows = [
        {"id": number.person, number.header: number.value}
        for number in numbers
        if chosen[number.header] in (None, *UNUSED) and number.header in roles
    ]
    kept = [number for number in numbers if chosen[number.header] is Role.OTHER_ID]
    in_doubt = _values_in_doubt(kept, everyone, reading)
    for number in (number for number in kept if number.value not in in_doubt):
        rows.append({"id": number.person, number.header: number.value})
        if number.value != number.person:
            rows.append({"id": number.person, _NOT_SHOWN: number.in_full})
    left_out["identifiers whose value may also be someone else's id"] = len(in_doubt)
    return rows, roles


def _values_in_doubt(numbers: list[_Number], everyone: set[str], reading: Reading) -> set[str]:
    """The values that, without their system, could also name someone else."""
    systems = defaultdict[str, dict[str, set[str]]](dict)  # by value, and then by person
    for number in numbers:
        systems[number.value].setdefault(number.person, set()).add(number.system)
    stored, in_doubt = held_values(reading), set()
    for value, by_person in systems.items():
        shared = set.intersection(*by_person.values())
        is_anothers = value in everyone and value not in by_person
        if value in reading.held and value not in by_person:
            is_new = not any(f"{system}|{value}" in reading.held for system in shared)
            # Many servers count their resources, so a stored short number may well be one's id.
            is_short = value.isdecimal() and len(value) < _DIGITS_OF_A_LONG_NUMBER
            is_held_apart = not reading.held.isdisjoint(by_person)
            is_anothers |= is_new and (value in stored or is_short or is_held_apart)
        if is_anothers or not shared:
            in_doubt.add(value)
    return in_doubt


def _system_of(known: Identifier) -> str:
    return (known.system or known.kind or "no system")[-_LONGEST_SYSTEM:]


def _header_for(known: Identifier) -> str:
    """The column for an identifier: one of the two that are kept, or else its system's own."""
    is_a_document = known.type and any(map(_OF_A_DOCUMENT.fullmatch, known.type.codes))
    headers = {_header_by_name(known.kind), _header_by_name(known.system)}
    if is_a_document or header_of(known.kind).identifies or headers == {None}:
        # One system may hold several types, and a planner's choice must not keep a document.
        return (
            f"{_NOT_SHOWN} {' '.join(filter(None, [known.system, known.kind])) or 'of no system'}"
        )
    return _SHOWN if _SHOWN in headers and known.use != "old" else _NOT_SHOWN


@lru_cache(maxsize=1024)
def _header_by_name(name: str) -> str | None:
    """The column for a type or a system whose last word, but for "id", is of HIV treatment.

    >>> [_header_by_name(name) for name in ("CCC Number", "https://a.example/identifier/art")]
    ['treatment number', 'treatment number']
    >>> [_header_by_name(name) for name in ("urn:art", "https://art.example/id", "ART phone no")]
    ['identifier', None, None]
    """
    path = _ACRONYM.sub(" ", _HOST.sub("", name)).replace("dentifiers", "dentifier")
    parts = [header_of(part) for part in re.split("[/:]", path)]
    last = next((part for part in reversed(parts) if not part.says_only(*_AN_ID)), None)
    if last is None or not last.has(Topic.TREATMENT) or last.identifies:
        return None
    if not last.keeps_to(Topic.TREATMENT, *_BESIDE_TREATMENT):
        return None
    return _SHOWN if any(part.has(*_AN_ID) for part in parts) else _NOT_SHOWN
