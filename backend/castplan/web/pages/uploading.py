"""Upload a network. The browser keeps the files, and sends them again to review and to save."""

from typing import Annotated, get_args

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse

from castplan.errors import NotFoundError
from castplan.intake import limits
from castplan.intake.example import TEMPLATES
from castplan.intake.mapping import Act, Disease, Meaning, Role
from castplan.services import mappings, networks
from castplan.services.context import Context
from castplan.services.networks import Submission
from castplan.text.csv_output import csv_bytes
from castplan.web.addresses import local
from castplan.web.authentication import PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import go_to, render
from castplan.web.uploads import Received, receive_network

router = APIRouter(include_in_schema=False)

ROLE_LABELS = {
    "About a person": {
        Role.ID: "Id",
        Role.STATUS: "HIV status",
        Role.VIRAL_LOAD: "Viral load",
        Role.LOG_VIRAL_LOAD: "Viral load, log10",
        Role.SUPPRESSED: "Suppressed, yes or no",
        Role.DATE: "Date of status",
        Role.VIRAL_LOAD_DATE: "Date of viral load",
        Role.PREP: "On PrEP",
        Role.LABEL: "Id to show in lists",
        Role.ATTRIBUTE: "Other attribute (kept)",
    },
    "About a contact": {
        Role.SOURCE: "First person's id",
        Role.TARGET: "Second person's id",
        Role.PROBABILITY: "Probability",
        Role.REVERSE_PROBABILITY: "Probability the other way",
        Role.KIND: "Kind of contact",
        Role.ACTS: "Number of acts",
        Role.CONDOM_USE: "Condom use",
        Role.DISTANCE: "Genetic distance (not used)",
    },
    "In a register": {
        Role.SOURCE_STATUS: "First person's status",
        Role.SOURCE_VIRAL_LOAD: "First person's viral load",
        Role.SOURCE_DATE: "First person's test date",
        Role.TARGET_STATUS: "Second person's status",
        Role.TARGET_VIRAL_LOAD: "Second person's viral load",
        Role.TARGET_DATE: "Second person's test date",
    },
    "In a referral survey": {
        Role.RECRUITER: "Recruiter's id",
        Role.OWN_COUPON: "Own coupon",
        Role.ISSUED_COUPON: "Coupon given out",
    },
    "Not stored": {Role.IDENTIFYING: "Identifying (dropped)", Role.IGNORE: "Not used"},
}


async def _received(request: Request, caller: PageCaller) -> Received:
    return await receive_network(request, caller.actor)


Files = Annotated[Received, Depends(_received)]


@router.get("/upload")
def upload_page(request: Request, caller: PageCaller, updates: str | None = None) -> Response:
    with caller.context() as context:
        saved, earlier = (
            mappings.saved(context),
            networks.get(context, updates) if updates else None,
        )
    return render(
        request,
        "networks/upload.html",
        saved=saved,
        earlier=earlier,
        most_bytes=limits.UPLOAD_BYTES,
    )


@router.post("/upload/review")
def review(request: Request, caller: PageCaller, files: Files) -> Response:
    with caller.context() as context:
        submission = _submission(context, files)
        found = networks.review(context, submission)
    return render(
        request,
        "networks/review.html",
        review=found,
        mapping=submission.mapping,
        roles=ROLE_LABELS,
        meanings=get_args(Meaning),
        acts=get_args(Act),
        diseases=get_args(Disease),
    )


@router.post("/upload")
def save(caller: PageCaller, files: Files) -> Response:
    with caller.context() as context:
        submission = _submission(context, files)
        network_id = networks.create(context, submission)
        if name := files.fields.get("save_mapping_as", "").strip():
            mappings.save(context, name, submission.mapping)
    return JSONResponse({"location": local(f"/networks/{network_id}")}, 201)


@router.post("/upload/example")
def try_an_example(caller: PageCaller) -> Response:
    return go_to(f"/networks/{caller.do(networks.create_example)}")


@router.get("/upload/templates/{name}.csv")
def template(_caller: PageCaller, name: str) -> Response:
    if (rows := TEMPLATES.get(f"{name}.csv")) is None:
        raise NotFoundError("There is no such template.")
    return download(csv_bytes(rows), name, "csv")


def _submission(context: Context, files: Received) -> Submission:
    updates, replaces_all = (
        files.fields.get("updates") or None,
        files.fields.get("holds") == "everything",
    )
    return files.submission(context, updates=updates, replaces_all=replaces_all)
