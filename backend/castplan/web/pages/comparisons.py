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
    comparison = caller.do(comparisons.compare, scenario)
    names = [one.name for one in comparison.scenarios]
    for place, one in enumerate(comparison.scenarios, start=1):
        if names.count(one.name) > 1:  # A rerun has the name of the scenario that it follows.
            one.name = f"{one.name} ({place})"
    return render(request, "scenarios/compare.html", comparison=comparison)


@router.get("/compare/progress")
def progress(caller: PageCaller, scenario: Chosen) -> JobState:
    return caller.do(comparisons.state, scenario)
