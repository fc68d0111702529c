"""Invented networks to try castplan on, each with some scenarios."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Response

from castplan.errors import TooManyRequestsError
from castplan.intake.example import EXAMPLE_NAME, example_files
from castplan.intake.example_clinic import CLINIC_NAME, clinic_next_quarter, clinic_register
from castplan.intake.mapping import Mapping
from castplan.network.loads import today
from castplan.planning.schemas.settings import Cap, Prep, Settings
from castplan.services import job_queue, networks, scenarios
from castplan.services.networks import Submission
from castplan.web.authentication import PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import go_to

router = APIRouter(include_in_schema=False)

# In the order in which to read them. A queue with little room gets only the first.
_SCENARIOS = {
    "network": [
        Settings(
            name=f"The paper's assumptions: support {share}%", budget=f"{share}%", currency="USD"
        )
        for share in (20, 10, 30, 50, 70, 90)
    ],
    "clinic": [
        Settings(name="Support 40 people", basis="evidence", budget=40),
        Settings(
            name="Support 40, at most 8 at each clinic",
            basis="evidence",
            budget=40,
            caps=[Cap(attribute="Facility", max_people=8)],
        ),
        Settings(
            name="Spend USD 6,000 on support and PrEP",
            basis="evidence",
            money_budget=6_000,
            currency="USD",
            cost_per_person=40,
            prep=Prep(cost_per_person=120),
        ),
    ],
}


@router.post("/upload/example")
def try_an_example(
    caller: PageCaller, which: Annotated[Literal["network", "clinic"], Form()] = "network"
) -> Response:
    if which == "clinic":
        submission = Submission([clinic_register(today())], Mapping(), CLINIC_NAME)
    else:
        submission = Submission(example_files(), Mapping(), EXAMPLE_NAME)
    network_id = caller.do(networks.create, replace(submission, is_confirmed=True))
    # Lists show the newest first, so the one to read first is queued last.
    for settings in reversed(_SCENARIOS[which][: caller.do(job_queue.room)]):
        with suppress(TooManyRequestsError):  # Someone else has taken the room meanwhile.
            caller.do(scenarios.create, network_id, settings)
    return go_to(f"/networks/{network_id}")


@router.get("/upload/example/next-quarter.csv")
def next_quarter(_caller: PageCaller) -> Response:
    return download(clinic_next_quarter(today()).content, "next-quarter", "csv")
