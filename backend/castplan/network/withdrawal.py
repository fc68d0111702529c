"""Someone who has withdrawn consent: which ids are theirs, and a network without them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel

from castplan.arrays import Ints, Mask, mask_of
from castplan.network.mentions import caseless
from castplan.network.model import Network
from castplan.network.numbered import client_of
from castplan.text.ids import LooseIds

# All the ids of each of some people, in one version.
IdsByPerson = list[set[str]]


class Withdrawal(BaseModel, frozen=True):
    ids: frozenset[str]
    namesakes: frozenset[str] = frozenset()  # other people's ids, however like theirs
    are_loose: bool = False  # whether any spelling of an id is that id

    def covers(self, person: str) -> bool:
        """Whether the id is theirs, or is made from theirs as that of a numbered contact is."""
        return self.is_theirs(person) or self.is_theirs(client_of(person))

    def is_theirs(self, person: str) -> bool:
        return person not in self.namesakes and caseless(person) in map(caseless, self.ids)


class IdsInVersion(NamedTuple):
    """Who has which id in a version, which is much quicker to unpack than the rest of it."""

    ids: Sequence[str]
    person_of: Ints
    are_loose: bool

    def people_with(self, wanted: Collection[str]) -> IdsByPerson:
        """Everyone who has one of these ids, in any letter case or, if ids are loose, spelling."""
        plain = set(map(caseless, wanted))
        places = [place for place, person in enumerate(self.ids) if caseless(person) in plain]
        if self.are_loose and not places:
            loose = LooseIds(self.ids)
            places = [place for person in wanted for place in loose.matching(person)]
        return [
            {self.ids[place] for place in np.flatnonzero(self.person_of == number).tolist()}
            for number in np.unique(self.person_of[places])
        ]


def withdrawal_of(person: str, versions: Iterable[IdsByPerson], *, is_gone: bool) -> Withdrawal:
    """Which ids are this person's, given the people with like ids in each version, newest first.

    Whoever a version holds beside them is someone else, even if an older one joined the two.
    With `is_gone` they were erased before, so an id in another letter case is someone else's.
    """
    theirs, namesakes = {person}, set[str]()
    for people in versions:
        found = [ids for ids in people if ids & theirs]
        if not found and not is_gone:
            alike = [ids for ids in people if _has_one_like(person, ids - namesakes)]
            found = alike if len(alike) == 1 else []
            namesakes.update(*(ids for ids in alike if ids not in found))
        if found or is_gone:
            namesakes.update(*(ids for ids in people if ids not in found))
        theirs.update(*(ids - namesakes for ids in found))
    return Withdrawal(ids=frozenset(theirs), namesakes=frozenset(namesakes - theirs))


def _has_one_like(person: str, ids: set[str]) -> bool:
    return bool(LooseIds(list(ids)).matching(person)) or caseless(person) in map(caseless, ids)


def without_ids(network: Network, places: Ints) -> tuple[Network, list[int]]:
    """The network without these ids of `by_id`, and the numbers of those who went with them.

    A numbered contact who is shown by an id of their own stays, and loses only the made-up id.
    """
    is_gone = mask_of(places, len(network.by_id.ids))
    is_made_up = np.array([bool(client_of(network.by_id.ids[p])) for p in places], np.bool_)
    has_left = is_gone[network.shown_places]
    has_left[network.person_of[places[~is_made_up]]] = True
    if (is_gone & ~has_left[network.person_of]).any():
        network = _without_spare_ids(network, is_gone & ~has_left[network.person_of])

    return network.only(~has_left), np.flatnonzero(has_left).tolist()


def _without_spare_ids(network: Network, is_gone: Mask) -> Network:
    """The network without some ids that lists do not show. The shown id takes what they held."""
    assert network.joins is not None
    people = np.unique(network.person_of[is_gone])
    theirs = np.flatnonzero(np.isin(network.person_of, people))
    to_the_shown = np.stack([theirs, network.shown_places[network.person_of[theirs]]])
    links = np.hstack([network.joins.links, to_the_shown[:, to_the_shown[0] != to_the_shown[1]]])

    evidence = network.by_id.evidence.only(np.arange(len(is_gone)))
    for name, column in evidence.columns.items():
        column[network.shown_places[people]] = network.evidence.columns[name][people]
    joins = replace(network.joins, by_id=replace(network.by_id, evidence=evidence), links=links)
    return replace(network, joins=joins.only(~is_gone))
