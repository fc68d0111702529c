"""Who entered and left a list since the one before it, and why."""

from collections.abc import Collection
from dataclasses import dataclass

from castplan.network.evidence import Status
from castplan.network.model import Network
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
    included, has_load = set(settings.include), network.evidence.has_load
    on_a_list: dict[Reason, set[str]] = {
        "declined": set(standing.declined),
        "not_found": set(standing.not_found),
        "excluded": set(settings.exclude),
        "finished": set(standing.finished),
    }

    def why_entered(person: str) -> Reason:
        if before.network and _status(before.network, person) is not Status.UNSUPPRESSED:
            return "newly_unsuppressed"
        return "included" if person in included else "next_in_line"

    def why_left(person: str, number: int) -> Reason:
        if reason := _BY_STATUS.get(Status(network.status[number])):
            return reason
        for reason, ids in on_a_list.items():
            if person in ids:
                return reason
        return (
            "needs_a_test" if settings.require_viral_load and not has_load[number] else "outranked"
        )

    earlier, now = set(before.people), set(people)
    # Someone who is not in this network is not named, or erasing them would have to look here.
    gone = [(p, n) for p in sorted(earlier - now) if (n := network.number_of(p)) is not None]
    return Turnover(
        entered=[Move(person=p, reason=why_entered(p)) for p in sorted(now - earlier)],
        left=[Move(person=p, reason=why_left(p, number)) for p, number in gone],
        is_since_the_roster=before.is_the_roster,
    )


def _status(network: Network, person: str) -> Status | None:
    number = network.number_of(person)
    return None if number is None else Status(network.status[number])
