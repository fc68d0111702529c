"""Step 4: check before saving."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, get_args

from castplan.errors import InputError
from castplan.intake.drafting import person_named_by
from castplan.intake.mapping import RESULTS, Mapping, Origin, Role
from castplan.intake.report import KindReading, Report, RowAccount
from castplan.intake.reviewing.findings import SimilarSites
from castplan.intake.reviewing.groups import SharedColumn, TableGroup, column_at
from castplan.intake.table import UnclearColumnError, UnclearTableError
from castplan.network.kinds import Act
from castplan.network.sites import site_key
from castplan.services.network_tasks import Review
from castplan.text.wording import counted, listed, people, quoted
from castplan.web.pages.review import naming
from castplan.web.pages.review.controls import (
    Choice,
    PageLink,
    Question,
    ReviewPage,
    Tick,
    add,
    put,
    remove,
)
from castplan.web.pages.review.settings import (
    OF_THE_FILES,
    OF_THE_PEOPLE,
    UploadQuestions,
    questions_about_joins,
    settings_among,
)
from castplan.web.pages.review.tables import Contents, contents_of, marking_as_living_with_hiv
from castplan.web.pages.role_words import guess_in_words


class Objection(NamedTuple):
    """A failed check, with a link to each answer that it rests on."""

    text: str
    answers: list[PageLink]


class GroupRows(NamedTuple):
    title: str
    rows: int
    account: RowAccount


@dataclass(kw_only=True)
class CheckPage(ReviewPage):
    problems: list[str]  # that no one control settles
    objections: list[Objection]
    settings: UploadQuestions
    decisions: list[Tick]
    acts: list[Question]
    rows: list[GroupRows]
    guesses: list[tuple[str, PageLink]]  # what was guessed about, and what it was taken for
    kept: list[PageLink]
    warnings: list[str]
    notes: list[str]


def check_page(
    review: Review, groups: list[TableGroup], given: Mapping, problems: list[InputError]
) -> CheckPage:
    report, findings = review.report, review.findings
    about_new_ids = ("new_people", "loose_ids") if report.new_ids else ()
    settings = settings_among(OF_THE_PEOPLE, given, review.mapping, problems, about_new_ids)
    settings.in_view = [_with_index_clients(one, groups, given) for one in settings.in_view]
    settings.in_view += questions_about_joins(problems)
    settings.in_view += [_about_sites(n, one) for n, one in enumerate(findings.similar_sites)]
    elsewhere = {*OF_THE_FILES, *(question.id for question in settings.in_view)}
    unsettled = [
        problem.question
        for problem in problems
        if groups and problem.field not in elsewhere and not _has_a_control(problem, groups, given)
    ]
    asked = {problem.question for problem in problems}
    failed = [check for check in findings.failed_checks if check.question not in asked]
    objected = {check.question for check in failed}
    warnings = [one for one in report.warnings if one not in report.notes and one not in objected]
    objections = _objections(failed, groups)
    linked = {link.target for objection in objections for link in objection.answers}
    objections += [o for o in _against_headers(groups) if o.answers[0].target not in linked]
    if count := findings.no_longer_barred:
        problem = f"These files would let {people(count)} be contacted who until now must not be."
        objections.append(Objection(problem, []))
    return CheckPage(
        id="check",
        step=4,
        open_questions=[PageLink(text, "check") for text in unsettled]
        + [PageLink(one.text, one.id) for one in settings.in_view if one.is_open],
        problems=unsettled,
        objections=objections,
        settings=settings,
        decisions=_decisions(given),
        acts=[_about_an_act(place, kind) for place, kind in enumerate(report.kinds)],
        rows=[_rows_of(group) for group in groups if any(t.account for t in group.tables)],
        guesses=_guesses(report, groups),
        kept=[
            PageLink(naming.header_of(column), naming.role_anchor(column))
            for group in groups
            for column in group.columns
            if column.role is Role.ATTRIBUTE
        ],
        warnings=_once_for_each_group(warnings, report, groups),
        notes=_once_for_each_group(report.notes, report, groups),
    )


def _has_a_control(problem: InputError, groups: list[TableGroup], given: Mapping) -> bool:
    """Whether an earlier step asks about it."""
    if isinstance(problem, UnclearColumnError):
        return bool(_columns_of(problem, groups))
    return isinstance(problem, UnclearTableError) and problem.table not in given.tables


def _with_index_clients(question: Question, groups: list[TableGroup], given: Mapping) -> Question:
    """The question, and if it is about people with no status, the likeliest answer first."""
    edits = [
        edit
        for group in groups
        if contents_of(group, given) is Contents.REGISTER and not group.tables[0].living_with_hiv
        if all(column.role is not Role.SOURCE_STATUS for column in group.columns)
        for edit in marking_as_living_with_hiv(group, Contents.REGISTER)
    ]
    if question.id != "assume_status" or not question.is_open or not edits:
        return question
    likeliest = Choice("They are index clients, who all have HIV", edits)
    return question._replace(choices=[likeliest, *question.choices])


def _about_sites(place: int, sites: SimilarSites) -> Question:
    """A cell that is said to stand for itself is not asked about again."""
    choices = [
        Choice(
            f"Yes: call it {quoted(other)}",
            [put("values", column, cell, value=other) for column, cell in sites.cells],
        )
        for other in sites.others
    ]
    own = [(c, cell) for c, cell in sites.cells if site_key(cell) == site_key(sites.name)]
    apart = [put("values", column, cell, value=cell) for column, cell in own]
    return Question(
        f"sites-{place}",
        f"Is {quoted(sites.name)} the same site as {' or '.join(map(quoted, sites.others))}?",
        [*choices, Choice("No: it is a site of its own", apart)],
        "Each site gets a worklist of its own.",
    )


def _about_an_act(place: int, kind: KindReading) -> Question:
    choices = [
        Choice(act.replace("_", " "), [put("acts", kind.value, value=act)], act == kind.act)
        for act in get_args(Act)
    ]
    return Question(f"act-{place}", f"The act that {quoted(kind.value)} stands for", choices)


def _objections(failed: list[UnclearColumnError], groups: list[TableGroup]) -> list[Objection]:
    """One for each check and its columns, however many of a group's tables fail it."""
    alike = defaultdict[object, list[UnclearColumnError]](list)
    for check in failed:
        alike[*_columns_of(check, groups), check.field, *check.answers].append(check)
    objections = []
    for check, *others in alike.values():
        anchor = naming.values_anchor if check.cells else naming.role_anchor
        links = [PageLink(naming.header_of(one), anchor(one)) for one in _columns_of(check, groups)]
        more = f" The same goes for {counted(len(others), 'other table')}." if others else ""
        objections.append(Objection(check.question + more, links))
    return objections


