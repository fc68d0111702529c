"""Draft what each distinct value of each coded column means, or ask."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from castplan.arrays import Mask
from castplan.errors import InputError
from castplan.intake.drafting.cell_words import departure_in, key_of, load_in, status_in
from castplan.intake.drafting.codes import AS_IT_IS, reader_for
from castplan.intake.drafting.conditions import is_a_known_safety_flag
from castplan.intake.drafting.described import BY_THE_USER, by_a_guess
from castplan.intake.drafting.entries import ColumnEntry, Resolved
from castplan.intake.drafting.legends import legend_in
from castplan.intake.drafting.nobody import cells_for_nobody, sentences_in
from castplan.intake.drafting.words import sense_of
from castplan.intake.known_ids import KnownIds
from castplan.intake.mapping import (
    FORBIDS_CONTACT,
    IDS,
    LOADS,
    OF_A_SURVEY,
    STAGES,
    UNUSED,
    Basis,
    Mapping,
    Meaning,
    Origin,
    Role,
    Test,
)
from castplan.intake.reading.facts import NEGATIVE_IF_TESTED
from castplan.intake.reading.fields import MEANS_NOBODY
from castplan.intake.reading.viral_loads import GROUPED, HIGHEST_LOG
from castplan.intake.table import Column, ask_of, ask_what_is_meant
from castplan.network.evidence import Care
from castplan.network.kinds import OTHER_CONTACT
from castplan.text.cells import is_error, is_missing, number
from castplan.text.wording import counted, listed, quoted

_STAGES = tuple(stage.label for stage in reversed(Care) if stage)
_OUTCOMES = "died", "left", FORBIDS_CONTACT, "present", "unknown"
_ANSWERED = Role.DO_NOT_CONTACT, Role.DIED, Role.ENDED, Role.VOIDED, Role.TESTED

# What a value may mean. A load may also be any figure.
CHOICES: dict[Role, tuple[str, ...]] = {
    Role.STATUS: get_args(Meaning),
    Role.OUTCOME: (*_OUTCOMES, "positive", "negative", *_STAGES),
    Role.CARE: (*_STAGES, *_OUTCOMES),
    Role.PREP: ("yes", "no", "declined", "unknown"),
    Role.SUPPRESSED: ("suppressed", "unsuppressed", "unknown"),
    Role.TEST: get_args(Test),
    **dict.fromkeys(LOADS, ("unknown", "suppressed", "unsuppressed", "not detected")),
    **dict.fromkeys(_ANSWERED, ("yes", "no", "unknown")),
}

# These options say what a value means in every column of a role.
_OPTIONS = {Role.STATUS: "statuses", Role.TEST: "tests", **dict.fromkeys(LOADS, "viral_loads")}
_KNOWN = Basis(origin=Origin.KNOWN, reason="its words are known")
_TERM = re.compile(r"[^\W\d]+([ /-][a-zà-ÿ]+| [A-Z]{2,4}){0,2}|[A-Z]/[A-Z]")
_MOST_KINDS_LISTED = 200


@dataclass
class Values:
    """A column's meanings. A cell that stands for itself, as a figure does, is not among them."""

    meanings: dict[str, str] = field(default_factory=dict)
    basis: Basis = BY_THE_USER  # that of the least sure
    unclear: list[str] = field(default_factory=list)
    drafted: set[str] = field(default_factory=set)  # the cells whose meaning nobody gave

    def add(self, meanings: dict[str, str], basis: Basis) -> "Values":
        """Itself, with these meanings for the cells that have none yet."""
        if new := {cell: meanings[cell] for cell in meanings if cell not in self.meanings}:
            self.meanings |= new
            self.drafted |= set(new) if basis.origin in (Origin.KNOWN, Origin.GUESS) else set()
            self.basis = max(self.basis, basis, key=lambda one: list(Origin).index(one.origin))
        return self

    def to_remember(self, entry: ColumnEntry) -> dict[str, str]:
        """The meanings of short codes, and those that were given, unless they may name someone."""
        rows = dict(zip(entry.column.values, entry.column.counts, strict=True))

        def may_name_someone(cell: str, meaning: str) -> bool:
            is_rare_text = entry.role in (Role.KIND, *STAGES) and rows.get(cell, 0) <= 2
            is_a_remark = " " in cell and not _TERM.fullmatch(cell)
            return is_rare_text and (is_a_remark or meaning in ("unknown", OTHER_CONTACT))

        return {
            cell: meaning
            for cell, meaning in self.meanings.items()
            if len(cell) < 3 or not (cell in self.drafted or may_name_someone(cell, meaning))
        }


