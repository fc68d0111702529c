"""Keep the cost of refusing a request small.

pydantic describes every fault that it finds, so a million bad entries would cost gigabytes. Long
lists and objects are therefore tried first, a few entries at a time, and the first fault ends it.
"""

import json
from collections.abc import Iterator
from functools import cache
from itertools import islice
from types import GenericAlias, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from fastapi import Request, params
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, TypeAdapter, ValidationError

from castplan.errors import InputError
from castplan.web.request_limits import declared_body

Place = tuple[str | int, ...]

_AT_A_TIME = 50


async def bound_json_body(request: Request) -> None:
    """For a dependency to call, since FastAPI validates a body only after those."""
    if (body := declared_body(request)) is None or isinstance(body, params.Form):
        return
    try:
        document = await request.json()
    except (ValueError, RecursionError):
        return  # FastAPI refuses it, and says why.
    await run_in_threadpool(refuse_early, body.annotation, document)


def refuse_json_early(kind: Any, text: str) -> None:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return  # Whatever reads it next says why.
    refuse_early(kind, document)


def refuse_early(kind: Any, value: object, place: Place = ()) -> None:
    """If this passes, validating the value as that type can find only a few faults."""
    forms = [form for form in _forms_of(kind) if _container_of(form) is type(value)]
    for form in forms:
        check = _check_entries if get_origin(form) else _check_fields
        try:
            check(form, value, place)
            return
        except InputError:
            if form is forms[-1]:
                raise


def _container_of(form: Any) -> Any:
    return dict if isinstance(form, type) and issubclass(form, BaseModel) else get_origin(form)


def _forms_of(kind: Any) -> Iterator[Any]:
    """The types that a value may have, with unions and annotations unwrapped."""
    if get_origin(kind) is Annotated:
        yield from _forms_of(get_args(kind)[0])
    elif get_origin(kind) in (Union, UnionType):
        for branch in get_args(kind):
            yield from _forms_of(branch)
    else:
        yield kind


def _check_fields(model: type[BaseModel], given: Any, place: Place) -> None:
    if len(given) > len(model.model_fields) + _AT_A_TIME:
        fault = {"loc": place, "msg": f"{len(given):,} fields are far more than there are"}
        raise InputError.from_faults([fault])
    for name, field in model.model_fields.items():
        refuse_early(field.annotation, given.get(name), (*place, name))


def _check_entries(kind: Any, given: Any, place: Place) -> None:
    entries = iter(given.items() if isinstance(given, dict) else enumerate(given))
    while batch := dict(islice(entries, _AT_A_TIME)):
        for key, entry in batch.items():
            if isinstance(entry, list | dict):
                refuse_early(get_args(kind)[-1], entry, (*place, key))
        if len(given) > _AT_A_TIME:
            try:
                _batch_adapter(kind).validate_python(batch)
            except ValidationError as error:
                first = error.errors()[0]
                raise InputError.from_faults([{**first, "loc": (*place, *first["loc"])}]) from None


@cache
def _batch_adapter(kind: Any) -> TypeAdapter[Any]:
    """A list's batch is keyed by position, so that a fault is named by its place in the whole."""
    if get_origin(kind) is list:
        kind = GenericAlias(dict, (int, *get_args(kind)))
    return TypeAdapter(kind)
