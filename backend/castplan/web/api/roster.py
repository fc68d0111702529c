"""The roster: adoption, worklists, outcomes and progress."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from castplan.intake.formats import Upload
from castplan.roster.adoption import Adopted
from castplan.roster.outcomes import Outcome, Recorded
from castplan.roster.progress import Progress
from castplan.services import roster
from castplan.services.roster import RosterPage
from castplan.web.api.document import file_reply
from castplan.web.api.parameters import Id, Paging
from castplan.web.authentication import ApiCaller
from castplan.web.downloads import download
from castplan.web.uploads import receive_files

router = APIRouter(prefix="/api/v1", tags=["Roster"])

_FILES = {"files": {"type": "array", "items": {"type": "string", "format": "binary"}}}
_WORKLISTS_BODY = {
    "required": True,
    "content": {
        "multipart/form-data": {
            "schema": {"type": "object", "required": ["files"], "properties": _FILES}
        }
    },
}
_EXAMPLE: dict[str, Any] = {
    "outcomes": [{"person": "a", "state": "enrolled", "date": "2026-10-05"}]
}


class Outcomes(BaseModel):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [_EXAMPLE]})

    outcomes: list[Outcome] = Field(min_length=1, max_length=20_000)


async def _files(request: Request, caller: ApiCaller) -> list[Upload]:
    return await receive_files(request, caller.actor)


@router.post(
    "/scenarios/{scenario_id}/adoption", summary="Put the recommended plan on the network's roster"
)
def adopt_plan(caller: ApiCaller, scenario_id: Id) -> Adopted:
    return caller.do(roster.adopt, scenario_id)


@router.get("/networks/{network_id}/roster", summary="List who has been offered a place")
def get_roster(
    caller: ApiCaller, network_id: Id, window: Paging, site: str | None = None
) -> RosterPage:
    return caller.do(roster.overview, network_id, window, site=site).page


@router.post("/networks/{network_id}/roster", summary="Record outcomes: all of them, or none")
def record_outcomes(caller: ApiCaller, network_id: Id, body: Outcomes) -> Recorded:
    return caller.do(roster.record_outcomes, network_id, body.outcomes)


@router.get(
    "/networks/{network_id}/worklists.zip",
    summary="Download a workbook for each site",
    response_class=Response,
    responses=file_reply("zip"),
)
def get_worklists(
    caller: ApiCaller,
    network_id: Id,
    by: Annotated[str | None, Query(description="An attribute; by default, the site")] = None,
) -> Response:
    return download(
        caller.do(roster.worklists, network_id, by=by), f"worklists-{network_id}", "zip"
    )


@router.post(
    "/networks/{network_id}/worklists",
    summary="Record the outcomes in workbooks that sites have filled in",
    openapi_extra={"requestBody": _WORKLISTS_BODY},
)
def return_worklists(
    caller: ApiCaller, network_id: Id, files: Annotated[list[Upload], Depends(_files)]
) -> Recorded:
    return caller.do(roster.record_worklists, network_id, files)


@router.get("/networks/{network_id}/programme", summary="Read what has come of the roster's places")
def get_programme(caller: ApiCaller, network_id: Id) -> Progress:
    return caller.do(roster.progress, network_id)
