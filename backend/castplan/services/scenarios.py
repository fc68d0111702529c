"""Queue scenarios, and read what they found."""

from datetime import datetime
from functools import partial
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy import delete

from castplan.errors import ConflictError, ForbiddenError, InputError
from castplan.intake.formats import Upload
from castplan.planning.schemas.result import Record, Result
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Reason
from castplan.reporting import exports, sentences
from castplan.reporting.differences import in_words
from castplan.reporting.disclosure import aggregate_result, aggregate_settings
from castplan.reporting.network_map import NetworkMap
from castplan.reporting.prep_list import PrepSite
from castplan.reporting.redaction import with_names
from castplan.reporting.results import result_of
from castplan.services import admission, erased_people, job_queue, network_tasks, networks
from castplan.services.context import Context, checked_name
from castplan.services.job_queue import JobState
from castplan.services.job_states import shown_state
from castplan.services.paging import Page, Window, page_of
from castplan.store.records import decode_headline, decode_record, decode_settings
from castplan.store.subjects import ScenarioSubject
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.jobs import Job, JobStatus, Scenario
from castplan.store.tables.networks import StoredNetwork
from castplan.text.wording import money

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
    """Beside the roster, or else the list of the scenario that this one runs again."""

    entered: list[str]
    left: list[str]


class ScenarioView(ScenarioEntry):
    result: Result | None
    changes: Changes | None
    prep_changes: Changes | None = Field(None, description="From those who held a place on PrEP")
    reasons: dict[str, Reason] = Field({}, description="Why each of those entered or left, by id")


def create(
    context: Context, network_id: str, settings: Settings, *, rerun_of: str | None = None
) -> str:
    """Whatever can be refused is refused now, and not later by a worker."""
    network = networks.locked(
        context,
        network_id,
        partial(admission.check, context, settings, is_rerun=rerun_of is not None),
    )
    settings = with_names(settings, erased_people.clearer(context, network.series))
    scenario = Scenario(
        network_id=network.id,
        rerun_of=rerun_of,
        creator_id=context.actor.id,
        created_by=context.actor.name,
        name=checked_name(settings.name or _name_for(settings)),
        settings=settings.model_dump_json(),
    )
    context.add(scenario)
    job_queue.enqueue(context, ScenarioSubject(scenario.id))
    context.audit("created a scenario", scenario.id)
    return scenario.id


def rerun(context: Context, scenario_id: str) -> str:
    """The same settings, on the newest version of the network."""
    scenario = find(context, scenario_id)
    settings = stored_settings(scenario).model_copy(update={"name": scenario.name})
    latest = networks.latest_version(context, scenario.network_id)
    return create(context, latest.id, settings, rerun_of=scenario.id)


def find(context: Context, scenario_id: str) -> Scenario:
    return context.one(Scenario, scenario_id, "scenario")


def entry(context: Context, scenario: Scenario) -> ScenarioEntry:
    """All but the result. It names no person in the network."""
    return ScenarioEntry(
        **shown_state(context, scenario.job),
        id=scenario.id,
        name=scenario.name,
        note=scenario.note if context.actor.sees_people or not scenario.note_is_restricted else "",
        network_id=scenario.network_id,
        network_name=scenario.network.name,
        network_version=scenario.network.version,
        rerun_of=scenario.rerun_of,
        created_at=scenario.created_at,
        created_by=scenario.created_by,
        may_change=_may_change(context, scenario),
        headline=_headline(context, scenario),
    )


def state(context: Context, scenario_id: str) -> ScenarioEntry:
    return entry(context, find(context, scenario_id))


def newest(
    context: Context, window: Window, *, network_id: str | None = None
) -> Page[ScenarioEntry]:
    query = context.all(Scenario).order_by(Scenario.created_at.desc())
    if network_id is not None:
        series = networks.find(context, network_id).series
        query = query.where(Scenario.network.has(StoredNetwork.series == series))
    return page_of(context.session, query, window, partial(entry, context))


