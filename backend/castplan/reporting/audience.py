"""Which of a network's groups and kinds of contact may be named to a manager, or by one."""

from dataclasses import dataclass
from functools import cached_property

from castplan.network.profile import Census
from castplan.network.subgroups import ALL_OTHERS, attribute_called, spelling_aside
from castplan.network.summary import Summary
from castplan.planning.schemas.result import Breakdown, Subgroup
from castplan.planning.schemas.settings import Transmission
from castplan.reporting.counts import hidden_counts
from castplan.reporting.pooling import aggregate_breakdown


@dataclass(frozen=True)
class Audience:
    """Someone who is to see aggregates only, of one version of a network."""

    least: int
    summary: Summary
    census: Census

    @cached_property
    def hidden_counts(self) -> set[str]:
        return hidden_counts(self.summary, self.least)

    @property
    def must_hide_number_at_risk(self) -> bool:
        """Whether a hidden count would follow from it, and from the counts that are shown."""
        counts = self.summary
        is_small = (
            min(counts.negative, counts.suppressed, counts.unknown or self.least) < self.least
        )
        return is_small and "negative" in self.hidden_counts

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """Those whose number of unsuppressed a breakdown shows. A rule can tell nothing more."""
        groups = {}
        for attribute, sizes in self.census.groups.items():
            rows = [
                Subgroup(value=value, **dict(size), selected=0, new_infections=0, averted=0)
                for value, size in sizes.items()
            ]
            shown = aggregate_breakdown(Breakdown(attribute=attribute, groups=rows), self.least)
            if shown and (values := [row.value for row in shown.groups if _is_open(row)]):
                groups[attribute] = values
        return groups

    @cached_property
    def kinds(self) -> list[str]:
        return [kind for kind, size in self.census.kinds.items() if size >= self.least]

    def may_name_kind(self, kind: str) -> bool:
        return kind.lower() in self.kinds

    def may_name(self, attribute: str, value: str | None) -> bool:
        """No value stands for each of the attribute's groups."""
        name = self.attribute_called(attribute)
        shown = self.groups.get(name, [])
        if value is None:
            return bool(shown) and len(shown) == len(self.census.groups[name])
        return spelling_aside(value) in map(spelling_aside, shown)

    def attribute_called(self, attribute: str) -> str:
        """As the network spells it."""
        census = self.census
        return attribute_called(
            attribute, census.groups, census.site_attribute, census.site_headers
        )


def figures_by_kind(transmission: Transmission) -> dict[str, dict[str, float]]:
    """Each setting that names kinds of contact."""
    return {name: figures for name, figures in transmission if isinstance(figures, dict)}


def _is_open(row: Subgroup) -> bool:
    return row.value != ALL_OTHERS and row.unsuppressed is not None