def _against_headers(groups: list[TableGroup]) -> Iterator[Objection]:
    """One for each column that was given to one person, though its header names the other."""
    whose = {Role.SOURCE: "the index client's", Role.TARGET: "the contact's"}
    for column in (column for group in groups for column in group.columns):
        reading, header = column.leading, naming.header_of(column)
        given_to = column.role if column.role in whose else column.role.end
        named = person_named_by(reading.name)
        is_a_fact = column.role.plain in (*whose, *RESULTS, Role.CARE)
        if reading.origin is Origin.USER and is_a_fact and {given_to, named} == set(whose):
            problem = f"Column {quoted(header)} is read as {whose[given_to or named]}, but its "
            problem += f"header says that it is {whose[named]}."
            yield Objection(problem, [PageLink(header, naming.role_anchor(column))])


def _columns_of(question: UnclearColumnError, groups: list[TableGroup]) -> list[SharedColumn]:
    return list(filter(None, (column_at(groups, *place) for place in question.columns)))


def _decisions(given: Mapping) -> list[Tick]:
    """What was answered about who is who, so that it can be taken back."""
    said = [("same_people", ids, "are one person") for ids in given.same_people]
    said += [("different_people", [*ids], "are different people") for ids in given.different_people]
    return [
        Tick(f"decision-{n}", f"{listed(ids)} {verdict}", True, [add(to, ids)], [remove(to, ids)])
        for n, (to, ids, verdict) in enumerate(said)
    ]


def _rows_of(group: TableGroup) -> GroupRows:
    total = RowAccount()
    for account in filter(None, (table.account for table in group.tables)):
        total.gave_a_contact += account.gave_a_contact
        total.gave_a_person += account.gave_a_person
        for reason, rows in account.left_out.items():
            total.leave_out(reason, rows)
    return GroupRows(naming.title_of(group), sum(table.rows for table in group.tables), total)


def _guesses(report: Report, groups: list[TableGroup]) -> list[tuple[str, PageLink]]:
    titles = {table.name: naming.title_of(group) for group in groups for table in group.tables}
    found = []
    for guess in report.guesses:
        if column := column_at(groups, guess.table, guess.column or ""):
            link = PageLink(guess_in_words(column.role), naming.role_anchor(column))
            if column.leading.origin is Origin.USER and column.leading.values:
                link = PageLink("What its words mean", naming.values_anchor(column))
            found.append((naming.header_of(column), link))
        else:
            found.append((titles[guess.table], PageLink(guess_in_words(guess.taken_as), "tables")))
    return list(dict.fromkeys(found))


def _once_for_each_group(
    warnings: list[str], report: Report, groups: list[TableGroup]
) -> list[str]:
    """The warnings without advice on the mapping, and once if every table of a group has one."""
    facts = [report.without_advice.get(warning, warning) for warning in warnings]
    for group in (group for group in groups if len(group.tables) > 1):
        names = sorted((table.name for table in group.tables), key=len, reverse=True)
        title = f"the {naming.title_of(group)}"
        general = [next((f.replace(n, title) for n in names if n in f), f) for f in facts]
        tables = Counter(general)
        pairs = zip(facts, general, strict=True)
        facts = [shared if tables[shared] == len(names) else own for own, shared in pairs]
    return list(dict.fromkeys(facts))