def values_in(table: Resolved, given: Mapping, listed_ids: KnownIds) -> dict[ColumnEntry, Values]:
    """The values of each column. Questions and remarks go to the table."""
    found: dict[ColumnEntry, Values] = {}
    live = np.ones(len(table.table), np.bool_)
    for entry in table.all(Role.VOIDED):  # Nobody is asked about a row that does not count.
        found[entry] = _coded(entry, Role.VOIDED, table, given, np.ones_like(live))
        live = live & entry.column.among(["", *_cells_that_mean(found[entry], "no", "unknown")])
    for entry in sorted(table.entries, key=lambda entry: entry.role is not Role.TEST):
        if entry.role is Role.TEST_RESULT:
            test = table.all(Role.TEST)[0]
            rows = {
                r: live & test.column.among(_cells_that_mean(found[test], r))
                for r in (Role.STATUS, *LOADS)
            }
            copies, logs = (_coded(entry, role, table, given, rows[role]) for role in LOADS)
            entry.details["loads"] = copies.meanings | logs.meanings
            found[entry] = _coded(entry, Role.STATUS, table, given, rows[Role.STATUS])
        elif entry.role in (*IDS, Role.OTHER_ID, *OF_A_SURVEY):
            found[entry] = _ids(entry, table, listed_ids)
        elif entry.role in (Role.ATTRIBUTE, Role.SITE, Role.KIND):
            found[entry] = _kinds(entry) if entry.role is Role.KIND else _attribute(entry, table)
        elif entry.role in UNUSED:
            found[entry] = Values()
        elif entry not in found:
            found[entry] = _coded(entry, entry.role, table, given, live)
    return {entry: found[entry] for entry in table.entries}


def _cells_that_mean(values: Values, *meanings: str) -> list[str]:
    return [cell for cell, meaning in values.meanings.items() if meaning in meanings]


def _told(meanings: dict[str, str], column: Column) -> dict[str, str]:
    """The meanings that were given for this column's cells, as written or in another case."""
    loosely = {key_of(cell): meaning for cell, meaning in meanings.items()}
    found = (
        (c, meanings.get(c, loosely.get(key_of(c)))) for c in (column.values if meanings else ())
    )
    return {cell: meaning for cell, meaning in found if meaning is not None}


def _as_given(entry: ColumnEntry) -> Values:
    values = Values(_told(entry.of.values, entry.column))
    return values.add(_told(entry.of.profile_values, entry.column), Basis(origin=Origin.PROFILE))


def _coded(entry: ColumnEntry, role: Role, table: Resolved, given: Mapping, rows: Mask) -> Values:
    """The meanings of some rows of a column in this role. Any cell with none is asked about."""
    column = entry.column if rows.all() else entry.column.take(rows)
    if (read := reader_for(entry, role, column, table)) is None:
        return _as_given(entry)
    own, shared = entry.of.values, getattr(given, _OPTIONS.get(role, ""), {})
    if role in STAGES and not entry.of.cells.are_ticks:
        shared = {cell: one for cell, one in given.statuses.items() if one in CHOICES[role]}
    if role in LOADS and entry.role is Role.TEST_RESULT:
        # 0 may be negative in a row of HIV tests, and no copies in a row of loads.
        own = {cell: one for cell, one in own.items() if one not in ("positive", "negative")}
        own = (entry.of.details.loads or {}) | own
    values = Values(_told(shared, column) | _told(own, column))
    of_profile = _told(entry.of.profile_values, column)
    values.add(of_profile, Basis(origin=Origin.PROFILE))
    told = {cell: _checked(meaning, role) for cell, meaning in values.meanings.items()}
    values.meanings = {cell: meaning for cell, meaning in told.items() if meaning}
    if role is Role.VIRAL_LOAD:
        _ask_if_logarithms(entry, column, told, table)

    if role is Role.DO_NOT_CONTACT and any(map(departure_in, column.values)):
        table.described.remarks.append(
            f"Column {quoted(column.name)} of {column.table} also says who has died or left, and "
            "that was not read. Read as outcomes, it can say both."
        )

    drafted = {cell: read(cell) for cell in column.values if cell not in told}
    if role not in LOADS and any(map(str.isdecimal, of_profile)):  # 0 is not "no" beside 1 and 2.
        drafted |= dict.fromkeys(filter(str.isdecimal, drafted))
    if otherwise := role in STAGES and entry.of.details.otherwise:
        drafted = {cell: one for cell, one in drafted.items() if one not in (None, otherwise)}
    values.unclear = [cell for cell, meaning in (told | drafted).items() if meaning is None]
    if values.unclear:
        table.described.questions.append(_question(column, role, sorted(values.unclear)))
    known = {cell: one for cell, one in drafted.items() if one and one != AS_IT_IS}
    if known.get("") == "unknown":
        del known[""]
        if role is Role.DO_NOT_CONTACT:  # Only here may an empty cell mean anything else.
            values.add({"": "unknown"}, _KNOWN)
    basis = _basis_of(entry, role, known, table)
    if entry.details.get("otherwise") == "unknown":
        values.basis = basis
    return values.add(known, basis)


