"""In a register, whose is a column? Its header may say; if not, its values and neighbours do."""

from enum import IntEnum

import numpy as np

from castplan.intake.drafting.cell_words import is_load, outcome_in, status_in
from castplan.intake.drafting.described import Described
from castplan.intake.drafting.headers import WHO, as_written, header_of
from castplan.intake.drafting.people import RowPeople, RowPerson
from castplan.intake.drafting.rules import Certainty
from castplan.intake.drafting.words import Topic
from castplan.intake.mapping import ABOUT_A_CONTACT, DEPARTURES, LOADS, Role

_SLIPS = 0.2  # the share of rows that may be mistyped, or written at another visit
_BY_CHANCE = 0.02
_FEWEST_PAIRS = 8


class _Steady(IntEnum):
    """The weight of the evidence that a column is about one of the people in its row."""

    NEVER = -2
    NOT_ALWAYS = -1
    UNTOLD = 0
    ALWAYS = 2


class Owners:
    """Finds whose each column of a register is. What is found helps to find the rest."""

    def __init__(self, people: RowPeople, columns: list[Described]) -> None:
        self._people, self._columns = people, columns
        ids = [person.ids for person in (people.first, *people.contacts)]
        others = (one for one in columns if one not in ids and not one.claim(*ABOUT_A_CONTACT))
        named = ((one, self._named_in(one)) for one in others)
        # Even a column that is not read shows where one person's block of columns is.
        self.named = {one: person for one, person in named if person}
        self._found: dict[Described, RowPerson] = dict(self.named)
        self.reasons: dict[Described, str] = {}
        self._roles: dict[Described, Role] = {}

    def find(self, roles: dict[Described, Role]) -> dict[Described, RowPerson]:
        """The person of each of these columns, where anything shows whose it is."""
        self._roles |= roles
        judges = {"its values": self._by_values, "where it stands": self._by_custom}
        for evidence, judge in judges.items():
            for one in (one for one in roles if one not in self._found):
                if person := judge(one, [self._people.first, self.contact_beside(one)]):
                    whose = "index client" if person is self._people.first else "contact"
                    self._found[one] = person
                    self.reasons[one] = f"it is the {whose}'s, by {evidence}"
        return {one: self._found[one] for one in roles if one in self._found}

    def contact_beside(self, one: Described) -> RowPerson:
        """Of contacts side by side: the one with the header's number, or else the one before."""
        contacts, number = self._people.contacts, one.details.contact or one.header.number
        if one.details.contact is None:
            is_a_childs = one.header.has(Topic.CHILD)
            contacts = [c for c in contacts if c.is_a_child == is_a_childs] or contacts
        numbered = [contact for contact in contacts if (contact.number or 1) == number]
        before = [contact for contact in contacts if contact.place < one.place]
        if len(numbered) == 1:
            return numbered[0]
        if number is None and as_written(one.name) == one.name and one.header.has(Topic.PARTNER):
            unnumbered = [contact for contact in contacts if contact.number is None]
            if len(unnumbered) == 1 and all(contact.number for contact in before[1:]):
                return unnumbered[0]
        return before[-1] if before else contacts[0]

    def _named_in(self, one: Described) -> RowPerson | None:
        source, contact, header = self._people.first, self.contact_beside(one), one.header
        if end := one.end or one.details.about:
            return source if end == Role.SOURCE else contact
        # It is the contact who must not be approached, even when it is the index client who fears.
        if (flag := one.claim(Role.DO_NOT_CONTACT)) and flag.certainty is not Certainty.FALLBACK:
            return self._people.subject or contact
        if header.has(Topic.PARTNER) and not source.header.has(Topic.PARTNER):
            return contact
        if header.has(Topic.CHILD) and contact.is_a_child:
            return contact
        if header.has(Topic.INDEX):
            return source
        # "From ID" and "To ID" make "to status" the second person's, in any language.
        for person, other in ((contact, source), (source, contact)):
            marks = set(filter(_may_mark, person.header.parts)) - set(other.header.parts)
            if person.ids and marks & {*header.parts[:1], *header.parts[-1:]}:
                return person
        is_the_client = header.has(Topic.PERSON) and not source.header.has(Topic.PARTNER)
        return source if is_the_client and contact.header.has(Topic.PARTNER) else None

    def _by_values(self, one: Described, ends: list[RowPerson]) -> RowPerson | None:
        if self._roles[one] in (*LOADS, Role.SUPPRESSED):
            possible = [end for end in ends if self._is_of_positives(one, end) is not False]
            if len(possible) == 1:
                return possible[0]
        source, contact = (end.ids for end in ends)
        assert source is not None
        steady = [_steadiness(one, source, contact), _Steady.UNTOLD]
        # Contacts' ids that are few and repeat may be serial numbers, each shared by many people.
        if contact and len(contact.column.values) >= len(source.column.values):
            steady[1] = _steadiness(one, contact, source)
        if one.header.has(Topic.SEX):  # One client's partners are often of one sex.
            steady = [min(verdict, _Steady.UNTOLD) for verdict in steady]
        # A column in the middle of one person's block needs more to move it than a few odd rows.
        is_in_a_block = min(end.place for end in ends) < one.place < max(end.place for end in ends)
        if abs(steady[0] - steady[1]) >= (2 if is_in_a_block else 1):
            return ends[0] if steady[0] > steady[1] else ends[1]
        return None

    def _by_custom(self, one: Described, ends: list[RowPerson]) -> RowPerson | None:
        """By how registers are laid out, where the values leave it open."""
        role, header, neighbour = self._roles[one], one.header, self._neighbour(one)
        subject, (first, second) = self._people.subject, sorted(ends, key=lambda end: end.place)
        taken = [end for end in ends if any(self._is_like(one, o) for o in self._of(end))]
        is_past_both = one.place > second.place
        if role is Role.ATTRIBUTE and header.has(Topic.SITE) and subject is None:
            return neighbour if as_written(one.name) != one.name else ends[0]
        if role in (Role.OTHER_ID, Role.CARE) and header.has(Topic.LINKED, Topic.POSITIVE):
            return ends[1]  # It is contacts who are found positive, and linked to care.
        if role is Role.STATUS and self._people.row == "contact":
            # Index clients are, as a rule, all positive.
            meanings = set(map(status_in, one.cells.values))
            if "negative" in meanings and is_past_both and first is ends[0]:
                return ends[1]
            if meanings == {"positive"} and taken == [ends[1]]:
                return ends[0]
        if len(taken) == 1 and (is_past_both or role is Role.ATTRIBUTE):
            return second if taken[0] is first else first
        is_only_named = subject and not self._of(second if subject is first else first)
        if is_only_named and (is_past_both or [*self._roles.values()].count(Role.STATUS) <= 1):
            return subject
        if not is_past_both:
            return neighbour or first
        is_of_care = role is Role.CARE or (role is Role.OUTCOME and header.has(Topic.CARE))
        is_a_contacts = role is Role.PREP or (is_of_care and one.cells.are_ticks)
        if is_a_contacts or (role in LOADS and self._is_of_positives(one, ends[1])):
            return ends[1]
        # Registers often end with what became of the index client, after the contact's columns.
        is_an_outcome = role in DEPARTURES and not header.has(Topic.CONTACTING, Topic.TEST)
        if is_an_outcome and one.cells.some(lambda cell: outcome_in(cell) != "present"):
            return None
        has_blocks = second.place > first.place + 1 or second.ids is None
        if role is Role.ATTRIBUTE:
            return neighbour if has_blocks or header.has(Topic.SEX, Topic.AGE) else None
        return neighbour if has_blocks and role not in (*LOADS, Role.SUPPRESSED) else None

    def _neighbour(self, one: Described) -> RowPerson | None:
        """The person in whose block the column stands."""
        marks = [(person.place, person) for person in (self._people.first, *self._people.contacts)]
        marks += [(other.place, person) for other, person in self.named.items()]
        before = [mark for mark in marks if mark[0] < one.place]
        return max(before, key=lambda mark: mark[0])[1] if before else None

    def _of(self, person: RowPerson) -> list[Described]:
        return [one for one, owner in self._found.items() if owner is person]

    def _is_like(self, one: Described, other: Described) -> bool:
        if self._roles[one] is Role.ATTRIBUTE:
            is_sex = one.header.has(Topic.SEX) and other.header.has(Topic.SEX)
            return is_sex or as_written(one.name) == as_written(other.name)
        if one.header.has(Topic.NEGATIVE) != other.header.has(Topic.NEGATIVE):
            return False  # One person has a box for each result.
        is_ordered = one.header.has(Topic.EARLIER, Topic.LATER, Topic.FINAL)
        return self._roles[one] is self._roles.get(other) and not is_ordered

    def _is_of_positives(self, loads: Described, person: RowPerson) -> bool | None:
        """Whether this person is positive in the rows that have a load, if that tells."""
        statuses = [one.column for one in self._of(person) if self._roles.get(one) is Role.STATUS]
        if not statuses:
            return None
        # A status that cannot be read yet may be a positive one.
        is_positive = np.any(
            [
                c.parsed(lambda s: status_in(s) not in ("negative", "unknown"), bool)
                for c in statuses
            ],
            axis=0,
        )
        has_load = loads.column.parsed(lambda c: is_load(c) or status_in(c) == "positive", bool)
        if np.sum(has_load & ~is_positive) > _SLIPS * has_load.sum():
            return False
        return True if has_load.any() and not is_positive.all() else None


