"""Find the columns that date a result. Any other exact date is dropped."""

import datetime

from castplan.intake.columns.identifiers import header_identifies
from castplan.intake.columns.judging import usual_roles
from castplan.intake.columns.mapped import LOADS, RESULT_DATES, RESULTS, MappedTable
from castplan.intake.columns.topics import WHEN, WHO, Topic, as_written, header_of
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.intake.values.dates import days
from castplan.text.wording import quoted

DATED_BY = {
    Role.DATE: [*RESULTS, Role.TEST_RESULT],
    Role.VIRAL_LOAD_DATE: [*LOADS, Role.SUPPRESSED, Role.TEST_RESULT],
    Role.SUPPRESSED_DATE: [Role.SUPPRESSED, Role.STATUS],
}

_OF_A_RESULT = (
    *WHO,
    *WHEN,
    Topic.DATE,
    Topic.TEST,
    Topic.RESULT,
    Topic.SAMPLE,
    Topic.HIV,
    Topic.DIAGNOSIS,
    Topic.POSITIVE,
)
_NAMES_A_RESULT = Topic.TEST, Topic.RESULT, Topic.SAMPLE, Topic.LOAD, Topic.HIV, Topic.DIAGNOSIS
# Under a header that says nothing, an earlier date is more likely a birth than a result.
_EARLIEST_LIKELY_RESULT = datetime.date(2012, 1, 1).toordinal()


def find_dates(table: MappedTable) -> None:
    claims = {column: _claim(table, column) for column in table.undecided}
    found = {column: role for column, role in claims.items() if role}
    found |= {column: table.roles[column] for column in table.all(*RESULT_DATES)}
    dated: set[Column] = set()
    for column in sorted(found, key=lambda column: _precedence(table, column)):
        role = found[column]
        if role is Role.NEGATIVE_DATE:
            table.roles[column] = role
            continue
        result = result_dated_by(table, column, role, but_not=dated)
        if result is None:
            if column in table.given or (role in usual_roles(column) and _is_alone(table, role)):
                table.roles[column] = role
            continue
        if column not in table.given and _is_of_the_last_visit(column):
            table.remarks.append(
                f"In {table.table.name}, {quoted(column.name)} was not taken for the date of "
                f'{quoted(result.name)}. If it is, give it the role "date".'
            )
            continue
        dated.add(result)
        if column not in table.given and (table.lists_contacts or _dates_only(table, column, role)):
            role = Role.VIRAL_LOAD_DATE if table.roles[result] in LOADS else role
        table.roles[column] = role
        if result in table.owners:
            table.owners[column] = table.owners[result]
        is_of_a_visit = "visit" in header_of(column.name).parts
        is_doubtful = is_of_a_visit and header_of(result.name).has(Topic.LATER)
        if column not in table.given and (is_doubtful or not _says_what_it_dates(column)):
            table.remarks.append(
                f"In {table.table.name}, {quoted(column.name)} was taken for the date of "
                f"{quoted(result.name)}, which it stands beside."
            )


def find_outcome_dates(table: MappedTable) -> None:
    for column in table.undecided:
        if dates_an_outcome(table, column) and table.contents(column).could_be_dates:
            table.roles[column] = Role.DATE
            if (outcomes := table.nearest(column, table.all(Role.OUTCOME))) in table.owners:
                table.owners[column] = table.owners[outcomes]


def dates_an_outcome(table: MappedTable, column: Column) -> bool:
    header = header_of(column.name)
    if not (table.has(Role.OUTCOME) and header.has(Topic.DATE)):
        return False
    beside = (*WHO, *WHEN, Topic.DATE, Topic.RESULT, Topic.CARE)
    is_of_care = header.has(Topic.CARE) and header.has(Topic.RESULT) and header.says_only(*beside)
    return is_of_care or header.is_about(Topic.OUTCOME, beside=beside)


def _says_what_it_dates(column: Column) -> bool:
    header = header_of(column.name)
    is_plain = bool(header.topics) and not header.unknown
    return is_plain or bool(usual_roles(column)) or header.has(*_NAMES_A_RESULT)


def _is_of_the_last_visit(column: Column) -> bool:
    """Or of the last refill. The last result may be from long before."""
    header = header_of(column.name)
    return header.has(Topic.LATER) and not _says_what_it_dates(column)


