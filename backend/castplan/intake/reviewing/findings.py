"""What the review shows of a reading: whom each answer affects, and what looks wrong."""

from collections import defaultdict
from collections.abc import Iterator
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
_MOST_PAIRS_OF_SITES = 8


@dataclass(frozen=True)
class SimilarSites:
    """Two names that may be one site's, and the cells that would have to change to join them."""

    kept: str
    other: str
    cells: list[tuple[int, str]]  # the number of a shared column, and a cell that names the other


@dataclass
class Findings:
    """Empty until the files have been read, if only with harmless answers to open questions."""

    people: dict[int, dict[str, int]] = field(default_factory=dict)  # by column, then by meaning
    similar_sites: list[SimilarSites] = field(default_factory=list)
    failed_checks: list[UnclearColumnError] = field(default_factory=list)

    def gather_before_merging(self, tables: list[ReadTable]) -> None:
        """A column of the wrong person may stop the merging, and is then the likeliest cause."""
        self.failed_checks = [one.question for t in tables for one in misplaced_columns(t)]

    def gather(self, tables: list[ReadTable], network: Network, report: Report) -> None:
        numbers = {
            (table, reading.name): column.number
            for group in groups_of(report.tables)
            for column in group.columns
            for table, reading in column.readings.items()
        }
        self.people = _people_by_meaning(tables, network, numbers)
        self.similar_sites = list(_similar_sites(tables, network, numbers))[:_MOST_PAIRS_OF_SITES]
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


def _similar_sites(
    tables: list[ReadTable], network: Network, numbers: dict[tuple[str, str], int]
) -> Iterator[SimilarSites]:
    """The smaller site is the one to rename, unless no cell of these files names it."""
    if network.sites is None:
        return
    sizes = dict(zip(network.sites.values, np.bincount(network.sites.codes), strict=False))
    cells, settled = defaultdict[str, list[tuple[int, str]]](list), set[str]()
    for sites in (sites for table in tables for sites in table.table.all(Role.SITE)):
        if (column := numbers.get((sites.written.table, sites.written.name))) is not None:
            settled |= {site_key(c) for c, name in sites.values.items() if name == c}
            for cell in sites.written.values:
                cells[site_key(sites.values.get(cell, cell))].append((column, cell))
    for pair in similar_names([name for name in sizes if name]):
        other, kept = sorted(pair, key=lambda name: (site_key(name) not in cells, sizes[name]))
        if site_key(other) in cells and site_key(other) not in settled:
            yield SimilarSites(kept, other, list(dict.fromkeys(cells[site_key(other)])))
