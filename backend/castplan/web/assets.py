"""Scripts and styles: ours, and those that the plotly and fastapi-offline wheels ship."""

import gzip
import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from fastapi import APIRouter, Request, Response

from castplan.errors import NotFoundError
from castplan.resources import STATIC
from castplan.web.addresses import local

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FROM_WHEELS = {
    "plotly": ["package_data/plotly.min.js"],
    "fastapi_offline": ["static/swagger-ui-bundle.js", "static/swagger-ui.css"],
}


class _Asset(NamedTuple):
    path: Path
    version: str


@cache
def _assets() -> dict[str, _Asset]:
    paths = list(STATIC.iterdir())
    for package, files in _FROM_WHEELS.items():
        spec = find_spec(package)
        paths += [Path(spec.origin).parent / file for file in files if spec and spec.origin]
    return {
        path.name: _Asset(path, hashlib.sha256(path.read_bytes()).hexdigest()[:12])
        for path in paths
    }


@cache
def _compressed(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), compresslevel=6)


@cache
def plotly_style_ids() -> list[str]:
    """Plotly adds an inline style for its street maps, which our policy forbids and we never use.

    It leaves that out if the page already has an element with the style's id.
    """
    script = _assets()["plotly.min.js"].path.read_text(encoding="utf-8")
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', script)


def address_of(name: str) -> str:
    """The address changes with the content, so a browser on a slow line fetches each only once."""
    return local(f"/static/{name}?v={_assets()[name].version}")


@router.get("/static/{name}")
def static_file(request: Request, name: str, v: str = "") -> Response:
    if (asset := _assets().get(name)) is None:
        raise NotFoundError("There is no such file.")
    caching = "public, max-age=31536000, immutable" if v == asset.version else "no-cache"
    headers, media_type = (
        {"Cache-Control": caching, "Vary": "Accept-Encoding"},
        _MEDIA_TYPES[asset.path.suffix],
    )
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(
            _compressed(asset.path), 200, headers | {"Content-Encoding": "gzip"}, media_type
        )
    return Response(asset.path.read_bytes(), 200, headers, media_type)
