"""The review's controls. Each carries the edits that it makes to the mapping, for answers.js."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from castplan.intake.mapping import Role
from castplan.intake.reviewing.groups import SharedColumn

Edit = dict[str, Any]


def put(*path: str | int | SharedColumn, value: object) -> Edit:
    """An edit that sets an entry, or with None takes it out. A column, or its number, stands
    for all its keys."""
    steps = [step.number if isinstance(step, SharedColumn) else step for step in path]
    return {"path": steps, "value": value}


def leave_unused(column: SharedColumn) -> Edit:
    """An edit that leaves a column unused, unless another edit gives it a role."""
    return put("columns", column, value=Role.IGNORE) | {"isFallback": True}


def add(option: str, item: object) -> Edit:
    return {"path": [option], "add": item}


def remove(option: str, item: object) -> Edit:
    return {"path": [option], "remove": item}


class Choice(NamedTuple):
    label: str
    edits: Sequence[Edit] = ()
    is_chosen: bool = False


class Question(NamedTuple):
    """It is open while none of its choices is chosen."""

    id: str
    text: str
    choices: Sequence[Choice]
    hint: str = ""

    @property
    def is_open(self) -> bool:
        return not any(choice.is_chosen for choice in self.choices)


class Tick(NamedTuple):
    id: str
    label: str
    is_ticked: bool
    when_ticked: Sequence[Edit]
    when_cleared: Sequence[Edit]
    hint: str = ""


class PageLink(NamedTuple):
    text: str
    target: str  # the id of a page, or of something on one


@dataclass(kw_only=True)
class ReviewPage:
    id: str
    step: int
    caption: str = ""  # the table that it is about
    open_questions: list[PageLink] = field(default_factory=list)

    @property
    def answers_needed(self) -> int:
        return len(self.open_questions)
