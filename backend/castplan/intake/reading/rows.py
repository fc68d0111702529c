"""Leave out the rows that do not count, and make columns of a table with a row for each test."""

import math
from dataclasses import replace

import numpy as np

from castplan.intake.mapping import RESULTS, Role
from castplan.intake.reading.dates import days
from castplan.intake.reading.fields import MappedTable, meant
from castplan.intake.report import Report, RowAccount
from castplan.intake.table import blanked, first_filled
from castplan.text.wording import counted, listed


def without_voided(table: MappedTable, account: RowAccount, report: Report) -> MappedTable:
    """The table without the rows that a system has withdrawn, by a yes or a date."""
    if not (flags := [field.cells for field in table.all(Role.VOIDED)]):
        return table
    marks = [flag.parsed(lambda c: c == "yes" or not math.isnan(days(c)), bool) for flag in flags]
    if not (voided := np.any(marks, axis=0)).any():
        return table
    account.leave_out("voided", int(voided.sum()))
    report.warn(
        f"Left out of {table.table.name}, as voided or deleted in "
        f"{listed(flag.name for flag in flags)}: {counted(int(voided.sum()), 'row')}."
    )
    return table.take(~voided)


def with_tests_in_columns(table: MappedTable, report: Report) -> MappedTable:
    """The table with a field of HIV results and one of loads, in place of any test's result."""
    if not (results := table.all(Role.TEST_RESULT)):
        return table
    tests, fields = table[Role.TEST], [field for field in table.fields if field not in results]
    written = first_filled([result.written for result in results])
    for role in RESULTS:
        if (rows := tests.among([role])).any():
            parts = [
                one.cells if role is Role.STATUS else meant(one.written, one.details.loads or {})
                for one in results
            ]
            cells = blanked(first_filled(parts), ~rows)
            dates = next((one.dates for one in results if one.dates is not None), None)
            own = blanked(written, ~rows)
            fields.append(replace(results[0], role=role, written=own, cells=cells, dates=dates))
    if count := int(tests.among(["ignore"]).sum()):
        report.warn(f"Not used from {tests.table}: {counted(count, 'row')} of other tests.")
    return replace(table, fields=fields)