def get(context: Context, scenario_id: str) -> ScenarioView:
    scenario = find(context, scenario_id)
    view = ScenarioView(**dict(entry(context, scenario)), result=None, changes=None)
    if scenario.job.status is JobStatus.DONE:
        record = stored_record(context, scenario)
        view.result = shown(context, scenario, record)
        if context.actor.sees_people:
            view.changes, view.reasons = _changes(context, scenario, record)
            view.prep_changes = _prep_changes(record)
            context.audit("viewed a list of people", scenario.id)
    return view


def findings(context: Context, scenario_id: str) -> Result | None:
    """The result, for a page that lists nobody. None until the scenario is done."""
    scenario = find(context, scenario_id)
    if scenario.job.status is not JobStatus.DONE:
        return None
    return shown(context, scenario, stored_record(context, scenario))


def prep_list(context: Context, scenario_id: str, people: list[str]) -> list[PrepSite]:
    """These people of a scenario's PrEP list, by site."""
    context.actor.require(AccessRole.PLANNER)
    content = find(context, scenario_id).network.content
    return context.children.call(partial(network_tasks.prep_list, content, people))


def aggregates(context: Context, scenario_id: str) -> Result:
    """The result as a manager sees it, whoever asks: for what may be passed on."""
    scenario = find(context, scenario_id)
    context.audit("exported a brief", scenario_id)
    return _aggregated(context, scenario, stored_record(context, scenario))


def settings_to_copy(context: Context, scenario_id: str) -> Settings:
    scenario = find(context, scenario_id)
    settings = stored_settings(scenario)
    if not context.actor.sees_people:
        return aggregate_settings(settings, networks.audience(context, scenario.network))
    if settings.naming_people:
        context.audit("viewed a list of people", scenario_id)
    return settings


def ids_in_file(context: Context, upload: Upload) -> list[str]:
    context.actor.require(AccessRole.PLANNER)
    return context.children.call(partial(network_tasks.ids_in, upload))


def export_list(context: Context, scenario_id: str, form: ListFormat) -> bytes:
    context.actor.require(AccessRole.PLANNER)
    result = result_of(stored_record(context, find(context, scenario_id)))
    context.audit("exported a list of people", scenario_id)
    return exports.list_as_csv(result) if form == "csv" else exports.list_as_xlsx(result)


def export_result(context: Context, scenario_id: str) -> Result:
    scenario = find(context, scenario_id)
    context.audit("exported a result", scenario_id)
    return shown(context, scenario, stored_record(context, scenario))


def network_map(context: Context, scenario_id: str, *, centre: str | None) -> NetworkMap:
    context.actor.require(AccessRole.PLANNER)
    scenario = find(context, scenario_id)
    plan = stored_record(context, scenario).recommended_plan
    drawing = partial(
        network_tasks.map_of, scenario.network.content, scenario.job.detail or b"", plan, centre
    )
    context.audit("viewed a map of people", scenario_id)
    return context.children.call(drawing)


def edit(context: Context, scenario_id: str, *, name: str | None, note: str | None) -> None:
    scenario = _changeable(context, scenario_id)
    cleared = erased_people.clearer(context, scenario.network.series)
    if name is not None:
        scenario.name = cleared(checked_name(name))
    if note is not None:
        _annotate(context, scenario, cleared(note.strip()))


def cancel(context: Context, scenario_id: str) -> None:
    job_queue.cancel(context.session, Job.scenario_id == _changeable(context, scenario_id).id)
    context.session.expire_all()


def remove(context: Context, scenario_id: str) -> None:
    job_queue.forget_comparisons(context.session, [_changeable(context, scenario_id).id])
    context.session.execute(delete(Scenario).where(Scenario.id == scenario_id))
    context.audit("deleted a scenario", scenario_id)


def stored_settings(scenario: Scenario) -> Settings:
    return decode_settings(scenario.settings)


