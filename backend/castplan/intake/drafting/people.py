"""Who is in each row of a table: which columns hold their ids, and so what a row is about."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from castplan.intake.drafting.cell_words import names_nobody
from castplan.intake.drafting.described import (
    Described,
    DescribedTable,
    RoleClaim,
    by_a_guess,
    guess,
)
from castplan.intake.drafting.headers import WHO, Header, as_written, header_of
from castplan.intake.drafting.rules import Certainty
from castplan.intake.drafting.serial_numbers import are_serial_numbers
from castplan.intake.drafting.sites import KnownSites
from castplan.intake.drafting.words import Topic
from castplan.intake.known_ids import CODE, KnownIds, parts_of
from castplan.intake.mapping import ABOUT_A_CONTACT, CONTACT_IDS, RESULTS, Role, RowKind, ask
from castplan.intake.table import ask_about, ask_which, distinct_pairs
from castplan.network.mentions import is_distinctive
from castplan.text.wording import quoted

_OF_A_CONTACT = Topic.RESULT, Topic.HIV, Topic.SEX, Topic.AGE, Topic.TYPE


@dataclass(frozen=True)
class Elsewhere:
    """What the other tables, and any network that is being updated, show."""

    ids: KnownIds
    id_headers: frozenset[str] = frozenset()
    has_contacts: bool = False
    is_update: bool = False
    may_imply_contacts: bool = True
    held_attributes: Collection[str] = ()
    sites: KnownSites = field(default_factory=KnownSites)


@dataclass(frozen=True, eq=False)
class RowPerson:
    """One of the people in a row. A contact may have no column of ids."""

    role: Role  # id, source, target or contact_number
    ids: Described | None
    claim: RoleClaim
    place: float
    number: int | None = None  # as the headers give it

    @property
    def header(self) -> Header:
        return self.ids.header if self.ids else header_of("contact")

    @property
    def is_a_child(self) -> bool:
        return self.role is not Role.ID and self.header.has(Topic.CHILD)


@dataclass
class RowPeople:
    row: RowKind
    first: RowPerson  # the only one, or the index client
    contacts: list[RowPerson] = field(default_factory=list)

    @property
    def subject(self) -> RowPerson | None:
        """The person whose own row it is, in a list of people."""
        if self.row in ("pair", "contact"):
            return None
        return self.contacts[0] if self.row == "person_with_index_client" else self.first


def people_in(table: DescribedTable, elsewhere: Elsewhere) -> RowPeople | None:
    """None if no column of ids is found."""
    sources, targets = table.claiming(Role.SOURCE), table.claiming(Role.TARGET)
    has_source, has_id = bool(table.given(Role.SOURCE)), bool(table.given(Role.ID))
    has_target = bool(table.given(*CONTACT_IDS))
    has_partner = has_target or any(not one.header.has(Topic.CHILD) for one in targets)
    if (has_source and has_target) or ((has_source or sources) and has_partner and not has_id):
        source = _best(table, Role.SOURCE, sources)
        return _register(table, source, _contacts(table, source, targets, elsewhere))
    if not has_id and not has_source and not has_target and (pair := _both_ends(table)):
        return _register(table, pair[0], pair[1:])
    if (own := _own_ids(table, elsewhere)) is None:
        return None
    is_settled = own.ids is not None and own.ids.name in table.table.roles and has_id
    if is_settled or (table.row == "person" and has_id):
        return RowPeople("person", replace(own, role=Role.ID))
    return _with_any_others(table, own, elsewhere)


def _person(one: Described, claim: RoleClaim, role: Role | None = None) -> RowPerson:
    number = one.details.contact or one.header.number
    return RowPerson(role or claim.role, one, claim, one.place, number)


def _row(table: DescribedTable, likeliest: RowKind) -> RowKind:
    """What a row with two people is about: as was given, if that can be."""
    return likeliest if table.row is None or table.row == "person" else table.row


def _register(table: DescribedTable, source: RowPerson, contacts: list[RowPerson]) -> RowPeople:
    headers = [person.header for person in (source, *contacts)]
    names_an_index_client = any(h.has(Topic.INDEX) and not h.has(Topic.END) for h in headers)
    row = _row(table, "contact" if names_an_index_client or contacts[0].ids is None else "pair")
    return RowPeople(row, replace(source, role=Role.SOURCE), contacts)


def _best(table: DescribedTable, role: Role, claims: dict[Described, RoleClaim]) -> RowPerson:
    """The column that was given the role, or else the one with the best claim. A tie is asked."""
    claims = {one: one.claims[0] for one in table.given(role)} or claims
    least = min(claim.rank for claim in claims.values())
    first, *rivals = (one for one, claim in claims.items() if claim.rank == least)
    if rivals := [one for one in rivals if one.column.tolist() != first.column.tolist()]:
        table.questions.append(ask_which([one.column for one in (first, *rivals)], role))
    return _person(first, claims[first], role)


def _own_ids(table: DescribedTable, elsewhere: Elsewhere) -> RowPerson | None:
    """In a table with one column of ids, that column."""
    claims = table.claiming(Role.ID)
    if table.given(Role.ID):
        return _best(table, Role.ID, {})
    # A role that was chosen for a register says only "the id" in a table with no second person.
    for lone in table.given(Role.SOURCE, Role.TARGET)[:1]:
        known = KnownIds([lone.column.values])
        has_its_like = any(one.cells.some(known.has_the_like_of) for one in claims)
        is_called_an_id = any(claim.role is Role.ID for claim in lone.claims_by_the_rules)
        is_the_only_one = lone.is_given(Role.SOURCE) and not has_its_like
        if not lone.cells.is_empty and (not claims or is_called_an_id or is_the_only_one):
            return _person(lone, lone.claims[0])
    claims = claims or table.claiming(Role.SOURCE) or table.claiming(Role.TARGET)
    shares = {
        one: elsewhere.ids.share_of(one.cells.values)
        for one in table.columns
        if not one.given and elsewhere.ids and (one in claims or _may_join(one))
    }
    best_share = max(shares.values(), default=0)
    joining = {
        one: claims.get(one) or guess(Role.ID, "it holds the ids of another table")
        for one, share in shares.items()
        if share >= best_share / 2 and (one in claims or share > 0.5)
    }
    claims = {one: claims[one] for one in joining if one in claims} or joining or claims
    claims = _without_a_row_key(table, claims, joining, elsewhere)
    return _best(table, Role.ID, claims) if claims else None


def _may_join(one: Described) -> bool:
    """Under a bare "Patient", even small numbers may be the ids of another table."""
    is_called_a_person = one.header.is_about(Topic.PERSON) and not one.cells.are_answers
    return is_called_a_person or one.cells.most(is_distinctive)


def _without_a_row_key(
    table: DescribedTable,
    claims: dict[Described, RoleClaim],
    joining: dict[Described, RoleClaim],
    elsewhere: Elsewhere,
) -> dict[Described, RoleClaim]:
    """A database calls its row key "id". The person's id repeats, or is what other tables use."""
    key = next((one for one in claims if not one.header.has(*WHO, Topic.CARE)), None)
    personal = {
        one: claim._replace(basis=by_a_guess("the other column of ids numbers rows"))
        for one, claim in (claims | joining).items()
        if one.header.has(*WHO, Topic.CARE)
    }
    if key is None or not personal or not key.cells.are_unique:
        return claims
    rival = min(personal, key=lambda one: personal[one].rank)
    is_joined = rival in joining and bool(elsewhere.ids.share_of(rival.cells.values))
    has_loads = any(one.header.has(Topic.LOAD) for one in table.columns)
    if (
        rival.name in elsewhere.id_headers
        or not rival.cells.are_unique
        or (is_joined and has_loads and key.cells.are_row_keys)
    ):
        return personal
    if is_joined and key.name not in elsewhere.id_headers:  # Either could be the one.
        return {one: claim._replace(rank=0) for one, claim in (claims | personal).items()}
    return claims


