"""List, create and manage scenarios."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.concurrency import run_in_threadpool

from castplan.errors import InputError
from castplan.intake.example import EXAMPLE_NAME
from castplan.intake.formats import Upload
from castplan.network.kinds import act_of
from castplan.planning.schemas import defaults
from castplan.planning.schemas.settings import Settings
from castplan.roster.progress import with_own_rates
from castplan.services import networks, roster, scenarios
from castplan.web.authentication import Caller, PageCaller
from castplan.web.pages.rendering import PageNumber, go_to, render
from castplan.web.pages.scenario_form import (
    ASSUMPTIONS,
    NEED_BOXES,
    ScenarioForm,
    boxes_by_basis,
    group,
)
from castplan.web.uploads import files_in, receive_form

router = APIRouter(include_in_schema=False)


@router.get("/scenarios")
def list_page(request: Request, caller: PageCaller, window: PageNumber) -> Response:
    return render(request, "scenarios/list.html", page=caller.do(scenarios.newest, window))


@router.get("/networks/{network_id}/plan")
def form_page(
    request: Request,
    caller: PageCaller,
    network_id: str,
    copy: str | None = None,
    own_rate: bool = False,
) -> Response:
    if copy:
        network_id = caller.do(networks.latest_version, network_id).id
        settings = caller.do(scenarios.settings_to_copy, copy)
    else:
        is_research_example = caller.do(networks.get, network_id).name == EXAMPLE_NAME
        settings = Settings(budget="20%", basis="paper" if is_research_example else "evidence")
    form = ScenarioForm.showing(settings.model_copy(update={"name": ""}))
    if own_rate:
        form.take_rates_of(with_own_rates(settings, caller.do(roster.progress, network_id)))
    if not copy or settings.transmission.model != "rates":
        form.suggest_rates(caller.do(networks.profile, network_id).kinds)
    return _form(request, caller, network_id, form, is_copy=bool(copy))


@router.post("/networks/{network_id}/plan")
async def create(request: Request, caller: PageCaller, network_id: str) -> Response:
    fields = await receive_form(request)
    form, lists = ScenarioForm.submitted(fields), await files_in(request, fields, "own_file")
    return await run_in_threadpool(_create, request, caller, network_id, form, lists)


@router.post("/scenarios/{scenario_id}/edit")
def edit(
    caller: PageCaller,
    scenario_id: str,
    name: Annotated[str, Form()],
    note: Annotated[str, Form()] = "",
) -> Response:
    caller.do(scenarios.edit, scenario_id, name=name, note=note)
    return go_to(f"/scenarios/{scenario_id}")


@router.post("/scenarios/{scenario_id}/cancel")
def cancel(caller: PageCaller, scenario_id: str) -> Response:
    caller.do(scenarios.cancel, scenario_id)
    return go_to(f"/scenarios/{scenario_id}")


@router.post("/scenarios/{scenario_id}/rerun")
def rerun(caller: PageCaller, scenario_id: str) -> Response:
    return go_to(f"/scenarios/{caller.do(scenarios.rerun, scenario_id)}")


@router.post("/scenarios/{scenario_id}/delete")
def delete(caller: PageCaller, scenario_id: str) -> Response:
    network_id = caller.do(scenarios.state, scenario_id).network_id
    caller.do(scenarios.remove, scenario_id)
    return go_to(f"/networks/{network_id}")


def _create(
    request: Request, caller: Caller, network_id: str, form: ScenarioForm, lists: list[Upload]
) -> Response:
    try:
        for upload in lists:
            form.add_own_plan(
                upload.key.rpartition(".")[0], caller.do(scenarios.ids_in_file, upload)
            )
        return go_to(f"/scenarios/{caller.do(scenarios.create, network_id, form.settings())}")
    except InputError as problem:
        return _form(request, caller, network_id, form, problem=str(problem))


def _form(
    request: Request,
    caller: Caller,
    network_id: str,
    form: ScenarioForm,
    *,
    problem: str | None = None,
    is_copy: bool = False,
) -> Response:
    with caller.context() as context:
        network, profile = networks.get(context, network_id), networks.profile(context, network_id)
        has_roster = roster.adopted_scenario(context, network_id) is not None
    basis: defaults.Basis = "evidence" if form.boxes["basis"] == "evidence" else "paper"
    return render(
        request,
        "scenarios/plan.html",
        status=422 if problem else 200,
        network=network,
        profile=profile,
        form=form,
        usual=ScenarioForm.showing(Settings(budget=0, basis=basis)),
        boxes_by_basis=boxes_by_basis(),
        defaults=defaults,
        assumptions=ASSUMPTIONS,
        need_boxes=list(NEED_BOXES),
        riskier_kinds=[kind for kind in profile.kinds if defaults.fitting_rate(act_of(kind))],
        group=group,
        problem=problem,
        is_copy=is_copy,
        has_roster=has_roster,
    )
