"""Step 2: which column holds each thing that castplan needs?"""

from dataclasses import dataclass
from typing import NamedTuple

from castplan.intake.mapping import CONTACT_IDS, IDS, UNDECISIVE, UNUSED, Mapping, Origin, Role
from castplan.intake.reviewing.groups import SharedColumn, TableGroup
from castplan.text.cells import yes_or_no
from castplan.text.wording import quoted
from castplan.web.pages.review import naming
from castplan.web.pages.review.controls import (
    Choice,
    Edit,
    PageLink,
    Question,
    ReviewPage,
    Tick,
    leave_unused,
    put,
)
from castplan.web.pages.review.tables import Contents, edits_to_keep_contents
from castplan.web.pages.role_words import role_in_words

_QUESTIONS = {
    Contents.REGISTER: {
        Role.SOURCE: "Which column holds the index client's id?",
        Role.SITE: "Which holds the site?",
        Role.SOURCE_STATUS: "Which holds the index client's HIV status?",
        Role.SOURCE_CARE: "Which says whether the index client is on treatment?",
        Role.SOURCE_VIRAL_LOAD: "Which holds the index client's viral load?",
        Role.SOURCE_VIRAL_LOAD_DATE: "Which holds the date of that viral load?",
        Role.TARGET: "Which holds the contact's id or number?",
        Role.TARGET_OTHER_ID: "Which holds a positive contact's treatment number?",
        Role.KIND: "Which says how the contact is related?",
        Role.TARGET_STATUS: "Which holds the contact's HIV result?",
        Role.TARGET_DATE: "Which holds the date of the contact's test?",
        Role.TARGET_CARE: "Which says whether the contact is on treatment?",
        Role.TARGET_PREP: "Which says whether the contact is on PrEP?",
        Role.TARGET_DO_NOT_CONTACT: "Which says that a contact must not be approached?",
        Role.TARGET_OUTCOME: "Which other column says that a contact has died or left?",
    },
    Contents.PEOPLE: {
        Role.ID: "Which column holds each person's id?",
        Role.OTHER_ID: "Which holds a second id, such as a treatment number?",
        Role.SITE: "Which holds the site?",
        Role.STATUS: "Which holds the HIV status?",
        Role.CARE: "Which says whether they are on treatment?",
        Role.VIRAL_LOAD: "Which holds the viral load?",
        Role.VIRAL_LOAD_DATE: "Which holds the date of that viral load?",
        Role.OUTCOME: "Which other column says that they have died or left?",
    },
    Contents.PAIRS: {
        Role.SOURCE: "Which column holds the first person's id?",
        Role.TARGET: "Which holds the second person's id?",
        Role.KIND: "Which holds the kind of contact?",
        Role.PROBABILITY: "Which holds the probability of passing HIV on?",
    },
}
# The question under which a column stands, if its table has none for the role itself.
_STANDS_UNDER = {Role.CONTACT_NUMBER: Role.TARGET, Role.SOURCE_SITE: Role.SITE}
_AS_WELL = "Which other column holds that too?"
_BECAUSE = {
    Origin.USER: "You chose it.",
    Origin.FORMAT: "This kind of file always has it there.",
    Origin.PROFILE: "It was read so before, or comes from a known system.",
    Origin.KNOWN: "Its header says so.",
}


class Answer(NamedTuple):
    """A question's menu, with the column that it shows, if any."""

    question: Question
    column: SharedColumn | None = None
    reason: str = ""
    in_every_table: Choice | None = None  # if only some of its tables or partners are read so


class ColumnDoubt(NamedTuple):
    """A question that reading raised, with the likely answers for each column that it names."""

    id: str
    text: str
    answers: list[tuple[SharedColumn, list[Choice]]]


@dataclass(kw_only=True)
class ColumnsPage(ReviewPage):
    doubts: list[ColumnDoubt]
    answers: list[Answer]
    others: list[tuple[SharedColumn, Tick]]
    columns: list[SharedColumn]


def columns_page(
    place: int,
    group: TableGroup,
    contents: Contents,
    given: Mapping,
    set_aside: set[SharedColumn],
    are_sites: bool,
) -> ColumnsPage:
    """The page. `set_aside` are the unused columns that might have decided something, and
    `are_sites` is whether the tables' names stand in for a column of sites."""
    name, questions = f"columns-{place}", dict(_QUESTIONS[contents])
    holders: dict[Role, list[SharedColumn]] = {role: [] for role in questions}
    for column in (one for one in group.columns if one.role not in UNDECISIVE):
        role = _STANDS_UNDER.get(column.role, column.role)
        role = role if role in questions else column.role
        if role in (Role.ID, Role.SOURCE) and role not in questions:
            # The table is not yet read as what the planner says it is, for want of its ids.
            role = given.columns.get(column.leading.key) or given.columns.get(column.names[0], role)
            if role not in questions:
                continue
        questions.setdefault(role, role_in_words(role))
        holders.setdefault(role, []).append(column)
    answers = [
        _answer(
            f"{name}-{role}-{n}", _AS_WELL if n else text, role, holder, group, contents, are_sites
        )
        for role, text in questions.items()
        for n, holder in enumerate([*holders[role]] or [None])
    ]
    doubts = _doubts(group)
    if contents is Contents.REGISTER:
        doubts += _doubts_about_codes(group)
    unanswered = [PageLink(doubt.text, doubt.id) for doubt in doubts]
    unanswered += [PageLink(one.text, one.id) for one, *_ in answers if one.is_open]
    return ColumnsPage(
        id=name,
        step=2,
        caption=naming.title_of(group),
        open_questions=unanswered,
        doubts=doubts,
        answers=answers,
        others=[
            (column, _attribute_tick(column, column in set_aside))
            for column in group.columns
            if column.role in UNDECISIVE
        ],
        columns=group.columns,
    )


