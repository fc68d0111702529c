"""The list of networks, and a network's own pages: its dashboard, its data and its settings."""

from typing import Annotated, NamedTuple

from fastapi import APIRouter, Form, Request, Response

from castplan.errors import InputError
from castplan.intake.mapping import PersonId
from castplan.services import dashboard, erasure, guesses, networks, scenarios
from castplan.services.network_tasks import NetworkFormat
from castplan.store.tables.accounts import AccessRole
from castplan.web.authentication import Caller, PageCaller
from castplan.web.downloads import download
from castplan.web.pages import cascade_charts
from castplan.web.pages.rendering import PageNumber, go_to, render

router = APIRouter(include_in_schema=False)

TypedId = Annotated[PersonId, Form()]


class _Refusal(NamedTuple):
    """Why one of the forms on the page of settings was not accepted."""

    form: str
    typed: str
    message: str


@router.get("/")
def home(request: Request, caller: PageCaller, window: PageNumber) -> Response:
    return render(request, "networks/list.html", page=caller.do(networks.newest, window))


@router.get("/networks/{network_id}")
def dashboard_page(
    request: Request,
    caller: PageCaller,
    network_id: str,
    window: PageNumber,
    erased: bool = False,
    readmitted: bool = False,
    confirmed: bool = False,
) -> Response:
    with caller.context() as context:
        return render(
            request,
            "networks/network.html",
            network=networks.get(context, network_id),
            dashboard=dashboard.dashboard(context, network_id),
            has_guesses=guesses.has_unconfirmed(context, network_id),
            cascade_charts=cascade_charts,
            page=scenarios.newest(context, window, network_id=network_id),
            erasures=erasure.counts(context, network_id) if caller.actor.sees_people else None,
            erased=erased,
            readmitted=readmitted,
            confirmed=confirmed,
        )


@router.get("/networks/{network_id}/data")
def data_page(
    request: Request, caller: PageCaller, network_id: str, window: PageNumber
) -> Response:
    with caller.context() as context:
        network = networks.get(context, network_id)
        versions = networks.versions(context, network_id, window)
        ids = [one.id for one in versions.items]
        return render(
            request,
            "networks/network_data.html",
            network=network,
            profile=networks.profile(context, network_id),
            versions=versions,
            # That one person was corrected would tell a manager what a difference means.
            amendments=networks.amendments(context, ids) if caller.actor.sees_people else {},
        )


@router.get("/networks/{network_id}/settings")
def settings_page(request: Request, caller: PageCaller, network_id: str) -> Response:
    return _settings_page(request, caller, network_id)


@router.post("/networks/{network_id}/edit")
def edit(
    request: Request,
    caller: PageCaller,
    network_id: str,
    name: Annotated[str, Form()],
    is_complete: Annotated[bool, Form()] = False,
) -> Response:
    try:
        caller.do(networks.edit, network_id, name=name, is_complete=is_complete)
    except InputError as problem:
        return _settings_page(request, caller, network_id, _Refusal("edit", name, str(problem)))
    return go_to(f"/networks/{network_id}")


@router.post("/networks/{network_id}/site")
def choose_sites(
    request: Request,
    caller: PageCaller,
    network_id: str,
    attribute: Annotated[str, Form(max_length=200)],
) -> Response:
    try:
        return go_to(f"/networks/{caller.do(networks.choose_sites, network_id, attribute)}")
    except InputError as problem:
        refusal = _Refusal("site", attribute, str(problem))
        return _settings_page(request, caller, network_id, refusal)


@router.post("/networks/{network_id}/erase")
def erase(
    request: Request,
    caller: PageCaller,
    network_id: str,
    person: TypedId,
    even_if_absent: Annotated[bool, Form()] = False,
) -> Response:
    try:
        caller.do(erasure.erase_person, network_id, person, even_if_absent=even_if_absent)
    except InputError as problem:
        return _settings_page(request, caller, network_id, _Refusal("erase", person, str(problem)))
    return go_to(f"/networks/{network_id}?erased=true")


@router.post("/networks/{network_id}/readmit")
def readmit(request: Request, caller: PageCaller, network_id: str, person: TypedId) -> Response:
    try:
        caller.do(erasure.readmit_person, network_id, person)
    except InputError as problem:
        refusal = _Refusal("readmit", person, str(problem))
        return _settings_page(request, caller, network_id, refusal)
    return go_to(f"/networks/{network_id}?readmitted=true")


@router.post("/networks/{network_id}/delete")
def delete(caller: PageCaller, network_id: str) -> Response:
    caller.do(networks.remove, network_id)
    return go_to("/")


@router.get("/networks/{network_id}/export.{form}")
def export(caller: PageCaller, network_id: str, form: NetworkFormat) -> Response:
    return download(caller.do(networks.export, network_id, form), f"network-{network_id}", form)


def _settings_page(
    request: Request, caller: Caller, network_id: str, refusal: _Refusal | None = None
) -> Response:
    caller.actor.require(AccessRole.PLANNER)
    with caller.context() as context:
        return render(
            request,
            "networks/network_settings.html",
            status=422 if refusal else 200,
            network=networks.get(context, network_id),
            profile=networks.profile(context, networks.latest_version(context, network_id).id),
            erasures=erasure.counts(context, network_id),
            refusal=refusal or _Refusal("", "", ""),
        )
