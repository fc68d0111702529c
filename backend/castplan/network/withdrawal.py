"""Someone who has withdrawn consent: which ids are theirs, and a network without them."""

from collections.abc import Collection, Container, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel

from castplan.arrays import Ints, Mask, mask_of
from castplan.network.choices import Choices
from castplan.network.labels import place_in
from castplan.network.mentions import Mentions, caseless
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
        return person not in self.namesakes and caseless(person) in self._spellings

    @cached_property
    def _spellings(self) -> Container[str]:
        return self.mentions().ids

    def mentions(self, spared: Collection[str] = ()) -> Mentions:
        of = Mentions.of_any_spelling if self.are_loose else Mentions.of
        return of(self.ids, self.namesakes.union(spared))


class IdsInVersion(NamedTuple):
    """Who has which id in a version, which is much quicker to unpack than the rest of it."""

    ids: Sequence[str]
    person_of: Ints
    choices: Choices

    def people_with(self, wanted: Collection[str]) -> IdsByPerson:
        """Everyone who has one of these ids, in any letter case or, if ids are loose, spelling."""
        plain = set(map(caseless, wanted))
        places = [place for place, person in enumerate(self.ids) if caseless(person) in plain]
        if self.choices.loose_ids and not places:
            loose = LooseIds(self.ids)
            places = [place for person in wanted for place in loose.matching(person)]
        people = [
            {self.ids[place] for place in np.flatnonzero(self.person_of == number).tolist()}
            for number in np.unique(self.person_of[places])
        ]
        # A planner may have given them an id that no file has brought yet.
        for ids, said in product(people, self.choices.same_people):
            if not ids.isdisjoint(said):
                ids.update(person for person in said if place_in(self.ids, person) is None)
        return people


def withdrawal_of(person: str, versions: Iterable[IdsByPerson], *, is_gone: bool) -> Withdrawal:
    """Which ids are this person's, given the people with like ids in each version, newest first.

    Whoever a version holds beside them is someone else, even if an older one joined the two.
    So is someone whom a newer version, without them, gives an id that they never had.
    With `is_gone` they were erased before, so an id in another letter case is someone else's.
    """
    theirs, namesakes, newer = {person}, set[str](), IdsByPerson()
    for people in versions:
        found = [ids for ids in people if ids & theirs]
        if not found and not is_gone:
            alike = [ids for ids in people if _has_one_like(person, ids - namesakes)]
            found = alike if len(alike) == 1 else []
            namesakes.update(*(ids for ids in alike if ids not in found))
        if found or is_gone:
            namesakes.update(*(ids for ids in people if ids not in found))
        else:
            newer += people
        here = theirs.union(*found)
        namesakes.update(*(ids for ids in newer if found and ids & here and not ids <= here))
        theirs |= here - namesakes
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
