"""A referral survey with each person's own coupon and the coupons that they were given."""

from collections import defaultdict

import numpy as np

from castplan.intake.columns.mapped import MappedTable
from castplan.intake.layouts import people
from castplan.intake.layouts.lists import Lists
from castplan.intake.layouts.recruiters import is_placeholder, recruitments
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.text.cells import without_zero_decimals
from castplan.text.wording import counted
from castplan.text.wording import people as people_counted

NAME = "Coupon table"


def fits(table: MappedTable) -> bool:
    return table.has(Role.ID, Role.OWN_COUPON, Role.ISSUED_COUPON)


def read(table: MappedTable, mapping: Mapping, report: Report) -> Lists:
    issuers = _rows_by_coupon(table.all(Role.ISSUED_COUPON))
    holders = _rows_by_coupon([table[Role.OWN_COUPON]])
    # A coupon that was both issued and used many times is a code for "none", such as 9999.
    pairs = [
        (issuer, holder)
        for coupon, rows in holders.items()
        if min(len(rows), len(issuers.get(coupon, ()))) <= 2
        for holder in rows
        for issuer in issuers.get(coupon, ())
    ]
    recruiters, recruits = np.array(pairs, np.intp).reshape(-1, 2).T

    if count := sum(len(rows) > 1 for rows in issuers.values()):
        report.warn(
            f"Issued twice or more: {counted(count, 'coupon')}. Whoever used one is linked to "
            "everyone who was given it."
        )
    if count := sum(len(rows) > 1 for rows in holders.values()):
        report.warn(f"Used by more than one person: {counted(count, 'coupon')}.")
    if count := sum(map(len, holders.values())) - len(set(recruits.tolist())):
        report.warn(f"Taken as seeds: {people_counted(count)} whose coupon matches no recruiter.")

    ids, lists = table[Role.ID], people.read(table, mapping, report)
    lists.contacts.append(recruitments(ids.take(recruiters), ids.take(recruits)))
    return lists


def _rows_by_coupon(columns: list[Column]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for column in columns:
        coupons = ["" if is_placeholder(c) else without_zero_decimals(c) for c in column.values]
        for row, code in enumerate(column.codes.tolist()):
            if coupons[code]:
                rows[coupons[code]].append(row)
    return rows
