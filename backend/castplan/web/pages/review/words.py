"""Step 3: what do the words in each decisive column mean?"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from castplan.intake.mapping import FORBIDS_CONTACT, IDS, LOADS, UNUSED, Mapping, Role
from castplan.intake.report import ValueReading
from castplan.intake.reviewing.groups import SharedColumn, TableGroup
from castplan.network.kinds import OTHER_CONTACT, is_family_tie, names_a_tie
from castplan.network.sites import site_key
from castplan.text.wording import counted, people, quoted
from castplan.web.pages.review import naming
from castplan.web.pages.review.controls import Choice, Edit, PageLink, Question, ReviewPage, put
from castplan.web.pages.role_words import meaning_in_words, role_in_words

_MOST_IN_VIEW = 14
_MOST_SITES_LISTED = 30
_MOST_TO_ANSWER_SINGLY = 5
_KINDS = {
    "sexual partner": "sexual partner",
    "needle sharing": "shares needles",
    "child": "child: not at risk",
    "other family": "other family: not at risk",
    OTHER_CONTACT: "other contact: at risk",
}

_EFFECTS = {
    "positive": "{} will count as living with HIV.",
    "negative": "{} will count as HIV-negative.",
    "suppressed": "{} will count as suppressed.",
    "unsuppressed": "{} will count as not suppressed.",
    "on_treatment": "{} will count as on treatment.",
    "started": "{} will count as having started treatment.",
    "interrupted": "{} will count as having stopped treatment.",
    "not_started": "{} will count as not yet treated.",
    "died": "{} will count as having died.",
    "left": "{} will count as having left.",
    FORBIDS_CONTACT: "{} will not be contacted.",
    "declined": "{} will not be offered PrEP again.",
}
_EFFECTS_OF_YES = {
    Role.DO_NOT_CONTACT: _EFFECTS[FORBIDS_CONTACT],
    Role.PREP: "{} will count as on PrEP.",
    Role.DIED: _EFFECTS["died"],
}


class Word(NamedTuple):
    question: Question
    rows: int


class ColumnWords(NamedTuple):
    id: str
    header: str
    role: str
    in_view: list[Word]
    folded: list[Word]
    effects: list[str]
    for_the_rest: Choice | None  # one answer for all that are open


@dataclass(kw_only=True)
class WordsPage(ReviewPage):
    columns: list[ColumnWords]

    @property
    def answers_needed(self) -> int:
        return sum(word.question.is_open for column in self.columns for word in column.in_view)


def words_page(
    place: int, group: TableGroup, given: Mapping, counts: dict[int, dict[str, int]]
) -> WordsPage:
    """The page, with no columns if none is coded. `counts` are of people, by column and meaning."""
    used = (column for column in group.columns if column.role not in UNUSED)
    coded = [(column, values) for column in used if (values := _values_of(column))]
    sites = {
        site_key(one.meaning): one.meaning
        for column, values in coded
        for one in sorted(values, key=lambda one: one.rows)
        if column.role.plain is Role.SITE and one.meaning
    }
    is_register = any(table.row != "pair" or table.living_with_hiv for table in group.tables)
    columns = []
    for column, values in coded:
        if column.role.plain is Role.SITE and len(sites) > _MOST_SITES_LISTED:
            values = [one for one in values if one.meaning != one.value]
        answered = _answered(group, column, given)
        if column.role is Role.KIND and is_register:
            values = [one if one.value in answered else _open_if_unknown(one) for one in values]
        asked = {one.value for one in values if one.meaning is None} | answered
        # What was asked keeps its place once it is answered.
        values.sort(key=lambda one: (one.value not in asked, -one.rows, one.value))
        was_asked = sum(one.value in asked for one in values)
        if values:
            columns.append(_words(column, values, was_asked, sites, counts.get(column.number, {})))
    columns.sort(key=lambda words: not words.in_view)
    return WordsPage(
        id=f"words-{place}",
        step=3,
        caption=naming.title_of(group),
        open_questions=[
            PageLink(f"What do some words in {quoted(one.header)} mean?", one.id)
            for one in columns
            if any(word.question.is_open for word in one.in_view)
        ],
        columns=columns,
    )


def _values_of(column: SharedColumn) -> list[ValueReading]:
    """The column's values in all its tables. One is unclear unless all know it alike."""
    rows, meanings = Counter[str](), dict[str, str | None]()
    for one in (value for reading in column.readings.values() for value in reading.values):
        rows[one.value] += one.rows
        if meanings.setdefault(one.value, one.meaning) != one.meaning or one.is_assumed:
            meanings[one.value] = None
    return [ValueReading(value=cell, meaning=meanings[cell], rows=rows[cell]) for cell in rows]


