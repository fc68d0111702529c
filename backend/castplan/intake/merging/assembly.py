"""Put people, their evidence and their contacts together."""

from dataclasses import replace

import numpy as np

from castplan.errors import InputError
from castplan.intake.mapping import Mapping
from castplan.intake.merging.attributes import changed_attributes, gather_attributes
from castplan.intake.merging.contact_changes import changed_contacts
from castplan.intake.merging.contacts import describe_contacts, merge_contacts
from castplan.intake.merging.people import settle_people
from castplan.intake.merging.person_index import index_people
from castplan.intake.merging.same_person import refuse_shared_ids
from castplan.intake.merging.sample import describe_people
from castplan.intake.merging.updates import Update, changes_between, ids_to_hold_back
from castplan.intake.reading.records import Records
from castplan.intake.report import Report
from castplan.network.choices import Choices
from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.network.sites import site_attribute


def assemble(
    records: Records, update: Update | None, mapping: Mapping, choices: Choices, report: Report
) -> Network:
    records = update.sift(records) if update else records
    held_ids = update.earlier.ids if update else ()
    base = update.earlier if update and not update.replaces_all else None
    index = index_people(records, held_ids, base is not None, mapping, report)
    if not index.ids:
        raise InputError("The files hold headers, but no people.")
    held_back = 0
    if update and (strangers := ids_to_hold_back(records, index, update, mapping, report)).any():
        held_back = int(strangers.sum())
        people = [rows.take(~strangers[index.numbers(rows.ids)]) for rows in records.people]
        records = replace(records, people=people)
        index = index_people(records, held_ids, True, mapping, report)

    if not mapping.trust_ids:
        refuse_shared_ids(records.people, index)
    held = base.evidence.placed(index.held, len(index.ids)) if base else None
    settled = settle_people(records, index, held, mapping, report)
    listed = merge_contacts(records.contacts, index, mapping, report)
    contacts, attributes = listed.contacts, gather_attributes(records.people, index, report)
    if base:
        contacts = changed_contacts(
            base.contacts.renumbered(index.held), listed, index.ids, choices
        )
        attributes = changed_attributes(base.attributes, attributes, index)
    if len(listed.contacts):
        describe_contacts(contacts, choices, report)

    network = Network(
        ids=index.ids,
        evidence=settled.evidence,
        contacts=contacts,
        attributes=attributes,
        site_attribute=site_attribute(attributes),
        choices=choices,
        format_1_assumptions=base.format_1_assumptions if base else (),
    )
    _warn_if_nothing_can_be_averted(network, report)
    describe_people(network, records, index, report)
    changes = None
    if update:
        changes = changes_between(
            update.earlier, network, index, older_results=settled.older_results, held_back=held_back
        )
    return replace(network, changes=changes)


def _warn_if_nothing_can_be_averted(network: Network, report: Report) -> None:
    if not np.any(network.status == Status.UNSUPPRESSED):
        report.warn(
            "Nobody is unsuppressed, so there is nobody to prioritise and nothing to avert."
        )
    elif not np.isin(network.status, [Status.NEGATIVE, Status.UNKNOWN]).any():
        report.warn(
            "Nobody is at risk: no one is HIV-negative or of unknown status, as in a network of "
            "genetic links. No infection can be averted."
        )
    elif not len(network.contacts):
        report.warn("There are no contacts, so no infection can be averted.")
