"""What every format is given: the user's choices, and the report to write in."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from castplan.intake.mapping import Mapping, Role
from castplan.intake.report import Report
from castplan.text.cells import squeezed


@dataclass
class Reading:
    mapping: Mapping
    report: Report
    held_ids: Sequence[str] = ()

    @cached_property
    def held(self) -> frozenset[str]:
        """The people of the network that is being updated."""
        return frozenset(self.held_ids)

    def chosen(self, table_key: str, header: str) -> Role | None:
        """The role that the mapping gives a column."""
        for key in (f"{table_key}/{header}", header):
            if role := self.mapping.columns.get(key) or self._loosely_chosen.get(squeezed(key)):
                return role
        return None

    def skips(self, name: str, key: str) -> bool:
        if key in self.mapping.skip_tables:
            self.note(f"{name} was skipped, as the mapping asks.")
        return key in self.mapping.skip_tables

    def warn(self, warning: str) -> None:
        """Say something that could change who is on the list."""
        self.report.warn(warning)

    def note(self, remark: str) -> None:
        """Say something routine."""
        self.report.note(remark)

    def left_out(self, place: str, counts: Counter[str]) -> None:
        """Account for what was not used. Each key describes a kind of thing, in the plural."""
        if kinds := [f"{what} ({count:,})" for what, count in sorted(counts.items()) if count]:
            self.warn(f"Not used from {place}: {'; '.join(kinds)}.")

    @cached_property
    def _loosely_chosen(self) -> dict[str, Role]:
        return {squeezed(key): role for key, role in self.mapping.columns.items() if squeezed(key)}
