"""A table, with what each of its columns holds and whom each describes."""

from dataclasses import dataclass, field, replace

from castplan.errors import InputError
from castplan.intake.columns.contents import Contents
from castplan.intake.mapping import Role
from castplan.intake.table import Column, Rows, Table, ask_of
from castplan.text.wording import listed, quoted

LOADS = [Role.VIRAL_LOAD, Role.LOG_VIRAL_LOAD]
RESULTS = [Role.STATUS, Role.SUPPRESSED, *LOADS]
RESULT_DATES = [Role.DATE, Role.VIRAL_LOAD_DATE, Role.SUPPRESSED_DATE]
PARTS_OF_A_LOAD = [Role.LOAD_SIGN, Role.LOAD_UNIT]
ABOUT_A_PERSON = [
    *RESULTS,
    *RESULT_DATES,
    *PARTS_OF_A_LOAD,
    Role.NEGATIVE_DATE,
    Role.PREP,
    Role.DO_NOT_CONTACT,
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
OF_A_SURVEY = [Role.RECRUITER, Role.OWN_COUPON, Role.ISSUED_COUPON]
CONTACT_IDS = [Role.TARGET, Role.CONTACT_NUMBER]
IDS = [Role.ID, Role.SOURCE, *CONTACT_IDS]


def plain(role: Role) -> Role:
    """
    >>> plain(Role.TARGET_STATUS).value, end_in(Role.TARGET_STATUS).value
    ('status', 'target')
    """
    return Role(role.removeprefix("source_").removeprefix("target_"))


def end_in(role: Role) -> Role | None:
    return None if plain(role) is role else Role(role.partition("_")[0])


def at_end(role: Role, end: Role | None) -> Role:
    """The role as a register has it, where there is one."""
    return Role(name) if (name := f"{end}_{role}") in list(Role) else role


@dataclass
class MappedTable:
    """`roles` are plain ones. In a register, `owners` says whose status or load a column is."""

    table: Table
    roles: dict[Column, Role] = field(default_factory=dict)
    owners: dict[Column, Column] = field(default_factory=dict)  # to a column of ids
    named: set[Column] = field(default_factory=set)  # those whose header or role gave the owner
    given: dict[Column, Role] = field(default_factory=dict)  # by the user or the file's format
    roster: Column | None = None  # in a list of people that names their contacts, its own ids
    doubts: list[InputError] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    _contents: dict[Column, Contents] = field(default_factory=dict)

    def all(self, *roles: Role) -> list[Column]:
        return [column for column in self.table.columns if self.roles.get(column) in roles]

    def get(self, role: Role) -> Column | None:
        return next(iter(self.all(role)), None)

    def __getitem__(self, role: Role) -> Column:
        return self.all(role)[0]

    def has(self, *roles: Role) -> bool:
        return set(roles) <= set(self.roles.values())

    def about(self, ids: Column, *roles: Role) -> list[Column]:
        """The columns with these roles that describe the people in a column of ids."""
        return [column for column in self.all(*roles) if self.owners.get(column, ids) is ids]

    @property
    def undecided(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.roles]

    @property
    def lists_contacts(self) -> bool:
        return self.has(Role.SOURCE) and bool(self.all(*CONTACT_IDS))

    @property
    def describes_people(self) -> bool:
        """A list of contacts that only says who is on PrEP is still a list of contacts."""
        if not self.lists_contacts or self.roster is not None:
            return True
        facts = self.all(*ABOUT_A_PERSON, Role.TEST_RESULT, Role.ATTRIBUTE)
        source = self[Role.SOURCE]
        return any(self.roles[c] is not Role.PREP or self.owners.get(c) is source for c in facts)

    def end_of(self, column: Column) -> Role | None:
        if not self.lists_contacts or column not in self.owners:
            return None
        return Role.SOURCE if self.roles[self.owners[column]] is Role.SOURCE else Role.TARGET

    def contents(self, column: Column) -> Contents:
        if column not in self._contents:
            self._contents[column] = Contents(column)
        return self._contents[column]

    def place(self, column: Column) -> int:
        return self.table.columns.index(column)

    def nearest(self, column: Column, others: list[Column]) -> Column:
        """Of two as near, the one before."""
        return min(others, key=lambda other: abs(self.place(other) - self.place(column) + 0.25))

    def ask_about(self, column: Column, problem: str, *roles: Role) -> None:
        question = f"{self.table.name}: column {quoted(column.name)} {problem}"
        others = "".join(f', or "{role}"' for role in roles[1:])
        example = f'{{"{column.name}": "{roles[0]}"}}{others}'
        self.doubts.append(ask_of([column], question, example, roles))

    def ask_which(self, rivals: list[Column], role: Role) -> None:
        self.doubts.append(which_of(rivals, role))

    def take(self, rows: Rows) -> "MappedTable":
        return self.with_columns({column: column.take(rows) for column in self.table.columns})

    def with_columns(self, new: dict[Column, Column]) -> "MappedTable":
        """The same table, with some columns in place of others."""

        def now(column: Column) -> Column:
            return new.get(column, column)

        return MappedTable(
            replace(self.table, columns=list(map(now, self.table.columns))),
            roles={now(column): role for column, role in self.roles.items()},
            owners={now(column): now(ids) for column, ids in self.owners.items()},
            given={now(column): role for column, role in self.given.items()},
            roster=None if self.roster is None else now(self.roster),
        )


def which_of(rivals: list[Column], role: Role) -> InputError:
    names = [column.name for column in rivals]
    return ask_of(
        rivals,
        f"{rivals[0].table}: columns {listed(names)} could each hold the {role.replace('_', ' ')}.",
        f'{{"{names[0]}": "{role}", "{names[1]}": "ignore"}}',
        [role, Role.IGNORE],
    )
