"""Settle each person's site, and the one way in which each site's name is written."""

from dataclasses import replace
from enum import IntEnum
from functools import reduce

import numpy as np

from castplan.arrays import Ints, best_rows
from castplan.intake.mapping import STAGES, Role
from castplan.intake.merging.attributes import BLANK, as_spelt_among, name_of
from castplan.intake.merging.person_index import NOBODY, PersonIndex
from castplan.intake.reading.dates import likely_days
from castplan.intake.reading.records import PeopleList, Records
from castplan.intake.report import Report
from castplan.network.evidence import Care
from castplan.network.labels import Labels, joined
from castplan.network.model import Network
from castplan.network.sites import site_key
from castplan.text.cells import is_missing
from castplan.text.wording import people


class _Claim(IntEnum):
    """How well a row shows where someone is now. The highest stands."""

    THAT_OF_THEIR_CONTACT = 0
    OUT_OF_DATE = 1  # from before their latest stage of care, or from a site that they left
    HELD = 2
    IN_A_REGISTER = 3
    IN_A_LIST = 4
    WITH_THEIR_STAGE = 5


def with_sites_settled(
    network: Network, earlier: Network | None, records: Records, index: PersonIndex, report: Report
) -> Network:
    """The network with the sites of these rows. `earlier` is any version that they follow."""
    fields = [site for rows in records.people for site in rows.sites]
    fields += [rows.facts[Role.SITE] for rows in records.contacts if Role.SITE in rows.facts]
    names = [name_of(field) for field in fields]
    if (name := _name_of_the_sites(names, network, earlier, records)) is None:
        return replace(network, site_attribute=None, site_headers=())

    everyone = np.arange(len(index.ids), dtype=np.int32)
    held = network.attributes.get(name) or Labels([""], np.zeros_like(everyone))
    said: list[tuple[Ints, Labels, Ints | int]] = [(everyone, held, _Claim.HELD)]
    for rows in records.people:
        if rows.sites:
            numbers = index.numbers(rows.ids)
            claims = _claims_of(rows, numbers, network, is_update=earlier is not None)
            said += [(numbers, site.cells, claims) for site in rows.sites]
    for contacts in records.contacts:
        if site := contacts.facts.get(Role.SITE):
            ends = contacts.source, contacts.target
            said += [(index.numbers(end), site.cells, _Claim.THAT_OF_THEIR_CONTACT) for end in ends]
    who = np.concatenate([numbers for numbers, _, _ in said])
    claims = np.concatenate([np.broadcast_to(rank, len(numbers)) for numbers, _, rank in said])
    stored = earlier.sites.values if earlier and earlier.sites else ()
    cells = _in_one_spelling(joined([BLANK, *(cells for _, cells, _ in said)]), set(stored))
    sites = _chosen(who, cells, claims, len(everyone), report)

    headers = {*names, *(field.written.name for field in fields)}
    if earlier and name == earlier.site_attribute:
        headers |= set(earlier.site_headers)
    return replace(
        network,
        attributes=dict(sorted({**network.attributes, name: sites}.items())),
        site_attribute=name,
        site_headers=sorted(headers - {name}),
    )


def _name_of_the_sites(
    names: list[str], network: Network, earlier: Network | None, records: Records
) -> str | None:
    """The attribute to hold them: the one that did, unless a column of sites names another."""
    held = earlier.site_attribute if earlier else None
    known = {held, *(earlier.site_headers if earlier else ())}
    names = [as_spelt_among(name, network.attributes) for name in names]
    if named := [name for name in names if name in network.attributes and name not in known]:
        return named[0]
    if held and (names or held in network.attributes):
        return held
    kept = (one for rows in records.people for one in rows.attributes)
    stand_ins = (name_of(one) for one in kept if one.details.holds == "site")
    stand_ins = (as_spelt_among(name, network.attributes) for name in stand_ins)
    return next(iter(names), None) or next(filter(network.attributes.__contains__, stand_ins), None)


def _claims_of(rows: PeopleList, who: Ints, network: Network, *, is_update: bool) -> Ints:
    """The claim of each row, to give its person's own site."""
    gives_a_stage, has_left = np.zeros((2, len(who)), np.bool_)
    for stages in rows.all(*STAGES):
        gives_a_stage |= stages.cells.among([Care.ON_TREATMENT.label, Care.INTERRUPTED.label])
        has_left |= stages.cells.among(["left"])
    care_day = network.evidence.care_day[who]
    is_out_of_date = has_left
    if not np.isnan(care_day).all():
        days = [likely_days(fact.dates) for fact in rows.facts if fact.dates is not None]
        is_out_of_date |= reduce(np.fmax, days, np.full(len(who), np.nan)) < care_day
    if is_update and rows.end and not rows.all(*STAGES):  # A register keeps where they began.
        is_out_of_date |= network.evidence.care[who] >= Care.ON_TREATMENT
    otherwise = _Claim.IN_A_REGISTER if rows.end else _Claim.IN_A_LIST
    claims = [_Claim.OUT_OF_DATE, _Claim.WITH_THEIR_STAGE]
    return np.select([is_out_of_date, gives_a_stage], claims, otherwise)


def _in_one_spelling(cells: Labels, stored: set[str]) -> Labels:
    """Each site as it is stored, or else as most rows write it, capitals being the last resort."""
    rows = np.bincount(cells.codes, minlength=len(cells.values)).tolist()

    def fitness(code: int) -> tuple[bool, bool, int]:
        name = cells.values[code]
        return name in stored, not (name.isupper() or name.islower()), rows[code]

    best = {
        site_key(cells.values[c]): cells.values[c] for c in sorted(range(len(rows)), key=fitness)
    }
    return cells.renamed(["" if is_missing(v) else best[site_key(v)] for v in cells.values])


def _chosen(who: Ints, cells: Labels, claims: Ints, everyone: int, report: Report) -> Labels:
    """For each person, the site with the best claim, and of several the one in most rows."""
    counts = (who != NOBODY) & (cells.codes > 0)
    best = np.full(everyone, -1)
    np.maximum.at(best, who[counts], claims[counts])
    counts &= claims == best[who]
    votes = who[counts].astype(np.int64) << 32 | cells.codes[counts]
    votes, rows = np.unique(votes, return_counts=True)
    person, code = votes >> 32, votes & 0xFFFFFFFF
    if torn := np.count_nonzero(
        (np.bincount(person, minlength=everyone) > 1) & (best > _Claim.HELD)
    ):
        report.warn(f"At more than one site, and put at that of most rows: {people(int(torn))}.")
    codes, winners = np.zeros(everyone, np.int32), best_rows(person, rows, -code)
    codes[person[winners]] = code[winners]
    return Labels(cells.values, codes).tidied()
