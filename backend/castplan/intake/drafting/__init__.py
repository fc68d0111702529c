"""Tables and whatever the user has said, to a complete mapping. Only this reads headers' words.

docs/drafting.md says how a column gets its role.
"""

import re
from collections.abc import Collection, Sequence

from castplan.errors import InputError
from castplan.intake.drafting.described import Described, DescribedTable, describe
from castplan.intake.drafting.draft import Draft
from castplan.intake.drafting.entries import Resolved
from castplan.intake.drafting.people import Elsewhere, people_in
from castplan.intake.drafting.profiles import Profile, profile_for
from castplan.intake.drafting.resolving import Resolver
from castplan.intake.drafting.rule_tests import end_named_by
from castplan.intake.drafting.rules import Certainty
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import IDS, OF_A_SURVEY, Mapping, Role, ask
from castplan.intake.table import Column, Table, empty_column
from castplan.text.cells import squeezed
from castplan.text.wording import listed

_FIGURE_OR_DATE = re.compile(r"\d[\d.,:/T -]*")


def draft_mapping(
    tables: list[Table],
    given: Mapping,
    held_ids: Sequence[str] = (),
    profiles: Sequence[Profile] = (),
) -> Draft:
    """The complete mapping as far as it can be drafted, with the questions that remain."""
    described = [describe(table, given, profile_for(table, profiles)) for table in tables]
    return Draft(described, _resolved(described, given, held_ids), given, held_ids)


def columns_holding(table: Table, given: Mapping, *roles: Role) -> list[Column]:
    """The columns that have these plain roles, when the table is taken alone."""
    resolved = _resolved([describe(table, given, None)], given, (), is_alone=True)
    return [entry.of.column for one in resolved for entry in one.all(*roles)]


def roles_named_by(header: str, *, surely: bool = False) -> set[Role]:
    """The roles that a header names in known words, with no cells to go by."""
    one = Described(empty_column(header), 0)
    end = end_named_by(one.header)
    least = Certainty.SURE if surely else Certainty.FALLBACK
    claims = one.claims if one.header.notes.issuperset(one.header.unknown) else []
    return {claim.role.at(end) for claim in claims if claim.certainty <= least}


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
    tables: list[DescribedTable], given: Mapping, held_ids: Sequence[str], *, is_alone: bool = False
) -> list[Resolved]:
    surroundings = [_elsewhere(table, tables, held_ids, is_alone) for table in tables]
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


def _elsewhere(
    table: DescribedTable, tables: list[DescribedTable], held_ids: Sequence[str], is_alone: bool
) -> Elsewhere:
    others = [
        {role: other.given(role) or list(other.claiming(role)) for role in (*IDS, *OF_A_SURVEY)}
        for other in tables
        if other is not table
    ]
    columns = [one.column.values for ids in others for role in IDS for one in ids[role]]
    links = (
        (ids[Role.SOURCE] and ids[Role.TARGET]) or any(ids[role] for role in OF_A_SURVEY)
        for ids in others
    )
    # A network whose contacts were numbered by its register may be updated by the same register.
    is_numbered = any(" contact " in person for person in held_ids)
    return Elsewhere(
        ids=KnownIds([held_ids, *columns]),
        id_headers=frozenset(ids[Role.ID][0].name for ids in others if len(ids[Role.ID]) == 1),
        has_contacts=any(links),
        is_update=bool(held_ids),
        may_imply_contacts=not is_alone and (not held_ids or is_numbered),
    )


def _unrecognised(table: Table) -> InputError:
    return ask(
        f"{table.name}: no column of ids was recognised among the headers "
        f"{listed(column.name for column in table.columns)}. If the first row is not a header, add "
        "one. Otherwise say what the columns hold, or leave the table out.",
        "columns",
        '{"<header>": "id"} for people, or "source" and "target" for contacts; or "skip_tables"',
    )
