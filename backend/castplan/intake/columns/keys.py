"""Find the columns that say who a row is about. They decide what kind of table it is."""

from castplan.intake.columns.id_claims import (
    MAY_NAME_AN_ID,
    Elsewhere,
    best,
    claimants,
    holding_known_ids,
    take_one,
    take_the_persons_id,
)
from castplan.intake.columns.identifiers import header_identifies
from castplan.intake.columns.known_ids import CODE, SEPARATOR, KnownIds
from castplan.intake.columns.mapped import CONTACT_IDS, MappedTable
from castplan.intake.columns.topics import WHO, Topic, as_written, header_of
from castplan.intake.columns.vocabulary import roles_for
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.intake.values.placeholders import placeholders_among
from castplan.network.kinds import names_a_tie
from castplan.network.mentions import is_distinctive


def find_keys(table: MappedTable, elsewhere: Elsewhere) -> None:
    sources, targets = claimants(table, Role.SOURCE), claimants(table, Role.TARGET)
    has_source = table.has(Role.SOURCE) or bool(sources)
    has_target = bool(table.all(*CONTACT_IDS) or targets)
    if table.lists_contacts or (has_source and has_target and not table.has(Role.ID)):
        take_one(table, Role.SOURCE, sources)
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
            rivals = people or sources or targets or holding_known_ids(table, elsewhere)
            take_the_persons_id(table, rivals, elsewhere)
    if (ids := table.get(Role.ID)) is not None and ids.name not in table.table.roles:
        _look_for_a_second_person(table, ids, elsewhere)


def _is_the_only_person(table: MappedTable, chosen: Column, other_ids: list[Column]) -> bool:
    """Another column of ids may be a second person, or only the laboratory's own numbering."""
    if chosen.blank.all():
        return False
    if not other_ids or Role.ID in roles_for(chosen.name):
        return True
    known = KnownIds([chosen.values])
    are_alike = any(table.contents(column).some(known.has_the_like_of) for column in other_ids)
    return table.roles[chosen] is Role.SOURCE and not are_alike


def _take_contact_ids(table: MappedTable, tiers: dict[Column, int], elsewhere: Elsewhere) -> None:
    """One column, or one for each of the partners that stand side by side."""
    numbers = {header_of(column.name).number for column in table.all(*CONTACT_IDS)}
    by_number: dict[int | None, dict[Column, int]] = {}
    for column, tier in tiers.items():
        by_number.setdefault(header_of(column.name).number, {})[column] = tier
    for number, rivals in by_number.items():
        if number in numbers:
            continue
        likeliest = best(rivals)
        if len(likeliest) > 1 and len({as_written(column.name) for column in likeliest}) == 1:
            table.roles |= dict.fromkeys(likeliest, Role.TARGET)
            continue
        # Beside "Contact ID", "Contact No" is a serial number or a telephone.
        likeliest = [
            column for column in likeliest if header_of(column.name).has(Topic.ID)
        ] or likeliest
        coded = [column for column in rivals if header_of(column.name).has(Topic.ID)]
        if coded and table.contents(likeliest[0]).are_numbers and likeliest[0] not in coded:
            likeliest = coded if header_of(likeliest[0].name).has(Topic.NUMBER) else likeliest
        table.roles[likeliest[0]] = Role.TARGET
        if any(rival.tolist() != likeliest[0].tolist() for rival in likeliest[1:]):
            table.ask_which(likeliest, Role.TARGET)
    known = KnownIds(column.values for column in table.all(Role.SOURCE, Role.TARGET))
    for column in table.undecided:
        if _names_partners(table, column, known, elsewhere):
            table.roles[column] = Role.TARGET


def _names_partners(
    table: MappedTable, column: Column, known: KnownIds, elsewhere: Elsewhere
) -> bool:
    """The header speaks of partners and of no fact about them, and the cells are ids."""
    header, cells = header_of(column.name), table.contents(column)
    if not header.has(Topic.PARTNER) or not header.topics <= set(MAY_NAME_AN_ID):
        return False
    if header.has(Topic.CARE, Topic.SITE) or header_identifies(column.name) or cells.are_phones:
        return False
    if any(column.tolist() == other.tolist() for other in table.all(Role.ID, Role.TARGET)):
        return False
    if (cells.are_numbers or cells.are_answers) and not header.has(Topic.ID):
        return cells.each(is_distinctive) and cells.each(lambda cell: cell in known)
    is_bare = header.says_only(Topic.PARTNER, Topic.ID)
    named = [cell for cell in cells.values if not placeholders_among([cell])]
    return bool(named) and all(
        known.are_all_of(cell) or elsewhere.ids.are_all_of(cell) or (is_bare and _are_codes(cell))
        for cell in named
    )


def _are_codes(cell: str) -> bool:
    return all(CODE.fullmatch(part) for part in SEPARATOR.split(cell) if part)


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


def _look_for_a_second_person(table: MappedTable, ids: Column, elsewhere: Elsewhere) -> None:
    """A list of people may name each one's partners, or the index client who named them."""
    known = KnownIds([ids.values])
    results = [header_of(c.name) for c in table.table.columns if table.contents(c).are_results]
    is_register = len(results) > 1 or any(header.has(Topic.PARTNER) for header in results)
    targets = {
        column: tier
        for column, tier in claimants(table, Role.TARGET).items()
        if not table.contents(column).are_phones
        and not table.contents(column).is_empty
        and (header_of(column.name).has(Topic.ID) or (is_register and _may_be_ids(table, column)))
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
        take_one(table, Role.SOURCE, dict.fromkeys(sources, 0))
    # With a row for each test, a list of people repeats its ids and leaves most partners blank.
    is_sparse = not is_register and any(column.blank.any() for column in partners)
    if table.lists_contacts and (table.contents(ids).is_unique or is_sparse):
        table.roster = ids


def _may_be_ids(table: MappedTable, column: Column) -> bool:
    """A bare "Partner" may as well say whether someone has one, or of what kind."""
    cells = table.contents(column)
    is_numbered = header_of(column.name).has(Topic.NUMBER)
    return is_numbered or not (cells.are_answers or cells.are_results or cells.some(names_a_tie))
