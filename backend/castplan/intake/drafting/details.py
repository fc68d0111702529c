"""The details that follow from a column's role, its person and its header."""

from castplan.intake.drafting.cell_words import stage_in
from castplan.intake.drafting.entries import ColumnEntry, Resolved
from castplan.intake.drafting.headers import (
    ATTRIBUTE_PREFIX,
    SITE_PREFIX,
    Header,
    as_written,
    header_of,
)
from castplan.intake.drafting.kept import holds
from castplan.intake.drafting.sites import stand_in_for_sites
from castplan.intake.drafting.words import Topic
from castplan.intake.mapping import (
    ABOUT_A_CONTACT,
    IDS,
    RESULTS,
    STAGES,
    UNDECISIVE,
    UNUSED,
    Mapping,
    Origin,
    Role,
)
from castplan.text.cells import folded, words

_CHOSEN = Origin.USER, Origin.FORMAT, Origin.PROFILE
_LATENESS = {Topic.FINAL: 3, Topic.EARLIER: -1, Topic.LATER: 2, Topic.TEST: 1}


def add_details(table: Resolved, given: Mapping) -> None:
    names = set()
    chosen = (entry.of for entry in table.all(Role.ATTRIBUTE) if entry.basis.origin in _CHOSEN)
    stand_in = None if table.all(Role.SITE) else stand_in_for_sites(chosen)
    for entry in table.entries:
        header, role, details = entry.of.header, entry.role, entry.details
        _add_whose_it_is(entry, table)
        if role in RESULTS and (others := table.beside(entry, role)):
            ranks = sorted({_lateness(other.of.header) for other in (entry, *others)})
            order = ranks.index(_lateness(header)) + 1
            entry.guess(f"its header puts it {order} of {len(ranks)} in time", order=order)
            details["confirms"] = header.has(Topic.FINAL)
        elif role in (Role.PROBABILITY, Role.REVERSE_PROBABILITY):
            is_marked = "%" in entry.of.name or header.has(Topic.PERCENT)
            details["percentages"] = is_marked if given.percentages is None else given.percentages
        elif role is Role.OTHER_ID:
            details["is_shown"] = _is_the_treatment_number(entry, table)
        elif role in (Role.ATTRIBUTE, Role.ID_SITE, Role.SITE) or _is_also_kept(entry, given):
            name = attribute_name(entry)
            details["name"] = entry.of.name if (name, entry.person) in names else name
            names.add((name, entry.person))
        if for_checks := "site" if entry.of is stand_in else _for_the_checks(entry):
            details["holds"] = for_checks


def _add_whose_it_is(entry: ColumnEntry, table: Resolved) -> None:
    contacts, role, person = table.people.contacts, entry.role, entry.person
    is_of_all = person is None and role in (*ABOUT_A_CONTACT, Role.DO_NOT_CONTACT)
    if len(contacts) > 1 or any(contact.number and not contact.ids for contact in contacts):
        numbers = [contact.number for contact in contacts]
        if len(set(numbers) - {None}) < len(contacts):
            numbers = list(range(1, len(contacts) + 1))
        if is_of_all or person in contacts:
            entry.details["contact"] = numbers[contacts.index(person)] if person else 0
    if is_of_all and role is Role.DO_NOT_CONTACT:
        entry.details["about"] = Role.TARGET
    elif entry.end and role not in (*IDS, *ABOUT_A_CONTACT) and role.at(entry.end) is role:
        entry.details["about"] = entry.end
    if role in IDS and person in contacts and person.is_a_child:
        entry.details["type"] = "child"


def _lateness(header: Header) -> tuple[int, int]:
    """Where a result comes in time. A test comes after the status with which someone arrived."""
    rank = next((rank for topic, rank in _LATENESS.items() if header.has(topic)), 0)
    return rank, header.number or 0


def _for_the_checks(entry: ColumnEntry) -> str | None:
    one = entry.of
    if entry.role in UNDECISIVE and one.claim(Role.ID, Role.SOURCE):
        return "id"
    if entry.role in UNUSED:
        is_a_visit = one.header.has(Topic.VISIT) and not one.header.has(Topic.OTHER_EVENT)
        return "visit" if is_a_visit and one.cells.are_dates else None
    return holds(one) if entry.role is Role.ATTRIBUTE else None


def _is_also_kept(entry: ColumnEntry, given: Mapping) -> bool:
    """Whether a column of stages is an attribute too, so that rules which name it go on working."""
    one = entry.of
    if entry.role not in STAGES or entry.basis.origin is not Origin.GUESS:
        return False
    is_of_leaving = one.header.has(
        Topic.OUTCOME, Topic.LEFT, Topic.TRANSFER, Topic.DIED, Topic.ALIVE
    )
    is_of_leaving |= one.cells.say_someone_is_gone
    is_plain = one.cells.are_ticks or one.cells.each(stage_in)
    return given.keep_attributes == "all" and is_plain and not is_of_leaving


def _is_the_treatment_number(entry: ColumnEntry, table: Resolved) -> bool:
    """Whether a second id is likelier to be that than the person's first is."""
    assert entry.person is not None
    if entry.person.header.has(Topic.CARE):
        return False
    is_a_contacts_only = entry.end is Role.TARGET and not table.beside(entry, Role.OTHER_ID)
    return entry.of.header.has(Topic.CARE, Topic.POSITIVE) or is_a_contacts_only


def attribute_name(entry: ColumnEntry) -> str:
    """The name that it is kept under. In a register, "Contact 2 sex" and "Index sex" are "sex"."""
    if folded(entry.of.name).startswith((ATTRIBUTE_PREFIX, SITE_PREFIX)):
        return entry.of.name.partition(":")[2]
    if entry.end is None or entry.person is None:
        return entry.of.name
    name, ids = as_written(entry.of.name), entry.person.ids
    of_the_id = words(as_written(ids.name)) if ids else [str(entry.person.number)]
    marks = {word for word in of_the_id if not header_of(word).has(Topic.ID, Topic.NUMBER)}
    marks |= {word for word in words(name) if header_of(word).has(Topic.INDEX, Topic.PARTNER)}
    if marks.isdisjoint(words(name)):
        return name
    marks |= {word for word in words(name) if header_of(word).has(Topic.PERSON, Topic.OF)}
    return "_".join(word for word in words(name) if word not in marks) or name
