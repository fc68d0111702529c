"""Queue scenarios, and read what they found."""

from datetime import datetime
from functools import partial
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy import delete

from castplan.errors import ConflictError, ForbiddenError, InputError
from castplan.intake.formats import Upload
from castplan.network.model import Summary
from castplan.planning.problem.sample_size import requested_worlds
from castplan.planning.schemas.result import Result
from castplan.planning.schemas.settings import Settings
from castplan.reporting import exports
from castplan.reporting.differences import in_words
from castplan.reporting.disclosure import aggregate_result, aggregate_settings, aggregate_text
from castplan.reporting.network_map import NetworkMap
from castplan.services import errands, jobs, networks
from castplan.services.jobs import JobState
from castplan.services.paging import Page, Window, page_of
from castplan.services.visit import Visit, checked_name
from castplan.store.tables import Job, JobKind, JobStatus, Role, Scenario, StoredNetwork

ListFormat = Literal["csv", "xlsx"]

_LONGEST_NOTE = 4_000


class ScenarioEntry(JobState):
    id: str
    name: str
    note: str = Field(description="A planner's note is not shown to managers")
    network_id: str
    network_name: str
    network_version: int
    rerun_of: str | None
    created_at: datetime
    created_by: str
    headline: str | None
    may_change: bool = Field(description="Whether the caller may edit, cancel or delete it")


class Changes(BaseModel):
    """Beside the list of the scenario that this one runs again."""

    entered: list[str]
    left: list[str]


class ScenarioView(ScenarioEntry):
    result: Result | None
    changes: Changes | None


def create(
    visit: Visit, network_id: str, settings: Settings, *, rerun_of: str | None = None
) -> str:
    """Whatever can be refused is refused now, and not later by a worker."""
    network = networks.find(visit, network_id)
    _check_large_enough(visit, network)
    if settings.naming_people and not visit.actor.sees_people:
        raise ForbiddenError(
            f"Only a planner may name people, as {settings.naming_people[0]} does."
        )
    jobs.check_room(visit)
    requested_worlds(Summary.model_validate_json(network.summary), settings)
    try:
        visit.children.call(partial(errands.check_terms, network.content, settings))
    except InputError as error:
        if visit.actor.sees_people:
            raise
        raise InputError(
            aggregate_text(str(error), visit.config.small_count), error.field
        ) from None
    scenario = Scenario(
        network_id=network.id,
        rerun_of=rerun_of,
        creator_id=visit.actor.id,
        created_by=visit.actor.name,
        name=checked_name(settings.name or _name_for(settings)),
        settings=settings.model_dump_json(),
    )
    visit.add(scenario)
    jobs.enqueue(visit, JobKind.SCENARIO, scenario.id, scenario.id)
    visit.audit("created a scenario", scenario.id)
    return scenario.id


def rerun(visit: Visit, scenario_id: str) -> str:
    """The same settings, on the newest version of the network."""
    scenario = find(visit, scenario_id)
    settings = stored_settings(scenario).model_copy(update={"name": scenario.name})
    latest = networks.latest_version(visit, scenario.network_id)
    return create(visit, latest.id, settings, rerun_of=scenario.id)


def find(visit: Visit, scenario_id: str) -> Scenario:
    return visit.one(Scenario, scenario_id, "scenario")


def entry(visit: Visit, scenario: Scenario) -> ScenarioEntry:
    """All but the result. It names no person in the network."""
    return ScenarioEntry(
        **jobs.state_of(scenario.job),
        id=scenario.id,
        name=scenario.name,
        note=scenario.note if visit.actor.sees_people or not scenario.note_is_restricted else "",
        network_id=scenario.network_id,
        network_name=scenario.network.name,
        network_version=scenario.network.version,
        rerun_of=scenario.rerun_of,
        created_at=scenario.created_at,
        created_by=scenario.created_by,
        may_change=_may_change(visit, scenario),
        headline=scenario.job.headline if _is_large_enough(visit, scenario.network) else None,
    )


def state(visit: Visit, scenario_id: str) -> ScenarioEntry:
    return entry(visit, find(visit, scenario_id))


def newest(visit: Visit, window: Window, *, network_id: str | None = None) -> Page[ScenarioEntry]:
    query = visit.all(Scenario).order_by(Scenario.created_at.desc())
    if network_id is not None:
        series = networks.find(visit, network_id).series
        query = query.where(Scenario.network.has(StoredNetwork.series == series))
    return page_of(visit.session, query, window, partial(entry, visit))


def get(visit: Visit, scenario_id: str) -> ScenarioView:
    scenario, result, changes = find(visit, scenario_id), None, None
    if scenario.job.status is JobStatus.DONE:
        result = stored_result(visit, scenario)
        if visit.actor.sees_people:
            changes = _changes(visit, scenario, result)
            visit.audit("viewed a list of people", scenario.id)
        else:
            result = aggregate_result(result, visit.config.small_count)
    return ScenarioView(**dict(entry(visit, scenario)), result=result, changes=changes)


