"""Upload a network. The browser keeps the files, and sends them again to review and to save."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse

from castplan.errors import NotFoundError
from castplan.intake import limits
from castplan.intake.example import TEMPLATES
from castplan.intake.mapping import Mapping
from castplan.intake.remembering import FOR_ONE_UPLOAD
from castplan.services import mappings, networks
from castplan.services.context import Context
from castplan.services.networks import Submission
from castplan.text.csv_output import csv_bytes
from castplan.web.addresses import local
from castplan.web.authentication import PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import render
from castplan.web.pages.review import naming, steps_of
from castplan.web.pages.role_words import ROLE_LABELS, status_in_words
from castplan.web.uploads import Received, receive_network

router = APIRouter(include_in_schema=False)


async def _received(request: Request, caller: PageCaller) -> Received:
    return await receive_network(request, caller.actor)


Files = Annotated[Received, Depends(_received)]


@router.get("/upload")
def upload_page(request: Request, caller: PageCaller, updates: str | None = None) -> Response:
    with caller.context() as context:
        # A complete mapping needs no choosing: it applies to the files that have its headers.
        saved = [name for name, one in mappings.saved(context).items() if not one.tables]
        earlier = networks.get(context, updates) if updates else None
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
        found = networks.review(context, submission, is_for_a_page=True)
    return render(
        request,
        "networks/review.html",
        review=found,
        steps=steps_of(found, submission.mapping),
        naming=naming,
        roles=ROLE_LABELS,
        status_in_words=status_in_words,
    )


@router.post("/upload")
def save(caller: PageCaller, files: Files) -> Response:
    with caller.context() as context:
        submission = _submission(context, files)
        strictly = submission.mapping.model_copy(update={"strict": "confirmed" not in files.fields})
        network_id = networks.create(
            context, replace(submission, mapping=strictly, is_confirmed=True)
        )
        if name := files.fields.get("save_mapping_as", "").strip():
            lasting = submission.mapping.model_dump(
                exclude_unset=True, exclude={*FOR_ONE_UPLOAD, "tables"}
            )
            mappings.save(context, name, Mapping.model_validate(lasting))
    return JSONResponse({"location": local(f"/networks/{network_id}")}, 201)


@router.get("/upload/templates/{name}.csv")
def template(_caller: PageCaller, name: str) -> Response:
    if (rows := TEMPLATES.get(f"{name}.csv")) is None:
        raise NotFoundError("There is no such template.")
    return download(csv_bytes(rows), name, "csv")


def _submission(context: Context, files: Received) -> Submission:
    submission = files.submission(
        context,
        updates=files.fields.get("updates") or None,
        replaces_all=files.fields.get("holds") == "everything",
    )
    # Here there is someone to ask: which attributes to keep, and whether a new id is a slip.
    asked = {"keep_attributes": "chosen"}
    if submission.updates is not None and not submission.mapping.new_people:
        asked["new_people"] = "hold_back"
    return replace(submission, mapping=submission.mapping.model_copy(update=asked))
