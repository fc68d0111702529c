"""What every request passes through: checks going in, and headers and a log line going out."""

import ipaddress
import logging
import secrets
import time
from contextlib import ExitStack
from functools import partial
from urllib.parse import urlsplit

from anyio import from_thread
from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from castplan.config import Config
from castplan.errors import ForbiddenError
from castplan.logs import request_id
from castplan.processes import failure_of, stopping_tasks_if
from castplan.web.addresses import sub_path, within_service
from castplan.web.error_responses import answer
from castplan.web.request_limits import check_query, within_limits

log = logging.getLogger(__name__)

# Under this scope key is an exit stack, for what a request holds until it has been answered.
UNTIL_ANSWERED = "castplan.until_answered"

# Plotly adds its rules to an empty <style> element. This is the hash of nothing.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    f"style-src 'self' {_EMPTY_STYLE}; img-src 'self' data:; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


async def check_connected(request: Request) -> None:
    """Raise if the client has gone. This discards any of the body that has not been read yet."""
    if await request.is_disconnected():
        raise ClientDisconnect


class Guard:
    def __init__(self, app: ASGIApp, config: Config) -> None:
        self._app, self._sub_path = app, config.sub_path
        self._hosts = {"localhost", *config.allowed_hosts.lower().replace(",", " ").split()}
        self._public_origin: str | None = None
        self._headers = dict(_HEADERS)
        if config.public_url:
            public = urlsplit(str(config.public_url))
            self._hosts.add(public.hostname or "")
            self._public_origin = f"{public.scheme}://{public.netloc}"
            if public.scheme == "https":
                self._headers["Strict-Transport-Security"] = "max-age=31536000"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request, started, fields = Request(scope, receive), time.perf_counter(), {}
        request_id.set(this_request := secrets.token_hex(8))
        sub_path.set(self._sub_path)
        scope["path"] = within_service(scope["path"])

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                fields["status"], headers = message["status"], MutableHeaders(scope=message)
                for name, value in {**self._headers, "X-Request-Id": this_request}.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            self._check_host(request)
            self._check_origin(request)
            check_query(request)
            with ExitStack() as held:
                scope[UNTIL_ANSWERED] = held
                check = partial(from_thread.run, check_connected, request)
                held.enter_context(stopping_tasks_if(check))
                await self._app(scope, within_limits(request, receive), send_with_headers)
        except Exception as error:
            response = answer(request, error)
            if response.status_code == 500:
                fields["failure"] = failure_of(error)
            if "status" not in fields:
                await response(scope, receive, send_with_headers)
        # The route's pattern is logged and not the address, which may hold a secret or an id.
        route = getattr(scope.get("route"), "path", "unmatched")
        fields |= {
            "method": request.method,
            "route": route,
            "ms": round(1000 * (time.perf_counter() - started)),
        }
        log.log(
            logging.ERROR if "failure" in fields else logging.INFO,
            "request",
            extra={"fields": fields},
        )
        return None

    def _check_host(self, request: Request) -> None:
        """Someone else's DNS can point a name that is not ours here. It cannot point a number."""
        try:
            host = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
            if host not in self._hosts:
                ipaddress.ip_address(host)
        except ValueError:
            detail = (
                "castplan does not answer to this host name. Set CASTPLAN_PUBLIC_URL to allow it."
            )
            raise HTTPException(400, detail) from None

    def _check_origin(self, request: Request) -> None:
        """Browsers say where a request comes from, and a page on another site cannot hide it."""
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return
        site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
        if site is not None:
            is_ours = site in ("same-origin", "none")
        else:
            own = (f"{scheme}://{request.headers['host']}" for scheme in ("http", "https"))
            is_ours = origin is None or origin in (self._public_origin, *own)
        if not is_ours:
            raise ForbiddenError("This request came from another site, so it was refused.")
