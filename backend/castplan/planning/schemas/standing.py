"""Where a programme stands when it plans again, and who then enters and leaves its list."""

from collections.abc import Callable
from typing import Literal

from pydantic import BaseModel

Reason = Literal[
    "newly_unsuppressed",
    "included",
    "next_in_line",
    "suppressed",
    "died",
    "left",
    "not_positive",
    "not_in_network",
    "declined",
    "not_found",
    "finished",
    "excluded",
    "needs_a_test",
    "outranked",
]


class Standing(BaseModel):
    """Lists of ids. A scenario that has one is never refused: its rules give way, with a note."""

    holding: list[str] = []
    declined: list[str] = []
    not_found: list[str] = []
    finished: list[str] = []
    holding_prep: list[str] = []
    declined_prep: list[str] = []

    def only(self, is_kept: Callable[[str], bool]) -> "Standing":
        return Standing(**{name: list(filter(is_kept, ids)) for name, ids in self})

    @property
    def left_out(self) -> list[str]:
        return [*self.declined, *self.not_found]


class Move(BaseModel):
    person: str
    reason: Reason


class Turnover(BaseModel):
    entered: list[Move]
    left: list[Move]
    is_since_the_roster: bool  # or else since the list of a scenario that was run again
    renamed: dict[str, str] = {}  # an id on the earlier list, and the one now shown for it
