"""What every format is given: the user's choices, and the report to write in."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from castplan.intake.mapping import UNDECISIVE, Mapping, Origin, Role
from castplan.intake.report import Report
from castplan.text.cells import squeezed


@dataclass
class Reading:
    mapping: Mapping
    report: Report
    held_ids: Sequence[str] = ()
    # By format: the longer spellings of its ids, and whether other tables turned out to use them.
    long_ids: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    uses_long_ids: set[str] = field(default_factory=set)

    @cached_property
    def held(self) -> frozenset[str]:
        """The people of the network that is being updated."""
        return frozenset(self.held_ids)

    def chosen(self, table_key: str, header: str) -> Role | None:
        """The role that the mapping gives a column."""
        for key in (f"{table_key}/{header}", header):
            if role := self._choices.get(key) or self._loosely_chosen.get(squeezed(key)):
                return role
        return None

    def spelling(self, form: str, short: str, long: str) -> str:
        """One of two spellings of an id, such as 998 and 0998: the long one if others use it."""
        if short != long:
            self.long_ids[form].add(long)
        return long if form in self.uses_long_ids else short

    def skips(self, name: str, key: str) -> bool:
        is_skipped = not {name, key}.isdisjoint(self.mapping.skip_tables)
        if is_skipped:
            self.note(f"{name} was skipped, as was asked.")
        return is_skipped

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
    def _choices(self) -> dict[str, Role]:
        """A draft that comes back names every column, but to keep or drop one was no choice."""
        origins = self.mapping.origins.get("columns", {})
        drafted = {key for key, basis in origins.items() if basis.origin is not Origin.USER}
        columns = self.mapping.columns.items()
        return {k: role for k, role in columns if k not in drafted or role.plain not in UNDECISIVE}

    @cached_property
    def _loosely_chosen(self) -> dict[str, Role]:
        """A header that a complete mapping lists is spelt rightly: `Status` is not `_status`."""
        tables = self.mapping.tables.items()
        exact = {key for name, t in tables for h in t.headers for key in (h, f"{name}/{h}")}
        loose = ((squeezed(key), role) for key, role in self._choices.items() if key not in exact)
        return {key: role for key, role in loose if key}
