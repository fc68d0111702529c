"""Gather what else the files say about people, such as their sex or their age."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.reading.fields import Field
from castplan.intake.reading.records import PeopleList
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.network.labels import Labels, joined
from castplan.text.cells import squeezed
from castplan.text.wording import people, quoted

# Joined to other cells, it sorts first, so that a blank has code 0.
BLANK = Labels([""], np.empty(0, np.int32))

# A person's own row is surer than an index client's, and that than what is said of a contact.
_SURENESS = {None: 3, "source": 2, "target": 1}

_Source = tuple[PeopleList, Field]


def gather_attributes(
    lists: list[PeopleList], index: PersonIndex, report: Report
) -> dict[str, Labels]:
    """A value of each attribute for each person: blank if none is given, or if rows disagree."""
    sources: defaultdict[str, list[_Source]] = defaultdict(list)
    for rows in lists:
        for kept in rows.attributes:
            sources[name_of(kept).casefold()].append((rows, kept))

    attributes = {}
    for alike in sources.values():
        name = min(name_of(kept) for _, kept in alike)
        cells = joined([BLANK, *_in_one_spelling([kept for _, kept in alike])])
        who = np.concatenate([index.numbers(rows.ids) for rows, _ in alike])
        sureness = np.concatenate(
            [np.full(len(rows.ids), _SURENESS[rows.end]) for rows, _ in alike]
        )
        surest = np.zeros(len(index.ids), np.int64)
        np.maximum.at(surest, who, sureness * (cells.codes > 0))
        counts = (cells.codes > 0) & (sureness == surest[who])
        who, codes = who[counts], cells.codes[counts]
        chosen = np.zeros(len(index.ids), np.int32)
        chosen[who] = codes
        if len(disputed := np.unique(who[chosen[who] != codes])):
            chosen[disputed] = 0
            report.warn(f"Left blank, as rows disagree: {quoted(name)} of {people(len(disputed))}.")
        if chosen.any():
            attributes[name] = Labels(cells.values, chosen).tidied()
    return dict(sorted(attributes.items()))


def changed_attributes(held: Mapping[str, Labels], new: dict[str, Labels]) -> dict[str, Labels]:
    """Both, for the same people. A blank changes nothing."""
    merged = dict(held)
    for name, cells in new.items():
        name = as_spelt_among(name, held)
        both = joined([BLANK, cells, held.get(name, cells)])
        given, before = np.split(both.codes, 2)
        merged[name] = Labels(both.values, np.where(given > 0, given, before))
    return {name: merged[name].tidied() for name in sorted(merged)}


def as_spelt_among(name: str, names: Iterable[str]) -> str:
    """The name as it is held, if it is: "Sex" in an update is the "sex" of the network."""
    alike = [known for known in names if squeezed(known) == squeezed(name)]
    return name if name in alike or not alike else alike[-1]


def name_of(kept: Field) -> str:
    return kept.details.name or kept.written.name


def _in_one_spelling(fields: list[Field]) -> list[Column]:
    """The cells to keep. A sex stays as written, unless one table has F and another Female."""
    if any(field.details.holds != "sex" for field in fields):
        return [field.written if field.details.holds == "sex" else field.cells for field in fields]
    if len({field.written.table for field in fields}) == 1:
        return [field.written for field in fields]
    rows = Counter[tuple[str, str]]()
    for field in fields:
        for cell, count in zip(field.written.values, field.written.counts, strict=True):
            rows[field.values.get(cell, cell), cell] += count
    usual = dict(sorted(rows, key=lambda pair: (rows[pair], pair)))
    return [field.cells.restated(usual.__getitem__) for field in fields]
