"""Recognise a table with a row for each test, in which one column says what was tested."""

from castplan.intake.columns.mapped import IDS, MappedTable
from castplan.intake.columns.topics import WHO, Topic, header_of
from castplan.intake.mapping import Role, Test
from castplan.intake.table import Column
from castplan.intake.values.status_words import meaning_of
from castplan.intake.values.viral_loads import is_readable

_MOST_TESTS = 200
_NOT_OF_A_TEST = Topic.OTHER_EVENT, Topic.SITE, Topic.UNIT, Topic.HIV, Topic.LOAD, Topic.OTHER_TEST
_DISEASE = [(word,) for word in ("disease", "condition", "maladie", "doenca", "enfermedad")]
_OF_A_RESULT = (*WHO, Topic.RESULT, Topic.OUTCOME, Topic.TEST, Topic.SAMPLE, Topic.FINAL)


def what_is_tested(name: str) -> Test | None:
    """None if the name does not say.

    >>> [what_is_tested(name) for name in ("HIV-1 RNA", "HIV rapid", "HCV RNA", "Rapid test")]
    ['viral_load', 'status', 'ignore', None]
    """
    header = header_of(name)
    if header.has(Topic.OTHER_TEST):
        is_combined = header.has(Topic.HIV) and not {"recency", "resistance"} & set(header.parts)
        return None if is_combined else "ignore"
    if header.has(Topic.LOAD) and "qualitative" not in header.parts:
        return "log_viral_load" if header.has(Topic.LOG) else "viral_load"
    return "status" if header.has(Topic.HIV) else None


def find_test_rows(table: MappedTable) -> None:
    if not (table.has(Role.ID) or table.lists_contacts):
        return
    results = table.all(Role.TEST_RESULT) or [
        column for column in table.undecided if _is_any_result(table, column)
    ]
    names = table.all(Role.TEST) or [
        column
        for column in table.undecided
        if column not in results and _names_tests(table, column)
    ]
    if not names:
        return
    names.sort(key=lambda column: not header_of(column.name).has(Topic.TEST))
    # A role that was chosen for the results does not make syphilis into HIV.
    chosen = [c for c in table.all(Role.STATUS, Role.VIRAL_LOAD) if _is_any_result(table, c)]
    if not (results := results or chosen):
        if not header_of(names[0].name).has(Topic.TEST):
            return
        results = [column for column in table.undecided if _holds_results(table, column)]
        results = [c for c in results if not header_of(c.name).has(Topic.HIV, Topic.LOAD)]
    if results and table.lists_contacts:  # The other person may have a result too.
        results = [min(results, key=lambda c: abs(table.place(c) - table.place(names[0]) - 0.25))]
    if results:
        table.roles |= {names[0]: Role.TEST} | dict.fromkeys(results, Role.TEST_RESULT)


def _names_tests(table: MappedTable, column: Column) -> bool:
    """A list of people may well mention diseases, as the clinic that referred them, say."""
    header, cells = header_of(column.name), table.contents(column)
    if len(column.values) > _MOST_TESTS or header.has(*_NOT_OF_A_TEST) or cells.could_be_loads:
        return False
    tests = set(map(what_is_tested, filter(_is_a_name, cells.values))) - {None}
    are_several = sum(map(_is_a_name, cells.values)) > 1
    are_several &= not table.lists_contacts and not table.contents(table.all(*IDS)[0]).is_unique
    if header.is_about(Topic.TEST, beside=(*WHO, Topic.TYPE, Topic.ID, Topic.SAMPLE)):
        return bool(tests - {"status"}) or are_several
    if header.parts in _DISEASE:
        return "status" in tests
    is_bare = cells.most(lambda cell: what_is_tested(cell) and not _says_more(cell))
    return are_several and is_bare and bool(tests - {"ignore"})


def _is_a_name(cell: str) -> bool:
    """ "HIV-1 not detected" is a result, whatever test it mentions."""
    return meaning_of(cell) is None and not is_readable(cell)


def _says_more(name: str) -> bool:
    header = header_of(name)
    return bool(header.unknown) or header.has(Topic.SITE, Topic.OTHER_EVENT)


def _is_any_result(table: MappedTable, column: Column) -> bool:
    header = header_of(column.name)
    if not (header.has(Topic.RESULT, Topic.OUTCOME) and header.says_only(*_OF_A_RESULT)):
        return False
    return _holds_results(table, column)


def _holds_results(table: MappedTable, column: Column) -> bool:
    cells = table.contents(column)
    if cells.are_dates or header_of(column.name).has(Topic.DATE, Topic.AGE, Topic.SEX, Topic.ID):
        return False
    return cells.some(meaning_of) or cells.could_be_loads
