"""Tables and whatever the user has said, to a complete mapping. Only this reads headers' words.

docs/drafting.md says how a column gets its role.
"""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import chain
from typing import TypeVar

from castplan.errors import InputError
from castplan.intake.drafting.conditions import end_named_by
from castplan.intake.drafting.described import Described, DescribedTable, describe
from castplan.intake.drafting.draft import Draft
from castplan.intake.drafting.entries import Resolved
from castplan.intake.drafting.headers import header_of
from castplan.intake.drafting.people import Elsewhere, people_in
from castplan.intake.drafting.profiles import MappingProfile
from castplan.intake.drafting.resolving import Resolver
from castplan.intake.drafting.rules import Certainty
from castplan.intake.drafting.sites import KnownSites
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import IDS, OF_A_SURVEY, Mapping, Role
from castplan.intake.table import Column, Table, ask_what_it_holds, empty_column
from castplan.network.model import Network
from castplan.network.numbered import client_of
from castplan.text.cells import squeezed
from castplan.text.wording import listed

Item = TypeVar("Item")

_NAMING = (*IDS, Role.OTHER_ID)
_FIGURE_OR_DATE = re.compile(r"\d[\d.,:/T -]*")


def draft_mapping(
    tables: list[Table],
    given: Mapping,
    earlier: Network | None,
    profiles: Sequence[MappingProfile | None],
) -> Draft:
    """The complete mapping as far as it can be drafted. `profiles` has a place for each table."""
    described, held_ids = describe(tables, given, profiles), earlier.by_id.ids if earlier else ()
    resolved = _resolved(described, _surroundings(described, earlier), given, held_ids)
    return Draft(described, resolved, given, earlier)


def columns_holding(table: Table, given: Mapping, *roles: Role) -> list[Column]:
    """The columns that have these plain roles, when the table is taken alone."""
    return [column for column, role in roles_in(table, given).items() if role in roles]


def roles_in(table: Table, given: Mapping) -> dict[Column, Role]:
    """Each column's plain role when the table is taken alone, or none if it has no ids."""
    nothing_else = Elsewhere(KnownIds([]), may_imply_contacts=False)
    resolved = _resolved(describe([table], given, [None]), [nothing_else], given, ())
    return {entry.column: entry.role for one in resolved for entry in one.entries}


@lru_cache(1024)
def roles_named_by(header: str, *, surely: bool = False) -> frozenset[Role]:
    """The roles that a header names in known words, with no cells to go by."""
    one = Described(empty_column(header), 0)
    end = end_named_by(one.header)
    least = Certainty.SURE if surely else Certainty.FALLBACK
    claims = one.claims if one.header.notes.issuperset(one.header.unknown) else []
    return frozenset(claim.role.at(end) for claim in claims if claim.certainty <= least)


def person_named_by(header: str) -> Role:
    """`SOURCE` if a header speaks of an index client, `TARGET` if of a contact, or else `ID`."""
    return end_named_by(header_of(header))


def looks_like_headers(cells: list[str], also: Collection[str] = ()) -> bool:
    """Whether two cells name roles, one of them surely. `also` are headers that the user named."""
    others = [cell for cell in cells if cell and squeezed(cell) not in also]
    named = sum(map(bool, cells)) - len(others)
    # A row of results may well say "HIV test result" and "Positive", beside its numbers and dates.
    if sum(bool(_FIGURE_OR_DATE.fullmatch(cell)) for cell in others) > 1:
        return False
    known = [cell for cell in others if ":" not in cell.rstrip(":") and roles_named_by(cell)]
    return named + len(known) > 1 and bool(
        named or any(roles_named_by(c, surely=True) for c in known)
    )


def _resolved(
    tables: list[DescribedTable],
    surroundings: list[Elsewhere],
    given: Mapping,
    held_ids: Sequence[str],
) -> list[Resolved]:
    found = [people_in(table, other) for table, other in zip(tables, surroundings, strict=True)]
    everyone = (p for people in found if people for p in (people.first, *people.contacts))
    known = KnownIds([held_ids, *(p.ids.column.values for p in everyone if p.ids)])
    resolved = []
    for table, people, elsewhere in zip(tables, found, surroundings, strict=True):
        if people:
            resolved.append(Resolver(table, people, elsewhere).resolve(known, given))
        elif table.table.is_sheet and len(table.columns) < 2:
            table.remarks.append(
                f"{table.table.name} was not read: it holds no people or contacts."
            )
        else:
            table.questions.append(_unrecognised(table.table))
    return resolved


def _surroundings(tables: list[DescribedTable], earlier: Network | None) -> list[Elsewhere]:
    """For each table, what the others and the earlier network show."""
    held_ids, sites = earlier.by_id.ids if earlier else (), KnownSites.of(tables, earlier)
    likely = [
        {role: table.given(role) or list(table.claiming(role)) for role in (*_NAMING, *OF_A_SURVEY)}
        for table in tables
    ]
    cells = [[one.column.values for role in _NAMING for one in ids[role]] for ids in likely]
    headers = [{one.name for one in ids[Role.ID] if len(ids[Role.ID]) == 1} for ids in likely]
    links = [
        bool(ids[Role.SOURCE] and ids[Role.TARGET]) or any(ids[role] for role in OF_A_SURVEY)
        for ids in likely
    ]
    # A network whose contacts were numbered by its register may be updated by the same register.
    may_imply_contacts = not held_ids or any(map(client_of, held_ids))
    return [
        Elsewhere(
            ids=KnownIds([held_ids, *chain.from_iterable(_all_but(place, cells))]),
            id_headers=frozenset().union(*_all_but(place, headers)),
            has_contacts=any(_all_but(place, links)),
            is_update=bool(held_ids),
            may_imply_contacts=may_imply_contacts,
            held_attributes=earlier.attributes if earlier else (),
            sites=sites,
        )
        for place in range(len(tables))
    ]


def _all_but(place: int, items: list[Item]) -> list[Item]:
    return items[:place] + items[place + 1 :]


def _unrecognised(table: Table) -> InputError:
    return ask_what_it_holds(
        table.name,
        f"{table.name}: no column of ids was recognised among the headers "
        f"{listed(column.name for column in table.columns)}. If the first row is not a header, add "
        "one. Otherwise say what the columns hold, or leave the table out.",
        "columns",
        '{"<header>": "id"} for people, or "source" and "target" for contacts; or "skip_tables"',
    )