def _answered(group: TableGroup, column: SharedColumn, given: Mapping) -> set[str]:
    own = {cell for key in group.keys_of(column, given) for cell in given.values.get(key, {})}
    return own.union(given.viral_loads if column.role.plain in LOADS else ())


def _open_if_unknown(kind: ValueReading) -> ValueReading:
    """Left as it is, an unknown word for a sibling or a child would put them at risk."""
    is_known = kind.meaning == OTHER_CONTACT or names_a_tie(kind.meaning or "")
    return kind if is_known else kind.model_copy(update={"meaning": None})


def _words(
    column: SharedColumn,
    values: list[ValueReading],
    asked: int,
    sites: dict[str, str],
    counts: dict[str, int],
) -> ColumnWords:
    name, role = naming.values_anchor(column), column.role.plain
    words, places = [], sorted(one.value for one in values)  # An id outlasts a change of order.
    for one in values:
        choices = [
            Choice(label, [_meaning(column, one.value, meaning)], meaning == one.meaning)
            for meaning, label in _meanings_for(column, one, sites).items()
        ]
        question = Question(f"{name}-{places.index(one.value)}", one.value or "(empty)", choices)
        words.append(Word(question, one.rows))
    in_view = asked if role is Role.SITE else max(asked, _MOST_IN_VIEW)
    return ColumnWords(
        name,
        naming.header_of(column),
        role_in_words(column.role),
        words[:in_view],
        words[in_view:],
        list(_effects(role, values, counts)),
        _for_the_rest(column, [one.value for one in values if one.meaning is None]),
    )


def _for_the_rest(column: SharedColumn, unknown: list[str]) -> Choice | None:
    """One answer for a column of free text. Remarks are not listed, as they may name someone."""
    if len(unknown) <= _MOST_TO_ANSWER_SINGLY:
        return None
    if column.role is Role.KIND:
        edits = [_meaning(column, cell, OTHER_CONTACT) for cell in unknown]
        return Choice("The rest are other contacts", edits)
    if column.role.plain is Role.OUTCOME:
        edit = put("details", column, "otherwise", value="unknown")
        return Choice("None of the rest means a death, a departure, a stop or a danger", [edit])
    return None


def _meaning(column: SharedColumn, cell: str, meaning: str) -> Edit:
    """A load's meaning holds in every column, and may be needed for a cell joined to its unit."""
    if column.role.plain in LOADS:
        return put("viral_loads", cell, value=meaning)
    return put("values", column, cell, value=meaning)


def _meanings_for(column: SharedColumn, one: ValueReading, sites: dict[str, str]) -> dict[str, str]:
    """What a value may mean, each with its label. Its present meaning is among them."""
    role, now = column.role.plain, [one.meaning] if one.meaning is not None else []
    if role is Role.SITE:
        others = (name for key, name in sites.items() if key != site_key(one.value))
        return {one.value: "as written"} | {
            name: name for name in (*now, *others) if name != one.value
        }
    if role is Role.KIND:
        return {k: "family: not at risk" if is_family_tie(k) else "at risk" for k in now} | _KINDS
    meanings = {m: meaning_in_words(role, m) for m in (*now, *column.leading.choices)}
    if role in (*IDS, Role.OTHER_ID):
        meanings[one.value] = "someone's id"
    elif role in LOADS and one.value.isdecimal():
        meanings[one.value] = "that many copies"
    return meanings


def _effects(role: Role, values: list[ValueReading], counts: dict[str, int]) -> Iterator[str]:
    if role is Role.KIND and (
        family := sum(v.rows for v in values if is_family_tie(v.meaning or ""))
    ):
        yield f"{counted(family, 'contact')} will count as family, who are not at risk."
    sentences = _EFFECTS | ({"yes": _EFFECTS_OF_YES[role]} if role in _EFFECTS_OF_YES else {})
    for meaning, sentence in sentences.items():
        if counts.get(meaning) or ((role, meaning) == (Role.DO_NOT_CONTACT, "yes") and counts):
            yield sentence.format(people(counts.get(meaning, 0)))
