"""The contacts that a list of people implies: by recruiter, by coupon, or as couples."""

from collections import defaultdict

import numpy as np

from castplan.errors import InputError
from castplan.intake.mapping import Role
from castplan.intake.reading.fields import Field, MappedTable
from castplan.intake.reading.records import ContactList
from castplan.intake.report import Report
from castplan.text.cells import is_missing, without_zero_decimals
from castplan.text.wording import counted, people, quoted

_RECRUITMENT = "recruitment"


def ties_among_people(table: MappedTable, report: Report) -> list[ContactList]:
    ids = table[Role.ID]
    if table.get(Role.RECRUITER):
        recruiters = table[Role.RECRUITER]
        return [ContactList(recruiters, ids, kind=_RECRUITMENT).take(~recruiters.blank)]
    if table.get(Role.OWN_COUPON) and table.get(Role.ISSUED_COUPON):
        pairs, kind = _by_coupon(table, report), _RECRUITMENT
    elif table.get(Role.COUPLE):
        pairs, kind = _couples(table, report), ""
    else:
        return []
    one, other = np.array(pairs, np.intp).reshape(-1, 2).T
    return [ContactList(ids.take(one), ids.take(other), kind=kind)]


def _by_coupon(table: MappedTable, report: Report) -> list[tuple[int, ...]]:
    """The rows of each recruiter and recruit."""
    issuers = _rows_by_coupon(table.all(Role.ISSUED_COUPON))
    holders = _rows_by_coupon(table.all(Role.OWN_COUPON))
    # A coupon that was both issued and used many times is a code for "none", such as 9999.
    pairs: list[tuple[int, ...]] = [
        (issuer, holder)
        for coupon, rows in holders.items()
        if min(len(rows), len(issuers.get(coupon, ()))) <= 2
        for holder in rows
        for issuer in issuers.get(coupon, ())
    ]
    if count := sum(len(rows) > 1 for rows in issuers.values()):
        report.warn(
            f"Issued twice or more: {counted(count, 'coupon')}. Whoever used one is linked to "
            "everyone who was given it."
        )
    if count := sum(len(rows) > 1 for rows in holders.values()):
        report.warn(f"Used by more than one person: {counted(count, 'coupon')}.")
    if count := sum(map(len, holders.values())) - len({recruit for _, recruit in pairs}):
        report.warn(f"Taken as seeds: {people(count)} whose coupon matches no recruiter.")
    return pairs


def _rows_by_coupon(fields: list[Field]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for field in fields:
        for row, coupon in enumerate(field.cells.restated(without_zero_decimals).tolist()):
            if coupon:
                rows[coupon].append(row)
    return rows


def _couples(table: MappedTable, report: Report) -> list[tuple[int, ...]]:
    """A row of each of two people who share a couple's id."""
    couples, members = table[Role.COUPLE], defaultdict[str, dict[str, int]](dict)
    for row, (couple, person) in enumerate(
        zip(couples.tolist(), table[Role.ID].tolist(), strict=True)
    ):
        if not is_missing(couple):
            members[couple].setdefault(person, row)
    if crowded := [couple for couple, rows in members.items() if len(rows) > 2]:
        raise InputError(
            f"{couples.place_of(crowded[0])}: more than two people share {quoted(crowded[0])}. "
            "Mend the rows, or add a file of contacts that says who is whose partner."
        )
    report.warn(f"In {couples.table}, two people with one {quoted(couples.name)} are partners.")
    return [tuple(rows.values()) for rows in members.values() if len(rows) == 2]
