"""From bytes to a network: formats, drafting, reading, merging and checks, in that order."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from castplan.errors import InputError, OpenQuestionsError
from castplan.intake import checks
from castplan.intake.checks.joins import ids_that_nearly_match
from castplan.intake.describing import describe_tables, mark_questions
from castplan.intake.drafting import draft_mapping
from castplan.intake.drafting.described import Doubt
from castplan.intake.drafting.draft import Draft
from castplan.intake.drafting.profiles import (
    OF_AN_UPLOAD,
    MappingProfile,
    left_out_before,
    profiles_for,
)
from castplan.intake.formats import Upload, read_tables
from castplan.intake.formats.paper import as_if_typed_in_full
from castplan.intake.mapping import Mapping, ask
from castplan.intake.merging.assembly import assemble
from castplan.intake.merging.updates import Update
from castplan.intake.reading import ReadTable, all_records, read_records
from castplan.intake.remembering import choices_in, over, with_choices, without_export_columns
from castplan.intake.report import Report
from castplan.intake.reviewing.findings import ReviewFindings
from castplan.intake.reviewing.summaries import summaries_among
from castplan.intake.table import Table, UnclearColumnError, with_names_of_their_own
from castplan.network.model import Network
from castplan.text.cells import squeezed
from castplan.text.wording import counted, listed, quoted

# To try a doubt costs as much as the reading itself. Any beyond these are simply asked about.
_MOST_DOUBTS_TRIED = 6
# What reading asks about these does not hang on the answers to other questions.
_INDEPENDENT_OPTIONS = ("day_first", "trust_ids", "new_people")


def network_from_uploads(
    uploads: Iterable[Upload],
    mapping: Mapping,
    report: Report,
    update: Update | None = None,
    profiles: Sequence[MappingProfile] = (),
    findings: ReviewFindings | None = None,
) -> Network:
    """The network in files of any order. If they are refused, the report says how far it got."""
    remembered = with_choices(mapping, update.earlier.choices) if update else mapping
    tables = read_tables(uploads, remembered, report, update.earlier.by_id.ids if update else ())
    tables, mapping = without_export_columns(tables, mapping)
    _warn_of_absent_names(tables, mapping, report)
    if update:
        mapping = with_choices(mapping, update.earlier.choices)
    return network_from_tables(tables, mapping, report, update, profiles, findings)


def network_from_tables(
    tables: list[Table],
    mapping: Mapping,
    report: Report,
    update: Update | None = None,
    profiles: Sequence[MappingProfile] = (),
    findings: ReviewFindings | None = None,
) -> Network:
    """The network, or an `OpenQuestionsError` with all that must first be answered.

    `findings` are filled in if they are given, since only the review needs them.
    """
    tables = [as_if_typed_in_full(t, report) for t in with_names_of_their_own(tables)]
    # Only a page may leave a table out unasked, since it shows that it has.
    if findings and "skip_tables" not in mapping.model_fields_set:
        skipped = left_out_before(tables, summaries_among(tables), profiles)
        keys = Counter(table.key for table in tables)
        findings.left_out = [one.key if keys[one.key] == 1 else one.name for one in skipped]
        tables = [table for table in tables if table not in skipped]
    found, answered = profiles_for(tables, profiles)
    mapping = over(answered.model_dump(include=OF_AN_UPLOAD, exclude_unset=True), mapping)
    for table, profile in zip(tables, found, strict=True):
        if profile:
            report.note(f"Read as {profile.name}, by its headers: {table.name}.")
    intake = _Intake(tables, update, found)
    draft = intake.draft(mapping)
    describe_tables(tables, draft, report)
    questions, network = list(draft.questions), None
    try:
        read, network = intake.read(draft, mapping, report, findings)
    except InputError as problem:
        if not (questions or draft.doubts) or problem.field in _INDEPENDENT_OPTIONS:
            questions.append(problem)
        questions += [doubt.question for doubt in draft.doubts]
    else:
        questions += intake.doubts_that_matter(draft, mapping, network)
        questions += _failed_checks(read, network, draft, report, is_settled=not questions)
        if not update and (question := ids_that_nearly_match(read, network, mapping)):
            questions.append(question)
        if findings:
            findings.gather(read, network, update.earlier if update else None, report)
    if mapping.strict and draft.guesses:
        questions.append(_refusal_of_guesses(draft))

    mark_questions(questions, tables, report)
    report.mapping, report.guesses = _settled(draft, questions), draft.guesses
    if questions or network is None:
        raise _all_at_once(questions, report.mapping)
    report.to_remember = draft.to_remember()
    if report.viral_loads:
        threshold = mapping.viral_load_threshold
        report.assumptions.append(
            f"A viral load of {threshold:,g} copies/mL or less is suppressed."
        )
    return replace(network, warnings=list(report.warnings), guesses=draft.guesses)


@dataclass(frozen=True)
class _Intake:
    tables: list[Table]
    update: Update | None
    profiles: Sequence[MappingProfile | None]  # for each table

    @property
    def held_ids(self) -> Sequence[str]:
        return self.update.earlier.by_id.ids if self.update else ()

    def draft(self, given: Mapping) -> Draft:
        earlier = self.update.earlier if self.update else None
        return draft_mapping(self.tables, given, earlier, self.profiles)

    def read(
        self, draft: Draft, given: Mapping, report: Report, findings: ReviewFindings | None = None
    ) -> tuple[list[ReadTable], Network]:
        read = read_records(draft.readable, draft.provisional, self.held_ids, report)
        for described in report.tables:
            accounts = (one.account for one in read if one.table.table.name == described.name)
            described.account = next(accounts, None)
        if findings:
            findings.gather_before_merging(read)
        records = all_records(read, self.held_ids)
        if not records.contacts and (self.update is None or self.update.replaces_all):
            raise ask(
                f"No contacts were found in {listed(table.name for table in self.tables)}. Add the "
                "file that lists them, or say which columns hold the two ids.",
                "columns",
                '{"<header>": "source", "<header>": "target"}',
            )
        return read, assemble(records, self.update, draft.provisional, choices_in(given), report)

    def doubts_that_matter(
        self, draft: Draft, given: Mapping, network: Network
    ) -> Iterator[InputError]:
        """A question for each other likely reading that would change a decisive fact."""
        asked = set[frozenset[str]]()  # What matters on one sheet is asked of all that are like it.
        for count, doubt in enumerate(draft.doubts):
            headers = frozenset(column.name for column in doubt.roles)
            is_asked = count >= _MOST_DOUBTS_TRIED or headers in asked
            if is_asked or self._would_differ(doubt, draft, given, network):
                asked.add(headers)
                yield doubt.question

    def _would_differ(self, doubt: Doubt, draft: Draft, given: Mapping, network: Network) -> bool:
        roles = {draft.keys[one.table, one.name]: role for one, role in doubt.roles.items()}
        given = given.model_copy(update={"columns": given.columns | roles})
        other = self.draft(given)
        if len(other.questions) > len(draft.questions):
            return not doubt.must_be_readable
        try:
            return not _have_the_same_facts(network, self.read(other, given, Report())[1])
        except InputError:
            return not doubt.must_be_readable


def _have_the_same_facts(one: Network, other: Network) -> bool:
    def facts(network: Network) -> list[Any]:
        contacts, evidence = network.contacts, network.evidence
        of_people = [evidence.on_prep, evidence.must_not_contact, evidence.load_least]
        of_people += [evidence.declined_prep, *network.needs.values()]
        return [network.status, *of_people, contacts.first, contacts.second, contacts.has_ended]

    pairs = zip(facts(one), facts(other), strict=True)
    return one.ids == other.ids and all(np.array_equal(a, b, equal_nan=True) for a, b in pairs)


def _failed_checks(
    read: list[ReadTable], network: Network, draft: Draft, report: Report, *, is_settled: bool
) -> Iterator[InputError]:
    """A question for each check that fails on a guess. Any other that fails is a warning."""
    origins = draft.mapping.origins["columns"]
    for question, doubted in checks.failures(read, network):
        keys = (draft.keys.get(column) for column in question.columns)
        if any(origins[key].origin in doubted for key in keys if key):
            yield question
        elif is_settled:
            report.warn(question.question)


def _refusal_of_guesses(draft: Draft) -> InputError:
    guessed = (f"{guess.column or guess.table} as {guess.taken_as}" for guess in draft.guesses)
    return ask(
        f"The files are read on {counted(len(draft.guesses), 'guess', 'guesses')} that nobody has "
        f"confirmed: {listed(guessed)}.",
        "strict",
        "false, or check the drafted mapping and give it back",
    )


def _settled(draft: Draft, questions: list[InputError]) -> dict[str, Any]:
    """The drafted mapping without the roles in question, so that giving it back answers none."""
    mapping = draft.mapping.as_json()
    for question in questions:
        if isinstance(question, UnclearColumnError) and question.field == "columns":
            for key in filter(None, map(draft.keys.get, question.columns)):
                for option in ("columns", "details", "values"):
                    mapping.get(option, {}).pop(key, None)
                    mapping["origins"].get(option, {}).pop(key, None)
    if questions and any(question.field in ("columns", "assume_status") for question in questions):
        # What a row is, and who has HIV, follow from the answers.
        mapping.pop("tables", None)
        if not mapping["living_with_hiv"]:
            del mapping["living_with_hiv"]
    return mapping


def _all_at_once(questions: list[InputError], draft: dict[str, Any]) -> OpenQuestionsError:
    distinct = list({str(question): question for question in questions}.values())
    error = OpenQuestionsError("\n".join(map(str, distinct)), distinct[0].field)
    error.question, error.questions, error.draft = distinct[0].question, distinct, draft
    return error


def _warn_of_absent_names(tables: list[Table], mapping: Mapping, report: Report) -> None:
    headers = {squeezed(key) for t in tables for c in t.columns for key in t.keys_of(c.name)}
    companions = (name for one in mapping.details.values() for name in one.companions.values())
    named = dict.fromkeys([*mapping.columns, *mapping.values, *mapping.details, *companions])
    keys = (key for key in named if squeezed(key) not in headers)
    if absent := [key for key in keys if squeezed(key.partition("/")[2]) not in headers]:
        report.warn(
            f"Answers were given about columns that the files do not have: {listed(absent)}."
        )
    for name in mapping.living_with_hiv:
        if name not in mapping.tables and not any(table.is_called(name) for table in tables):
            report.warn(f"Said to list people with HIV, but not among the files: {quoted(name)}.")
