"""A planner's changes to who is who, or to which column holds the sites, made with no files."""

from dataclasses import replace

from castplan.errors import InputError
from castplan.intake.mapping import Mapping, Role
from castplan.intake.merging.assembly import assemble
from castplan.intake.merging.updates import Update
from castplan.intake.reading.records import Records
from castplan.intake.remembering import with_choices
from castplan.intake.report import Report
from castplan.network.labels import place_in
from castplan.network.model import Network
from castplan.network.subgroups import attribute_called, attribute_named
from castplan.text.wording import listed, quoted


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


def _is_held(person: str, network: Network) -> bool:
    """Whether some file gave the id in just this spelling."""
    return place_in(network.by_id.ids, person) is not None


def _are_one_person(one: str, other: str, network: Network) -> bool:
    if strangers := [person for person in (one, other) if network.number_of(person) is None]:
        raise InputError(f"The network has nobody with the id {listed(strangers)}.", "people")
    return network.number_of(one) == network.number_of(other)


def _amended(network: Network, mapping: Mapping) -> Network:
    """The next version. What was said when its files were read still holds."""
    mapping = with_choices(mapping, network.choices)
    amended = assemble(Records(), Update(network), mapping, network.choices, Report())
    return replace(amended, warnings=network.warnings, guesses=network.guesses)
