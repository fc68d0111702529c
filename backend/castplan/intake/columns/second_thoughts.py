"""Take a role back from a column, once the rest of its table shows that it cannot have it.

A function that returns columns has settled them: they are attributes, and nobody need be asked.
"""

from castplan.intake.columns.judging import usual_roles
from castplan.intake.columns.leftovers import set_aside
from castplan.intake.columns.mapped import (
    ABOUT_A_CONTACT,
    ABOUT_A_PERSON,
    CONTACT_IDS,
    IDS,
    LOADS,
    OF_A_SURVEY,
    PARTS_OF_A_LOAD,
    RESULTS,
    MappedTable,
)
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.intake.values.outcomes import plainly_gone
from castplan.intake.values.status_words import meaning_of
from castplan.network.kinds import is_family_tie

_OF_PEOPLE_ONLY = [Role.ID, Role.LABEL, *OF_A_SURVEY]
_OF_CONTACTS_ONLY = [Role.SOURCE, *CONTACT_IDS, *ABOUT_A_CONTACT]


def drop_unusable_roles(table: MappedTable) -> None:
    """A mapping names headers, and a role that fits one table may not fit another."""
    if not (table.lists_contacts or table.has(Role.ID)):
        return
    wanted = "a list of people" if table.lists_contacts else "a table with the ids of two people"
    for column in table.all(*(_OF_PEOPLE_ONLY if table.lists_contacts else _OF_CONTACTS_ONLY)):
        set_aside(table, column, f'"{table.roles[column]}"', f"since that needs {wanted}")
        table.roles[column] = Role.IGNORE
    if not table.all(*LOADS, Role.TEST_RESULT):
        for column in table.all(*PARTS_OF_A_LOAD):
            if column not in table.given:
                del table.roles[column]


def statuses_of_something_else(table: MappedTable) -> list[Column]:
    """A bare "Status" that holds "final" or "married" is not the HIV status, if one is at hand."""
    results, found = table.all(*RESULTS, Role.TEST_RESULT), []
    for column in table.all(Role.STATUS):
        header, cells = header_of(column.name), table.contents(column)
        if column in table.given or header.has(Topic.HIV) or cells.are_results:
            continue
        is_a_box = cells.are_ticks and header.has(Topic.POSITIVE, Topic.NEGATIVE)
        if cells.some(plainly_gone) or (is_a_box and len(results) > 1):
            continue
        if table.lists_contacts and not header.has(Topic.INDEX, Topic.PARTNER):
            is_other = not (cells.are_answers and len(results) > 1)
        else:
            names_hiv = any(header_of(other.name).has(Topic.HIV) for other in results)
            is_unreadable = not (cells.some(meaning_of) or cells.are_numbers or cells.is_empty)
            is_other = len(results) > 1 and is_unreadable
            is_other |= names_hiv and not cells.each(meaning_of) and not table.lists_contacts
        if is_other:
            del table.roles[column]
            found.append(column)
    return found


def about_someone_else(table: MappedTable) -> list[Column]:
    """ "Partner's HIV status" in a list of people is not the status of the person in the row."""
    if (ids := table.get(Role.ID)) is None or header_of(ids.name).has(Topic.PARTNER):
        return []
    found = [
        column
        for column in table.all(*ABOUT_A_PERSON)
        if column not in table.given and header_of(_question(column)).has(Topic.PARTNER)
        if table.roles[column] is not Role.DO_NOT_CONTACT
    ]
    for column in found:
        set_aside(table, column, "this person's", "which is about a partner who has no id")
        del table.roles[column]
    return found


def outranked(table: MappedTable) -> list[Column]:
    """A column that was chosen is the only one of its kind, and a contact has one of each fact."""
    found = []
    for ids in table.all(*IDS):
        for role in RESULTS:
            rivals = table.about(ids, role)
            if any(column in table.given for column in rivals):
                for column in [column for column in rivals if column not in table.given]:
                    set_aside(table, column, "a result", "since another column was chosen")
                    del table.roles[column]
                    found.append(column)
    for ids in table.all(*CONTACT_IDS):
        for role in ABOUT_A_CONTACT:
            if len(rivals := table.about(ids, role)) > 1:
                _keep_the_best(table, rivals, role)
    return found


def _keep_the_best(table: MappedTable, rivals: list[Column], role: Role) -> None:
    ranks = {c: (c not in table.given, usual_roles(c).get(role, len(rivals) + 2)) for c in rivals}
    best = [column for column in rivals if ranks[column] == min(ranks.values())]
    with_family = [c for c in rivals if role is Role.KIND and table.contents(c).some(is_family_tie)]
    if with_family and best[0] not in (*with_family, *table.given):
        best = [best[0], *with_family]
    if any(rival.tolist() != best[0].tolist() for rival in best[1:]):
        table.ask_which(best, role)
    table.roles |= {column: Role.IGNORE for column in rivals if column is not best[0]}


def _question(column: Column) -> str:
    """A form's export puts the groups that a question is in before its name."""
    return column.name if " " in column.name else column.name.rpartition("/")[2]
