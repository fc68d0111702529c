"""Facts: what a result has to say, kept as data and put into a sentence only when it is shown.

A count of people or contacts is marked as one, so a small one is hidden whatever its wording.
"""

from enum import Enum
from string import Formatter
from typing import Any

from pydantic import BaseModel

from castplan.text.wording import counted, listed, quoted


class Count(BaseModel, frozen=True):
    """A number of people or contacts that says something of the network."""

    count: int


Value = Count | int | float | str | list[str]


class Fact(BaseModel, frozen=True):
    kind: str
    values: dict[str, Value] = {}


class Wording(Enum):
    """Kinds of fact, each with its sentence. The names are stored, so none is ever removed.

    A place in a sentence is `{name}`, `{name:quoted}`, `{name:listed}`, `{name:g}` or the like for
    a number, or `{name:person/people}`, with the two forms of a noun, for a count.
    """

    def fact(self, **values: Value) -> Fact:
        return Fact(kind=self.name, values=values)

    def sentence(self, values: dict[str, Value], least: int = 0) -> str:
        """With any count under `least` hidden."""
        return _Filler(least).format(self.value, **values)


class _Filler(Formatter):
    def __init__(self, least: int) -> None:
        self._least = least

    def format_field(self, value: Any, format_spec: str) -> str:
        singular, is_noun, plural = format_spec.partition("/")
        if isinstance(value, Count):
            return counted(value.count, singular, plural, least=self._least)
        if is_noun:
            return counted(value, singular, plural)
        if format_spec == "quoted":
            return quoted(value)
        if format_spec == "listed":
            return listed(value)
        return format(value, format_spec)
