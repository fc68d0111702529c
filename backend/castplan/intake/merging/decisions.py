"""A planner's own decisions that some ids are one person's, or that two are not."""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from castplan.arrays import Ints
from castplan.errors import InputError
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report
from castplan.network.choices import Choices
from castplan.network.labels import place_in
from castplan.network.model import Network
from castplan.network.pairs import Pairs, clusters_of
from castplan.text.ids import LooseIds
from castplan.text.wording import counted, quoted


def with_decisions(choices: Choices, earlier: Network | None, mapping: Mapping) -> Choices:
    """The choices, with the mapping's decisions added to earlier ones, and overruling them."""
    same, different = list(mapping.same_people), list(mapping.different_people)
    for one, other in different:
        if one == other or any({one, other} <= set(ids) for ids in same):
            raise InputError(
                f"{quoted(one)} and {quoted(other)} cannot be both one person and two.",
                "different_people",
            )
    if earlier:
        joined = [set(map(earlier.shown_id, ids)) for ids in same]
        different += [
            pair
            for pair in earlier.choices.different_people
            if pair not in different
            if not any(people.issuperset(map(earlier.shown_id, pair)) for people in joined)
        ]
        # A join that was since parted stays in the list, and yields to the parting.
        same = [ids for ids in earlier.choices.same_people if ids not in same] + same
    decided = {"same_people": same, "different_people": different}
    return choices.model_copy(
        update={name: one for name, one in decided.items() if one or getattr(choices, name)}
    )


def decided_links(ids: Sequence[str], choices: Choices) -> tuple[Ints, Ints]:
    """The pairs of these sorted ids to join, and those to keep apart, each in two rows."""
    is_loose = choices.loose_ids and choices.same_people + choices.different_people
    loose = LooseIds(ids if is_loose else ())

    def numbers(people: Sequence[str]) -> list[int]:
        found = []
        for person in people:
            place = place_in(ids, person)
            found += loose.matching(person)[:1] if place is None else [place]
        return found

    same = [(one, here[0]) for here in map(numbers, choices.same_people) for one in here[1:]]
    different = [here for here in map(numbers, choices.different_people) if len(set(here)) == 2]
    return np.array(same, np.intp).reshape(-1, 2).T, np.array(different, np.intp).reshape(-1, 2).T


def without_links_across(links: Ints, different: Ints, ids: int) -> Ints:
    """The links, but for each that, after those before it, would join a pair to be kept apart."""
    if not different.size:
        return links
    group = clusters_of(Pairs(*links), ids)
    at_stake = different[:, group[different[0]] == group[different[1]]]
    doubtful = np.flatnonzero(np.isin(group[links[0]], group[at_stake[0]]))
    joined = DisjointSet(np.union1d(links[:, doubtful], at_stake).tolist())
    is_kept = np.ones(links.shape[1], np.bool_)
    for link in doubtful.tolist():
        one, other = links[:, link].tolist()
        both = joined.subset(one) | joined.subset(other)
        is_kept[link] = not any(map(both.issuperset, at_stake.T.tolist()))
        if is_kept[link]:
            joined.merge(one, other)
    return links[:, is_kept]


def warn_of_absent_ids(network: Network, mapping: Mapping, report: Report) -> None:
    for option in ("same_people", "different_people"):
        named = {person for ids in getattr(mapping, option) for person in ids}
        if count := sum(network.number_of(person) is None for person in named):
            report.warn(
                f'"{option}" has {counted(count, "id")} that nobody has. It will apply if an '
                "update brings them."
            )
