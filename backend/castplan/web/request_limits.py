"""The most that a request may hold. It is refused as it arrives, before anything parses it."""

from dataclasses import dataclass

from fastapi import Request, params
from pydantic.fields import FieldInfo
from starlette.exceptions import HTTPException
from starlette.types import Message, Receive

from castplan.intake.limits import MEGABYTE

# Once it knows who is asking, a route that takes files raises the limit under this scope key.
BODY_LIMIT = "castplan.body_limit"

_USUAL_BYTES = 8 * MEGABYTE
# These are read before the caller is known. Past a megabyte, Starlette would also spool to disk.
_SIMPLE_FORM_BYTES = MEGABYTE
_FORM_FIELDS = 1_000
# More than the ids that fit in the usual body, so only entries of no use can reach it.
_JSON_ENTRIES = 1_500_000
_QUERY_VALUES = 200


@dataclass(frozen=True)
class _Limit:
    size: int
    # Entries are counted by the bytes that separate them.
    separators: bytes = b""
    entries: int = 0


def declared_body(request: Request) -> FieldInfo | None:
    """What the matched route has FastAPI read for it, if anything."""
    body = getattr(request.scope.get("route"), "body_field", None)
    return body.field_info if body else None


def check_query(request: Request) -> None:
    if request.scope["query_string"].count(b"&") >= _QUERY_VALUES:
        raise HTTPException(414, f"An address may have at most {_QUERY_VALUES} values.")


def within_limits(request: Request, receive: Receive) -> Receive:
    """A body whose length is declared and too large is refused before any of it is read."""
    length, size, entries = request.headers.get("content-length", ""), 0, 0

    async def receive_within_limits() -> Message:
        nonlocal size, entries
        limit = _limit_of(request)  # The route is known only by now.
        _check_size(int(length) if length.isdecimal() else 0, limit)
        message = await receive()
        chunk = message.get("body", b"")
        size += len(chunk)
        entries += sum(map(chunk.count, limit.separators))
        _check_size(size, limit)
        if entries > limit.entries:
            raise _too_large(f"{limit.entries:,} entries")
        return message

    return receive_within_limits


def _limit_of(request: Request) -> _Limit:
    if BODY_LIMIT in request.scope:
        return _Limit(request.scope[BODY_LIMIT])
    body = declared_body(request)
    if body and not isinstance(body, params.Form):
        return _Limit(_USUAL_BYTES, b",[{", _JSON_ENTRIES)
    size = _SIMPLE_FORM_BYTES if body and not isinstance(body, params.File) else _USUAL_BYTES
    if "urlencoded" in request.headers.get("content-type", "").lower():
        return _Limit(size, b"&;", _FORM_FIELDS)
    return _Limit(size)


def _check_size(size: int, limit: _Limit) -> None:
    if size > limit.size:
        raise _too_large(f"{limit.size // MEGABYTE:,} MB")


def _too_large(limit: str) -> HTTPException:
    return HTTPException(413, f"This is more than {limit}, which is the limit.")
