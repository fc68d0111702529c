"""Decide what each column of a table holds, and whom it describes."""

from collections.abc import Sequence

from castplan.intake.columns import owners, second_thoughts
from castplan.intake.columns.dating import find_dates, find_outcome_dates
from castplan.intake.columns.id_claims import Elsewhere, claimants
from castplan.intake.columns.identifiers import header_identifies
from castplan.intake.columns.judging import judge, usual_roles
from castplan.intake.columns.keys import find_keys
from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.columns.leftovers import settle_leftover
from castplan.intake.columns.mapped import (
    ABOUT_A_CONTACT,
    ABOUT_A_PERSON,
    CONTACT_IDS,
    IDS,
    LOADS,
    OF_A_SURVEY,
    PARTS_OF_A_LOAD,
    RESULT_DATES,
    MappedTable,
    plain,
)
from castplan.intake.columns.named_tests import find_test_rows
from castplan.intake.columns.screening import screen_for_ids
from castplan.intake.columns.serial_numbers import find_serial_numbers
from castplan.intake.columns.topics import header_of
from castplan.intake.columns.vocabulary import ATTRIBUTE_PREFIX
from castplan.intake.mapping import Mapping, Role
from castplan.intake.table import Column, Table
from castplan.text.cells import folded, squeezed

_ONE_IN_A_TABLE = [Role.ID, Role.SOURCE, Role.LABEL, Role.RECRUITER, Role.OWN_COUPON, Role.TEST]
_ONE_IN_A_TABLE += [Role.ID_SITE]
_MANY_IN_A_TABLE = [Role.ISSUED_COUPON, Role.ATTRIBUTE, Role.IDENTIFYING, Role.IGNORE]


def assign_roles(table: Table, mapping: Mapping) -> MappedTable:
    return assign_all([table], mapping)[0]


def assign_all(
    tables: list[Table], mapping: Mapping, held_ids: Sequence[str] = ()
) -> list[MappedTable]:
    """The user's choices come first, then the format's, then what the columns themselves show."""
    mapped = [_with_given_roles(table, mapping) for table in tables]
    keys = [{role: _likely(table, role) for role in IDS} for table in mapped]
    for table, own in zip(mapped, keys, strict=True):
        elsewhere = _elsewhere([other for other in keys if other is not own], held_ids)
        find_keys(table, elsewhere)
        _read_the_rest(table)
        if table.lists_contacts:
            find_serial_numbers(table, elsewhere.ids)

    id_columns = (c for table in mapped for c in table.all(Role.ID, Role.SOURCE, Role.TARGET))
    known = KnownIds([held_ids, *(column.values for column in id_columns)])
    has_contacts = bool(held_ids) or any(t.lists_contacts or t.all(*OF_A_SURVEY) for t in mapped)
    for table in mapped:
        if table.all(*IDS):
            screen_for_ids(table, known, has_contacts=has_contacts)
    return mapped


def _with_given_roles(table: Table, mapping: Mapping) -> MappedTable:
    given = {column: role for column in table.columns if (role := chosen(table, column, mapping))}
    overruled = set(given.values()) - set(_MANY_IN_A_TABLE)
    for column in table.columns:
        fixed = table.roles.get(column.name)
        if fixed and fixed not in overruled:
            given.setdefault(column, fixed)
        elif folded(column.name).startswith(ATTRIBUTE_PREFIX):
            given.setdefault(column, Role.ATTRIBUTE)
    roles = {column: plain(role) for column, role in given.items()}
    return MappedTable(table, roles, given=given, doubts=list(table.doubts))


def chosen(table: Table, column: Column, mapping: Mapping) -> Role | None:
    keys = f"{table.key}/{column.name}", column.name
    for spell in (str, squeezed):
        roles = {spell(key): role for key, role in mapping.columns.items()}
        for key in keys:
            if spell(key) and spell(key) in roles:
                return roles[spell(key)]
    return None


def _likely(table: MappedTable, role: Role) -> list[Column]:
    return table.all(role) or list(claimants(table, role))


def _elsewhere(keys: list[dict[Role, list[Column]]], held_ids: Sequence[str]) -> Elsewhere:
    ends = [other for other in keys if other[Role.SOURCE] and other[Role.TARGET]]
    columns = [column for other in keys for found in other.values() for column in found]
    sole_ids = (other[Role.ID][0] for other in keys if len(other[Role.ID]) == 1)
    return Elsewhere(
        ids=KnownIds([held_ids, *(column.values for column in columns)]),
        id_headers=frozenset(column.name for column in sole_ids),
        has_contacts=bool(ends),
    )


def _read_the_rest(table: MappedTable) -> None:
    if not table.lists_contacts:
        _find_survey_columns(table)
    find_test_rows(table)
    for column in table.undecided:
        role = judge(table, column)
        if role and (
            role is Role.DIED or usual_roles(column) or not header_identifies(column.name)
        ):
            table.roles[column] = role
    second_thoughts.drop_unusable_roles(table)
    passed_over = second_thoughts.statuses_of_something_else(table)
    if table.lists_contacts:
        _place_results(table)
    else:
        passed_over += second_thoughts.about_someone_else(table)
    passed_over += second_thoughts.outranked(table)
    find_dates(table)
    find_outcome_dates(table)

    describes_people = table.describes_people
    for column in table.undecided:
        if column in passed_over:
            table.roles[column] = Role.ATTRIBUTE if describes_people else Role.IGNORE
        else:
            settle_leftover(table, column, describes_people=describes_people)
    if table.lists_contacts:
        owners.place(table, table.all(*ABOUT_A_PERSON, Role.ATTRIBUTE))
        for column in table.all(Role.ID_SITE, Role.VOIDED):
            table.owners.pop(column, None)  # These are about the whole row.
    for role in _ONE_IN_A_TABLE:
        if len(table.all(role)) > 1:
            table.ask_which(table.all(role), role)


def _find_survey_columns(table: MappedTable) -> None:
    for role in OF_A_SURVEY:
        tiers = {c: usual_roles(c)[role] for c in table.undecided if role in usual_roles(c)}
        if role is Role.ISSUED_COUPON or not table.has(role):
            best = [column for column, tier in tiers.items() if tier == min(tiers.values())]
            table.roles |= dict.fromkeys(best, role)


def _place_results(table: MappedTable) -> None:
    owners.place_by_headers(table)
    placed_by_others = (*RESULT_DATES, *PARTS_OF_A_LOAD)
    others = [role for role in ABOUT_A_PERSON if role not in (Role.STATUS, *placed_by_others)]
    owners.place(table, table.all(Role.STATUS, Role.TEST_RESULT))
    owners.place(table, table.all(*others))
    if loads := table.all(*LOADS, Role.TEST_RESULT):
        for column in table.all(*PARTS_OF_A_LOAD, Role.TEST):
            table.owners.setdefault(column, table.owners[table.nearest(column, loads)])
    if len(table.all(*CONTACT_IDS)) > 1:
        for column in table.all(*ABOUT_A_CONTACT):
            if len(table.all(table.roles[column])) > 1 or header_of(column.name).number:
                table.owners[column] = owners.contact_beside(table, column)
