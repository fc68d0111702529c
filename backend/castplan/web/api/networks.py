"""Networks."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from castplan.intake.mapping import PersonId
from castplan.intake.report import Report
from castplan.network.summary import Guess, Summary, VersionChanges
from castplan.services import erasure, networks
from castplan.services.erased_people import ErasedCounts
from castplan.services.idempotency import once
from castplan.services.network_tasks import NetworkFormat
from castplan.services.networks import NetworkView
from castplan.services.paging import Page
from castplan.web.api.document import NETWORK_BODY, file_reply
from castplan.web.api.parameters import Id, IdempotencyKey, Paging
from castplan.web.authentication import ApiCaller, Caller
from castplan.web.downloads import download
from castplan.web.uploads import Received, receive_network

router = APIRouter(prefix="/api/v1/networks", tags=["Networks"])


async def _received(request: Request, caller: ApiCaller) -> Received:
    return await receive_network(request, caller.actor)


Files = Annotated[Received, Depends(_received)]


Replace = Annotated[bool, Query(description="The body is the whole network, not changes")]


class Preview(BaseModel):
    report: Report
    summary: Summary | None = Field(description="Null if the files would be refused")
    changes: VersionChanges | None = Field(description="What saving would change, for an update")
    problem: str | None
    field: str | None = Field(description="The mapping option that would settle the problem")
    mapping: dict[str, Any] = Field(description="Complete, but for whatever is in question")
    guesses: list[Guess] = Field(description="About decisive facts. The option strict refuses them")


class NetworkEdit(BaseModel):
    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"is_complete": True}]}
    )

    name: str | None = None
    is_complete: bool | None = None


class Person(BaseModel):
    person: str = Field(max_length=200, examples=["a"])


class Erasure(Person):
    even_if_absent: bool = Field(
        False, description="Erase mentions of an id that no version holds, and keep it out"
    )


class TwoPeople(BaseModel):
    people: tuple[PersonId, PersonId] = Field(description="Any id of each", examples=[["a", "b"]])


class SiteColumn(BaseModel):
    attribute: str = Field(max_length=200, examples=["Facility name"])


class Erased(BaseModel):
    versions: int


@router.post("", status_code=201, summary="Store a network", openapi_extra=NETWORK_BODY)
def create_network(caller: ApiCaller, files: Files, key: IdempotencyKey = None) -> NetworkView:
    return _store(caller, files, key)


@router.post(
    "/previews",
    summary="See how files would be read, and store nothing",
    openapi_extra=NETWORK_BODY,
)
def preview_network(caller: ApiCaller, files: Files) -> Preview:
    return _preview(caller, files)


@router.get("", summary="List the newest version of each network")
def list_networks(caller: ApiCaller, window: Paging) -> Page[NetworkView]:
    return caller.do(networks.newest, window)


@router.get("/{network_id}", summary="Read a network's summary")
def get_network(caller: ApiCaller, network_id: Id) -> NetworkView:
    return caller.do(networks.get, network_id)


@router.patch("/{network_id}", summary="Rename a network, or mark it as complete")
def edit_network(caller: ApiCaller, network_id: Id, edit: NetworkEdit) -> NetworkView:
    caller.do(networks.edit, network_id, name=edit.name, is_complete=edit.is_complete)
    return caller.do(networks.get, network_id)


@router.delete(
    "/{network_id}",
    status_code=204,
    response_class=Response,
    summary="Delete every version, and all made from them",
)
def delete_network(caller: ApiCaller, network_id: Id) -> None:
    caller.do(networks.remove, network_id)


@router.post(
    "/{network_id}/versions",
    status_code=201,
    summary="Make the next version from new people, contacts and results",
    openapi_extra=NETWORK_BODY,
)
def create_version(
    caller: ApiCaller,
    network_id: Id,
    files: Files,
    replace: Replace = False,
    key: IdempotencyKey = None,
) -> NetworkView:
    return _store(caller, files, key, network_id, replace)


@router.post(
    "/{network_id}/previews",
    summary="See what the next version would change, and store nothing",
    openapi_extra=NETWORK_BODY,
)
def preview_version(
    caller: ApiCaller, network_id: Id, files: Files, replace: Replace = False
) -> Preview:
    return _preview(caller, files, network_id, replace)


@router.get("/{network_id}/versions", summary="List a network's versions, the newest first")
def list_versions(caller: ApiCaller, network_id: Id, window: Paging) -> Page[NetworkView]:
    return caller.do(networks.versions, network_id, window)


@router.get(
    "/{network_id}/export.{form}",
    summary="Download a network as zipped CSV files, or as GraphML",
    response_class=Response,
    responses=file_reply("zip", "graphml"),
)
def export_network(caller: ApiCaller, network_id: Id, form: NetworkFormat) -> Response:
    return download(caller.do(networks.export, network_id, form), f"network-{network_id}", form)


@router.post(
    "/{network_id}/joins", status_code=201, summary="Make a version in which two people are one"
)
def join_people(caller: ApiCaller, network_id: Id, body: TwoPeople) -> NetworkView:
    return caller.do(networks.get, caller.do(networks.join_people, network_id, *body.people))


@router.post(
    "/{network_id}/partings",
    status_code=201,
    summary="Make a version in which two of one person's ids are different people's",
)
def part_people(caller: ApiCaller, network_id: Id, body: TwoPeople) -> NetworkView:
    return caller.do(networks.get, caller.do(networks.part_people, network_id, *body.people))


@router.post(
    "/{network_id}/site",
    status_code=201,
    summary="Make a version in which another attribute holds the sites",
)
def choose_sites(caller: ApiCaller, network_id: Id, body: SiteColumn) -> NetworkView:
    return caller.do(networks.get, caller.do(networks.choose_sites, network_id, body.attribute))


@router.post("/{network_id}/erasures", summary="Erase a person from every version and result")
def erase_person(caller: ApiCaller, network_id: Id, body: Erasure) -> Erased:
    versions = caller.do(
        erasure.erase_person, network_id, body.person, even_if_absent=body.even_if_absent
    )
    return Erased(versions=versions)


@router.get("/{network_id}/erasures", summary="Count the erased people whom updates leave out")
def count_erasures(caller: ApiCaller, network_id: Id) -> ErasedCounts:
    return caller.do(erasure.counts, network_id)


@router.post(
    "/{network_id}/readmissions",
    status_code=204,
    response_class=Response,
    summary="Let later updates bring an erased person in again",
)
def readmit_person(caller: ApiCaller, network_id: Id, body: Person) -> None:
    caller.do(erasure.readmit_person, network_id, body.person)


def _preview(
    caller: Caller, files: Received, updates: str | None = None, replace: bool = False
) -> Preview:
    with caller.context() as context:
        submission = files.submission(context, updates=updates, replaces_all=replace)
        review = networks.review(context, submission)
    return Preview(
        report=review.report,
        summary=review.summary,
        changes=review.changes,
        problem=str(review.problem) if review.problem else None,
        field=review.problem.field if review.problem else None,
        mapping=review.report.mapping,
        guesses=review.report.guesses,
    )


def _store(
    caller: Caller,
    files: Received,
    key: str | None,
    updates: str | None = None,
    replace: bool = False,
) -> NetworkView:
    with caller.context() as context:
        made = once(
            context,
            key,
            files.fingerprint(updates, replace) if key else "",
            lambda: networks.create(
                context, files.submission(context, updates=updates, replaces_all=replace)
            ),
        )
    return caller.do(networks.get, made)
