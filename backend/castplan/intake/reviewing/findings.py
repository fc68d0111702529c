"""What the review shows of a reading: whom each answer affects, and what looks wrong."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from castplan.arrays import Ints
from castplan.intake import checks
from castplan.intake.checks.owners import misplaced_columns
from castplan.intake.mapping import DEPARTURES, Role
from castplan.intake.reading import ReadTable
from castplan.intake.report import Report
from castplan.intake.reviewing.groups import groups_of
from castplan.intake.reviewing.similar_sites import similar_names
from castplan.intake.table import Column, UnclearColumnError
from castplan.network.model import Network
from castplan.network.sites import site_key

_COUNTED = (Role.STATUS, Role.SUPPRESSED, *DEPARTURES, Role.PREP, Role.DO_NOT_CONTACT)
_MOST_SITES_ASKED = 8


@dataclass(frozen=True)
class SimilarSites:
    """A name that may be another site's, and the cells that would have to change to join them."""

    name: str
    others: list[str]
    cells: list[tuple[int, str]]  # the number of a shared column, and a cell with the name


@dataclass
class ReviewFindings:
    """Empty until the files have been read, if only with harmless answers to open questions."""

    people: dict[int, dict[str, int]] = field(default_factory=dict)  # by column, then by meaning
    similar_sites: list[SimilarSites] = field(default_factory=list)
    failed_checks: list[UnclearColumnError] = field(default_factory=list)
    no_longer_barred: int = 0  # people who were not to be contacted, and now could be
    left_out: list[str] = field(default_factory=list)  # summaries, as they were last time

    def gather_before_merging(self, tables: list[ReadTable]) -> None:
        """A column of the wrong person may stop the merging, and is then the likeliest cause."""
        self.failed_checks = [one.question for t in tables for one in misplaced_columns(t)]

    def gather(
        self, tables: list[ReadTable], network: Network, earlier: Network | None, report: Report
    ) -> None:
        numbers = {
            place: column.number
            for group in groups_of(report.tables)
            for column in group.columns
            for place in column.readings
        }
        self.people = _people_by_meaning(tables, network, numbers)
        self.similar_sites = _similar_sites(tables, network, earlier, numbers)[:_MOST_SITES_ASKED]
        self.no_longer_barred = _no_longer_barred(earlier, network) if earlier else 0
        self.failed_checks = [failure.question for failure in checks.failures(tables, network)]


def _people_by_meaning(
    tables: list[ReadTable], network: Network, numbers: dict[tuple[str, str], int]
) -> dict[int, dict[str, int]]:
    found = defaultdict[int, defaultdict[str, list[Ints]]](lambda: defaultdict(list))
    for rows in (rows for table in tables for rows in table.records.people if rows.all(*_COUNTED)):
        who = _numbers_in(rows.ids, network)
        for fact in rows.all(*_COUNTED):
            if (column := numbers.get((fact.written.table, fact.written.name))) is not None:
                for meaning in set(fact.values.values()):
                    found[column][meaning].append(who[fact.cells.among([meaning]) & (who >= 0)])
    return {
        column: {
            meaning: len(np.unique(np.concatenate(who))) for meaning, who in by_meaning.items()
        }
        for column, by_meaning in found.items()
    }


def _numbers_in(ids: Column, network: Network) -> Ints:
    """The number of the person in each row, or -1 for one who was held back or erased."""
    return ids.parsed(lambda one: -1 if (n := network.number_of(one)) is None else n, np.int32)


def _no_longer_barred(earlier: Network, network: Network) -> int:
    barred = np.flatnonzero(earlier.evidence.must_not_contact).tolist()
    numbers = (network.number_of(earlier.ids[person]) for person in barred)
    return sum(n is not None and not network.evidence.must_not_contact[n] for n in numbers)


def _similar_sites(
    tables: list[ReadTable],
    network: Network,
    earlier: Network | None,
    numbers: dict[tuple[str, str], int],
) -> list[SimilarSites]:
    """The smaller site is the one to rename. Only one that these files' cells bring in can be."""
    if network.sites is None:
        return []
    sizes = dict(zip(network.sites.values, np.bincount(network.sites.codes), strict=False))
    cells, settled = defaultdict[str, list[tuple[int, str]]](list), set[str]()
    for sites in (sites for table in tables for sites in table.table.all(Role.SITE)):
        if (column := numbers.get((sites.written.table, sites.written.name))) is not None:
            settled |= {site_key(c) for c, name in sites.values.items() if name == c}
            for cell in sites.written.values:
                cells[site_key(sites.values.get(cell, cell))].append((column, cell))
    held = earlier.sites.values if earlier and earlier.sites else ()
    new = set(cells).difference(map(site_key, held))
    alike = defaultdict[str, list[str]](list)
    for pair in similar_names([name for name in sizes if name]):
        name, other = sorted(pair, key=lambda one: (site_key(one) not in new, sizes[one]))
        if site_key(name) in new - settled:
            alike[name].append(other)
    return [
        SimilarSites(name, others, list(dict.fromkeys(cells[site_key(name)])))
        for name, others in alike.items()
    ]
