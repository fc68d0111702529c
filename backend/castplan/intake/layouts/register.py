"""An index-testing register: a row for each contact, with what is known of both people."""

from dataclasses import replace

from castplan.intake.columns.mapped import LOADS, RESULTS, MappedTable
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.layouts import contacts
from castplan.intake.layouts.lists import Lists
from castplan.intake.layouts.person_columns import people_lists
from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report

NAME = "Index-testing register"


def fits(table: MappedTable) -> bool:
    return table.lists_contacts and table.describes_people


def read(table: MappedTable, mapping: Mapping, report: Report) -> Lists:
    source, target = table[Role.SOURCE], table[Role.TARGET]
    # In a list of people, an empty cell means only that this person named nobody.
    links = table if table.roster is None else table.take(~source.blank & ~target.blank)
    lists = contacts.read(links, mapping, report)
    for ids in (source, target):
        found = people_lists(table, ids, mapping, report)
        is_only_named = len(found) == 1 and not found[0].facts and not found[0].attributes
        if is_only_named and table.roster is not None and ids is not table.roster:
            continue
        # That index clients are positive says nothing of their contacts.
        is_spared = ids is target and mapping.assume_status not in (None, "negative", "unknown")
        is_spared &= not table.about(source, Role.STATUS)
        are_in_care = ids is source and header_of(ids.name).has(Topic.INDEX)
        are_in_care &= bool(table.about(ids, *LOADS, Role.SUPPRESSED))
        for rows in found:
            kept = rows.take(~ids.blank) if ids.blank.any() else rows
            lists.people.append(
                replace(
                    kept,
                    needs_status=table.roster is None and bool(table.all(*RESULTS)),
                    are_in_care=are_in_care,
                    is_spared_assumptions=is_spared,
                )
            )
    return lists