def stored_record(context: Context, scenario: Scenario) -> Record:
    """The whole result, people and all. The caller decides what of it is shown."""
    admission.check_large_enough(context, scenario.network)
    if scenario.job.status is not JobStatus.DONE or scenario.job.output is None:
        raise ConflictError(f"This scenario has no result: it is {scenario.job.status}.")
    return decode_record(scenario.job.output)


def shown(context: Context, scenario: Scenario, record: Record) -> Result:
    """A result in words, with as much of it as the caller may see."""
    if context.actor.sees_people:
        return result_of(record)
    return _aggregated(context, scenario, record)


def _aggregated(context: Context, scenario: Scenario, record: Record) -> Result:
    result = aggregate_result(record, networks.audience(context, scenario.network))
    if result.settings.name:
        # Settings keep the first name, and a planner may have changed it because of what it said.
        result.settings = result.settings.model_copy(update={"name": scenario.name})
    return result


def _annotate(context: Context, scenario: Scenario, note: str) -> None:
    if scenario.note_is_restricted and not context.actor.sees_people:
        if note:
            raise ForbiddenError(
                "This scenario has a planner's note, which only a planner may replace."
            )
        return  # A manager's form shows the note as empty, and sends it back so.
    if len(note) > _LONGEST_NOTE or not "".join(note.split()).isprintable():
        raise InputError(f"A note may have up to {_LONGEST_NOTE:,} printable characters.", "note")
    if note != scenario.note:
        # A planner's note may well say who declined.
        scenario.note_is_restricted = bool(note) and context.actor.sees_people
        scenario.note = note


def _headline(context: Context, scenario: Scenario) -> str | None:
    if scenario.job.headline is None or not admission.is_large_enough(context, scenario.network):
        return None
    headline = decode_headline(scenario.job.headline)
    return headline if isinstance(headline, str) else sentences.headline(headline)


def _prep_changes(record: Record) -> Changes | None:
    if not (record.prep and record.standing and record.standing.holding_prep):
        return None
    before, after = set(record.standing.holding_prep), set(record.recommended_plan.prep_people)
    return Changes(entered=sorted(after - before), left=sorted(before - after))


def _changes(
    context: Context, scenario: Scenario, record: Record
) -> tuple[Changes | None, dict[str, Reason]]:
    moves = record.turnover
    reasons = {move.person: move.reason for move in (*moves.entered, *moves.left)} if moves else {}
    if moves and moves.is_since_the_roster:
        entered, left = ([move.person for move in each] for each in (moves.entered, moves.left))
        return Changes(entered=entered, left=left), reasons
    earlier = context.session.scalar(context.all(Scenario).filter_by(id=scenario.rerun_of or ""))
    if earlier is None or earlier.job.status is not JobStatus.DONE:
        return None, {}
    before = set(stored_record(context, earlier).recommended_plan.people)
    after = set(record.recommended_plan.people)
    if moves:
        before = {moves.renamed.get(person, person) for person in before}
        for person in before - after:
            reasons.setdefault(person, "not_in_network")
    return Changes(entered=sorted(after - before), left=sorted(before - after)), reasons


def can_rerun(context: Context, scenario_id: str) -> bool:
    scenario = context.session.scalar(context.all(Scenario).filter_by(id=scenario_id))
    return scenario is not None and (
        context.actor.sees_people or not stored_settings(scenario).naming_people
    )


def _may_change(context: Context, scenario: Scenario) -> bool:
    return context.actor.sees_people or scenario.creator_id == context.actor.id


def _changeable(context: Context, scenario_id: str) -> Scenario:
    scenario = find(context, scenario_id)
    if not _may_change(context, scenario):
        raise ForbiddenError("A manager may change only the scenarios that they made.")
    networks.locked(context, scenario.network_id)
    context.session.expire_all()
    return find(context, scenario_id)


def _name_for(settings: Settings) -> str:
    if settings.money_budget is not None:
        return f"Spend up to {money(settings.money_budget, settings.currency)}"
    return f"Support {in_words(settings)['Budget']}"
