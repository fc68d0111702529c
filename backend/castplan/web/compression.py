"""Compress replies for a slow line, where that gives nothing away."""

from starlette.datastructures import Headers
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

# These show a token or a one-time link, or are compressed already.
_NEVER = ("/admin", "/welcome", "/sign-in", "/sso", "/static")
_PACKED = (".zip", ".xlsx")


class Compression:
    """The size of a compressed page can betray its contents to whoever can put text of their own
    in it, over and over. So a reply is compressed only if no other site can have asked for it.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._plain, self._compressing = app, GZipMiddleware(app, compresslevel=6)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._compressing if scope["type"] == "http" and _is_safe(scope) else self._plain
        await app(scope, receive, send)


def _is_safe(scope: Scope) -> bool:
    path, headers = scope["path"].removeprefix(scope.get("root_path", "")), Headers(scope=scope)
    if path.startswith(_NEVER) or path.endswith(_PACKED):
        return False
    if "authorization" in headers and path.startswith("/api/"):
        return True
    return headers.get("sec-fetch-site") in ("same-origin", "none")
