"""Scenarios side by side, at an address that can be shared."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from castplan.services import comparisons
from castplan.services.job_queue import JobState
from castplan.web.authentication import PageCaller
from castplan.web.pages.rendering import render

router = APIRouter(include_in_schema=False)

Chosen = Annotated[list[str], Query(default_factory=list)]


@router.get("/compare")
def compare_page(request: Request, caller: PageCaller, scenario: Chosen) -> Response:
    return render(
        request, "scenarios/compare.html", comparison=caller.do(comparisons.compare, scenario)
    )


@router.get("/compare/progress")
def progress(caller: PageCaller, scenario: Chosen) -> JobState:
    return caller.do(comparisons.state, scenario)
