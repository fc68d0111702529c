"""Invented networks to try castplan on."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Response

from castplan.intake.example import EXAMPLE_NAME, example_files
from castplan.intake.example_clinic import CLINIC_NAME, clinic_next_quarter, clinic_register
from castplan.intake.mapping import Mapping
from castplan.network.loads import today
from castplan.services import networks
from castplan.services.networks import Submission
from castplan.web.authentication import PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import go_to

router = APIRouter(include_in_schema=False)


@router.post("/upload/example")
def try_an_example(
    caller: PageCaller, which: Annotated[Literal["network", "clinic"], Form()] = "network"
) -> Response:
    if which == "clinic":
        submission = Submission([clinic_register(today())], Mapping(), CLINIC_NAME)
    else:
        submission = Submission(example_files(), Mapping(), EXAMPLE_NAME)
    return go_to(f"/networks/{caller.do(networks.create, submission)}")


@router.get("/upload/example/next-quarter.csv")
def next_quarter(_caller: PageCaller) -> Response:
    return download(clinic_next_quarter(today()).content, "next-quarter", "csv")
