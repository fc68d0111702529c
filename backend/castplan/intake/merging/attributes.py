"""Gather what else the files say about people, such as their sex or their site."""

from collections import defaultdict

import numpy as np

from castplan.intake.layouts.lists import PeopleList
from castplan.intake.merging.person_index import PersonIndex
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.network.labels import Labels, joined
from castplan.text.wording import people, quoted


def gather_attributes(
    lists: list[PeopleList], index: PersonIndex, report: Report
) -> dict[str, Labels]:
    """A value of each attribute for each person: blank if none is given, or if rows disagree."""
    sources: defaultdict[str, list[tuple[Column, Column]]] = defaultdict(list)
    for rows in lists:
        for name, column in rows.attributes.items():
            sources[name].append((rows.ids, column))

    attributes = {}
    for name in sorted(sources):
        # Blank sorts first, so it has code 0.
        cells = joined([Labels([""], np.empty(0, np.int32)), *(c for _, c in sources[name])])
        who = np.concatenate([index.numbers(ids) for ids, _ in sources[name]])
        who, codes = who[cells.codes > 0], cells.codes[cells.codes > 0]
        chosen = np.zeros(len(index.ids), np.int32)
        chosen[who] = codes
        if len(disputed := np.unique(who[chosen[who] != codes])):
            chosen[disputed] = 0
            report.warn(f"Left blank, as rows disagree: {quoted(name)} of {people(len(disputed))}.")
        if chosen.any():
            attributes[name] = Labels(cells.values, chosen).only(np.arange(len(chosen)))
    return attributes
