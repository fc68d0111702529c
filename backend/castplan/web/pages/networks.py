"""The list of networks, and a network's own page."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from castplan.intake.mapping import PersonId
from castplan.services import erasure, networks, scenarios
from castplan.services.network_tasks import NetworkFormat
from castplan.services.paging import Window
from castplan.web.authentication import PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import PageNumber, go_to, render

router = APIRouter(include_in_schema=False)

TypedId = Annotated[PersonId, Form()]


@router.get("/")
def home(request: Request, caller: PageCaller, window: PageNumber) -> Response:
    return render(request, "networks/list.html", page=caller.do(networks.newest, window))


@router.get("/networks/{network_id}")
def network_page(
    request: Request,
    caller: PageCaller,
    network_id: str,
    window: PageNumber,
    erased: bool = False,
    readmitted: bool = False,
) -> Response:
    with caller.context() as context:
        return render(
            request,
            "networks/network.html",
            network=networks.get(context, network_id),
            profile=networks.profile(context, network_id),
            versions=networks.versions(context, network_id, Window(limit=20)),
            page=scenarios.newest(context, window, network_id=network_id),
            erasures=erasure.counts(context, network_id) if caller.actor.sees_people else None,
            erased=erased,
            readmitted=readmitted,
        )


@router.post("/networks/{network_id}/edit")
def edit(
    caller: PageCaller,
    network_id: str,
    name: Annotated[str, Form()],
    is_complete: Annotated[bool, Form()] = False,
) -> Response:
    caller.do(networks.edit, network_id, name=name, is_complete=is_complete)
    return go_to(f"/networks/{network_id}")


@router.post("/networks/{network_id}/join")
def join(caller: PageCaller, network_id: str, one: TypedId, other: TypedId) -> Response:
    return go_to(f"/networks/{caller.do(networks.join_people, network_id, one, other)}")


@router.post("/networks/{network_id}/part")
def part(caller: PageCaller, network_id: str, one: TypedId, other: TypedId) -> Response:
    return go_to(f"/networks/{caller.do(networks.part_people, network_id, one, other)}")


@router.post("/networks/{network_id}/site")
def choose_sites(
    caller: PageCaller, network_id: str, attribute: Annotated[str, Form(max_length=200)]
) -> Response:
    return go_to(f"/networks/{caller.do(networks.choose_sites, network_id, attribute)}")


@router.post("/networks/{network_id}/erase")
def erase(
    caller: PageCaller,
    network_id: str,
    person: TypedId,
    even_if_absent: Annotated[bool, Form()] = False,
) -> Response:
    caller.do(erasure.erase_person, network_id, person, even_if_absent=even_if_absent)
    return go_to(f"/networks/{network_id}?erased=true")


@router.post("/networks/{network_id}/readmit")
def readmit(caller: PageCaller, network_id: str, person: TypedId) -> Response:
    caller.do(erasure.readmit_person, network_id, person)
    return go_to(f"/networks/{network_id}?readmitted=true")


@router.post("/networks/{network_id}/delete")
def delete(caller: PageCaller, network_id: str) -> Response:
    caller.do(networks.remove, network_id)
    return go_to("/")


@router.get("/networks/{network_id}/export.{form}")
def export(caller: PageCaller, network_id: str, form: NetworkFormat) -> Response:
    return download(caller.do(networks.export, network_id, form), f"network-{network_id}", form)
