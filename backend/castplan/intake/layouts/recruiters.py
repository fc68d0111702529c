"""A referral survey with a row for each person, which names who recruited them."""

from castplan.intake.columns.mapped import MappedTable
from castplan.intake.layouts import people
from castplan.intake.layouts.lists import ContactList, Lists
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report
from castplan.intake.table import Column, constant
from castplan.text.cells import is_missing, squeezed, without_zero_decimals

NAME = "Recruiter table"

_SEED_WORDS = {"seed", "graine", "semente", "semilla"}


def fits(table: MappedTable) -> bool:
    return table.has(Role.ID, Role.RECRUITER)


def read(table: MappedTable, mapping: Mapping, report: Report) -> Lists:
    ids, recruiters = table[Role.ID], table[Role.RECRUITER]
    known = {without_zero_decimals(person) for person in ids.values}
    marks = [cell for cell in recruiters.values if is_placeholder(cell)]
    if taken := [cell for cell in marks if without_zero_decimals(cell) in known]:
        report.warn(
            f"In {recruiters.table}, a value that often marks a seed is also someone's id, and was "
            "read as that person."
        )
    recruited = ~recruiters.among(set(marks) - set(taken))
    lists = people.read(table, mapping, report)
    lists.contacts.append(recruitments(recruiters.take(recruited), ids.take(recruited)))
    return lists


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands for no recruiter, or no coupon."""
    code = without_zero_decimals(cell)
    return is_missing(cell) or code in ("0", "-1") or squeezed(cell) in _SEED_WORDS


def recruitments(recruiters: Column, recruits: Column) -> ContactList:
    return ContactList(recruiters, recruits, {Role.KIND: constant("recruitment", like=recruits)})
