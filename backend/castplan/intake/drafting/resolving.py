"""Stage 3: the one place where a column gets its role. Once given, no role is taken back."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from castplan.intake.drafting import companions, kept
from castplan.intake.drafting.cell_words import is_result, load_in, outcome_in, status_in
from castplan.intake.drafting.conditions import speaks_of_forbidding
from castplan.intake.drafting.described import (
    BY_THE_USER,
    Described,
    DescribedTable,
    Doubt,
    RoleClaim,
    guess,
)
from castplan.intake.drafting.details import attribute_name
from castplan.intake.drafting.entries import ColumnEntry, Resolved
from castplan.intake.drafting.headers import header_of
from castplan.intake.drafting.named_tests import claims_of_test_rows
from castplan.intake.drafting.owners import Owners
from castplan.intake.drafting.people import Elsewhere, RowPeople, RowPerson
from castplan.intake.drafting.rules import Certainty
from castplan.intake.drafting.sites import best_site
from castplan.intake.drafting.words import Topic
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import (
    ABOUT_A_CONTACT,
    DEPARTURES,
    FACTS,
    IDS,
    LOADS,
    OF_A_SURVEY,
    RESULTS,
    STAGES,
    UNDECISIVE,
    Mapping,
    Origin,
    Role,
)
from castplan.intake.report import Advised
from castplan.intake.table import ask_about, ask_which
from castplan.network.kinds import is_family_tie
from castplan.network.mentions import is_distinctive
from castplan.text.cells import is_missing
from castplan.text.wording import quoted

Claims = dict[Described, RoleClaim]

_OF_PEOPLE_ONLY = (Role.LABEL, Role.COUPLE, *OF_A_SURVEY)
_WEIGHED_LAST = (Role.OTHER_ID, Role.SITE)
_OF_A_PERSON = (*FACTS, Role.TEST_RESULT, Role.TESTED)
_ONE_OF_EACH = (*ABOUT_A_CONTACT, Role.LABEL, Role.RECRUITER, Role.OWN_COUPON, Role.ID_SITE)


class Resolver:
    """Weighs the claims of one table's columns, given who is in its rows."""

    def __init__(self, table: DescribedTable, people: RowPeople, elsewhere: Elsewhere) -> None:
        self._table, self._people, self._elsewhere = table, people, elsewhere
        self._owners = Owners(people, table.columns) if people.contacts else None
        self._entries: dict[Described, ColumnEntry] = {}
        self._set_aside: dict[Described, str] = {}  # each with the reason

    def resolve(self, known: KnownIds, mapping: Mapping) -> Resolved:
        """An entry for each column: ids first, then facts, what goes with those, and the rest."""
        people, owners = self._people, self._owners
        for person in (people.first, *people.contacts):
            if person.ids:
                self._decide(person.ids, person.claim._replace(role=person.role), person)

        claims = claims_of_test_rows(self._table, people, self._undecided())
        others = (one for one in self._undecided() if one not in claims)
        claims |= {one: claim for one in others if (claim := self._first_allowed(one))}
        facts = {one: claim for one, claim in claims.items() if claim.role not in companions.ROLES}
        persons = self._persons_of(facts)
        for one, claim in facts.items():
            rivals = {o: c for o, c in facts.items() if persons[o] is persons[one] and o is not one}
            if one not in self._set_aside and self._stands(one, claim, rivals):
                by_its_place = owners.reasons.get(one) if owners else None
                self._decide(
                    one, guess(claim.role, by_its_place) if by_its_place else claim, persons[one]
                )

        waiting = {one: claim for one, claim in claims.items() if one not in facts}
        entries, named = list(self._entries.values()), owners.named if owners else {}
        for one, owner in companions.attach(self._table, waiting, entries, named).items():
            self._decide(one, waiting[one], owner)

        self._decide_second_ids()
        self._decide_given_sites()
        rest = {one: self._kept_or_not(one, known, mapping) for one in self._undecided()}
        attributes = [one for one, claim in rest.items() if claim.role is Role.ATTRIBUTE]
        whose = owners.find(dict.fromkeys(attributes, Role.ATTRIBUTE)) if owners else {}
        self._decide_sites({one: whose.get(one, people.first) for one in attributes})
        for one in self._undecided():
            owner = whose.get(one, people.first) if one in attributes else None
            self._decide(one, rest[one], owner)
        return Resolved(self._table, people, [self._entries[one] for one in self._table.columns])

    def _decide(self, one: Described, claim: RoleClaim, person: RowPerson | None) -> None:
        assert one not in self._entries, "A column gets its role once."
        self._entries[one] = ColumnEntry(
            one, claim.role, claim.basis, person, one in self._set_aside
        )

    def _decide_second_ids(self) -> None:
        """A contact's treatment number, and anyone else's by which another table knows them."""
        claims = {o: claim for o in self._undecided() if (claim := o.claim(Role.OTHER_ID))}
        whose = self._owners.find(dict.fromkeys(claims, Role.OTHER_ID)) if self._owners else {}
        for one, claim in claims.items():
            person = whose.get(one, self._people.first)
            if not one.given and (contact := self._contact_if_only_some_have(one)):
                person = contact
            is_a_contacts = person.header.has(Topic.PARTNER) or person in self._people.contacts
            is_needed = is_a_contacts or self._elsewhere.ids.share_of(one.cells.values)
            if one.given or (is_needed and one not in self._set_aside):
                self._decide(one, claim, person)

    def _contact_if_only_some_have(self, one: Described) -> RowPerson | None:
        """The contact whose second id this could be: it follows their first, and has gaps."""
        if self._owners is None or one.header.has(Topic.INDEX) or not one.column.blank.any():
            return None
        contact = self._owners.contact_beside(one)
        follows = self._people.first.place < contact.place < one.place
        return contact if follows or one.header.has(Topic.PARTNER) else None

    def _may_hold_second_ids(self, one: Described) -> bool:
        """Whether only some contacts have one, and they are written as patients' ids are."""
        header, first = one.header, self._people.first.ids
        if self._people.subject or header.has(Topic.STAFF, Topic.RECRUITER, Topic.NAME):
            return False
        is_named = header.has(Topic.ID, Topic.NUMBER, Topic.CARE) or header.identifies
        if not (is_named and first and self._contact_if_only_some_have(one)):
            return False
        patients, elsewhere = KnownIds([first.column.values]), self._elsewhere.ids
        return one.cells.most(
            lambda c: is_distinctive(c) and (patients.has_the_like_of(c) or c in elsewhere)
        )

    def _decide_given_sites(self) -> None:
        first, named = self._people.first, self._owners.named if self._owners else {}
        for one in self._table.given(Role.SITE):
            owner = (named.get(one) if one.end else None) if self._people.contacts else first
            claim = one.claims[0]
            name = one.details.name or attribute_name(
                ColumnEntry(one, claim.role, claim.basis, owner)
            )
            if claim.basis.origin is Origin.USER or self._elsewhere.sites.allow(one, name):
                self._decide(one, claim, owner)
            else:
                reason = "the network takes its sites from another column"
                self._decide(one, guess(Role.ATTRIBUTE, reason), owner or first)

    def _decide_sites(self, attributes: dict[Described, RowPerson]) -> None:
        """At most one column for a register's row, and one for each contact beside it."""
        first, named = self._people.first, self._owners.named if self._owners else {}
        rivals = defaultdict[RowPerson, Claims](dict)
        for one, person in attributes.items():
            name = attribute_name(ColumnEntry(one, Role.ATTRIBUTE, BY_THE_USER, person))
            if not one.given and (claim := self._elsewhere.sites.claim_of(one, name)):
                rivals[person][one] = claim
        taken = {
            entry.person or first for entry in self._entries.values() if entry.role is Role.SITE
        }
        for person, claims in rivals.items():
            if person not in taken and (best := best_site(claims)):
                is_the_rows = person is first and self._people.contacts and best not in named
                self._decide(best, claims[best], None if is_the_rows else person)

    def _undecided(self) -> list[Described]:
        return [one for one in self._table.columns if one not in self._entries]

    def _first_allowed(self, one: Described) -> RoleClaim | None:
        """The column's first claim that this kind of table has a use for."""
        contacts, first = self._people.contacts, self._people.first.ids
        unusable = {*IDS, Role.TEST, Role.TEST_RESULT}
        unusable |= set(_OF_PEOPLE_ONLY if contacts else ABOUT_A_CONTACT)
        if one.given:
            if one.given.role in unusable:
                wanted = "a list of people" if contacts else "a table with the ids of two people"
                self._pass_over(one, f'"{one.given.role}"', f"since that needs {wanted}")
            return None if one.given.role in (*unusable, *UNDECISIVE, *_WEIGHED_LAST) else one.given
        unusable.update(_WEIGHED_LAST)
        if self._elsewhere.has_contacts or self._elsewhere.is_update:
            unusable.add(Role.COUPLE)
        vague = set[tuple[Role, Certainty]]()
        # Where each person has one row, "withdrawn" is said of the person and not of the row.
        if contacts or first is None or first.cells.are_unique:
            vague.add((Role.VOIDED, Certainty.DOUBTFUL))
        if self._people.row != "contact":  # Only a register is expected to screen for safety.
            vague.add((Role.DO_NOT_CONTACT, Certainty.FALLBACK))
        allowed = (
            c for c in one.claims if c.role not in unusable and (c.role, c.certainty) not in vague
        )
        return next(allowed, None)

    def _persons_of(self, claims: Claims) -> dict[Described, RowPerson | None]:
        """Whom each column is about. None is for the row as a whole, or for all its contacts."""
        first, owners = self._people.first, self._owners
        personal = {one: claim.role for one, claim in claims.items() if claim.role in _OF_A_PERSON}
        for one in personal:
            if not one.given and personal[one] is not Role.DO_NOT_CONTACT:
                self._pass_over_if_anothers(one)
        persons: dict[Described, RowPerson | None] = dict.fromkeys(claims) | dict.fromkeys(
            personal, first
        )
        if owners is None:
            return persons

        personal = {one: role for one, role in personal.items() if one not in self._set_aside}
        firm = {o: role for o, role in personal.items() if claims[o].certainty < Certainty.FALLBACK}
        # Whose a status is helps to tell whose a load is.
        owners.find(
            {o: role for o, role in firm.items() if role in (Role.STATUS, Role.TEST_RESULT)}
        )
        owners.find(firm)
        found = owners.find(
            {o: r for o, r in personal.items() if o in firm or r in (*RESULTS, *DEPARTURES)}
        )
        for one in (one for one in firm if one not in found and firm[one] is not Role.TESTED):
            problem = "could be about the index client or the contact, and nothing shows which."
            self._ask(
                one, problem, firm[one].at(Role.SOURCE), firm[one].at(Role.TARGET), Role.IGNORE
            )
        persons |= found
        roles = [claim.role for claim in claims.values()]
        for one, claim in claims.items() if len(self._people.contacts) > 1 else ():
            is_lone = roles.count(claim.role) == 1 and not one.header.has(Topic.CHILD)
            is_shared = is_lone and not one.header.number
            is_shared = is_shared if one.details.contact is None else one.details.contact == 0
            if claim.role in ABOUT_A_CONTACT and not is_shared:
                persons[one] = owners.contact_beside(one)
            elif claim.role is Role.DO_NOT_CONTACT and is_shared and persons[one] is not first:
                persons[one] = None
        return persons

    def _pass_over_if_anothers(self, one: Described) -> None:
        """A relative's result, or that of a partner who is in no row, is not the person's own."""
        header, contacts = one.header, self._people.contacts
        own = [person.header for person in (self._people.first, *contacts)]
        # A form's export puts the groups that a question is in before its name.
        question = header_of(one.name if " " in one.name else one.name.rpartition("/")[2])
        relatives = [topic for topic in (Topic.RELATIVE, Topic.CHILD) if header.has(topic)]
        # "Partner 2 result" is another partner's, but "Partner result 2" may be a second test.
        pairs = (header_of(" ".join(pair)) for pair in pairwise(header.parts))
        is_unlisted = header.number not in (None, *(contact.number or 1 for contact in contacts))
        if relatives and not any(ids.has(*relatives) for ids in own):
            self._pass_over(one, "this person's", "which is about a relative")
        elif not contacts and question.has(Topic.PARTNER) and not own[0].has(Topic.PARTNER):
            self._pass_over(one, "this person's", "which is about a partner who has no id")
        elif contacts and is_unlisted and any(p.number and p.has(Topic.PARTNER) for p in pairs):
            self._set_aside[one] = "is about a partner for whom no column of ids was found."
            self._ask(one, self._set_aside[one], Role.IGNORE, Role.TARGET_STATUS)

    def _stands(self, one: Described, claim: RoleClaim, others: Claims) -> bool:
        """Whether a claim stands, beside those of the other columns about the same person."""
        role, certainty = claim.role, claim.certainty
        firm = {
            other: theirs
            for other, theirs in others.items()
            if theirs.certainty < Certainty.FALLBACK and other not in self._set_aside
        }
        like = STAGES if role in STAGES else (role,)
        alike = {other: theirs for other, theirs in firm.items() if theirs.role in like}
        if role in _ONE_OF_EACH:
            return self._is_the_best(one, claim, alike)
        if role is Role.TESTED:  # Only a box for new positives needs it.
            return bool(one.given) or any(other.header.has(Topic.NEW) for other in firm)
        if certainty is Certainty.FALLBACK:
            if reason := self._why_not_needed(one, role, {theirs.role for theirs in firm.values()}):
                self._set_aside[one] = reason
                return False
            if role is Role.STATUS:
                return True
        elif role is Role.OUTCOME and certainty is Certainty.LIKELY:
            if not any(_says_present_instead(other, one) for other in self._table.columns):
                return True
        elif certainty is not Certainty.DOUBTFUL:
            surer = [other for other in alike if alike[other].certainty < certainty]
            if role not in RESULTS or not any(o.given or _contradict(one, o, role) for o in surer):
                return True
        self._doubt(one, claim, alike)
        return False

    def _is_the_best(self, one: Described, claim: RoleClaim, alike: Claims) -> bool:
        """Whether it is the column to use, of those with a role that only one may have."""
        rivals = alike | {one: claim}
        best, *others = sorted(rivals, key=lambda other: (rivals[other].rank, other.place))
        for other in others if one is best else ():
            hides_family = claim.role is Role.KIND and other.cells.some(is_family_tie)
            hides_family &= not one.given and not one.cells.some(is_family_tie)
            is_as_good = rivals[other].rank == claim.rank or hides_family
            if is_as_good and other.column.tolist() != one.column.tolist():
                self._table.questions.append(ask_which([one.column, other.column], claim.role))
        return one is best

    def _why_not_needed(self, one: Described, role: Role, held: set[Role]) -> str | None:
        """Why a fallback is not used, given the roles that the person's other columns hold."""
        if role is Role.PREP:
            return "it does not plainly say who takes PrEP now"
        if role is Role.DO_NOT_CONTACT:
            return "its header is not known, so it was not taken to forbid contact"
        like = {*DEPARTURES} if role in DEPARTURES else {Role.SUPPRESSED, *LOADS}
        if role is Role.STATUS:
            if self._people.contacts and not one.header.has(Topic.INDEX, Topic.PARTNER):
                return "it does not say whose status it is, or of what"
            could_be_one = one.cells.are_numbers or one.cells.some(status_in) or one.cells.is_empty
            like = {role, Role.TEST_RESULT} | (set() if could_be_one else like)
        return "another column holds that more plainly" if like & held else None

    def _doubt(self, one: Described, claim: RoleClaim, alike: Claims) -> None:
        """Leave a column unread, with the reading to try in case it matters."""
        role, header = claim.role, one.header
        has_odd_note = not header.notes.isdisjoint(header.unknown) and not header.has(Topic.HIV)
        is_beside_hiv = any(other.header.has(Topic.HIV) for other in alike)
        if role in RESULTS and (header.has(Topic.OTHER_TEST) or (has_odd_note and is_beside_hiv)):
            what = "HIV results" if role is Role.STATUS else "viral loads"
            return self._pass_over(one, what, "whose header names another test")
        if role is Role.OUTCOME and alike and header.has(Topic.OTHER_TEST):
            return self._pass_over(one, "outcomes", "whose header names another programme")
        is_doubtful = claim.certainty >= Certainty.FALLBACK
        if (
            role is Role.VIRAL_LOAD
            and claim.certainty is Certainty.DOUBTFUL
            and not self._could_be_loads(one, alike)
        ):
            return None
        is_a_flag = role is Role.STATUS and one.cells.are_answers and header.has(Topic.TEST)
        if is_a_flag and alike:  # It says who was tested, as another column has the results.
            return None

        ends = [Role.TARGET, Role.SOURCE] if self._people.contacts else [None]
        offered, problem = role, "may hold further results."
        is_of_notes = role is Role.DO_NOT_CONTACT and one.cells.some(speaks_of_forbidding)
        if is_of_notes and one.cells.some(outcome_in):
            offered = Role.OUTCOME  # Its words can say both.
            problem = "may say who must not be contacted, and who has died, left or stopped."
        elif is_doubtful:
            problem = claim.basis.reason
        elif role in DEPARTURES:
            problem = "may also say that someone has died or left."
        answers = *dict.fromkeys(offered.at(end) for end in ends), Role.ATTRIBUTE, Role.IGNORE
        question = ask_about(one.column, f"{problem} Should it be read as that?", *answers)
        self._set_aside[one] = f'to read it as "{role}" would change nothing, or undo your choice'
        if role is Role.DO_NOT_CONTACT or is_a_flag:
            self._table.questions.append(question)
        else:
            roles = {other.column: theirs.role.at(other.end) for other, theirs in alike.items()}
            roles[one.column] = role
            is_chosen = any(theirs.basis.origin is Origin.USER for theirs in alike.values())
            self._table.doubts.append(
                Doubt(question, roles, is_chosen and not self._people.contacts)
            )
        return None

    def _could_be_loads(self, one: Described, loads: Claims) -> bool:
        """Bare numbers are something else if those who are negative have them too."""
        cells, statuses = one.cells, [o for o in self._table.columns if o.cells.some(is_result)]
        if cells.are_worded_loads or self._people.contacts or not statuses:
            is_plausible = bool(statuses) or not self._people.contacts
            return cells.are_worded_loads or (cells.spread_like_loads and is_plausible)
        is_negative = statuses[0].column.parsed(lambda cell: status_in(cell) == "negative", bool)
        has_figure = one.column.parsed(lambda cell: not is_missing(cell) and cell != "0", bool)
        if 2 * np.sum(is_negative & has_figure) <= is_negative.sum():
            return cells.spread_like_loads or (bool(is_negative.any()) and not loads)
        if cells.spread_like_loads and not loads:
            self._pass_over(one, "viral loads", "since negative people have such figures")
        return False

    def _kept_or_not(self, one: Described, known: KnownIds, mapping: Mapping) -> RoleClaim:
        if one.given:
            is_usable = one.given.role in UNDECISIVE
            return one.given if is_usable else one.given._replace(role=Role.IGNORE)
        people, elsewhere = self._people, self._elsewhere
        if kept.holds_other_peoples_ids(one, people, known):
            if people.contacts or not (elsewhere.has_contacts or elsewhere.is_update):
                problem = "holds people's ids. Are they more contacts?"
                second = [Role.TARGET_OTHER_ID] if people.contacts else []
                self._ask(one, problem, Role.TARGET, *second, Role.IDENTIFYING)
            else:
                advice = 'To use them, give it the role "target".'
                self._pass_over(one, "contacts", "though it holds people's ids", advice)
            return guess(Role.IDENTIFYING, "it holds other people's ids")
        if self._may_hold_second_ids(one):
            problem = "may hold the treatment numbers of contacts. Is it their second id?"
            self._ask(one, problem, Role.TARGET_OTHER_ID, Role.IDENTIFYING)
        held = elsewhere.held_attributes if mapping.keep_attributes == "chosen" else None
        role, reason = kept.role_of(one, people, known, self._describes_people(), held)
        if role is Role.ATTRIBUTE and kept.looks_like_names(one):
            self._table.remarks.append(
                f"Kept, though its cells look like names: {quoted(one.name)} of "
                f"{one.column.table}. If they are people's, mark the column as identifying."
            )
        return guess(role, self._set_aside.get(one, reason))

    def _describes_people(self) -> bool:
        """A list of contacts that only says who is on PrEP is still a list of contacts."""
        facts = (entry for entry in self._entries.values() if entry.role in _OF_A_PERSON)
        return (
            self._people.subject is not None
            or not self._people.contacts[0].ids
            or bool(self._table.given(Role.ATTRIBUTE, Role.OTHER_ID))
            or any(entry.role is not Role.PREP or entry.end is Role.SOURCE for entry in facts)
        )

    def _ask(self, one: Described, problem: str, *answers: Role) -> None:
        self._table.questions.append(ask_about(one.column, problem, *answers))

    def _pass_over(self, one: Described, looks_like: str, because: str, advice: str = "") -> None:
        self._set_aside[one] = f"it was not read as {looks_like}, {because}"
        fact = f"Not read as {looks_like}: {quoted(one.name)} of {one.column.table}, {because}."
        self._table.remarks.append(Advised.of(fact, advice) if advice else fact)


def _says_present_instead(other: Described, gone: Described) -> bool:
    """Whether another column, of no earlier time, has someone in care who this one says is gone."""
    if other.header.has(Topic.EARLIER) or not gone.cells.say_someone_is_gone:
        return False
    if other is gone or not other.cells.most(outcome_in):
        return False
    is_gone = gone.column.parsed(lambda cell: outcome_in(cell) in ("died", "left"), bool)
    return "present" in map(outcome_in, other.column.take(is_gone).values)


def _contradict(one: Described, other: Described, role: Role) -> bool:
    """Whether two columns of one role say different things in some row."""
    read = load_in if role in LOADS else status_in
    first, second = (o.column.parsed(lambda c: read(c) or c, "U40") for o in (one, other))
    return bool(np.any((first != second) & (first != "unknown") & (second != "unknown")))
