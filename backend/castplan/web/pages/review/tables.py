"""Step 1: what is in each table?"""

from collections import Counter
from dataclasses import dataclass
from enum import Enum

from castplan.errors import InputError
from castplan.intake.mapping import Mapping, Role, RowKind
from castplan.intake.report import TableReading
from castplan.intake.reviewing.groups import TableGroup
from castplan.intake.reviewing.summaries import may_be_a_summary
from castplan.intake.table import UnclearTableError
from castplan.services.network_tasks import Review
from castplan.text.wording import counted, listed, quoted
from castplan.web.pages.review import naming
from castplan.web.pages.review.controls import (
    Choice,
    Edit,
    PageLink,
    Question,
    ReviewPage,
    Tick,
    add,
    put,
    remove,
)
from castplan.web.pages.review.settings import OF_THE_FILES, UploadQuestions, settings_among


class Contents(Enum):
    """What a planner would say a table holds."""

    REGISTER = "Index clients, and the contacts whom they named"
    PEOPLE = "People, or their results, with no column of contacts"
    PAIRS = "Pairs of people who are in contact"


_USUAL_ROW: dict[Contents, RowKind] = {
    Contents.REGISTER: "contact",
    Contents.PEOPLE: "person",
    Contents.PAIRS: "pair",
}


@dataclass
class TableCard:
    question: Question
    rows: int
    members: str
    ticks: list[Tick]
    each_table: list[tuple[TableReading, Tick | None]]  # with the tick that leaves it out alone


@dataclass(kw_only=True)
class TablesPage(ReviewPage):
    problems: list[str]
    cards: list[TableCard]
    left_out: list[Tick]
    settings: UploadQuestions


def contents_of(group: TableGroup, given: Mapping) -> Contents | None:
    """What the planner said that it holds, or else what it was read as, if it was read."""
    said = given.tables.get(group.tables[0].name)
    rows = [said.row] if said else [table.row for table in group.tables if table.row]
    return _contents_with(rows[0]) if rows else None


def _contents_with(row: RowKind | None) -> Contents:
    return next((one for one, usual in _USUAL_ROW.items() if usual == row), Contents.REGISTER)


def tables_page(
    review: Review, groups: list[TableGroup], given: Mapping, problems: list[InputError]
) -> TablesPage:
    """The page. Files that gave no table at all have their problems here."""
    keys = Counter(table.key for table in review.report.tables)
    cards = [
        _card(place, group, review, given, keys, _doubt_about(group, review, given, problems))
        for place, group in enumerate(groups)
    ]
    settings = settings_among(OF_THE_FILES, given, review.mapping, problems)
    if review.report.mapping.get("fill_down") is None and (gaps := _about_gaps(groups)):
        settings.folded = [one for one in settings.folded if one.id != gaps.id]
        settings.in_view += [gaps] if all(one.id != gaps.id for one in settings.in_view) else []
    unread = [p.question for p in problems if not groups and p.field not in OF_THE_FILES]
    questions = [*(card.question for card in cards), *settings.in_view]
    return TablesPage(
        id="tables",
        step=1,
        open_questions=[PageLink(text, "tables") for text in unread]
        + [PageLink(one.text, one.id) for one in questions if one.is_open],
        problems=unread,
        cards=cards,
        left_out=[
            _leaving_out(f"left-out-{place}", key, is_left_out=True)
            for place, key in enumerate(given.skip_tables)
        ],
        settings=settings,
    )


def _about_gaps(groups: list[TableGroup]) -> Question | None:
    """A register that names each index client once looks like a list of people whom few named."""
    tables = [
        table
        for group in groups
        for table in group.tables
        if table.row == "person_with_index_client" and table.account and table.account.gave_a_person
        if any(column.role.end is Role.SOURCE for column in table.columns)
    ]
    filling = [put("tables", table.name, "row", value="contact") for table in tables]
    choices = [
        Choice("The index client in the row above", [*filling, put("fill_down", value=True)]),
        Choice("Nobody", [put("fill_down", value=False)]),
    ]
    return Question("fill_down", OF_THE_FILES["fill_down"].question, choices) if tables else None


def _doubt_about(
    group: TableGroup, review: Review, given: Mapping, problems: list[InputError]
) -> str:
    """Why the planner must say what the tables hold, or nothing if the draft may stand."""
    names = [table.name for table in group.tables]
    if names[0] in given.tables:
        return ""
    if not any(table.row for table in group.tables):
        return "No column of ids was found in it."
    for problem in problems:
        if isinstance(problem, UnclearTableError) and problem.table in names:
            return problem.question
    rows = sum(table.rows for table in group.tables)
    longest = max(table.rows for table in review.report.tables)
    if may_be_a_summary(rows, longest, (column.role for column in group.columns)):
        return "It is short, and gives no results, so it may be a summary."
    return ""


