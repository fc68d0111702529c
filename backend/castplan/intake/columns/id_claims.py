"""Which columns could hold an id, and which of them has the best claim."""

from dataclasses import dataclass

from castplan.intake.columns.identifiers import header_identifies
from castplan.intake.columns.known_ids import KnownIds
from castplan.intake.columns.mapped import MappedTable
from castplan.intake.columns.topics import WHO, Topic, as_written, header_of
from castplan.intake.columns.vocabulary import roles_for
from castplan.intake.mapping import Role
from castplan.intake.table import Column
from castplan.network.mentions import is_distinctive

MAY_NAME_AN_ID = (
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
    if usual or not header.topics <= set(MAY_NAME_AN_ID) or header_identifies(column.name):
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


def best(tiers: dict[Column, int]) -> list[Column]:
    return [column for column, tier in tiers.items() if tier == min(tiers.values())]


def take_one(table: MappedTable, role: Role, tiers: dict[Column, int]) -> None:
    if table.has(role) or not (rivals := best(tiers)):
        return
    table.roles[rivals[0]] = role
    if any(rival.tolist() != rivals[0].tolist() for rival in rivals[1:]):
        table.ask_which(rivals, role)


def holding_known_ids(table: MappedTable, elsewhere: Elsewhere) -> dict[Column, int]:
    """Under a header that nobody could foresee, the ids of the other files are still ids."""
    found = {}
    for column in table.undecided:
        cells = table.contents(column)
        if cells.most(is_distinctive) and elsewhere.ids.share_of(cells.values) > 0.5:
            found[column] = _WITH_ODD_WORDS
    return found


def take_the_persons_id(table: MappedTable, tiers: dict[Column, int], other: Elsewhere) -> None:
    """A database calls its row key "id". The person's id is the one that other tables use."""
    key = next((column for column in tiers if not header_of(column.name).has(*WHO)), None)
    if key is not None:
        tiers = dict.fromkeys(_called_people(table, other), _WITH_ODD_WORDS) | tiers
    if len(tiers) > 1:
        shares = {column: other.ids.share_of(table.contents(column).values) for column in tiers}
        tiers = {c: tier for c, tier in tiers.items() if shares[c] >= max(shares.values()) / 2}
    personal = {column: tier for column, tier in tiers.items() if column is not key}
    if key is not None and key in tiers and personal and table.contents(key).is_unique:
        rival = best(personal)[0]
        is_used = rival.name in other.id_headers or not table.contents(rival).is_unique
        has_loads = any(header_of(column.name).has(Topic.LOAD) for column in table.undecided)
        if header_of(rival.name).has(*WHO) and (
            is_used or (has_loads and shares[rival] and table.contents(key).is_a_row_key)
        ):
            tiers = personal
        elif shares[rival] and key.name not in other.id_headers:
            tiers = dict.fromkeys(tiers, 0)
    take_one(table, Role.ID, tiers)


def _called_people(table: MappedTable, other: Elsewhere) -> list[Column]:
    """Under a bare "Patient", numbers are ids only if the other tables have every one of them."""
    return [
        column
        for column in table.undecided
        if header_of(column.name).is_about(Topic.PERSON, beside=())
        and not table.contents(column).are_answers
        and other.ids.share_of(table.contents(column).values) == 1
    ]