def _may_mark(word: str) -> bool:
    return word in ("to", "a") or word.isdecimal() or header_of(word).topics <= {*WHO, Topic.END}


def _steadiness(one: Described, own: Described, others: Described | None) -> _Steady:
    """Whether the column is the same on all of one person's rows."""
    column, ids = one.column, own.column
    partners = others.column.codes if others else np.arange(len(ids))
    rows = np.flatnonzero(~column.blank & ~ids.blank)
    rows = rows[np.lexsort([partners[rows], ids.codes[rows]])]
    is_pair = (np.diff(ids.codes[rows]) == 0) & (np.diff(partners[rows]) != 0)
    if not (pairs := int(is_pair.sum())):
        return _Steady.UNTOLD
    differing = np.sum(np.diff(column.codes[rows])[is_pair] != 0) / pairs
    alike_by_chance = float(np.sum((np.bincount(column.codes[rows]) / len(rows)) ** 2))
    if differing > _SLIPS * (1 - alike_by_chance):
        is_at_random = differing > (1 - alike_by_chance) / 2 and pairs >= _FEWEST_PAIRS
        return _Steady.NEVER if is_at_random else _Steady.NOT_ALWAYS
    return _Steady.ALWAYS if alike_by_chance**pairs < _BY_CHANCE else _Steady.UNTOLD