def _both_ends(table: DescribedTable) -> list[RowPerson]:
    """Two blocks that each start with "ID", or "Person A" beside "Person B"."""
    # Beside a person's own id, "Partner 1" and "Partner 2" are that person's partners.
    has_own = any(not one.header.number for one in table.claiming(Role.ID))
    topics = (Topic.PERSON, Topic.ID, Topic.NUMBER, *([] if has_own else [Topic.PARTNER]))
    alike: dict[tuple[str, ...], list[Described]] = {}
    for one in table.columns:
        if not one.given and one.header.has(Topic.ID, *WHO) and one.header.says_only(*topics):
            alike.setdefault(tuple(term.spelling for term in one.header.terms), []).append(one)
    for pair in (pair for pair in alike.values() if len(pair) == 2):
        are_two_people = pair[0].column.tolist() != pair[1].column.tolist()
        if are_two_people and [one.header.number for one in pair] in ([None, None], [1, 2]):
            reason = "it is one of two like columns of ids"
            ends = zip(pair, (Role.SOURCE, Role.TARGET), strict=True)
            return [RowPerson(end, one, guess(end, reason), one.place) for one, end in ends]
    return []


def _with_any_others(table: DescribedTable, own: RowPerson, elsewhere: Elsewhere) -> RowPeople:
    """A list of people may name each one's partners or index client, or describe contacts."""
    assert own.ids is not None
    ids, known = own.ids, KnownIds([own.ids.column.values])
    results = [one for one in table.columns if one.cells.are_results]
    is_register = len(results) > 1 or any(one.header.has(Topic.PARTNER) for one in results)
    targets = {
        one: claim
        for one, claim in table.claiming(Role.TARGET).items()
        if one is not ids and not (one.cells.are_phones or one.cells.is_empty)
        if (is_register or one.header.has(Topic.ID)) and not one.header.has(Topic.CHILD)
        if not _may_be_a_second_id(table, one, ids, elsewhere)
    }
    partners = [one for one in table.columns if _names_partners(one, [ids], known, elsewhere)]
    if any(one is not ids for one in table.given(*CONTACT_IDS)) or targets or partners:
        # With a row for each test, a list of people repeats its ids and leaves most partners blank.
        is_sparse = not is_register and any(one.column.blank.any() for one in partners)
        people = _register(table, own, _contacts(table, own, targets, elsewhere))
        if ids.cells.are_unique or is_sparse:
            people.row = _row(table, "person_with_contacts")
        return people

    sources = {
        one: claim
        for one, claim in table.claiming(Role.SOURCE).items()
        if one is not ids and len(one.header.parts) > 1 and not one.header.has(Topic.END)
    }
    if any(one is not ids for one in table.given(Role.SOURCE)) or (
        len(sources) == 1 and not elsewhere.has_contacts and not ids.is_given(Role.SOURCE)
    ):
        source = _best(table, Role.SOURCE, sources)
        assert source.ids is not None
        if not _go_together(ids, source.ids):
            people = _register(
                table, source, [_numbered(table, source, replace(own, role=Role.TARGET), elsewhere)]
            )
            if ids.cells.are_unique:
                people.row = _row(table, "person_with_index_client")
            return people
        own = source  # Both are the index client's.

    implied = _contacts_with_no_ids(table, own, elsewhere)
    if not implied and {one.end for one in table.columns if one.claim(*RESULTS)} >= {
        Role.SOURCE,
        Role.TARGET,
    }:
        problem = f"{table.table.name} gives two people's results, but only {quoted(ids.name)} was "
        problem += "found to hold ids. Which columns hold the index client's and the contact's?"
        table.questions.append(
            ask(problem, "columns", '{"<header>": "source", "<header>": "target"}')
        )
    return (
        _register(table, own, implied)
        if implied
        else RowPeople("person", replace(own, role=Role.ID))
    )