def _card(
    place: int, group: TableGroup, review: Review, given: Mapping, keys: Counter[str], doubt: str
) -> TableCard:
    name, contents = f"table-{place}", contents_of(group, given)
    # The short name still holds next quarter, when the file has another.
    skipped = [table.key if keys[table.key] == 1 else table.name for table in group.tables]
    choices = [
        Choice(one.value, _saying(group, one, given), one is contents and not doubt)
        for one in Contents
    ]
    choices.append(Choice("Something else: leave it out", [add("skip_tables", k) for k in skipped]))
    hint = f"{doubt} Its columns: {listed(map(naming.header_of, group.columns))}.".lstrip()
    ticks = [_living_with_hiv(f"{name}-hiv", group, contents)] if contents and not doubt else []
    has_sites = any(column.role in (Role.SITE, Role.SOURCE_SITE) for column in group.columns)
    are_sites = bool(review.report.mapping.get("site_from_sheet"))
    if contents and not has_sites and (len(group.tables) > 1 or are_sites):
        edits = [[put("site_from_sheet", value=value)] for value in (True, False)]
        label = "The name of each is the name of its site"
        ticks.append(Tick(f"{name}-sites", label, are_sites, edits[0], edits[1]))
    return TableCard(
        Question(name, f"What is in {naming.title_of(group)}?", choices, hint),
        sum(table.rows for table in group.tables),
        naming.members_of(group),
        ticks,
        [
            (table, _leaving_out(f"{name}-{n}", key) if len(skipped) > 1 else None)
            for n, (table, key) in enumerate(zip(group.tables, skipped, strict=True))
        ],
    )


def _row_edits(group: TableGroup, contents: Contents) -> list[Edit]:
    """The edits that say what the tables hold. A register keeps its layout, if it is one now."""
    rows = (t.row if _contents_with(t.row) is contents else None for t in group.tables)
    return [
        put("tables", table.name, "row", value=row or _USUAL_ROW[contents])
        for table, row in zip(group.tables, rows, strict=True)
    ]


def _saying(group: TableGroup, contents: Contents, given: Mapping) -> list[Edit]:
    """The edits for an answer. Whoever says that these are index clients says they have HIV."""
    has_statuses = any(column.role is Role.SOURCE_STATUS for column in group.columns)
    if contents is Contents.REGISTER and not has_statuses:
        marks = [add("living_with_hiv", table.name) for table in group.tables]
    else:  # What was said of its index clients is not true of everyone in it.
        marked = (table.name for table in group.tables if table.name in given.living_with_hiv)
        marks = [remove("living_with_hiv", name) for name in marked]
    return [*_row_edits(group, contents), *marks]


def edits_to_keep_contents(group: TableGroup, contents: Contents) -> list[Edit]:
    """The edits that go with another choice of ids, which voids any layout that was drafted."""
    rows = (put("tables", table.name, "row", value=_USUAL_ROW[contents]) for table in group.tables)
    return [*rows, *(add("living_with_hiv", t.name) for t in group.tables if t.living_with_hiv)]


def marking_as_living_with_hiv(group: TableGroup, contents: Contents) -> list[Edit]:
    """The edits. They say what the tables hold too, so that others' guesses are left standing."""
    marks = (add("living_with_hiv", table.name) for table in group.tables)
    return [*_row_edits(group, contents), *marks]


def _living_with_hiv(name: str, group: TableGroup, contents: Contents) -> Tick:
    label = {
        Contents.REGISTER: "Every index client is living with HIV",
        Contents.PEOPLE: "Everyone in it is living with HIV, as in a treatment list",
        Contents.PAIRS: "The first person of every pair is living with HIV",
    }[contents]
    names = [table.name for table in group.tables]
    having = sum(table.living_with_hiv for table in group.tables)
    return Tick(
        name,
        label,
        having == len(names),
        marking_as_living_with_hiv(group, contents),
        [*_row_edits(group, contents), *(remove("living_with_hiv", n) for n in names)],
        f"So far only in {counted(having, 'table')}" if 0 < having < len(names) else "",
    )


def _leaving_out(name: str, key: str, *, is_left_out: bool = False) -> Tick:
    edits = [add("skip_tables", key)], [remove("skip_tables", key)]
    return Tick(name, f"Leave out {quoted(key)}", is_left_out, *edits)
