"""Leave people who were erased out of an update, before anything is made of their rows."""

from collections.abc import Sequence
from dataclasses import replace

from scipy.cluster.hierarchy import DisjointSet

from castplan.intake.mapping import Role
from castplan.intake.reading.records import PeopleList, Records
from castplan.intake.report import Report
from castplan.network.digests import ErasedIds
from castplan.network.forgetting import without_mentions
from castplan.network.mentions import caseless
from castplan.network.model import Network
from castplan.network.numbered import client_of
from castplan.text.cells import without_zero_decimals
from castplan.text.wording import people


class Sieve:
    """For one upload. Someone whom the network holds stays, even if only letter case differs."""

    def __init__(self, erased: ErasedIds, held: Sequence[str], report: Report) -> None:
        self._erased, self._held, self._report = erased, held, report
        self._left_out = 0

    def sift(self, records: Records) -> Records:
        if not self._erased:
            return records
        written = self._written_for_the_erased(records)
        if not written:
            return records
        self._report.warn(
            f"Left out, as they were erased: {people(self._left_out)}. If they have consented "
            "again, let them back in on the network's page."
        )
        return replace(
            records,
            people=[_without(rows, written) for rows in records.people],
            contacts=[
                rows.take(~(rows.source.among(written) | rows.target.among(written)))
                for rows in records.contacts
            ],
        )

    def finish(self, network: Network) -> Network:
        """With the count of those left out, and no mention of them in anyone else's cells."""
        if not self._erased or network.changes is None:
            return network
        changes = network.changes.model_copy(update={"erased_left_out": self._left_out})
        mentions = self._erased.mentions()
        # Only a network with something to clear pays for a search of all its ids.
        if without_mentions(network, mentions) is not network:
            lookalikes = frozenset(filter(mentions.found_in, network.by_id.ids))
            network = without_mentions(network, self._erased.mentions(lookalikes))
        return replace(network, changes=changes)

    def _written_for_the_erased(self, records: Records) -> set[str]:
        """What stands for them in the columns of ids: a graph may keep the real id in a label."""
        columns = records.id_columns
        shown_as = {written: written for column in columns for written in column.values}
        for rows in records.people:
            for labels in rows.all(Role.LABEL):
                pairs = zip(rows.ids.tolist(), labels.cells.tolist(), strict=True)
                shown_as |= {written: label for written, label in pairs if label}
        strangers = set(shown_as.values()).difference(self._held)
        erased = {person for person in strangers if person in self._erased}
        links = {
            (shown_as[own], other)
            for rows in records.people
            for others in rows.other_ids
            for own, other in zip(rows.ids.tolist(), others.cells.tolist(), strict=True)
            if other
        }
        # A row that gives them a new id is theirs too, and so are that id's other rows.
        theirs = DisjointSet(erased.union(*links))
        for pair in (pair for pair in links if strangers.issuperset(pair)):
            theirs.merge(*pair)
        beside = {one for pair in links if erased.intersection(pair) for one in pair} - strangers
        if beside:
            self._report.warn(
                f"Given an id that was erased, but still in the network: {people(len(beside))}. If "
                "that is no slip, erase them by their other id too."
            )
        left_out = {theirs[person] for person in erased}
        erased = erased.union(*map(theirs.subset, left_out))
        clients = ((one, client_of(one)) for one in strangers - erased)
        contacts = {one for one, c in clients if c and (c in erased or c in self._erased)}
        self._left_out = len({caseless(without_zero_decimals(p)) for p in left_out | contacts})
        erased |= contacts
        return {written for written, person in shown_as.items() if person in erased}


def _without(rows: PeopleList, erased: set[str]) -> PeopleList:
    """The rows of everyone else. Someone whom the network holds may have an erased second id."""
    rows = rows.take(~rows.ids.among(erased))
    return replace(rows, other_ids=[ids.without(ids.cells.among(erased)) for ids in rows.other_ids])
