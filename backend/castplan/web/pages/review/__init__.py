"""The review of an upload, as a few short steps. All its pages come in one reply."""

from dataclasses import dataclass

from castplan.errors import InputError, OpenQuestionsError
from castplan.intake.mapping import UNUSED, Mapping, Origin
from castplan.intake.reviewing.groups import column_at, groups_of
from castplan.services.network_tasks import Review
from castplan.web.pages.review.checking import CheckPage, check_page
from castplan.web.pages.review.columns import ColumnsPage, columns_page
from castplan.web.pages.review.controls import ReviewPage
from castplan.web.pages.review.tables import TablesPage, contents_of, tables_page
from castplan.web.pages.review.words import WordsPage, words_page


@dataclass(frozen=True)
class Steps:
    tables: TablesPage
    columns: list[ColumnsPage]
    words: list[WordsPage]
    check: CheckPage
    given: Mapping
    keys: list[list[str]]  # for each shared column, its keys in the mapping
    is_readable: bool
    is_unfamiliar: bool  # something was guessed about a table that no profile knows

    @property
    def pages(self) -> list[ReviewPage]:
        return [self.tables, *self.columns, *self.words, self.check]

    @property
    def can_be_saved(self) -> bool:
        return self.is_readable and not any(page.open_questions for page in self.pages)

    @property
    def start(self) -> ReviewPage:
        """The first step for unfamiliar files, else the first open question, else the last."""
        asking = (page for page in self.pages if page.open_questions)
        return self.tables if self.is_unfamiliar else next(asking, self.check)


def steps_of(review: Review, given: Mapping) -> Steps:
    """The steps for a reading. `given` has the planner's answers so far."""
    if review.findings.left_out:
        given = given.model_copy(update={"skip_tables": review.findings.left_out})
    groups, problems = groups_of(review.report.tables), _problems_in(review.problem)
    guessed = (column_at(groups, one.table, one.column or "") for one in review.report.guesses)
    set_aside = {column for column in guessed if column and column.role in UNUSED}
    are_sites = bool(review.report.mapping.get("site_from_sheet"))
    known = {
        table.name
        for table in review.report.tables
        if any(column.origin is Origin.PROFILE for column in table.columns)
    }
    columns, words = [], []
    for place, group in enumerate(groups):
        if contents := contents_of(group, given):
            columns.append(columns_page(place, group, contents, given, set_aside, are_sites))
            words.append(words_page(place, group, given, review.findings.people))
    return Steps(
        tables_page(review, groups, given, problems),
        columns,
        [page for page in words if page.columns],
        check_page(review, groups, given, problems),
        given,
        [group.keys_of(column, given) for group in groups for column in group.columns],
        is_readable=review.problem is None,
        is_unfamiliar=any(guess.table not in known for guess in review.report.guesses),
    )


def _problems_in(problem: InputError | None) -> list[InputError]:
    if isinstance(problem, OpenQuestionsError):
        return list(problem.questions)
    return [problem] if problem else []
