"""The errors that a user can put right. Their messages are written to be shown as they are."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError


class CastplanError(Exception):
    """Something that was asked for cannot be done, and the message says why."""


class InputError(CastplanError, ValueError):
    """A file, a graph or a setting cannot be used as given.

    `field` names the setting at fault, or the mapping option that would settle the matter.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.question = message  # as a page shows it, beside the controls that settle it

    @classmethod
    def from_validation(cls, error: ValidationError, subject: str = "") -> "InputError":
        return cls.from_faults(error.errors(), subject)

    @classmethod
    def from_faults(cls, reported: Sequence[Mapping[str, Any]], subject: str = "") -> "InputError":
        faults = [
            (_field_at(fault["loc"]), fault["msg"].removeprefix("Value error, "))
            for fault in reported[:5]
        ]
        text = "; ".join(f"{field}: {cause}" if field else cause for field, cause in faults)
        return cls(f"{subject}: {text}" if subject else text, faults[0][0] or None)


def _field_at(location: Sequence[str | int]) -> str:
    """pydantic also names the branch of a union that it tried, which means nothing to a user."""
    return ".".join(str(part) for part in location if not re.search(r"\[|^constrained-", str(part)))


class OpenQuestionsError(InputError):
    """Files cannot be read until some questions are answered. `field` is that of the first."""

    questions: Sequence[InputError] = ()
    draft: Mapping[str, Any] = {}  # the mapping as far as it is settled


class NotFoundError(CastplanError):
    """There is no such thing, or it belongs to another workspace."""


class NotSignedInError(CastplanError):
    pass


class ForbiddenError(CastplanError):
    pass


class ConflictError(CastplanError):
    """The request does not fit the state that things are in."""


class TooManyRequestsError(CastplanError):
    def __init__(self, message: str, retry_after: int = 60) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class SetupError(CastplanError):
    """The service cannot start, or an operator's command cannot run, as things are set up."""