def _go_together(one: Described, other: Described) -> bool:
    """Whether two columns of ids repeat in just the same rows, as one person's two ids do."""
    pairs = distinct_pairs(one.column, other.column, slice(None))[0]
    are_in_step = len(pairs) == len(one.column.values) == len(other.column.values)
    return are_in_step and not one.cells.are_unique and not one.given


def _may_be_a_second_id(
    table: DescribedTable, one: Described, ids: Described, elsewhere: Elsewhere
) -> bool:
    """Whether a "contact id" may be the row's own, since another table says who is linked."""
    is_own_each = one.cells.are_unique and ids.cells.are_unique and not one.column.blank.any()
    describes_them = any(o.header.has(Topic.PARTNER) for o in table.columns if o is not one)
    is_a_stranger = not KnownIds([ids.column.values]).share_of(one.cells.values)
    if elsewhere.has_contacts and is_own_each and is_a_stranger and not describes_them:
        problem = "may be each person's own second id. Does it name a contact of theirs?"
        table.questions.append(ask_about(one.column, problem, Role.IDENTIFYING, Role.TARGET))
        return True
    return False


def _contacts_with_no_ids(
    table: DescribedTable, own: RowPerson, elsewhere: Elsewhere
) -> list[RowPerson]:
    """Contacts whom a register describes, in a row or in blocks of columns, with no id."""
    is_said = table.row not in (None, "person") or (
        own.claim.role is Role.SOURCE and any(one.end is Role.TARGET for one in table.columns)
    )
    is_listed = own.claim.certainty is Certainty.GIVEN and own.claim.role is Role.ID
    is_a_survey = any(table.claiming(role) for role in (Role.RECRUITER, Role.OWN_COUPON))
    is_complete = elsewhere.has_contacts or is_a_survey or table.claiming(Role.COUPLE)
    if not is_said and (
        is_listed
        or is_complete
        or not elsewhere.may_imply_contacts
        or own.header.has(Topic.PARTNER)
    ):
        return []
    blocks: dict[int | None, Described] = {}
    for one in table.columns:
        header = one.header
        is_a_tie = one.is_given(*ABOUT_A_CONTACT) or (
            header.has(Topic.TIE) and own.header.has(Topic.INDEX)
        )
        is_a_fact = header.has(Topic.PARTNER) and header.has(*_OF_A_CONTACT)
        is_theirs = one.end is Role.TARGET or is_a_tie
        if is_theirs or (is_a_fact and not one.given and not header.has(Topic.COUNT)):
            number = one.details.contact or (None if table.row else header.number)
            blocks.setdefault(number, one)
    if len(blocks) > 1:
        blocks.pop(None, None)
    claim = own.claim if is_said else guess(Role.SOURCE, "its rows describe contacts with no ids")
    return [
        RowPerson(Role.CONTACT_NUMBER, None, claim, one.place - 0.5, n) for n, one in blocks.items()
    ]


