"""A planner's changes to a network that are made with no files, such as a join or a correction."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from castplan.errors import InputError
from castplan.intake.mapping import Details, Mapping, Role
from castplan.intake.merging.assembly import assemble
from castplan.intake.merging.updates import Update
from castplan.intake.reading.fields import Field
from castplan.intake.reading.records import PeopleList, Records
from castplan.intake.reading.viral_loads import ANYTHING, read_range
from castplan.intake.remembering import with_choices
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.network.labels import place_in
from castplan.network.loads import today
from castplan.network.model import Network
from castplan.network.person_record import ANSWERS, FactKey, FactTopic, facts_of
from castplan.network.subgroups import attribute_called, attribute_named, holds_figures
from castplan.text.cells import cleaned, is_missing, number
from castplan.text.wording import listed, quoted

_ROLES = {
    FactTopic.STATUS: Role.STATUS,
    FactTopic.LOAD: Role.VIRAL_LOAD,
    FactTopic.STAGE: Role.CARE,
    FactTopic.WHEREABOUTS: Role.OUTCOME,
    FactTopic.PREP: Role.PREP,
    FactTopic.DO_NOT_CONTACT: Role.DO_NOT_CONTACT,
    FactTopic.SITE: Role.SITE,
    FactTopic.ATTRIBUTE: Role.ATTRIBUTE,
}


@dataclass(frozen=True)
class Correction:
    person: str
    fact: FactKey
    value: str  # one of `ANSWERS`, if the topic has any
    date: datetime.date | None = None


def joined(one: str, other: str, network: Network) -> Network:
    if _are_one_person(one, other, network):
        raise InputError(f"{listed([one, other])} are one person already.", "people")
    ids = [
        person if _is_held(person, network) else network.shown_id(person) for person in (one, other)
    ]
    return _amended(network, Mapping(same_people=[ids]))


def parted(one: str, other: str, network: Network) -> Network:
    if not _are_one_person(one, other, network):
        raise InputError(f"{listed([one, other])} are two people already.", "people")
    if respelt := [person for person in (one, other) if not _is_held(person, network)]:
        theirs = network.ids_of(network.number_of(one) or 0)
        raise InputError(
            f"Write {listed(respelt)} as it was sent. They have {listed(theirs)}.", "people"
        )
    return _amended(network, Mapping(different_people=[(one, other)]))


def with_sites_from(attribute: str, network: Network) -> Network:
    """The network with this attribute for its sites. The one that held them stays an attribute."""
    attribute_named(network, attribute, "attribute")
    name = attribute_called(
        attribute, network.attributes, network.site_attribute, network.site_headers
    )
    if name == network.site_attribute:
        raise InputError(f"{quoted(name)} holds the sites already.", "attribute")
    # Otherwise the next update would bring the old column back.
    roles = network.choices.reading.get("columns", {})
    roles = {header: role for header, role in roles.items() if Role(role).plain is not Role.SITE}
    reading = network.choices.reading | {"columns": roles}
    choices = network.choices.model_copy(update={"reading": reading})
    return _amended(
        replace(network, site_attribute=name, site_headers=(), choices=choices), Mapping()
    )


def corrected(correction: Correction, network: Network) -> Network:
    """The network as it would be after a file of one row, sent as a correction."""
    if (who := network.number_of(correction.person)) is None:
        raise InputError("The network no longer has anyone with that id.", "person")
    person, before = network.ids[who], facts_of(network, who)
    if correction.fact not in before or not before[correction.fact].can_be_corrected:
        raise InputError("That cannot be corrected for this person.", "fact")
    records = Records([_row_of(person, correction, network)])
    amended = _amended(network, Mapping(correction=True), records)
    if facts_of(amended, amended.number_of(person) or 0) == before:
        raise InputError("That would change nothing in what is held.", "value")
    return amended


def without_guesses(network: Network) -> Network:
    return replace(_amended(network, Mapping()), guesses=())


def _row_of(person: str, correction: Correction, network: Network) -> PeopleList:
    topic, (value,) = correction.fact.topic, cleaned([correction.value])
    if topic in ANSWERS and value not in ANSWERS[topic]:
        raise InputError("Choose one of the answers.", "value")
    if topic is FactTopic.LOAD and read_range(value := value.lower()) == ANYTHING:
        raise InputError("Write the viral load as 54000, <50 or not detected.", "value")
    if is_missing(value):
        raise InputError("Say what it should be. It cannot be left blank.", "value")
    if holds_figures(correction.fact.name) and not number(value) >= 0:
        raise InputError("Write it as a number.", "value")
    if correction.date and correction.date > today():
        raise InputError("The date cannot be in the future.", "date")

    def column(name: str, cell: str) -> Column:
        return Column([cell], np.zeros(1, np.int32), name, "the correction", np.ones(1, np.int32))

    name = network.site_attribute if topic is FactTopic.SITE else correction.fact.name
    cells = column(name or topic.value, value)
    dates = column("date", correction.date.isoformat()) if correction.date else None
    row = PeopleList(column("id", person))
    fields = {FactTopic.SITE: row.sites, FactTopic.ATTRIBUTE: row.attributes}.get(topic, row.facts)
    fields.append(Field(_ROLES[topic], None, Details(), cells, cells, {}, dates))
    return row


def _is_held(person: str, network: Network) -> bool:
    """Whether some file gave the id in just this spelling."""
    return place_in(network.by_id.ids, person) is not None


def _are_one_person(one: str, other: str, network: Network) -> bool:
    if strangers := [person for person in (one, other) if network.number_of(person) is None]:
        raise InputError(f"The network has nobody with the id {listed(strangers)}.", "people")
    return network.number_of(one) == network.number_of(other)


def _amended(network: Network, mapping: Mapping, records: Records | None = None) -> Network:
    """The next version. What was said when its files were read still holds."""
    mapping = with_choices(mapping, network.choices)
    amended = assemble(records or Records(), Update(network), mapping, network.choices, Report())
    return replace(amended, warnings=network.warnings, guesses=network.guesses)
