"""The programme page: the roster, its worklists and outcomes, and what has come of them."""

import datetime
import re
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Form, Request, Response

from castplan.errors import InputError
from castplan.intake.formats import Upload
from castplan.network.loads import today
from castplan.roster.adoption import Adopted
from castplan.roster.outcomes import WORDS, Outcome, Recorded, Said
from castplan.roster.progress import FEWEST_RETESTS_TO_PLAN_WITH
from castplan.services import networks, roster, scenarios
from castplan.services.paging import Window
from castplan.web.authentication import Caller, PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import ROWS_ON_A_PAGE, PageNumber, go_to, render
from castplan.web.uploads import receive_files

router = APIRouter(include_in_schema=False)


async def _files(request: Request, caller: PageCaller) -> list[Upload]:
    return await receive_files(request, caller.actor)


async def _just_done(request: Request) -> dict[str, int | None]:
    """The counts with which an adoption or some outcomes came back to this page."""
    given = request.query_params
    return {
        name: int(given[name]) if re.fullmatch("[0-9]{1,9}", given.get(name, "")) else None
        for name in (*Adopted.model_fields, *Recorded.model_fields, "updated")
    }


@router.post("/scenarios/{scenario_id}/adoption")
def adopt(caller: PageCaller, scenario_id: str) -> Response:
    with caller.context() as context:
        adopted = roster.adopt(context, scenario_id)
        network_id = scenarios.find(context, scenario_id).network_id
    return go_to(f"/networks/{network_id}/programme?{urlencode(adopted.model_dump())}")


@router.get("/networks/{network_id}/programme")
def programme_page(
    request: Request,
    caller: PageCaller,
    network_id: str,
    window: PageNumber,
    done: Annotated[dict[str, int | None], Depends(_just_done)],
    site: str = "",
) -> Response:
    return _page(request, caller, network_id, window, site=site, done=done)


@router.get("/networks/{network_id}/worklists.zip")
def worklists(caller: PageCaller, network_id: str, by: str | None = None) -> Response:
    return download(
        caller.do(roster.worklists, network_id, by=by), f"worklists-{network_id}", "zip"
    )


@router.post("/networks/{network_id}/worklists")
def return_worklists(
    request: Request,
    caller: PageCaller,
    network_id: str,
    files: Annotated[list[Upload], Depends(_files)],
) -> Response:
    try:
        return _back(network_id, caller.do(roster.record_worklists, network_id, files))
    except InputError as problem:
        return _page(request, caller, network_id, problem=str(problem))


@router.post("/networks/{network_id}/roster")
def record_outcome(
    request: Request,
    caller: PageCaller,
    network_id: str,
    person: Annotated[str, Form(max_length=200)],
    state: Annotated[Said, Form()],
    date: Annotated[datetime.date | None, Form()] = None,
    correction: Annotated[bool, Form()] = False,
    site: Annotated[str, Form(max_length=200)] = "",
) -> Response:
    outcome = Outcome(person=person, state=state, date=date, correction=correction)
    try:
        return _back(network_id, caller.do(roster.record_outcomes, network_id, [outcome]), site)
    except InputError as problem:
        return _page(request, caller, network_id, site=site, problem=str(problem), typed=outcome)


def _back(network_id: str, recorded: Recorded, site: str = "") -> Response:
    told = recorded.model_dump(exclude={"network_id"})
    told["updated"] = 1 if recorded.network_id else 0
    return go_to(f"/networks/{network_id}/programme?{urlencode(told | {'site': site})}")


def _page(
    request: Request,
    caller: Caller,
    network_id: str,
    window: Window | None = None,
    *,
    site: str = "",
    done: dict[str, int | None] | None = None,
    problem: str | None = None,
    typed: Outcome | None = None,
) -> Response:
    with caller.context() as context:
        newest = networks.latest_version(context, network_id).id
        network, profile = networks.get(context, newest), networks.profile(context, newest)
        found = roster.overview(
            context, newest, window or Window(ROWS_ON_A_PAGE), site=site or None
        )
        can_rerun = found.page.scenario_id is not None and scenarios.can_rerun(
            context, found.page.scenario_id
        )
    return render(
        request,
        "networks/programme.html",
        status=422 if problem else 200,
        network=network,
        page=found.page,
        progress=found.progress,
        sites=found.sites,
        site=site,
        attributes=list(profile.attributes),
        usual_attribute=profile.site_attribute,
        can_rerun=can_rerun,
        fewest_retests=FEWEST_RETESTS_TO_PLAN_WITH,
        words=WORDS,
        today=today(),
        done=done or {},
        problem=problem,
        typed=typed,
    )
