"""Parse JSON, or NDJSON with a value on each line, and take plain records from it."""

import json
import re
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic.alias_generators import to_camel

from castplan.errors import InputError
from castplan.intake import limits
from castplan.intake.formats.upload import Upload

Record = dict[str, Any]

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_SPACE = re.compile(r"\s*")


@dataclass(frozen=True)
class Document:
    name: str  # of its file, as messages give it
    content: Any
    size: int


class Part(BaseModel):
    """An object of a known shape. Fields that a model does not name are never read."""

    model_config = ConfigDict(alias_generator=to_camel, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, fields: object) -> object:
        if isinstance(fields, dict):
            return {name: value for name, value in fields.items() if value is not None}
        return fields


Shape = TypeVar("Shape", bound=Part)


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def parse(upload: Upload, text: str) -> Document:
    """Several values in a row are given as a list."""
    decoder, values, at = json.JSONDecoder(), [], 0
    try:
        while (at := _after_space(text, at)) < len(text):
            value, at = decoder.raw_decode(text, at)
            values.append(value)
            limits.check(len(values), limits.ROWS, "entries", upload.name)
    except json.JSONDecodeError as error:
        raise InputError(f"{upload.name}, line {error.lineno}: not JSON: {error.msg}.") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            f"{upload.name} is nested too deeply, or holds an endless number."
        ) from None
    return Document(upload.name, values[0] if len(values) == 1 else values, len(text))


def shaped(shape: type[Shape], fields: object, place: str) -> Shape:
    try:
        return shape.model_validate(fields)
    except ValidationError as error:
        raise InputError.from_validation(error, place) from None


def objects(entries: object, place: str, what: str) -> list[Record]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{place}: {what} must be a list of objects.")
    limits.check(len(entries), limits.ROWS, "entries", place)
    return entries


def first_object(content: object) -> Record:
    """The object by which a document is recognised: itself, or the first of its list."""
    first = content[0] if isinstance(content, list) and content else content
    return first if isinstance(first, dict) else {}


def name_of(documents: list[Document]) -> str:
    """What to call several pages of one export."""
    others = f" and {len(documents) - 1:,} more" if len(documents) > 1 else ""
    return documents[0].name + others


def _after_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at
