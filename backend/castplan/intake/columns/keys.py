"""Find the columns that say who a row is about. They decide what kind of table it is."""

from dataclasses import dataclass

from castplan.intake.columns.identifiers import header_identifies
from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.columns.mapped import CONTACT_IDS, MappedTable
from castplan.intake.columns.topics import WHO, Topic, as_written, header_of
from castplan.intake.columns.vocabulary import roles_for
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.network.mentions import is_distinctive

_MAY_NAME_AN_ID = (
    *WHO,
    Topic.ID,
    Topic.NUMBER,
    Topic.CARE,
    Topic.HIV,
    Topic.ROW,
    Topic.FILLER,
    Topic.SITE,
    Topic.LATER,
)
_BY_ITS_WORDS = 3  # the tier of a header that is not among the usual ones
_WITH_ODD_WORDS = 4


@dataclass(frozen=True)
class Elsewhere:
    """What the other tables, and the network that is being updated, show."""

    ids: KnownIds
    id_headers: frozenset[str] = frozenset()
    has_contacts: bool = False


def find_keys(table: MappedTable, elsewhere: Elsewhere) -> None:
    sources, targets = claimants(table, Role.SOURCE), claimants(table, Role.TARGET)
    has_source = table.has(Role.SOURCE) or bool(sources)
    has_target = bool(table.all(*CONTACT_IDS) or targets)
    if table.lists_contacts or (has_source and has_target and not table.has(Role.ID)):
        _take_one(table, Role.SOURCE, sources)
        _take_contact_ids(table, targets, elsewhere)
        return

    # A role that was chosen for a register says only "the id" in a table with no second person.
    people = claimants(table, Role.ID)
    if not table.has(Role.ID):
        lone = table.all(Role.SOURCE, Role.TARGET)
        if len(lone) == 1 and _is_the_only_person(table, lone[0], list(people)):
            table.roles[lone[0]] = Role.ID
        elif not lone and (pair := _both_ends(table, has_an_id=bool(people))):
            table.roles |= {pair[0]: Role.SOURCE, pair[1]: Role.TARGET}
            return
        else:
            rivals = people or sources or targets or _holding_known_ids(table, elsewhere)
            _take_the_persons_id(table, rivals, elsewhere)
    if (ids := table.get(Role.ID)) is not None and ids.name not in table.table.roles:
        _look_for_a_second_person(table, ids, elsewhere)


def claimants(table: MappedTable, role: Role) -> dict[Column, int]:
    """The undecided columns whose headers could name this kind of id, each with its tier."""
    tiers = {column: _tier(table, column, role) for column in table.undecided}
    return {column: tier for column, tier in tiers.items() if tier is not None}


def _tier(table: MappedTable, column: Column, role: Role) -> int | None:
    header, usual = header_of(column.name), roles_for(as_written(column.name))
    if header.has(Topic.COUNT):
        return None
    if role in usual:
        return usual[role]
    if usual or not header.topics <= set(_MAY_NAME_AN_ID) or header_identifies(column.name):
        return None
    end = Role.SOURCE if header.has(Topic.INDEX) else Role.ID
    end = Role.TARGET if header.has(Topic.PARTNER) else end
    if end is not role or not header.has(*WHO, Topic.CARE) or header.has(Topic.SITE):
        return None
    cells = table.contents(column)
    if cells.are_results or cells.are_dates or cells.are_phones:
        return None
    if header.has(Topic.ID, Topic.NUMBER, Topic.ROW):
        return _WITH_ODD_WORDS if header.unknown or header.has(Topic.CARE) else _BY_ITS_WORDS
    # "Partner 2" and "Patient" may hold ids, but "Partners" and "Client" may be counts or flags.
    is_bare = header.says_only(*WHO) and not cells.are_answers
    return _WITH_ODD_WORDS if is_bare and (header.number or not cells.are_numbers) else None


def _is_the_only_person(table: MappedTable, chosen: Column, other_ids: list[Column]) -> bool:
    """Another column of ids may be a second person, or only the laboratory's own numbering."""
    if chosen.blank.all():
        return False
    if not other_ids or Role.ID in roles_for(chosen.name):
        return True
    known = KnownIds([chosen.values])
    are_alike = any(table.contents(column).some(known.has_the_like_of) for column in other_ids)
    return table.roles[chosen] is Role.SOURCE and not are_alike


def _best(tiers: dict[Column, int]) -> list[Column]:
    return [column for column, tier in tiers.items() if tier == min(tiers.values())]


def _take_one(table: MappedTable, role: Role, tiers: dict[Column, int]) -> None:
    if table.has(role) or not (rivals := _best(tiers)):
        return
    table.roles[rivals[0]] = role
    if any(rival.tolist() != rivals[0].tolist() for rival in rivals[1:]):
        table.ask_which(rivals, role)


