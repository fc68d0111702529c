"""From a row for each test, make a column of HIV results and one of viral loads."""

from dataclasses import replace

import numpy as np

from castplan.intake.columns.contents import Contents
from castplan.intake.columns.mapped import RESULTS, MappedTable
from castplan.intake.columns.named_tests import what_is_tested
from castplan.intake.columns.topics import WHEN, Topic, header_of
from castplan.intake.mapping import Mapping, Role, Test, ask
from castplan.intake.report import Report, ValueReading
from castplan.intake.table import Column, ask_of, blanked, first_filled
from castplan.intake.values.status_words import status_key
from castplan.text.wording import counted, listed, quoted

_MOST_TESTS_SHOWN = 50


def with_tests_in_columns(table: MappedTable, mapping: Mapping, report: Report) -> MappedTable:
    names, columns = table.get(Role.TEST), table.all(Role.TEST_RESULT)
    if names is None and not columns:
        return table
    if names is None or not columns:
        lone = columns[0] if names is None else names
        raise ask_of(
            [lone],
            f"{lone.table}: a row for each test needs both a column that names the test and one "
            f"of results, but there is only {quoted(lone.name)}.",
            '{"<header>": "test", "<header>": "test_result"}',
        )
    results = first_filled(columns)
    tests = _read_names(names, results, mapping, report)
    kept = [column for column in table.table.columns if column not in columns]
    roles = {column: table.roles[column] for column in kept}
    for role in RESULTS:
        if (rows := names.among(name for name, test in tests.items() if test == role)).any():
            roles[replace(blanked(results, ~rows))] = role  # A copy, even if nothing is blanked.
    if count := int(names.among(name for name, test in tests.items() if test == "ignore").sum()):
        report.warn(f"Not used from {names.table}: {counted(count, 'row')} of other tests.")
    # These results all take the date of their row.
    if not table.has(Role.DATE):
        roles |= dict.fromkeys(table.all(Role.VIRAL_LOAD_DATE), Role.DATE)
    owners = {c: table.owners[c] for c in kept if c in table.owners}
    if table.lists_contacts:
        owners |= dict.fromkeys(set(roles) - set(kept), table.owners[columns[0]])
    return MappedTable(
        replace(table.table, columns=list(roles)), roles, owners, roster=table.roster
    )


def _read_names(
    names: Column, results: Column, mapping: Mapping, report: Report
) -> dict[str, Test | None]:
    chosen = {status_key(name): test for name, test in mapping.tests.items()}
    tests = {
        name: chosen.get(status_key(name)) or what_is_tested(name) or _unnamed(name, names, results)
        for name in names.values
    }
    readings = [
        ValueReading(value=name, meaning=tests[name], rows=rows)
        for name, rows in zip(names.values, names.counts, strict=True)
    ]
    report.tests += sorted(readings, key=lambda test: bool(test.meaning))[:_MOST_TESTS_SHOWN]
    if unclear := [name for name, test in tests.items() if test is None]:
        raise ask(
            f"{names.place_of(unclear[0])}: it is not clear whether {listed(unclear)} is a test "
            "for HIV, a viral load, or something else.",
            "tests",
            f'{{{quoted(unclear[0])}: "status"}}, or "viral_load", "log_viral_load" or "ignore"',
        )
    return tests


def _unnamed(name: str, names: Column, results: Column) -> Test | None:
    """A test that does not say what it is for is another, unless its results could be ours."""
    cells = Contents(results.take(np.flatnonzero(names.among([name]))))
    are_all_for_hiv = "ignore" not in map(what_is_tested, names.values)
    if are_all_for_hiv and cells.are_results and header_of(name).is_about(Topic.TEST, beside=WHEN):
        return "status"  # "Rapid" and "ELISA" are ways of testing.
    is_named_vaguely = not header_of(name).unknown and not header_of(name).has(Topic.QUANTITY)
    could_be_ours = cells.are_results or cells.are_worded_loads or cells.spread_like_loads
    return None if could_be_ours or (is_named_vaguely and not cells.is_empty) else "ignore"
