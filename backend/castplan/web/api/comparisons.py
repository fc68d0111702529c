"""Comparisons."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool

from castplan.services import comparisons
from castplan.services.comparisons import Comparison
from castplan.web.api.parameters import Wait
from castplan.web.authentication import ApiCaller

router = APIRouter(prefix="/api/v1/comparisons", tags=["Comparisons"])


@router.get("", summary="Compare two to six finished scenarios")
async def compare_scenarios(
    caller: ApiCaller,
    scenario: Annotated[list[str], Query(description="Repeat this for each scenario's id")],
    wait: Wait = 20,
) -> Comparison:
    """The first request queues a short job for the scores. Ask again if they are not ready."""
    await caller.wait_until(lambda context: comparisons.state(context, scenario).is_finished, wait)
    return await run_in_threadpool(caller.do, comparisons.compare, scenario)
