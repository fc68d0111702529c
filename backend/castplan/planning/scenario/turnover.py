"""Who entered and left a list since the one before it, and why."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from castplan.network.evidence import Status
from castplan.network.model import Network
from castplan.planning.problem.support import needs_a_test_first
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Move, Reason, Standing, Turnover

_BY_STATUS: dict[Status, Reason] = {
    Status.SUPPRESSED: "suppressed",
    Status.DIED: "died",
    Status.LEFT: "left",
    Status.NEGATIVE: "not_positive",
    Status.UNKNOWN: "not_positive",
}


@dataclass(frozen=True)
class Before:
    people: Collection[str]
    network: Network | None  # on which that list was made, if it is still stored
    is_the_roster: bool = False


def turnover(
    before: Before, people: list[str], network: Network, settings: Settings, standing: Standing
) -> Turnover:
    """The moves, by shown id. `settings` and `standing` must name people by those already."""
    included, needs_a_test = set(settings.include), needs_a_test_first(network)
    were_candidates = None
    if old := before.network:
        numbers = np.flatnonzero(old.status == Status.UNSUPPRESSED).tolist()
        were_candidates = {network.shown_id(old.ids[number]) for number in numbers}
    on_a_list: dict[Reason, set[str]] = {
        "declined": set(standing.declined),
        "not_found": set(standing.not_found),
        "excluded": set(settings.exclude),
        "finished": set(standing.finished),
    }

    def why_entered(person: str) -> Reason:
        if were_candidates is not None and person not in were_candidates:
            return "newly_unsuppressed"
        return "included" if person in included else "next_in_line"

    def why_left(person: str, number: int) -> Reason:
        if reason := _BY_STATUS.get(Status(network.status[number])):
            return reason
        for reason, ids in on_a_list.items():
            if person in ids:
                return reason
        return (
            "needs_a_test" if settings.require_viral_load and needs_a_test[number] else "outranked"
        )

    shown = {person: network.shown_id(person) for person in before.people}
    earlier, now = set(shown.values()), set(people)
    # Someone who is not in this network is not named, or erasing them would have to look here.
    gone = [(p, n) for p in sorted(earlier - now) if (n := network.number_of(p)) is not None]
    return Turnover(
        entered=[Move(person=p, reason=why_entered(p)) for p in sorted(now - earlier)],
        left=[Move(person=p, reason=why_left(p, number)) for p, number in gone],
        is_since_the_roster=before.is_the_roster,
        renamed={was: person for was, person in shown.items() if was != person},
    )
