"""Recognise a table with a row for each test, in which one column says what was tested."""

from castplan.intake.drafting.cell_words import status_in
from castplan.intake.drafting.described import Described, DescribedTable, RoleClaim, guess
from castplan.intake.drafting.headers import WHO, header_of
from castplan.intake.drafting.people import RowPeople
from castplan.intake.drafting.words import Topic
from castplan.intake.mapping import Role
from castplan.intake.table import ask_about

_OF_ANY_RESULT = (*WHO, Topic.TEST, Topic.SAMPLE, Topic.FINAL)


def claims_of_test_rows(
    table: DescribedTable, people: RowPeople, columns: list[Described]
) -> dict[Described, RoleClaim]:
    """The claims of the column that names the test and of those with its result, or none."""
    ids = people.first.ids
    has_several_rows = ids is not None and not ids.cells.are_unique and not people.contacts
    names = [one for one in columns if _names_tests(one, has_several_rows)]
    names.sort(key=lambda one: not one.header.has(Topic.TEST))
    candidates = [one for one in columns if names and one not in names and _holds_results(one)]
    results = table.given(Role.TEST_RESULT) or [
        one
        for one in candidates
        if one.header.is_about(Topic.RESULT, Topic.OUTCOME, beside=_OF_ANY_RESULT)
    ]
    if names and not results and (names[0].given or names[0].header.has(Topic.TEST)):
        results = [
            one for one in candidates if not one.header.has(Topic.HIV, Topic.LOAD, Topic.SEX)
        ]
    if not (names and results):
        problem = "is for a table with a row for each test, which needs both a test and its result."
        lone = table.given(Role.TEST, Role.TEST_RESULT)
        table.questions += [ask_about(one.column, problem, Role.IGNORE) for one in lone]
        return {}
    if people.contacts:  # The other person may have a result too.
        results = [min(results, key=lambda one: abs(one.place - names[0].place - 0.25))]
    beside = guess(Role.TEST_RESULT, "it holds the result of the test that another column names")
    claims = {one: one.claim(Role.TEST, Role.TEST_RESULT) or beside for one in (names[0], *results)}
    return claims | {one: beside for one in results if claims[one].role is Role.TEST}


def _names_tests(one: Described, has_several_rows: bool) -> bool:
    if one.given or not one.claim(Role.TEST):
        return one.is_given(Role.TEST)
    names_another = one.cells.some(lambda cell: header_of(cell).has(Topic.LOAD, Topic.OTHER_TEST))
    is_called_one = one.header.has(Topic.TEST, Topic.DISEASE)
    return (is_called_one and names_another) or (has_several_rows and len(one.cells.values) > 1)


def _holds_results(one: Described) -> bool:
    """A role that was chosen for the results does not make syphilis into HIV."""
    if one.given and not one.is_given(Role.STATUS, Role.VIRAL_LOAD):
        return False
    if one.cells.are_dates or one.header.has(Topic.DATE, Topic.AGE, Topic.ID):
        return False
    return one.cells.some(status_in) or one.cells.could_be_loads