def _checked(meaning: str, role: Role) -> str | None:
    """A meaning that was given, as reading takes it, or None if the role has no such meaning."""
    if role in LOADS:
        return load_in(meaning, logarithmic=role is Role.LOG_VIRAL_LOAD)
    if role is Role.SUPPRESSED:
        meaning = {"yes": "suppressed", "no": "unsuppressed"}.get(meaning, meaning)
    is_allowed = meaning in CHOICES.get(role, [meaning])
    return meaning if is_allowed or (role, meaning) == (Role.STATUS, NEGATIVE_IF_TESTED) else None


def _basis_of(entry: ColumnEntry, role: Role, drafted: dict[str, str], table: Resolved) -> Basis:
    """Whether drafted meanings are known or guessed. Any that may name someone is taken out."""
    column = entry.column
    is_explained = legend_in(column.name) or entry.basis.origin is Origin.FORMAT
    if role is Role.STATUS and not is_explained and any(cell[-1:].isdigit() for cell in drafted):
        return by_a_guess("1 was taken for yes, and 0 for no")
    if role is Role.DO_NOT_CONTACT and not is_a_known_safety_flag(entry.of.header, entry.of.cells):
        return by_a_guess("as you gave it this role, yes was taken to mean do not contact")
    if role is Role.CARE and entry.of.cells.are_ticks:
        return by_a_guess("what yes and no mean was taken from its header")
    if role is not Role.OUTCOME or entry.of.cells.say_whether:
        return _KNOWN
    if not (other := [c for c, m in drafted.items() if m == "unknown" and status_in(c) != m]):
        return _KNOWN
    entry.passed_over = other
    terms = [cell for cell in other if _TERM.fullmatch(cell)]
    for cell in set(other) - set(terms):
        del drafted[cell]
        entry.details["otherwise"] = "unknown"
    # A warning is stored, and one word in one row may be someone's name.
    shown = [cell for cell in terms if " " in cell or column.among([cell]).sum() > 1]
    table.described.remarks.append(
        f"Not taken for a death or a departure: {counted(int(column.among(other).sum()), 'cell')} "
        f"in column {quoted(column.name)} of {column.table}"
        + (f", such as {listed(shown)}." if shown else ".")
    )
    return by_a_guess("some of its words were taken to say nothing")


def _question(column: Column, role: Role, unclear: list[str]) -> InputError:
    cells = listed(cell or "(an empty cell)" for cell in unclear)
    what = role.plain.replace("log_", "").replace("_", " ")
    what = {Role.CARE: "stage of care", Role.PREP: "use of PrEP"}.get(role, what)
    problem = f"it is not clear which {what} is meant by {cells}."
    if role in (*_ANSWERED, Role.SUPPRESSED):
        problem = f'it is not clear whether {cells} means yes or no to "{what}".'
    if role is Role.DO_NOT_CONTACT:
        problem = f"only you can say what is meant by {cells}. Answer yes for any that means "
        problem += '"do not contact", whatever the header says, and no for the rest.'
    choices = [*CHOICES[role], *(['a load like "<40"'] if role in LOADS else [])]
    problem = f"{column.place_of(unclear[0])}: {problem}"
    return ask_what_is_meant(column, unclear, problem, choices, _OPTIONS.get(role, "values"))


