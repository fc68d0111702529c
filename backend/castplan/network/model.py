"""A network: people, what was observed of them, and the contacts between them."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.network.choices import Choices
from castplan.network.contacts import Contacts, People
from castplan.network.evidence import Evidence, Status, Statuses
from castplan.network.labels import Labels, place_in
from castplan.network.loads import LoadTally
from castplan.network.needs import Need, needs_of
from castplan.network.summary import Guess, NeedCounts, Summary, VersionChanges
from castplan.text.ids import LooseIds


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A network as read. People are sorted by id, so the order of a file's rows leaves no trace.

    Get one from `read_network` or `from_networkx`. Only `ids` and `summary` are public.
    """

    ids: Sequence[str]
    evidence: Evidence
    contacts: Contacts
    attributes: Mapping[str, Labels] = field(default_factory=dict)
    site_attribute: str | None = None  # the one that holds each person's site
    site_headers: Sequence[str] = ()  # any other names that files gave it
    joins: "Joins | None" = None  # None if each person has one id
    choices: Choices = field(default_factory=Choices)
    warnings: Sequence[str] = ()
    guesses: Sequence[Guess] = ()
    changes: VersionChanges | None = None
    # Format 1 kept finished probabilities, and only these sentences to say how they were reached.
    format_1_assumptions: Sequence[str] = ()

    def __repr__(self) -> str:
        return f"<Network of {len(self.ids):,} people>"

    @property
    def sites(self) -> Labels | None:
        return None if self.site_attribute is None else self.attributes[self.site_attribute]

    @property
    def by_id(self) -> "Network":
        """The network with a person for each id, holding only what was sent under that id."""
        return self.joins.by_id if self.joins else self

    @cached_property
    def person_of(self) -> People:
        """For each person of `by_id`, their number here."""
        return self.joins.person_of if self.joins else np.arange(len(self.ids), dtype=np.int32)

    def number_of(self, person: str) -> int | None:
        """The number of whoever has this id, be it the one that lists show or another."""
        if (place := place_in(self.by_id.ids, person)) is not None:
            return int(self.person_of[place])
        alike = self._loose_ids.matching(person) if self.choices.loose_ids else []
        numbers = set(self.person_of[alike].tolist())
        return numbers.pop() if len(numbers) == 1 else None

    def ids_of(self, number: int) -> list[str]:
        order, starts = self._ids_by_person
        return [self.by_id.ids[place] for place in order[starts[number] : starts[number + 1]]]

    @cached_property
    def shown_places(self) -> Ints:
        """For each person, where the id that lists show is among those of `by_id`."""
        order, starts = self._ids_by_person
        places = order[starts[:-1]]
        for number in np.flatnonzero(np.diff(starts) > 1).tolist():
            places[number] = bisect_left(self.by_id.ids, self.ids[number])
        return places

    @cached_property
    def _ids_by_person(self) -> tuple[Ints, Ints]:
        """The places of all ids in order of person, and where each person's start."""
        sizes = np.bincount(self.person_of, minlength=len(self.ids))
        return np.argsort(self.person_of, kind="stable"), np.r_[0, np.cumsum(sizes)]

    @cached_property
    def _loose_ids(self) -> LooseIds:
        return LooseIds(self.by_id.ids)

    def shown_id(self, person: str) -> str:
        """The id that lists show for someone with this one, or itself if nobody has it."""
        number = self.number_of(person)
        return person if number is None else self.ids[number]

    def shown_ids(self, ids: Iterable[str]) -> list[str]:
        """Each of these people once, by the id that lists show."""
        return list(dict.fromkeys(map(self.shown_id, ids)))

    def only(self, people: Mask) -> "Network":
        """The network of these people, with all their ids and the contacts among them."""
        numbers, joins = np.cumsum(people, dtype=np.int32) - 1, self.joins
        contacts = self.contacts.only(people[self.contacts.first] & people[self.contacts.second])
        if joins:
            joins = joins.only(people[joins.person_of])
            joins = replace(joins, person_of=numbers[joins.person_of])
        return replace(
            self,
            ids=list(compress(self.ids, people.tolist())),
            evidence=self.evidence.only(people),
            contacts=contacts.renumbered(numbers),
            attributes={name: cells.only(people) for name, cells in self.attributes.items()},
            joins=joins,
        )

    @cached_property
    def status(self) -> Statuses:
        departure = self.evidence.departure
        hiv_status = self.evidence.hiv_status(self.choices.viral_load_threshold)
        return np.where(departure > 0, departure, hiv_status)

    @cached_property
    def needs(self) -> dict[Need, Mask]:
        unsuppressed = self.status == Status.UNSUPPRESSED
        return needs_of(self.evidence, unsuppressed, self.choices.viral_load_threshold)

    def need_of(self, number: int) -> Need | None:
        return next((need for need, people in self.needs.items() if people[number]), None)

    @cached_property
    def loads(self) -> LoadTally:
        return LoadTally.of(self.evidence, self.status, self.choices.viral_load_threshold)

    @cached_property
    def summary(self) -> Summary:
        counts = np.bincount(self.status, minlength=len(Status))
        return Summary(
            people=len(self.ids),
            contacts=len(self.contacts.pair_starts),
            needs=NeedCounts(**{need.value: who.sum() for need, who in self.needs.items()}),
            sites=0 if self.sites is None else sum(map(bool, self.sites.values)),
            viral_loads=self.loads.as_of_today(),
            warnings=list(self.warnings),
            guesses=list(self.guesses),
            **{status.label: int(counts[status]) for status in Status},
        )

    @cached_property
    def degrees(self) -> Ints:
        """How many distinct people each person is in contact with."""
        return np.bincount(np.concatenate(self.contacts.pairs), minlength=len(self.ids))


@dataclass(frozen=True, eq=False)
class Joins:
    """Which ids are one person's. What came under each is kept too, so they can be parted."""

    by_id: Network  # of which only the ids, evidence, contacts and attributes count
    person_of: People
    links: People  # in two rows, each pair that a file gave: an id, and one to show in its place

    def only(self, ids: Mask) -> "Joins":
        links = self.links[:, ids[self.links].all(axis=0)]
        numbers = np.cumsum(ids, dtype=np.int32) - 1
        return Joins(self.by_id.only(ids), self.person_of[ids], numbers[links])
