"""Every error is answered here: as problem+json for programs, and as a page for people."""

import json
import re
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy import exc
from sqlalchemy.orm.exc import ObjectDeletedError, StaleDataError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from castplan import errors
from castplan.logs import request_id
from castplan.store.faults import fault_of
from castplan.web.addresses import within_service
from castplan.web.pages.rendering import go_to, render

MEDIA_TYPE = "application/problem+json"

_STATUSES = {
    errors.NotSignedInError: 401,
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.TooManyRequestsError: 429,
}
_DATABASE_AWAY = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
_OVERTAKEN = (exc.IntegrityError, StaleDataError, ObjectDeletedError)


class Problem(BaseModel):
    """An error, in the form of RFC 9457."""

    type: str = "about:blank"
    title: str = Field(examples=["Unprocessable Entity"])
    status: int = Field(examples=[422])
    detail: str = Field(examples=["budget: must be a whole number of people, or a share"])
    field: str | None = Field(
        None,
        description="The field at fault, or the mapping option that settles it",
        examples=["budget"],
    )
    request_id: str | None = None
    mapping: dict[str, Any] | None = Field(
        None, description="If files raise questions, their mapping as far as it could be drafted"
    )


def answer_errors(app: FastAPI) -> None:
    known = (errors.CastplanError, HTTPException, RequestValidationError, ClientDisconnect)
    for kind in (*known, *_DATABASE_AWAY, *_OVERTAKEN):
        app.add_exception_handler(kind, answer)


def answer(request: Request, error: Exception) -> Response:
    status, detail, field, headers = _understood(error)
    path = request.scope["path"]
    if not path.startswith("/api/") and "text/html" in request.headers.get("accept", ""):
        if status == HTTPStatus.UNAUTHORIZED:
            wanted = _to_come_back_to(request)
            return go_to("/sign-in" if wanted == "/" else f"/sign-in?next={quote(wanted)}")
        return render(
            request, "error.html", status=status, headers=headers, code=status, detail=detail
        )
    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        field=field,
        request_id=request_id.get(),
    )
    if isinstance(error, errors.OpenQuestionsError):
        problem.mapping = dict(error.draft)
    body = problem.model_dump(exclude=None if problem.mapping else {"mapping"})
    return Response(json.dumps(body), status, headers, MEDIA_TYPE)


def _to_come_back_to(request: Request) -> str:
    """After a form was sent, that is the page with the form, which fills itself in again."""
    if request.method == "GET":
        return f"{request.scope['path']}?{request.scope['query_string'].decode('latin-1')}".rstrip(
            "?"
        )
    page = re.fullmatch(r"https?://[^/]+(/[^?#]*+)\??([^#]*)", request.headers.get("referer", ""))
    if page is None:
        return "/"
    return f"{within_service(page[1])}?{page[2]}{'&' if page[2] else ''}resume=true"


def _understood(error: Exception) -> tuple[int, str, str | None, dict[str, str]]:
    """The status, the message, the field at fault, and any headers."""
    match error:
        case RequestValidationError():
            faults = [
                {**fault, "loc": () if fault["type"] == "json_invalid" else fault["loc"][1:]}
                for fault in error.errors()
            ]
            return _understood(errors.InputError.from_faults(faults))
        case errors.TooManyRequestsError():
            return 429, str(error), None, {"Retry-After": str(error.retry_after)}
        case errors.NotSignedInError():
            return 401, str(error), None, {"WWW-Authenticate": "Bearer"}
        case errors.CastplanError():
            return _STATUSES.get(type(error), 422), str(error), getattr(error, "field", None), {}
        case HTTPException():
            return error.status_code, error.detail, None, dict(error.headers or {})
        case ClientDisconnect():
            return 400, "The request was cut short, and nothing was stored.", None, {}
    if isinstance(error, _DATABASE_AWAY):
        return 503, fault_of(error), None, {"Retry-After": "5"}
    if isinstance(error, _OVERTAKEN):
        return 409, "This was changed or deleted by someone else just now. Try again.", None, {}
    return (
        500,
        f"Something went wrong inside castplan. Its log has request {request_id.get()}.",
        None,
        {},
    )