def result_dated_by(
    table: MappedTable, dates: Column, role: Role, but_not: set[Column]
) -> Column | None:
    """The result that these dates belong to: by what both headers say, and then by nearness."""
    if dates_an_outcome(table, dates):
        return None
    header, owner = header_of(dates.name), table.owners.get(dates)
    results = table.all(*DATED_BY[role]) if owner is None else table.about(owner, *DATED_BY[role])
    if role is Role.DATE and header.has(Topic.HIV, Topic.DIAGNOSIS):
        results = [c for c in results if table.roles[c] is Role.STATUS] or results
    elif role is Role.DATE and table.all(Role.VIRAL_LOAD_DATE) and not table.lists_contacts:
        are_all_dated = len(table.all(Role.VIRAL_LOAD_DATE)) >= max(
            len(table.all(load)) for load in LOADS
        )
        results = [c for c in results if table.roles[c] not in LOADS or not are_all_dated]
    elif role is Role.SUPPRESSED_DATE:
        return next(iter(results), None)
    if role is Role.VIRAL_LOAD_DATE:
        results = [c for c in results if table.roles[c] in LOADS] or results
    if role is Role.DATE and table.lists_contacts and owner is None and dates not in table.given:
        results = [c for c in results if abs(table.place(c) - table.place(dates)) == 1]
        if header.has(Topic.TEST) and not results:
            results = [c for c in table.all(Role.STATUS) if _is_in_block_of(table, dates, c)]
    alike = [column for column in results if _when(column) == _when(dates)]
    is_particular = _when(dates) != (frozenset(), None)
    free = [c for c in (alike if alike and is_particular else results) if c not in but_not]
    return table.nearest(dates, free) if free else None


def _when(column: Column) -> tuple[frozenset[Topic], int | None]:
    header = header_of(column.name)
    return header.topics & set(WHEN), header.number


def _is_in_block_of(table: MappedTable, dates: Column, result: Column) -> bool:
    ids = table.all(Role.SOURCE, Role.TARGET, Role.CONTACT_NUMBER)
    before = [column for column in ids if table.place(column) < table.place(dates)]
    return bool(before) and table.owners.get(result) is before[-1]


def _claim(table: MappedTable, column: Column) -> Role | None:
    header, usual, cells = header_of(column.name), usual_roles(column), table.contents(column)
    if header.has(Topic.OTHER_TEST, Topic.OTHER_EVENT) or header_identifies(column.name):
        return None
    if not cells.could_be_dates and not {Role.DATE, Role.VIRAL_LOAD_DATE} & set(usual):
        return None
    if role := next((r for r in (*RESULT_DATES, Role.NEGATIVE_DATE) if r in usual), None):
        return role
    if not (header.has(Topic.DATE) or cells.are_dates):
        return None
    if header.has(Topic.LOAD):
        return Role.VIRAL_LOAD_DATE
    if header.has(Topic.NEGATIVE) and header.says_only(*_OF_A_RESULT, Topic.NEGATIVE):
        return None if table.lists_contacts and column not in table.owners else Role.NEGATIVE_DATE
    if header.has(Topic.SUPPRESSED) and header.says_only(*_OF_A_RESULT, Topic.SUPPRESSED):
        return Role.SUPPRESSED_DATE
    if not header.topics <= {*_OF_A_RESULT, Topic.FILLER}:
        return None
    if header.says_only(*_OF_A_RESULT) or header.has(Topic.TEST, Topic.SAMPLE, Topic.RESULT):
        return Role.DATE
    results = table.all(*LOADS, Role.TEST_RESULT)
    is_beside = any(abs(table.place(result) - table.place(column)) == 1 for result in results)
    is_recent = cells.most(lambda cell: days(cell) > _EARLIEST_LIKELY_RESULT)
    return Role.DATE if is_beside and is_recent else None


def _precedence(table: MappedTable, column: Column) -> tuple[bool, ...]:
    """The day that the sample was taken counts before the day that its result came."""
    header, usual = header_of(column.name), usual_roles(column)
    return (
        column not in table.given,
        not header.has(Topic.LOAD),
        not header.has(Topic.HIV),
        not header.has(Topic.SAMPLE),
        not header.has(Topic.TEST),
        0 not in usual.values(),
        bool(header.unknown),
    )


def _is_alone(table: MappedTable, role: Role) -> bool:
    return not table.lists_contacts and not table.has(role)


def _dates_only(table: MappedTable, column: Column, role: Role) -> bool:
    """A list's one plain date is that of all its results. A second is for what it stands by."""
    is_repeat = as_written(column.name) != column.name
    return role is Role.DATE and (table.has(Role.DATE) or is_repeat)
