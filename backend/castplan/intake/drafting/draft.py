"""Write what was resolved out as a mapping, with each entry's origin and the guesses among them."""

from collections import Counter
from typing import Any

from castplan.intake.drafting.across_tables import (
    living_with_hiv,
    questions_about_ids,
    sheets_that_are_sites,
)
from castplan.intake.drafting.described import BY_THE_USER, DescribedTable, by_a_guess
from castplan.intake.drafting.details import add_details
from castplan.intake.drafting.entries import ColumnEntry, Resolved
from castplan.intake.drafting.profiles import OF_AN_UPLOAD
from castplan.intake.drafting.values import Values, values_in
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import IDS, UNDECISIVE, Basis, Mapping, Origin, Role, RowKind
from castplan.intake.reading.fields import MEANS_NOBODY
from castplan.intake.table import Table
from castplan.network.model import Network
from castplan.network.summary import Guess


class Draft:
    """A complete mapping, but for the values that are in question."""

    def __init__(
        self,
        tables: list[DescribedTable],
        resolved: list[Resolved],
        given: Mapping,
        earlier: Network | None,
    ) -> None:
        held_ids = earlier.by_id.ids if earlier else ()
        self.readable = [one.table for one in resolved]  # those in which ids were found
        self.guesses: list[Guess] = []
        self._given = given
        self._options: dict[str, Any] = given.as_json() | {"living_with_hiv": [], "origins": {}}
        self._options["header_rows"] = given.header_rows | _header_rows(tables)
        self.passed_over: dict[str, set[str]] = {}  # by a column's key
        self._answers: dict[str, dict[str, str]] = {}
        self._stand_ins: dict[str, dict[str, str]] = {}
        self._table_keys = _table_keys(tables)
        self.keys = self._column_keys(tables, resolved)  # by the names of a table and a column

        people = (entry.column.values for one in resolved for entry in one.all(Role.ID))
        listed = KnownIds([held_ids, *people])
        for one in resolved:
            self._enter_table(one, living_with_hiv(one, resolved, given))
            add_details(one, given)
            for entry, values in values_in(one, given, listed).items():
                self._enter_column(one, entry, values)
        if given.site_from_sheet is None and (sheets := sheets_that_are_sites(resolved, earlier)):
            self._options["site_from_sheet"] = True
            reason = "no column gives a site, and the sheets look like one for each"
            self.guesses += [
                Guess(table=t, taken_as="site_from_sheet", reason=reason) for t in sheets
            ]

        self.mapping = Mapping.model_validate(self._options)
        # With a harmless answer to each question, so that reading can find any other questions.
        answered = self.mapping.values | self._stand_ins
        self.provisional = self.mapping.model_copy(update={"values": answered})
        self.questions = [question for table in tables for question in table.questions]
        self.questions += questions_about_ids(resolved, given, held_ids)
        self.remarks = [remark for table in tables for remark in table.remarks]
        self.doubts = [doubt for table in tables for doubt in table.doubts]

    def to_remember(self) -> dict[str, Any]:
        """The mapping for a workspace to keep, with no id and no cell that could name someone."""
        options = {"columns", "details", "tables", "origins", "living_with_hiv", "skip_tables"}
        options |= OF_AN_UPLOAD
        kept = {name: one for name, one in self.mapping.as_json().items() if name in options}
        return kept | {"values": self._answers}

    def row_of(self, table: Table) -> RowKind | None:
        """What each row is about, or None if no ids were found."""
        key = self._table_keys[table.name]
        return self.mapping.tables[key].row if table in self.readable else None

    def is_living_with_hiv(self, table: Table) -> bool:
        """Whether it was drafted so, or the user said so of a table that cannot be read yet."""
        names = [*self.mapping.living_with_hiv, *self._given.living_with_hiv]
        return any(map(table.is_called, names))

    def _enter_table(self, one: Resolved, has_hiv: Basis | None) -> None:
        name, key = one.table.name, self._table_keys[one.table.name]
        implied = [contact.claim.basis for contact in one.people.contacts if not contact.ids]
        basis = BY_THE_USER if one.described.row else [*implied, one.own_ids.basis][0]
        headers = [column.name for column in one.table.columns]
        self._options.get("tables", {}).pop(name, None)  # Reading would take it before the key.
        self._enter("tables", key, {"row": one.people.row, "headers": headers}, basis)
        if implied and basis.origin is Origin.GUESS:
            self.guesses.append(Guess(table=name, taken_as=one.people.row, reason=basis.reason))
        if has_hiv:
            self._options["living_with_hiv"].append(key)
            self._options["origins"].setdefault("living_with_hiv", {})[key] = has_hiv
        if has_hiv and has_hiv.origin is Origin.GUESS:
            self.guesses.append(
                Guess(table=name, taken_as="living_with_hiv", reason=has_hiv.reason)
            )

    def _enter_column(self, one: Resolved, entry: ColumnEntry, values: Values) -> None:
        table, header = one.table.name, entry.column.name
        key, role = self.keys[table, header], entry.role.at(entry.end)
        details = entry.details | entry.of.details.model_dump(exclude_none=True, exclude={"loads"})
        why = "; ".join(entry.guessed_details)
        self.passed_over[key] = set(entry.passed_over)
        self._enter("columns", key, role, entry.basis)
        self._enter("values", key, values.meanings, values.basis)
        self._enter("details", key, details, by_a_guess(why) if why else entry.basis)
        answers = values.to_remember(entry)
        is_of_ids = entry.role in (*IDS, Role.OTHER_ID)
        if answers and not is_of_ids:
            self._answers[key] = answers
        if values.unclear:
            harmless = MEANS_NOBODY if is_of_ids else "ignore" if role is Role.TEST else "unknown"
            self._stand_ins[key] = values.meanings | dict.fromkeys(values.unclear, harmless)

        is_decisive = entry.role not in UNDECISIVE or entry.was_set_aside
        bases = [entry.basis] if is_decisive else []
        reasons = [basis.reason for basis in (*bases, values.basis) if basis.origin is Origin.GUESS]
        if reason := "; ".join([*reasons, *entry.guessed_details]):
            self.guesses.append(Guess(table=table, column=header, taken_as=role, reason=reason))

    def _enter(self, option: str, key: str, entry: Any, basis: Basis) -> None:
        self._options.setdefault(option, {}).pop(key, None)
        if entry:
            self._options[option][key] = entry
            self._options["origins"].setdefault(option, {})[key] = basis

    def _column_keys(
        self, tables: list[DescribedTable], resolved: list[Resolved]
    ) -> dict[tuple[str, str], str]:
        """A column's header alone, unless that would name another column or undo a user's entry."""
        headers = Counter(one.name for table in tables for one in table.columns)
        adapted = {
            entry.of
            for one in resolved
            for entry in one.entries
            if entry.of.given and entry.of.given.role is not entry.role
        }
        given = self._options.get("columns", {})
        keys = {}
        for table, one in ((each.table, one) for each in tables for one in each.columns):
            in_its_table = f"{self._table_keys[table.name]}/{one.name}"
            own = [key for key in table.keys_of(one.name)[:-1] if key in given]
            is_plain = (
                headers[one.name] == 1
                and one.name.rpartition("/")[0] not in self._table_keys.values()
                and one not in adapted
                and not own
            )
            is_longest = own[:1] == [f"{table.name}/{one.name}"]
            keys[table.name, one.name] = (
                one.name if is_plain else own[0] if is_longest else in_its_table
            )
        return keys


def _table_keys(tables: list[DescribedTable]) -> dict[str, str]:
    """Each table's key, or its whole name if another has the same key."""
    alike = Counter(one.table.key for one in tables)
    return {t.name: t.key if alike[t.key] == 1 else t.name for t in (one.table for one in tables)}


def _header_rows(tables: list[DescribedTable]) -> dict[str, int]:
    """Where the headers are, unless sheets of one name differ in that."""
    rows = {(one.table.key, one.table.header_row) for one in tables if one.table.header_row}
    alike = Counter(key for key, _ in rows)
    return {key: row for key, row in sorted(rows) if alike[key] == 1}
