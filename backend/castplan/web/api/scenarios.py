"""Scenarios, their results, and the check on how sure a list is."""

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict

from castplan.errors import NotFoundError
from castplan.planning.schemas.result import Result
from castplan.planning.schemas.settings import Settings
from castplan.services import scenarios, sensitivity
from castplan.services.accounts.credentials import digest_of
from castplan.services.context import Context
from castplan.services.idempotency import once
from castplan.services.paging import Page
from castplan.services.scenarios import ListFormat, ScenarioEntry, ScenarioView
from castplan.services.sensitivity import SensitivityView
from castplan.web.api.document import file_reply
from castplan.web.api.parameters import EXAMPLE_ID, Id, IdempotencyKey, Paging, Wait
from castplan.web.authentication import ApiCaller
from castplan.web.downloads import download

router = APIRouter(prefix="/api/v1/scenarios", tags=["Scenarios"])


class NewScenario(Settings):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"network_id": EXAMPLE_ID, "budget": "20%"}]}
    )

    network_id: str


class ScenarioEdit(BaseModel):
    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"name": "Next year"}]}
    )

    name: str | None = None
    note: str | None = None


@router.post("", status_code=202, summary="Queue a scenario")
def create_scenario(
    caller: ApiCaller, body: NewScenario, key: IdempotencyKey = None
) -> ScenarioEntry:
    settings = Settings.from_fields(body.model_dump(exclude={"network_id"}))
    with caller.context() as context:
        fingerprint = digest_of(ascii(body))
        made = once(
            context, key, fingerprint, lambda: scenarios.create(context, body.network_id, settings)
        )
        return scenarios.state(context, made)


@router.get("", summary="List scenarios, the newest first")
def list_scenarios(
    caller: ApiCaller, window: Paging, network_id: str | None = None
) -> Page[ScenarioEntry]:
    return caller.do(scenarios.newest, window, network_id=network_id)


@router.get("/{scenario_id}", summary="Read a scenario's progress, and its result once done")
async def get_scenario(caller: ApiCaller, scenario_id: Id, wait: Wait = 0) -> ScenarioView:
    await caller.wait_until(lambda context: scenarios.state(context, scenario_id).is_finished, wait)
    return await run_in_threadpool(caller.do, scenarios.get, scenario_id)


@router.patch("/{scenario_id}", summary="Rename or annotate a scenario")
def edit_scenario(caller: ApiCaller, scenario_id: Id, edit: ScenarioEdit) -> ScenarioEntry:
    caller.do(scenarios.edit, scenario_id, name=edit.name, note=edit.note)
    return caller.do(scenarios.state, scenario_id)


@router.delete(
    "/{scenario_id}",
    status_code=204,
    response_class=Response,
    summary="Delete a scenario and its result",
)
def delete_scenario(caller: ApiCaller, scenario_id: Id) -> None:
    caller.do(scenarios.remove, scenario_id)


@router.post("/{scenario_id}/cancel", summary="Stop a scenario, or its sensitivity check")
def cancel_scenario(caller: ApiCaller, scenario_id: Id) -> ScenarioEntry:
    caller.do(scenarios.cancel, scenario_id)
    return caller.do(scenarios.state, scenario_id)


@router.post(
    "/{scenario_id}/reruns", status_code=202, summary="Run again on the network's newest version"
)
def rerun_scenario(caller: ApiCaller, scenario_id: Id, key: IdempotencyKey = None) -> ScenarioEntry:
    with caller.context() as context:
        return scenarios.state(
            context, once(context, key, scenario_id, lambda: scenarios.rerun(context, scenario_id))
        )


@router.get("/{scenario_id}/export.json", summary="Download the result")
def export_result(caller: ApiCaller, scenario_id: Id) -> Result:
    return caller.do(scenarios.export_result, scenario_id)


@router.get(
    "/{scenario_id}/export.{form}",
    summary="Download the list of people, as CSV or XLSX",
    response_class=Response,
    responses=file_reply("csv", "xlsx"),
)
def export_list(caller: ApiCaller, scenario_id: Id, form: ListFormat) -> Response:
    return download(
        caller.do(scenarios.export_list, scenario_id, form), f"list-{scenario_id}", form
    )


@router.post(
    "/{scenario_id}/sensitivity", status_code=202, summary="Plan again under other assumptions"
)
def start_sensitivity(caller: ApiCaller, scenario_id: Id) -> SensitivityView:
    caller.do(sensitivity.start, scenario_id)
    return caller.do(_started, scenario_id)


@router.get("/{scenario_id}/sensitivity", summary="Read how sure the list is")
async def get_sensitivity(caller: ApiCaller, scenario_id: Id, wait: Wait = 0) -> SensitivityView:
    def is_over(context: Context) -> bool:
        found = sensitivity.state(context, scenario_id)
        return found is None or found.is_finished

    await caller.wait_until(is_over, wait)
    return await run_in_threadpool(caller.do, _started, scenario_id)


def _started(context: Context, scenario_id: str) -> SensitivityView:
    if (found := sensitivity.get(context, scenario_id)) is None:
        raise NotFoundError("No sensitivity check has been started for this scenario.")
    return found