def _take_contact_ids(table: MappedTable, tiers: dict[Column, int], elsewhere: Elsewhere) -> None:
    """One column, or one for each of the partners that stand side by side."""
    numbers = {header_of(column.name).number for column in table.all(*CONTACT_IDS)}
    by_number: dict[int | None, dict[Column, int]] = {}
    for column, tier in tiers.items():
        by_number.setdefault(header_of(column.name).number, {})[column] = tier
    for number, rivals in by_number.items():
        if number in numbers:
            continue
        best = _best(rivals)
        if len(best) > 1 and len({as_written(column.name) for column in best}) == 1:
            table.roles |= dict.fromkeys(best, Role.TARGET)
            continue
        # Beside "Contact ID", "Contact No" is a serial number or a telephone.
        best = [column for column in best if header_of(column.name).has(Topic.ID)] or best
        coded = [column for column in rivals if header_of(column.name).has(Topic.ID)]
        if coded and table.contents(best[0]).are_numbers and best[0] not in coded:
            best = coded if header_of(best[0].name).has(Topic.NUMBER) else best
        table.roles[best[0]] = Role.TARGET
        if any(rival.tolist() != best[0].tolist() for rival in best[1:]):
            table.ask_which(best, Role.TARGET)
    known = KnownIds(column.values for column in table.all(Role.SOURCE, Role.TARGET))
    for column in table.undecided:
        if _names_partners(table, column, known, elsewhere):
            table.roles[column] = Role.TARGET


def _names_partners(
    table: MappedTable, column: Column, known: KnownIds, elsewhere: Elsewhere
) -> bool:
    """The header speaks of partners and of no fact about them, and the cells are ids."""
    header, cells = header_of(column.name), table.contents(column)
    if not header.has(Topic.PARTNER) or not header.topics <= set(_MAY_NAME_AN_ID):
        return False
    if header.has(Topic.CARE, Topic.SITE) or header_identifies(column.name) or cells.are_phones:
        return False
    if any(column.tolist() == other.tolist() for other in table.all(Role.ID, Role.TARGET)):
        return False
    if (cells.are_numbers or cells.are_answers) and not header.has(Topic.ID):
        return cells.each(is_distinctive) and cells.each(lambda cell: cell in known)
    return cells.each(lambda cell: known.are_all_of(cell) or elsewhere.ids.are_all_of(cell))


def _both_ends(table: MappedTable, *, has_an_id: bool) -> list[Column]:
    """Two blocks that each start with "ID", or "Person A" beside "Person B"."""
    # Beside a person's own id, "Partner 1" and "Partner 2" are that person's partners.
    words = (Topic.PERSON, Topic.ID, Topic.NUMBER, *([] if has_an_id else [Topic.PARTNER]))
    marks: dict[tuple[str, ...], dict[Column, str]] = {}
    for column in table.undecided:
        parts = header_of(column.name).parts
        rest = tuple(part for part in parts if part not in ("a", "b", "1", "2"))
        header = header_of(" ".join(rest))
        if header.has(Topic.ID, *WHO) and header.says_only(*words):
            marks.setdefault(rest, {})[column] = "".join(p for p in parts if p not in rest)
    for pair in marks.values():
        if "".join(pair.values()) in ("", "ab", "12") and len(pair) == 2:
            one, other = pair
            if one.tolist() != other.tolist():
                return [one, other]
    return []


def _holding_known_ids(table: MappedTable, elsewhere: Elsewhere) -> dict[Column, int]:
    """Under a header that nobody could foresee, the ids of the other files are still ids."""
    found = {}
    for column in table.undecided:
        cells = table.contents(column)
        if cells.most(is_distinctive) and elsewhere.ids.share_of(cells.values) > 0.5:
            found[column] = _WITH_ODD_WORDS
    return found


def _take_the_persons_id(table: MappedTable, tiers: dict[Column, int], other: Elsewhere) -> None:
    """A database calls its row key "id". The person's id is the one that other tables use."""
    rivals = list(tiers)
    if len(rivals) > 1:
        shares = {column: other.ids.share_of(table.contents(column).values) for column in rivals}
        rivals = [column for column in rivals if shares[column] >= max(shares.values()) / 2]
        plain_ids = [column for column in rivals if not header_of(column.name).has(*WHO)]
        personal = [column for column in rivals if column not in plain_ids]
        if personal and plain_ids and table.contents(plain_ids[0]).is_unique:
            if personal[0].name in other.id_headers or not table.contents(personal[0]).is_unique:
                rivals = personal
            elif max(shares.values()) and plain_ids[0].name not in other.id_headers:
                tiers = dict.fromkeys(rivals, 0)
    _take_one(table, Role.ID, {column: tiers[column] for column in rivals})


def _look_for_a_second_person(table: MappedTable, ids: Column, elsewhere: Elsewhere) -> None:
    """A list of people may name each one's partners, or the index client who named them."""
    known = KnownIds([ids.values])
    is_register = any(
        header_of(column.name).has(Topic.PARTNER) and table.contents(column).are_results
        for column in table.table.columns
    )
    targets = {
        column: tier
        for column, tier in claimants(table, Role.TARGET).items()
        if not table.contents(column).are_phones
        and not table.contents(column).is_empty
        and (is_register or header_of(column.name).has(Topic.ID))
    }
    partners = [c for c in table.undecided if _names_partners(table, c, known, elsewhere)]
    sources = [c for c in claimants(table, Role.SOURCE) if len(header_of(c.name).parts) > 1]
    sources = [c for c in sources if header_of(c.name).has(Topic.INDEX)]
    sources = [c for c in sources if not table.contents(c).are_answers]
    if table.all(*CONTACT_IDS) or targets or partners:
        table.roles[ids] = Role.SOURCE
        _take_contact_ids(table, targets, elsewhere)
    elif table.has(Role.SOURCE) or (len(sources) == 1 and not elsewhere.has_contacts):
        table.roles[ids] = Role.TARGET
        _take_one(table, Role.SOURCE, dict.fromkeys(sources, 0))
    if table.lists_contacts and table.contents(ids).is_unique:
        table.roster = ids
