"""Gather what else the files say about people, such as their sex or their site."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.reading.records import PeopleList
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.network.labels import Labels, joined
from castplan.text.cells import squeezed
from castplan.text.wording import people, quoted

# Joined to other cells, it sorts first, so that a blank has code 0.
_BLANK = Labels([""], np.empty(0, np.int32))


def gather_attributes(
    lists: list[PeopleList], index: PersonIndex, report: Report
) -> dict[str, Labels]:
    """A value of each attribute for each person: blank if none is given, or if rows disagree."""
    sources: defaultdict[str, list[tuple[Column, Column]]] = defaultdict(list)
    for rows in lists:
        for kept in rows.attributes:
            # A sex is kept as it was written: its meanings serve only to tell people apart.
            column = kept.written if kept.details.holds == "sex" else kept.cells
            sources[kept.details.name or column.name].append((rows.ids, column))

    attributes = {}
    for name in sorted(sources):
        cells = joined([_BLANK, *(column for _, column in sources[name])])
        who = np.concatenate([index.numbers(ids) for ids, _ in sources[name]])
        who, codes = who[cells.codes > 0], cells.codes[cells.codes > 0]
        chosen = np.zeros(len(index.ids), np.int32)
        chosen[who] = codes
        if len(disputed := np.unique(who[chosen[who] != codes])):
            chosen[disputed] = 0
            report.warn(f"Left blank, as rows disagree: {quoted(name)} of {people(len(disputed))}.")
        if chosen.any():
            attributes[name] = _tidy(Labels(cells.values, chosen))
    return attributes


def changed_attributes(
    held: Mapping[str, Labels], new: dict[str, Labels], index: PersonIndex
) -> dict[str, Labels]:
    """A blank changes nothing. "Sex" in an update is the "sex" that is held."""
    held_name = {squeezed(name): name for name in held}
    merged = {
        name if name in held else held_name.get(squeezed(name), name): cells
        for name, cells in new.items()
    }
    for name, before in held.items():
        cells = joined([_BLANK, before, merged.get(name, _BLANK)])
        codes, given = np.zeros(len(index.ids), np.int32), cells.codes[len(before) :]
        codes[index.held] = cells.codes[: len(before)]
        if name in merged:
            codes = np.where(given > 0, given, codes)
        merged[name] = _tidy(Labels(cells.values, codes))
    return dict(sorted(merged.items()))


def _tidy(cells: Labels) -> Labels:
    """Without any text that nobody has."""
    return cells.only(np.arange(len(cells)))