def _ask_if_logarithms(
    entry: ColumnEntry, column: Column, told: Container[str], table: Resolved
) -> None:
    """Read as copies, logarithms would make everyone suppressed."""
    if entry.basis.origin is Origin.USER or entry.details.get("unit"):
        return
    plain = {cell: copies for cell in column.values if (copies := number(cell)) > 0}
    small = [cell for cell in plain if plain[cell] < HIGHEST_LOG]
    # 1.500 is fifteen hundred in much of the world, but 4.731 beside 3.2 is a logarithm.
    odd = [cell for cell in small if not GROUPED.fullmatch(cell) and cell not in told]
    if odd := [cell for cell in odd if len(small) == len(plain) or plain[cell] % 1]:
        problem = f"{column.place_of(odd[0])}: viral loads such as {quoted(odd[0])} are under "
        problem += f"{HIGHEST_LOG}, so they may be logarithms or codes rather than copies per mL."
        example = f'{{"{column.name}": "log_viral_load"}}, or "suppressed", or "viral_load"'
        answers = [Role.LOG_VIRAL_LOAD, Role.VIRAL_LOAD, Role.SUPPRESSED]
        table.described.questions.append(ask_of([column], problem, example, answers))


def _ids(entry: ColumnEntry, table: Resolved, listed_ids: KnownIds) -> Values:
    own = entry.of.values  # Only as written, since ab1 and AB1 may be two people.
    values = Values({cell: own[cell] for cell in entry.column.values if cell in own} if own else {})
    nobody = cells_for_nobody(entry, table, listed_ids)
    is_coded = entry.role not in OF_A_SURVEY and any(cell[-1].isdigit() for cell in nobody)
    basis = by_a_guess("a code such as 999 was taken for nobody") if is_coded else _KNOWN
    values.add(dict.fromkeys(nobody, MEANS_NOBODY), basis)
    values.unclear = [cell for cell in sentences_in(entry) if cell not in values.meanings]
    for first in values.unclear[:1]:
        problem = f"{entry.column.place_of(first)}: {quoted(first)} is a sentence, not an id."
        question = ask_what_is_meant(
            entry.column, values.unclear, problem, [MEANS_NOBODY, "their id"]
        )
        table.described.questions.append(question)
    return values


def _kinds(entry: ColumnEntry) -> Values:
    """Each kind is its own name. One with a figure in it is not listed, as it may hold an id."""
    cells = entry.column.values if len(entry.column.values) <= _MOST_KINDS_LISTED else []
    named = {c: c.lower() for c in cells if not is_missing(c) and not any(map(str.isdigit, c))}
    codes = {cell: cell for cell in cells if cell.isdecimal() and len(cell) < 3}
    return (
        _as_given(entry).add(named, _KNOWN).add(codes, by_a_guess("no code was taken for family"))
    )


def _attribute(entry: ColumnEntry, table: Resolved) -> Values:
    """An attribute's cells stand for themselves, but a spreadsheet's error is blank."""
    column, values = entry.column, _as_given(entry)
    errors = [cell for cell in column.values if cell[:1] in "#E" and is_error(cell)]
    if errors and not entry.of.given:
        values.add(dict.fromkeys(errors, ""), _KNOWN)
        cells = counted(int(column.among(errors).sum()), "cell")
        table.described.remarks.append(
            f"Left blank, as a spreadsheet's errors: {cells} "
            f"in column {quoted(column.name)} of {column.table}."
        )
    if entry.details.get("holds") == "sex":
        sexes = {cell: sense_of(cell, "female", "male") for cell in entry.of.cells.values}
        letters = set(map(str.lower, sexes))  # Beside H for hombre, M is mujer.
        m = "female" if "h" in letters and "f" not in letters else "male"
        values.add(
            {cell: sex or m for cell, sex in sexes.items() if sex or cell.lower() == "m"}, _KNOWN
        )
    return values
