"""Leave out the rows that a system has voided or deleted but still exports."""

import math

import numpy as np

from castplan.intake.columns.mapped import MappedTable
from castplan.intake.columns.topics import Topic, header_of
from castplan.intake.mapping import Role
from castplan.intake.report import Report
from castplan.intake.table import Column
from castplan.intake.values.behaviour import says_voided
from castplan.intake.values.dates import days
from castplan.text.cells import yes_or_no
from castplan.text.wording import counted, listed


def without_voided_rows(table: MappedTable, report: Report) -> MappedTable:
    flags = table.all(Role.VOIDED)
    if not flags or not (voided := np.any([_voided(flag) for flag in flags], axis=0)).any():
        return table
    report.warn(
        f"Left out of {table.table.name}, as voided or deleted in "
        f"{listed(flag.name for flag in flags)}: {counted(int(voided.sum()), 'row')}."
    )
    return table.take(~voided)


def _voided(flags: Column) -> np.typing.NDArray[np.bool_]:
    yes_is_good = header_of(flags.name).has(Topic.VALID)

    def is_voided(cell: str) -> bool:
        if (answer := yes_or_no(cell)) is not None:
            return answer != yes_is_good
        is_marked = cell.lower() == "x" or not math.isnan(days(cell))
        return says_voided(cell, loosely=True) or (is_marked and not yes_is_good)

    return flags.parsed(is_voided, np.bool_)