def _answer(
    name: str,
    text: str,
    role: Role,
    holder: SharedColumn | None,
    group: TableGroup,
    contents: Contents,
    are_sites: bool,
) -> Answer:
    fixed = edits_to_keep_contents(group, contents) if role in IDS else []
    choices = [
        Choice(naming.header_of(column), _moving(role, holder, column) + fixed, column is holder)
        for column in group.columns
        # A stage of care tells of deaths too, and would be lost if it were only an outcome.
        if (role.plain, column.role) != (Role.OUTCOME, Role.CARE.at(role.end))
    ]
    is_needed = role in (Role.ID, Role.SOURCE) or (role, contents) == (Role.TARGET, Contents.PAIRS)
    if not is_needed:
        label = _without_a_column(role, group, are_sites)
        rivals = [holder] if holder else _could_forbid_contact(role, group)
        choices.insert(0, Choice(label, [leave_unused(one) for one in rivals], not rivals))
    question = Question(name, text, choices)
    if holder is None:
        return Answer(question)
    reading = holder.leading
    reason = _BECAUSE.get(reading.origin or Origin.GUESS) or f"A guess: {reading.reason}."
    is_uneven = any(one.role is not holder.role and one.sample for one in holder.readings.values())
    for_all = Choice("Read them all so", [put("columns", holder, value=holder.role)])
    return Answer(question, holder, reason, for_all if is_uneven else None)


def _could_forbid_contact(role: Role, group: TableGroup) -> list[SharedColumn]:
    """The columns of yes and no that nobody has looked at. "None" is not assumed beside any."""
    if role is not Role.TARGET_DO_NOT_CONTACT:
        return []
    return [
        column
        for column in group.columns
        if column.role is Role.IGNORE and (reading := column.leading).origin is Origin.GUESS
        if reading.sample and all(yes_or_no(cell) is not None for cell in reading.sample)
    ]


def _without_a_column(role: Role, group: TableGroup, are_sites: bool) -> str:
    if role is Role.TARGET:
        return "None: number them by their rows"
    if role is Role.SITE and are_sites:
        return "None: each sheet is a site"
    has_hiv = all(table.living_with_hiv for table in group.tables)
    return "None: all have HIV" if has_hiv and role in (Role.STATUS, Role.SOURCE_STATUS) else "None"


def _moving(role: Role, holder: SharedColumn | None, column: SharedColumn) -> list[Edit]:
    """The edits that give a role to another column. Two columns of ids change places."""
    edits = [put("columns", column, value=role)]
    if holder is None or holder is column:
        return edits
    if role in IDS and column.role in IDS:
        theirs = Role.TARGET if column.role in CONTACT_IDS else column.role
        return [*edits, put("columns", holder, value=theirs)]
    return [*edits, leave_unused(holder)]


def _doubts(group: TableGroup) -> list[ColumnDoubt]:
    """One for each question, however many of the tables raised it."""
    doubts: dict[str, ColumnDoubt] = {}
    for column in (column for column in group.columns if column.leading.question):
        reading = column.leading
        table = next(name for (name, _), one in column.readings.items() if one is reading)
        text = (reading.question or "").removeprefix(f"{table}: ")
        text = text[0].upper() + text[1:] if text != reading.question else text
        roles = [*(reading.likely_answers or [column.role])]
        roles += [] if set(roles) & set(UNUSED) else [Role.IGNORE]
        doubt = doubts.setdefault(text, ColumnDoubt(f"doubt-{column.number}", text, []))
        doubt.answers.append((column, _role_choices(column, roles)))
    return list(doubts.values())


def _doubts_about_codes(group: TableGroup) -> list[ColumnDoubt]:
    """Without a contact's id or treatment number, one person would be counted as two."""
    held = {column.role for column in group.columns}
    lacking = [Role.TARGET] if held.isdisjoint(CONTACT_IDS) else []
    lacking += [Role.TARGET_OTHER_ID] if Role.TARGET_OTHER_ID not in held else []
    clients = (column.leading for column in group.columns if column.role is Role.SOURCE)
    guessed = [one.role for one in clients if one.origin is Origin.GUESS]
    return [
        ColumnDoubt(
            f"doubt-{column.number}",
            f"Column {quoted(naming.header_of(column))} holds codes. Whose ids are they?",
            [(column, _role_choices(column, [*lacking, *guessed, Role.IDENTIFYING]))],
        )
        for column in group.columns
        if lacking and Role.SOURCE in held and (reading := column.leading).id_style
        if reading.origin is Origin.GUESS and not reading.question
    ]


def _role_choices(column: SharedColumn, roles: list[Role]) -> list[Choice]:
    return [Choice(role_in_words(role), [put("columns", column, value=role)]) for role in roles]


def _attribute_tick(column: SharedColumn, was_set_aside: bool) -> Tick:
    reading, hint = column.leading, naming.sample_of(column)
    if column.role is Role.IDENTIFYING:
        hint = "Could identify someone"
    elif was_set_aside and not reading.question:
        hint += f". Not used: {reading.reason}"
    whose = {Role.SOURCE: " (index client's)", Role.TARGET: " (contact's)"}
    is_kept = column.role is Role.ATTRIBUTE
    return Tick(
        f"keep-{column.number}",
        naming.header_of(column) + (whose.get(reading.about or Role.ID, "") if is_kept else ""),
        is_kept,
        [put("columns", column, value=Role.ATTRIBUTE)],
        [leave_unused(column)],
        hint,
    )
