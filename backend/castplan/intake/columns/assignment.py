"""Decide what each column of a table holds."""

from dataclasses import dataclass, field

from castplan.errors import InputError
from castplan.intake.columns.identifiers import header_identifies, values_identify
from castplan.intake.columns.vocabulary import ATTRIBUTE_PREFIX, roles_for
from castplan.intake.mapping import Mapping, Role, ask
from castplan.intake.table import Column, Table
from castplan.intake.values.status_words import meaning_of
from castplan.text.cells import folded, squeezed
from castplan.text.wording import listed

ABOUT_A_PERSON = [
    Role.STATUS,
    Role.SUPPRESSED,
    Role.VIRAL_LOAD,
    Role.LOG_VIRAL_LOAD,
    Role.DATE,
    Role.VIRAL_LOAD_DATE,
    Role.SUPPRESSED_DATE,
    Role.NEGATIVE_DATE,
    Role.PREP,
    Role.OUTCOME,
    Role.DIED,
]
ABOUT_A_CONTACT = [
    Role.PROBABILITY,
    Role.REVERSE_PROBABILITY,
    Role.KIND,
    Role.ACTS,
    Role.CONDOM_USE,
    Role.ENDED,
    Role.DISTANCE,
]
ABOUT_AN_END = [role for role in Role if role.startswith(("source_", "target_"))]

_OF_PEOPLE = [Role.ID, *ABOUT_A_PERSON, Role.RECRUITER, Role.OWN_COUPON, Role.ISSUED_COUPON]
_OF_CONTACTS = [Role.SOURCE, Role.TARGET, *ABOUT_A_CONTACT, *ABOUT_AN_END, Role.PREP]
_STATUSES = {Role.STATUS, Role.SOURCE_STATUS, Role.TARGET_STATUS}
_REPEATABLE = {Role.ISSUED_COUPON, Role.ATTRIBUTE, Role.IDENTIFYING, Role.IGNORE}


@dataclass
class MappedTable:
    table: Table
    roles: dict[Column, Role] = field(default_factory=dict)
    doubts: list[InputError] = field(default_factory=list)

    def all(self, role: Role) -> list[Column]:
        return [column for column in self.table.columns if self.roles.get(column) is role]

    def get(self, role: Role) -> Column | None:
        return next(iter(self.all(role)), None)

    def __getitem__(self, role: Role) -> Column:
        return self.all(role)[0]

    def has(self, *roles: Role) -> bool:
        return set(roles) <= set(self.roles.values())

    def only(self, roles: list[Role]) -> dict[Role, Column]:
        return {role: self[role] for role in roles if self.has(role)}

    @property
    def undecided(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.roles]


def assign_roles(table: Table, mapping: Mapping) -> MappedTable:
    """The user's choices come first, then the format's, then what the headers suggest."""
    mapped = MappedTable(table, doubts=list(table.doubts))
    for column in table.columns:
        role = _chosen(table, column, mapping)
        if role:
            mapped.roles[column] = role
    for column in mapped.undecided:
        fixed = table.roles.get(column.name)
        if fixed and (fixed in _REPEATABLE or not mapped.has(fixed)):
            mapped.roles[column] = fixed
        elif folded(column.name).startswith(ATTRIBUTE_PREFIX):
            mapped.roles[column] = Role.ATTRIBUTE

    of_contacts = _lists_contacts(mapped)
    for role in _OF_CONTACTS if of_contacts else _OF_PEOPLE:
        _fill(mapped, role)
    if not of_contacts and not mapped.has(Role.ID):
        # A table of attributes often calls its people what the contacts table calls them.
        _fill(mapped, Role.ID, called=Role.SOURCE)

    describes_people = not of_contacts or any(map(mapped.has, ABOUT_AN_END))
    for column in mapped.undecided:
        if header_identifies(column.name) or (describes_people and values_identify(column)):
            mapped.roles[column] = Role.IDENTIFYING
        else:
            mapped.roles[column] = Role.ATTRIBUTE if describes_people else Role.IGNORE
    for role in set(mapped.roles.values()) - _REPEATABLE:
        if len(mapped.all(role)) > 1:
            mapped.doubts.append(_which(mapped.all(role), role))
    return mapped


def _chosen(table: Table, column: Column, mapping: Mapping) -> Role | None:
    keys = f"{table.key}/{column.name}", column.name
    for spell in (str, squeezed):
        chosen = {spell(key): role for key, role in mapping.columns.items()}
        for key in keys:
            if spell(key) and spell(key) in chosen:
                return chosen[spell(key)]
    return None


def _lists_contacts(mapped: MappedTable) -> bool:
    if mapped.has(Role.ID):
        return mapped.has(Role.SOURCE, Role.TARGET)
    return all(mapped.has(end) or _candidates(mapped, end) for end in (Role.SOURCE, Role.TARGET))


def _candidates(mapped: MappedTable, role: Role) -> list[Column]:
    """The undecided columns that have the best claim to a role."""
    tiers = {c: roles_for(c.name)[role] for c in mapped.undecided if role in roles_for(c.name)}
    if role in _STATUSES:
        # Two columns that both read as statuses are rivals, whichever has the surer header.
        readable = [c for c in tiers if all(map(meaning_of, c.values)) and not c.blank.all()]
        if len(readable) > 1:
            return readable
    return [column for column, tier in tiers.items() if tier == min(tiers.values())]


def _fill(mapped: MappedTable, role: Role, called: Role | None = None) -> None:
    if mapped.has(role) and role not in _REPEATABLE:
        return
    rivals = _candidates(mapped, called or role)
    if role in _REPEATABLE:
        mapped.roles.update(dict.fromkeys(rivals, role))
    elif rivals:
        mapped.roles[rivals[0]] = role
        if any(rival.tolist() != rivals[0].tolist() for rival in rivals[1:]):
            mapped.doubts.append(_which(rivals, role))


def _which(rivals: list[Column], role: Role) -> InputError:
    names = [column.name for column in rivals]
    return ask(
        f"{rivals[0].table}: columns {listed(names)} could each hold the {role}.",
        "columns",
        f'{{"{names[0]}": "{role}", "{names[1]}": "ignore"}}',
    )
