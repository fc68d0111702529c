"""A network: people, what was observed of them, and the contacts between them."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from castplan.arrays import Ints, Mask
from castplan.network.choices import Choices
from castplan.network.contacts import Contacts
from castplan.network.evidence import Evidence, Status, Statuses
from castplan.network.labels import Labels
from castplan.network.loads import LoadTally
from castplan.network.needs import Need, needs_of
from castplan.network.summary import Guess, NeedCounts, Summary, VersionChanges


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

    def number_of(self, person: str) -> int | None:
        number = bisect_left(self.ids, person)
        return number if number < len(self.ids) and self.ids[number] == person else None

    def shown_id(self, person: str) -> str:
        """The id that lists show for someone with this one, or itself if nobody has it."""
        number = self.number_of(person)
        return person if number is None else self.ids[number]

    def without(self, person: int) -> "Network":
        """The network without this person or their contacts."""
        others = np.arange(len(self.ids)) != person
        contacts = self.contacts.only(others[self.contacts.first] & others[self.contacts.second])
        attributes = {name: cells.only(others) for name, cells in self.attributes.items()}
        return replace(
            self,
            ids=[*self.ids[:person], *self.ids[person + 1 :]],
            evidence=self.evidence.only(others),
            contacts=contacts.renumbered(np.cumsum(others, dtype=np.int32) - 1),
            attributes=attributes,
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
