"""Pages that hold no data."""

from fastapi import APIRouter, Request, Response

from castplan.planning.schemas import defaults
from castplan.web.authentication import PageCaller
from castplan.web.pages.rendering import render

router = APIRouter(include_in_schema=False)


@router.get("/guide")
def guide(request: Request, _caller: PageCaller) -> Response:
    return render(request, "guide.html", defaults=defaults)


@router.get("/docs")
def api_reference(request: Request) -> Response:
    return render(request, "api.html")
