"""What is kept of a column that decides nothing. Managers may see attributes, so none may name."""

import math
import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from castplan.intake.drafting.described import Described
from castplan.intake.drafting.headers import WHO
from castplan.intake.drafting.people import RowPeople
from castplan.intake.drafting.words import Topic
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import Role
from castplan.intake.personal_cells import CAPITALISED_NAME, cells_identify
from castplan.intake.table import distinct_pairs
from castplan.network.kinds import names_a_tie
from castplan.network.mentions import is_distinctive
from castplan.network.subgroups import holds_figures
from castplan.text.cells import number, spread_of, words, yes_or_no

_FIGURE_OR_BAND = re.compile(r"[<>≤≥=\d\s.,%+\u2013-]*(to [\d\s]+)?([a-z]{1,6})?")
_OF_AN_END = Topic.INDEX, Topic.PARTNER, Topic.CHILD
_VALUES_TO_SEARCH = 5_000
_LONGEST_TO_SEARCH = 500
_FEWEST_OWN_VALUES = 3
_MOST_SITES_OF_ONE_PERSON_EACH = 20


def role_of(
    one: Described,
    people: RowPeople,
    known: KnownIds,
    describes_people: bool,
    held: Collection[str] | None,
) -> tuple[Role, str]:
    """Whether the column is an attribute, identifying or ignored, and why.

    `held` is None unless attributes must be chosen. Then it has those that the network holds.
    """
    if one.header.identifies:
        return Role.IDENTIFYING, "its header names something personal"
    if _numbers_the_rows(one):
        return Role.IGNORE, "it numbers the rows"
    if not describes_people:
        return Role.IGNORE, "its table describes nobody"
    if cells_identify(one.column) or _names_other_people(one) or _mentions_ids(one, known):
        return Role.IDENTIFYING, "its cells could identify someone"
    if _is_each_persons_own(one, people) or (one.claim(Role.ID) and one.cells.are_unique):
        return Role.IDENTIFYING, "most people have a value of their own"
    is_needed = holds(one) or holds_figures(one.name) or one.header.has(Topic.SITE)
    is_held = any(set(words(name)) <= set(words(one.name)) for name in held or ())
    if held is not None and not (is_needed or is_held):
        return Role.IGNORE, "it is kept only if you choose it"
    return Role.ATTRIBUTE, "it is none of the things that decide a list"


def looks_like_names(one: Described) -> bool:
    """Under a header that says nothing known, "Mary Banda" cannot be told from "Port Hill"."""
    is_vague = one.header.keeps_to(*WHO, Topic.LATER) and len(one.cells.values) > 2
    return is_vague and one.cells.each(CAPITALISED_NAME.fullmatch)


def holds(one: Described) -> str | None:
    """What the checks may take an attribute for."""
    for topic in (Topic.SEX, Topic.AGE):
        if one.header.is_about(topic, beside=(Topic.ID, *_OF_AN_END, Topic.PERSON)):
            return topic.value
    return None


def holds_other_peoples_ids(one: Described, people: RowPeople, known: KnownIds) -> bool:
    header, cells = one.header, one.cells
    if header.identifies or not header.keeps_to(
        *WHO, Topic.ID, Topic.NUMBER, Topic.LATER, Topic.TIE
    ):
        return False
    if cells.are_answers or (cells.are_numbers and not cells.each(is_distinctive)):
        return False
    if not cells.each(known.are_all_of) or _numbers_the_rows(one):
        return False
    filled = ~one.column.blank
    own = (p.ids.column.take(filled).tolist() for p in (people.first, *people.contacts) if p.ids)
    return one.column.take(filled).tolist() not in own


def _numbers_the_rows(one: Described) -> bool:
    header, cells = one.header, one.cells
    if header.terms and header.says_only(Topic.NUMBER, Topic.ROW) and cells.are_numbers:
        return cells.are_unique or header.has(Topic.ROW) or one.place == 0
    return not header.has(Topic.QUANTITY, Topic.AGE) and cells.count_rows


def _mentions_ids(one: Described, known: KnownIds) -> bool:
    cells, values = one.cells, one.column.values
    if cells.are_answers or cells.is_empty:
        return False
    if cells.are_numbers:  # One cost or year may well be someone's id, but not all of them.
        is_telling = cells.each(is_distinctive) or one.header.parts == ("seed",)
        return is_telling and known.share_of(cells.values) == 1
    spread = spread_of(values, _VALUES_TO_SEARCH)
    return any(known.are_mentioned_in(cell[:_LONGEST_TO_SEARCH]) for cell in spread)


def _names_other_people(one: Described) -> bool:
    """ "Next of kin" may hold names, but it may also hold "yes" or "mother"."""
    if not one.header.terms or Topic.STAFF not in one.header.terms[-1].topics:
        return False
    if Topic.FILLER in one.header.terms[-1].topics:  # "Referred by" may be a service.
        return one.cells.some(CAPITALISED_NAME.fullmatch)
    return one.cells.some(lambda cell: yes_or_no(cell) is None and not names_a_tie(cell))


def _is_each_persons_own(one: Described, people: RowPeople) -> bool:
    """Whether most people have a text or a code of their own, as with names and file numbers."""
    cells, column = one.cells, one.column
    if cells.are_numbers:
        is_called_a_code = one.header.has(Topic.ID, Topic.NUMBER) and not one.header.has(
            Topic.COUNT
        )
        if not (is_called_a_code and cells.most(lambda cell: len(cell) > 2)):
            return False
    elif not cells.most(_is_text) or holds(one) == "sex":
        return False
    is_a_place = one.header.is_about(Topic.SITE, beside=(Topic.NAME, Topic.TYPE, Topic.ID, *WHO))
    if (holds(one) or is_a_place) and len(column.values) < _MOST_SITES_OF_ONE_PERSON_EACH:
        return False
    # A register repeats an index client's name on each of their rows.
    for person in (people.first, *people.contacts):
        rows = replace(column, codes=np.arange(len(column), dtype=np.int32))
        values, who = distinct_pairs(
            column, person.ids.column if person.ids else rows, ~column.blank
        )
        own, everyone = int(np.sum(np.bincount(values) == 1)), len(np.unique(who))
        is_enough = own >= _FEWEST_OWN_VALUES or (own > 1 and cells.each(_is_a_name_or_a_code))
        if is_enough and 2 * own > everyone and len(who) < 2 * everyone:
            return True
    return False


def _is_a_name_or_a_code(cell: str) -> bool:
    return bool(CAPITALISED_NAME.fullmatch(cell)) or sum(map(str.isdigit, cell)) > 2


def _is_text(cell: str) -> bool:
    is_a_figure = (
        any(map(str.isdigit, cell[:2])) and len(cell) < 12 and _FIGURE_OR_BAND.fullmatch(cell)
    )
    return (
        len(cell) > 2 and not is_a_figure and yes_or_no(cell) is None and math.isnan(number(cell))
    )
