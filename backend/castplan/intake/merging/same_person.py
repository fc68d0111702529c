"""The same id is not always the same person. Rows that differ in sex or age are the symptom."""

import json
from collections.abc import Callable
from itertools import combinations

import numpy as np

from castplan.arrays import Floats, Mask
from castplan.errors import InputError
from castplan.intake.mapping import ask
from castplan.intake.merging.identity import Identities
from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.reading.dates import days
from castplan.intake.reading.fields import Field
from castplan.intake.reading.records import PeopleList
from castplan.intake.table import Column, ask_whether_apart
from castplan.network.sites import site_key
from castplan.text.cells import number
from castplan.text.wording import counted, listed, people, quoted

_SLACK_IN_YEARS = 5  # an index client often guesses a partner's age
_DAYS_IN_A_YEAR = 365.25
_SHARE_WHO_MAY_MOVE = 0.25
_MOST_IDS_TO_PART = 4

# A column of ids, and one that says something of those people.
Pair = tuple[Column, Field]


def refuse_shared_ids(lists: list[PeopleList], who: Identities) -> None:
    index = who.by_id
    sexes, ages, sites = (_fields_of(lists, holds) for holds in ("sex", "age", "site"))
    sites += [(rows.ids, site) for rows in lists for site in rows.sites]
    if (differ := _spread(sexes, index, _sex_in) > 0).any():
        raise _question(sexes, differ, sites, index)
    if not who.are_one_each and (differ := _spread(sexes, who.people, _sex_in) > 0).any():
        raise _question_about_a_join(differ, who)
    for pair in sexes:
        if (differ := _spread([pair], index, _sex_code_in) > 0).any():
            raise _question([pair], differ, sites, index)
    spread = _spread(ages, index, lambda column: column.parsed(_age_in, np.float64))
    slack = _SLACK_IN_YEARS + (_years_covered(lists) if np.any(spread > _SLACK_IN_YEARS) else 0)
    if (differ := spread > slack).any():
        raise _question(ages, differ, sites, index)
    # Some people move, but small numbers that recur from site to site are each site's own.
    for ids, site in sites:
        differ = _spread([(ids, site)], index, _codes) > 0
        if differ.sum() > max(1, _SHARE_WHO_MAY_MOVE * len(ids.values)):
            raise _question([(ids, site)], differ, sites, index)


def _fields_of(lists: list[PeopleList], holds: str) -> list[Pair]:
    return [(rows.ids, f) for rows in lists for f in rows.attributes if f.details.holds == holds]


def _spread(pairs: list[Pair], index: PersonIndex, read: Callable[[Column], Floats]) -> Floats:
    """For each person, how far apart their rows are. NaN if they have none."""
    least, most = np.full((2, len(index.ids)), np.nan)
    for ids, field in pairs:
        who, figures = index.numbers(ids), read(field.cells)
        np.fmin.at(least, who, figures)
        np.fmax.at(most, who, figures)
    return most - least


def _sex_in(column: Column) -> Floats:
    return column.parsed(lambda sex: {"female": 0, "male": 1}.get(sex, np.nan), np.float64)


def _sex_code_in(column: Column) -> Floats:
    """Two files may use these differently, so they are compared only within a column."""
    return column.parsed(
        lambda cell: number(cell) if cell in ("0", "1", "2") else np.nan, np.float64
    )


def _age_in(cell: str) -> float:
    return age if 0 < (age := number(cell)) < 98 else np.nan  # 0, 98 and 99 stand for unknown.


def _codes(column: Column) -> Floats:
    return np.where(column.blank, np.nan, column.restated(site_key).codes)


def _years_covered(lists: list[PeopleList]) -> float:
    """People grow older between the rows of a long record."""
    columns = (fact.dates for rows in lists for fact in rows.facts if fact.dates is not None)
    found = [day for column in columns for day in map(days, column.values) if day > 0]
    return (max(found) - min(found)) / _DAYS_IN_A_YEAR if found else 0


def _question(pairs: list[Pair], differ: Mask, sites: list[Pair], index: PersonIndex) -> InputError:
    person = int(differ.argmax())
    cited: dict[str, str] = {}
    for ids, field in pairs:
        column = field.written
        for row in np.flatnonzero((index.numbers(ids) == person) & ~column.blank).tolist():
            cited.setdefault(column[row], f"{column.place(row)} ({quoted(column[row])})")
    site = quoted(sites[0][1].written.name) if sites else '"<header>"'
    return ask(
        f"Different people may share an id: the rows of {counted(int(differ.sum()), 'id')} "
        f"disagree, as for {quoted(index.ids[person])} at {cited[min(cited)]} and "
        f"{cited[max(cited)]}.",
        "trust_ids",
        f'true, if these are slips; or "columns", as in {{{site}: "id_site"}} if each site numbers '
        'its own people, or {"<header>": "contact_number"} if each client\'s contacts start at 1',
    )


def _question_about_a_join(differ: Mask, who: Identities) -> InputError:
    ids = [who.by_id.ids[one] for one in np.flatnonzero(who.person_of == differ.argmax())]
    return ask_whether_apart(
        list(combinations(ids[:_MOST_IDS_TO_PART], 2)),
        f"Different people may have been taken for one: {people(int(differ.sum()))} would have two "
        f"sexes, such as the one with the ids {listed(ids)}. A second id may be mistyped.",
        "trust_ids",
        f'true, if the sex is the slip; or "different_people", as in {json.dumps([ids[:2]])}',
    )