def aggregates(visit: Visit, scenario_id: str) -> Result:
    """The result as a manager sees it, whoever asks: for what may be passed on."""
    result = stored_result(visit, find(visit, scenario_id))
    visit.audit("exported a brief", scenario_id)
    return aggregate_result(result, visit.config.small_count)


def settings_to_copy(visit: Visit, scenario_id: str) -> Settings:
    settings = stored_settings(find(visit, scenario_id))
    if not visit.actor.sees_people:
        return aggregate_settings(settings)
    if settings.naming_people:
        visit.audit("viewed a list of people", scenario_id)
    return settings


def ids_in_file(visit: Visit, upload: Upload) -> list[str]:
    visit.actor.require(Role.PLANNER)
    return visit.children.call(partial(errands.ids_in, upload))


def export_list(visit: Visit, scenario_id: str, form: ListFormat) -> bytes:
    visit.actor.require(Role.PLANNER)
    result = stored_result(visit, find(visit, scenario_id))
    visit.audit("exported a list of people", scenario_id)
    return exports.list_as_csv(result) if form == "csv" else exports.list_as_xlsx(result)


def export_result(visit: Visit, scenario_id: str) -> Result:
    result = stored_result(visit, find(visit, scenario_id))
    visit.audit("exported a result", scenario_id)
    return result if visit.actor.sees_people else aggregate_result(result, visit.config.small_count)


def network_map(visit: Visit, scenario_id: str, *, centre: str | None) -> NetworkMap:
    visit.actor.require(Role.PLANNER)
    scenario = find(visit, scenario_id)
    plan = stored_result(visit, scenario).recommended_plan.people
    drawing = partial(
        errands.map_of, scenario.network.content, scenario.job.detail or b"", plan, centre
    )
    visit.audit("viewed a map of people", scenario_id)
    return visit.children.call(drawing)


def edit(visit: Visit, scenario_id: str, *, name: str | None, note: str | None) -> None:
    scenario = _changeable(visit, scenario_id)
    scenario.name = scenario.name if name is None else checked_name(name)
    hidden_from_them = scenario.note_is_restricted and not visit.actor.sees_people
    if note is not None and note.strip() != scenario.note and (note or not hidden_from_them):
        if hidden_from_them:
            raise ForbiddenError(
                "This scenario has a planner's note, which only a planner may replace."
            )
        if len(note) > _LONGEST_NOTE or not "".join(note.split()).isprintable():
            raise InputError(
                f"A note may have up to {_LONGEST_NOTE:,} printable characters.", "note"
            )
        # A planner's note may well say who declined.
        scenario.note, scenario.note_is_restricted = (
            note.strip(),
            bool(note) and visit.actor.sees_people,
        )


def cancel(visit: Visit, scenario_id: str) -> None:
    jobs.cancel(visit.session, Job.scenario_id == _changeable(visit, scenario_id).id)
    visit.session.expire_all()


def remove(visit: Visit, scenario_id: str) -> None:
    jobs.forget_comparisons(visit.session, [_changeable(visit, scenario_id).id])
    visit.session.execute(delete(Scenario).where(Scenario.id == scenario_id))
    visit.audit("deleted a scenario", scenario_id)


def stored_settings(scenario: Scenario) -> Settings:
    return Settings.model_validate_json(scenario.settings)


def stored_result(visit: Visit, scenario: Scenario) -> Result:
    """The whole result, people and all. The caller decides what of it is shown."""
    _check_large_enough(visit, scenario.network)
    if scenario.job.status is not JobStatus.DONE or scenario.job.output is None:
        raise ConflictError(f"This scenario has no result: it is {scenario.job.status}.")
    return Result.model_validate_json(scenario.job.output)


def _changes(visit: Visit, scenario: Scenario, result: Result) -> Changes | None:
    earlier = visit.session.scalar(
        visit.all(Scenario).where(Scenario.id == (scenario.rerun_of or ""))
    )
    if earlier is None or earlier.job.status is not JobStatus.DONE:
        return None
    before, after = (
        set(r.recommended_plan.people) for r in (stored_result(visit, earlier), result)
    )
    return Changes(entered=sorted(after - before), left=sorted(before - after))


def _may_change(visit: Visit, scenario: Scenario) -> bool:
    return visit.actor.sees_people or scenario.creator_id == visit.actor.id


def _changeable(visit: Visit, scenario_id: str) -> Scenario:
    scenario = find(visit, scenario_id)
    if not _may_change(visit, scenario):
        raise ForbiddenError("A manager may change only the scenarios that they made.")
    return scenario


def _is_large_enough(visit: Visit, network: StoredNetwork) -> bool:
    if visit.actor.sees_people:
        return True
    return (
        not 0 < Summary.model_validate_json(network.summary).unsuppressed < visit.config.small_count
    )


def _check_large_enough(visit: Visit, network: StoredNetwork) -> None:
    if not _is_large_enough(visit, network):
        raise ForbiddenError("This network is too small for its results to be shown as aggregates.")


def _name_for(settings: Settings) -> str:
    if settings.money_budget is not None:
        return f"Spend up to {settings.money_budget:,.0f}"
    return f"Support {in_words(settings)['Budget']}"
