"""Stages 1 and 2: describe each column, and list the roles that it may have."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeVar

from castplan.errors import InputError
from castplan.intake.drafting.cells import Cells
from castplan.intake.drafting.headers import ATTRIBUTE_PREFIX, Header, header_of
from castplan.intake.drafting.profiles import Profile
from castplan.intake.drafting.rules import RULES, Certainty
from castplan.intake.mapping import Basis, Details, Mapping, Origin, Role, RowKind
from castplan.intake.table import Column, Table
from castplan.text.cells import folded, squeezed

Entry = TypeVar("Entry")

BY_THE_USER = Basis(origin=Origin.USER)

_MANY_IN_A_TABLE = {Role.ISSUED_COUPON, Role.ATTRIBUTE, Role.IDENTIFYING, Role.IGNORE}


class Claim(NamedTuple):
    """A role that a column may have."""

    role: Role
    certainty: Certainty
    basis: Basis
    rank: int = -1  # the place of its rule. Of two columns that claim a role, the lower wins


def by_a_guess(reason: str) -> Basis:
    return Basis(origin=Origin.GUESS, reason=reason)


def guess(role: Role, reason: str) -> Claim:
    """A claim that rests on the rest of the table, and so on no rule."""
    return Claim(role, Certainty.LIKELY, by_a_guess(reason), len(RULES))


@dataclass(eq=False)
class Described:
    """A column, with whatever the user, its format or a profile has said of it."""

    column: Column
    place: int
    given: Claim | None = None
    end: Role | None = None  # whose the given role says it is
    details: Details = field(default_factory=Details)
    values: dict[str, str] = field(default_factory=dict)
    profile_values: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.column.name

    @cached_property
    def header(self) -> Header:
        return header_of(self.name)

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.column)

    @cached_property
    def claims(self) -> list[Claim]:
        return [self.given] if self.given else self.claims_by_the_rules

    @cached_property
    def claims_by_the_rules(self) -> list[Claim]:
        found = []
        for rank, rule in enumerate(RULES):
            if rule.fits(self.header, self.cells):
                is_known = self.header.is_exact or rule.role is Role.DO_NOT_CONTACT
                is_known &= rule.certainty is Certainty.SURE
                basis = Basis(origin=Origin.KNOWN if is_known else Origin.GUESS, reason=rule.reason)
                found.append(Claim(rule.role, rule.certainty, basis, rank))
        return found

    def claim(self, *roles: Role) -> Claim | None:
        return next((claim for claim in self.claims if claim.role in roles), None)

    def is_given(self, *roles: Role) -> bool:
        return self.given is not None and self.given.role in roles


class Doubt(NamedTuple):
    """Another reading, as roles for some columns. It is asked about if it would change a fact."""

    question: InputError
    roles: dict[Described, Role]
    must_be_readable: bool = False  # whether it is no rival if the files are refused under it


@dataclass(eq=False)
class DescribedTable:
    table: Table
    columns: list[Described]
    row: RowKind | None = None  # if it was given
    living_with_hiv: Basis | None = None  # if a profile says so
    questions: list[InputError] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def given(self, *roles: Role) -> list[Described]:
        return [one for one in self.columns if one.is_given(*roles)]

    def claiming(self, role: Role) -> dict[Described, Claim]:
        """The columns that may have this role, and were given none."""
        claims = ((one, one.claim(role)) for one in self.columns if not one.given)
        return {one: claim for one, claim in claims if claim}


def describe(table: Table, mapping: Mapping, profile: Profile | None) -> DescribedTable:
    """The table with what was said of it: by the user first, then its format, then a profile."""
    chosen, details = _finder(mapping.columns, table), _finder(mapping.details, table)
    loose_values = _finder(mapping.values, table)
    ready = profile.mapping if profile else Mapping()
    by_profile = Basis(origin=Origin.PROFILE, reason=profile.name if profile else "")
    overruled = {chosen(column.name) for column in table.columns} - _MANY_IN_A_TABLE
    headers = {column.name for column in table.columns} | {"", None}

    def given_for(name: str) -> tuple[Role, Basis] | None:
        if role := chosen(name):
            return role, BY_THE_USER
        if (role := table.roles.get(name)) and role not in overruled:
            origin = Origin.GUESS if name in table.guessed else Origin.FORMAT
            return role, Basis(origin=origin, reason=table.guessed.get(name, ""))
        if folded(name).startswith(ATTRIBUTE_PREFIX):
            return Role.ATTRIBUTE, Basis(origin=Origin.KNOWN, reason="its header marks it so")
        if role := ready.columns.get(name):
            is_replaced = role in overruled and role in (Role.ID, Role.SOURCE)
            return (Role.IDENTIFYING if is_replaced else role), by_profile
        return None

    columns = []
    for place, column in enumerate(table.columns):
        one, said = Described(column, place, values=dict(loose_values(column.name) or {})), {}
        for key in reversed(table.keys_of(column.name)):
            one.values |= mapping.values.get(key, {})
        if found := given_for(column.name):
            one.given, one.end = Claim(found[0].plain, Certainty.GIVEN, found[1]), found[0].end
            if found[0] is ready.columns.get(column.name):
                one.profile_values = ready.values.get(column.name, {})
                # A value that a profile has not met is to be judged, and not passed over.
                own = ready.details.get(column.name, Details())
                said = own.model_dump(exclude_none=True, exclude={"otherwise"})
        said |= (details(column.name) or Details()).model_dump(exclude_none=True)
        # What was said of one file may name a column that the next lacks.
        absent = [key for key in ("date", "sign", "unit") if said.get(key) not in headers]
        one.details = Details(**{key: said[key] for key in said if key not in absent})
        columns.append(one)
    about = mapping.tables.get(table.name) or mapping.tables.get(table.key)
    has_hiv = by_profile if profile and profile.living_with_hiv else None
    return DescribedTable(table, columns, about.row if about else None, has_hiv, list(table.doubts))


def _finder(entries: dict[str, Entry], table: Table) -> Callable[[str], Entry | None]:
    """Finds a column's entry by its header as written, or else by its letters and digits."""
    loosely = {squeezed(key): entry for key, entry in entries.items() if squeezed(key)}

    def find(header: str) -> Entry | None:
        keys = table.keys_of(header)
        exact = (entries[key] for key in keys if key in entries)
        loose = (loosely[key] for key in map(squeezed, keys) if squeezed(header) and key in loosely)
        return next(chain(exact, loose), None)

    return find
