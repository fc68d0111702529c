"""Put people, their evidence and their contacts together."""

from dataclasses import replace

import numpy as np

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.mapping import Mapping
from castplan.intake.merging.attributes import changed_attributes, gather_attributes
from castplan.intake.merging.contact_changes import changed_contacts
from castplan.intake.merging.contacts import describe_contacts, merge_contacts
from castplan.intake.merging.decisions import warn_of_absent_ids, with_decisions
from castplan.intake.merging.held import renumbered
from castplan.intake.merging.id_faults import warn_if_identifying
from castplan.intake.merging.identity import Identities, identify
from castplan.intake.merging.people import settle_people
from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.merging.same_person import refuse_shared_ids
from castplan.intake.merging.sample import describe_people
from castplan.intake.merging.sites import with_sites_settled
from castplan.intake.merging.unmatched import check_matches
from castplan.intake.merging.updates import Update, changes_between, ids_to_hold_back
from castplan.intake.reading.records import Records
from castplan.intake.report import Report
from castplan.network.choices import Choices
from castplan.network.evidence import Status
from castplan.network.model import Joins, Network
from castplan.text.wording import people


def assemble(
    records: Records, update: Update | None, mapping: Mapping, choices: Choices, report: Report
) -> Network:
    earlier, base = update.earlier if update else None, update.base if update else None
    records = update.sift(records) if update else records
    choices = with_decisions(choices, earlier, mapping)
    who = identify(records, earlier, base is not None, mapping, choices, report)
    _check_ids(records, who.people, base is not None, report)
    held_back = 0
    if update and (new := ids_to_hold_back(records, who.people, update, mapping, report)).any():
        held_back = int(new.sum())
        lists = [rows.take(~new[who.people.numbers(rows.ids)]) for rows in records.people]
        records = replace(records, people=lists)
        who = identify(records, earlier, True, mapping, choices, report)
    if not mapping.trust_ids:
        refuse_shared_ids(records.people, who)

    network, older_results = _merged(records, who.people, base, mapping, choices, report)
    network = with_sites_settled(network, earlier, records, who.people, report)
    if not who.are_one_each:
        network = _with_joins(network, records, who, base, mapping, report)
    warn_of_absent_ids(network, mapping, report)
    _warn_if_nothing_can_be_averted(network, report)
    describe_people(network, records, who.people, report)
    if earlier is None:
        return network
    changes = changes_between(
        earlier, network, who.people, older_results=older_results, held_back=held_back
    )
    return replace(network, changes=changes)


def _check_ids(records: Records, index: PersonIndex, keeps_held: bool, report: Report) -> None:
    own = [rows.ids for rows in records.people] + records.other_id_columns
    warn_if_identifying(own or records.id_columns, report)
    limits.check(len(index.ids), limits.PEOPLE, "people", "The network")
    check_matches(records, index, keeps_held, report)
    if not index.ids:
        raise InputError("The files hold headers, but no people.")


def _merged(
    records: Records,
    index: PersonIndex,
    base: Network | None,
    mapping: Mapping,
    choices: Choices,
    report: Report,
    *,
    may_ask: bool = True,
) -> tuple[Network, int]:
    """The index's people with these rows added to the base, and how many results were too old."""
    held = base and renumbered(base, index, choices.viral_load_threshold)
    evidence = held.evidence if held else None
    settled = settle_people(records, index, evidence, mapping, report, may_ask=may_ask)
    listed = merge_contacts(records.contacts, index, mapping, report)
    contacts, attributes = listed.contacts, gather_attributes(records.people, index, report)
    if held:
        contacts = changed_contacts(held.contacts, listed, index.ids, choices)
        attributes = changed_attributes(held.attributes, attributes)
    if len(listed.contacts):
        describe_contacts(contacts, choices, report)
    network = Network(
        ids=index.ids,
        evidence=settled.evidence,
        contacts=contacts,
        attributes=attributes,
        choices=choices,
        format_1_assumptions=base.format_1_assumptions if base else (),
    )
    return network, settled.older_results


def _with_joins(
    network: Network,
    records: Records,
    who: Identities,
    base: Network | None,
    mapping: Mapping,
    report: Report,
) -> Network:
    """The network with what it would be if each id were a person, from which any can be parted."""
    unheard = Report()  # All that needs telling or asking was found among the people.
    by_id, _ = _merged(
        records, who.by_id, base and base.by_id, mapping, network.choices, unheard, may_ask=False
    )
    by_id = with_sites_settled(by_id, network, records, who.by_id, unheard)
    several = int(np.sum(np.bincount(who.person_of) > 1))
    report.note(f"Known by more than one id, and counted once: {people(several)}.")
    bare = Network(by_id.ids, by_id.evidence, by_id.contacts, by_id.attributes)
    return replace(network, joins=Joins(bare, who.person_of, who.links))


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