def _contacts(
    table: DescribedTable,
    source: RowPerson,
    claims: dict[Described, RoleClaim],
    elsewhere: Elsewhere,
) -> list[RowPerson]:
    """One contact, or one for each of those that stand side by side."""
    found = [
        _person(one, one.claims[0]) for one in table.given(*CONTACT_IDS) if one is not source.ids
    ]
    taken = {(person.is_a_child, person.header.number) for person in found}
    blocks: dict[tuple[bool, int | None], dict[Described, RoleClaim]] = {}
    for one, claim in (table.claiming(Role.TARGET) | claims).items():
        if one in claims or one.header.has(Topic.CHILD):
            blocks.setdefault((one.header.has(Topic.CHILD), one.header.number), {})[one] = claim
    for rivals in (rivals for block, rivals in blocks.items() if block not in taken):
        least = min(claim.rank for claim in rivals.values())
        best = [one for one in rivals if rivals[one].rank == least]
        if len({as_written(one.name) for one in best}) > 1:
            shares = {one: elsewhere.ids.share_of(one.cells.values) for one in best}
            best = [one for one in best if shares[one] == max(shares.values())]
            if any(one.column.tolist() != best[0].column.tolist() for one in best):
                table.questions.append(ask_which([one.column for one in best], Role.TARGET))
            best = best[:1]
        found += [_person(one, rivals[one]) for one in best]

    columns = [person.ids for person in (source, *found) if person.ids]
    known = KnownIds(one.column.values for one in columns)
    for one in table.columns:
        if _names_partners(one, columns, known, elsewhere):
            found.append(_person(one, guess(Role.TARGET, "it speaks of partners, and holds ids")))
    found.sort(key=lambda person: person.place)
    return [_numbered(table, source, person, elsewhere) for person in found]


def _names_partners(
    one: Described, ids: list[Described], known: KnownIds, elsewhere: Elsewhere
) -> bool:
    """Whether the header speaks of partners and of no fact about them, and the cells are ids."""
    header, cells = one.header, one.cells
    if one.given or not header.has(Topic.PARTNER) or header.identifies or one.claim(Role.OTHER_ID):
        return False
    if not header.keeps_to(*WHO, Topic.ID, Topic.NUMBER, Topic.LATER) or cells.are_phones:
        return False
    if one in ids or any(one.column.tolist() == other.column.tolist() for other in ids):
        return False
    if (cells.are_numbers or cells.are_answers) and not header.has(Topic.ID):
        return cells.each(is_distinctive) and cells.each(lambda cell: cell in known)
    is_bare = header.says_only(Topic.PARTNER, Topic.ID)
    named = [cell for cell in cells.values if not names_nobody(cell)]
    return bool(named) and all(
        known.are_all_of(cell)
        or elsewhere.ids.are_all_of(cell)
        or (is_bare and all(map(CODE.fullmatch, parts_of(cell))))
        for cell in named
    )


def _numbered(
    table: DescribedTable, source: RowPerson, contact: RowPerson, elsewhere: Elsewhere
) -> RowPerson:
    """The contact, known by a number instead if their "id" starts again with each index client."""
    if (
        contact.ids
        and source.ids
        and are_serial_numbers(table, source.ids, contact.ids, elsewhere.ids)
    ):
        claim = guess(Role.CONTACT_NUMBER, "it starts again at 1 for each index client")
        return _person(contact.ids, claim)
    return contact
