"""Stages 1 and 2: describe each column, and list the roles that it may have."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from castplan.errors import InputError
from castplan.intake.drafting.cells import Cells
from castplan.intake.drafting.headers import (
    ATTRIBUTE_PREFIX,
    OTHER_ID_HEADER,
    SITE_PREFIX,
    Header,
    header_of,
)
from castplan.intake.drafting.profiles import MappingProfile
from castplan.intake.drafting.rules import RULES, Certainty
from castplan.intake.mapping import Basis, Details, Mapping, Origin, Role, RowKind
from castplan.intake.table import Column, Table
from castplan.text.cells import folded, squeezed

Option = TypeVar("Option")

BY_THE_USER = Basis(origin=Origin.USER)

_BY_ITS_MARK = Basis(origin=Origin.KNOWN, reason="its header marks it so")
_MANY_IN_A_TABLE = {
    Role.OTHER_ID,
    Role.ISSUED_COUPON,
    Role.ATTRIBUTE,
    Role.IDENTIFYING,
    Role.IGNORE,
}


class RoleClaim(NamedTuple):
    """A role that a column may have."""

    role: Role
    certainty: Certainty
    basis: Basis
    rank: int = -1  # the place of its rule. Of two columns that claim a role, the lower wins


def by_a_guess(reason: str) -> Basis:
    return Basis(origin=Origin.GUESS, reason=reason)


def guess(role: Role, reason: str) -> RoleClaim:
    """A claim that rests on the rest of the table, and so on no rule."""
    return RoleClaim(role, Certainty.LIKELY, by_a_guess(reason), len(RULES))


@dataclass(eq=False)
class Described:
    """A column, with whatever the user, its format or a profile has said of it."""

    column: Column
    place: int
    given: RoleClaim | None = None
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
    def claims(self) -> list[RoleClaim]:
        return [self.given] if self.given else self.claims_by_the_rules

    @cached_property
    def claims_by_the_rules(self) -> list[RoleClaim]:
        found = []
        for rank, rule in enumerate(RULES):
            if rule.fits(self.header, self.cells):
                is_known = self.header.is_exact or rule.role is Role.DO_NOT_CONTACT
                is_known &= rule.certainty is Certainty.SURE
                basis = Basis(origin=Origin.KNOWN if is_known else Origin.GUESS, reason=rule.reason)
                found.append(RoleClaim(rule.role, rule.certainty, basis, rank))
        return found

    def claim(self, *roles: Role) -> RoleClaim | None:
        return next((claim for claim in self.claims if claim.role in roles), None)

    def is_given(self, *roles: Role) -> bool:
        return self.given is not None and self.given.role in roles


class Doubt(NamedTuple):
    """Another reading, as roles for some columns. It is asked about if it would change a fact."""

    question: InputError
    roles: dict[Column, Role]
    must_be_readable: bool = False  # whether it is dropped if the files are refused under it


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

    def claiming(self, role: Role) -> dict[Described, RoleClaim]:
        """The columns that may have this role, and were given none."""
        claims = ((one, one.claim(role)) for one in self.columns if not one.given)
        return {one: claim for one, claim in claims if claim}


def describe(
    tables: list[Table], mapping: Mapping, profiles: Sequence[MappingProfile | None]
) -> list[DescribedTable]:
    """Each table with what was said of it: by the user first, then its format, then a profile."""
    told = _Told(_Finder(mapping.columns), _Finder(mapping.details), _Finder(mapping.values))
    return [
        _described(table, mapping, told, profile)
        for table, profile in zip(tables, profiles, strict=True)
    ]


class _Finder(Generic[Option]):
    """Finds a column's entry by its header as written, or else by its letters and digits."""

    def __init__(self, entries: dict[str, Option]) -> None:
        self._entries = entries
        self._loose_keys = {plain: key for key in entries if (plain := squeezed(key))}

    def find(self, table: Table, header: str) -> Option | None:
        keys = table.keys_of(header) if self._entries else ()
        if exact := [key for key in keys if key in self._entries]:
            return self._entries[exact[0]]
        for key in map(self._loose_keys.get, map(squeezed, keys)) if squeezed(header) else ():
            # What is said of "HIV+" is not said of "HIV-" beside it.
            if key and not any(key in table.keys_of(other.name) for other in table.columns):
                return self._entries[key]
        return None


class _Told(NamedTuple):
    roles: _Finder[Role]
    details: _Finder[Details]
    values: _Finder[dict[str, str]]


def _described(
    table: Table, mapping: Mapping, told: _Told, profile: MappingProfile | None
) -> DescribedTable:
    chosen = {column.name: told.roles.find(table, column.name) for column in table.columns}
    ready = profile.mapping if profile else Mapping()
    by_profile = Basis(origin=Origin.PROFILE, reason=profile.name if profile else "")
    overruled = set(chosen.values()) - _MANY_IN_A_TABLE

    def given_for(name: str) -> tuple[Role, Basis] | None:
        if role := chosen[name]:
            return role, BY_THE_USER
        if (role := table.roles.get(name)) and role not in overruled:
            origin = Origin.GUESS if name in table.guessed else Origin.FORMAT
            return role, Basis(origin=origin, reason=table.guessed.get(name, ""))
        if folded(name).startswith(ATTRIBUTE_PREFIX):
            return Role.ATTRIBUTE, _BY_ITS_MARK
        if folded(name).startswith(SITE_PREFIX):
            return Role.SITE, _BY_ITS_MARK
        if named := OTHER_ID_HEADER.fullmatch(name):
            return Role(named[1]), _BY_ITS_MARK
        if role := ready.columns.get(name):
            is_replaced = role in overruled and role in (Role.ID, Role.SOURCE)
            return (Role.IDENTIFYING if is_replaced else role), by_profile
        return None

    columns = []
    for place, column in enumerate(table.columns):
        one = Described(column, place, values=dict(told.values.find(table, column.name) or {}))
        said = {}
        for key in reversed(table.keys_of(column.name)):
            one.values |= mapping.values.get(key, {})
        if found := given_for(column.name):
            one.given, one.end = RoleClaim(found[0].plain, Certainty.GIVEN, found[1]), found[0].end
            if found[0] is ready.columns.get(column.name):
                one.profile_values = ready.values.get(column.name, {})
                # A value that a profile has not met is to be judged, and not passed over.
                own = ready.details.get(column.name, Details())
                said = own.model_dump(exclude_none=True, exclude={"otherwise"})
        said |= (told.details.find(table, column.name) or Details()).model_dump(exclude_none=True)
        # What was said of one file may name a column that the next lacks.
        named = Details(**said).companions
        one.details = Details(**{k: said[k] for k in said if k not in named or named[k] in chosen})
        columns.append(one)
    about = mapping.tables.get(table.name) or mapping.tables.get(table.key)
    has_hiv = by_profile if profile and profile.living_with_hiv else None
    row = about.row if about else (profile.row if profile else None)
    return DescribedTable(table, columns, row, has_hiv, list(table.doubts))
