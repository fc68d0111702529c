"""Erase someone who withdraws consent, and delete what has outlived the retention period."""

import re
from datetime import timedelta
from functools import partial

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from castplan.errors import InputError
from castplan.planning.schemas.result import Record
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.statements import Note, worded
from castplan.services import job_queue, network_tasks, networks, scenarios
from castplan.services.context import Context, record
from castplan.store.columns import now
from castplan.store.records import decode_record
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.base import Workspace
from castplan.store.tables.jobs import UNFINISHED, Job, JobKind, Scenario
from castplan.store.tables.networks import StoredNetwork


def erase_person(context: Context, network_id: str, person: str) -> int:
    """From every version of a network and every result on them. Returns how many versions."""
    context.actor.require(AccessRole.PLANNER)
    series, person = networks.find(context, network_id).series, person.strip()
    # This takes the rows' locks first, and makes any upload that read them before now start again.
    bump = (
        update(StoredNetwork).filter_by(series=series).values(erasures=StoredNetwork.erasures + 1)
    )
    context.session.execute(bump)
    erased_from = 0
    for network in context.session.scalars(
        context.all(StoredNetwork).filter_by(series=series)
    ).all():
        if erased := context.children.call(partial(network_tasks.erase, network.content, person)):
            packed, number = erased
            packed.put_in(network)
            for scenario_id in context.session.scalars(
                select(Scenario.id).filter_by(network_id=network.id)
            ).all():
                _erase_from_scenario(context, scenario_id, person, number)
            erased_from += 1
    if not erased_from:
        raise InputError("Nobody in any version of this network has that id.", "person")
    context.audit("erased a person", network_id)
    return erased_from


def apply_retention(session: Session) -> None:
    for workspace in session.scalars(select(Workspace).where(Workspace.retention_days > 0)).all():
        too_old = StoredNetwork.created_at < now() - timedelta(days=workspace.retention_days or 0)
        expired = list(
            session.scalars(
                select(StoredNetwork.id).filter_by(workspace_id=workspace.id).where(too_old)
            )
        )
        if expired:
            networks.delete_versions(session, expired)
        for network_id in expired:
            record(
                session,
                workspace.id,
                "the retention period",
                "deleted a network version",
                network_id,
            )


def _erase_from_scenario(context: Context, scenario_id: str, person: str, number: int) -> None:
    """Work in hand starts again, on the network as it now is. What can be redone is deleted."""
    session, ours = context.session, Job.scenario_id == scenario_id
    job_queue.forget_comparisons(session, [scenario_id])
    session.execute(delete(Job).where(ours, Job.kind != JobKind.SCENARIO))
    restart = update(Job).where(ours, Job.status.in_(UNFINISHED))
    session.execute(restart.values(job_queue.BACK_IN_THE_QUEUE | {"attempts": 0}))
    context.queued_work = True

    scenario = scenarios.find(context, scenario_id)
    scenario.name = _unmentioned(scenario.name, person)
    scenario.note = _unmentioned(scenario.note, person)
    settings = _settings_without(scenarios.stored_settings(scenario), person)
    scenario.settings = settings.model_dump_json()
    job = scenario.job
    if job.output is not None and job.detail is not None:
        job.output = _record_without(decode_record(job.output), settings, person)
        job.detail = context.children.call(
            partial(network_tasks.erase_from_detail, job.detail, number)
        )


def _unmentioned(text: str, person: str) -> str:
    """A bare small number in a sentence is far more likely to be a budget than this person."""
    if person.isdecimal() and len(person) < 4:
        return text
    return re.sub(rf"(?<!\w){re.escape(person)}(?!\w)", "[erased]", text)


def _others(ids: list[str], person: str) -> list[str]:
    return [other for other in ids if other != person]


def _settings_without(settings: Settings, person: str) -> Settings:
    rate = settings.success_rate
    changes = {
        "name": _unmentioned(settings.name, person)[:200],
        "include": _others(settings.include, person),
        "exclude": _others(settings.exclude, person),
        "own_plans": {name: _others(ids, person) for name, ids in settings.own_plans.items()},
        "success_rate": {p: r for p, r in rate.items() if p != person}
        if isinstance(rate, dict)
        else rate,
    }
    return settings.model_copy(update=changes)


def _record_without(record: Record, settings: Settings, person: str) -> str:
    record.settings = settings
    record.priorities = [one for one in record.priorities if one.person != person]
    for one in record.priorities:
        one.together_with = _others(one.together_with, person)
        if one.stand_in == person:
            one.stand_in = one.loss_with_stand_in = None
    for plan in record.plans:
        plan.people = _others(plan.people, person)
    erased = Note.SOMEONE_ERASED.fact()
    if worded(erased) not in map(worded, record.notes):
        record.notes.append(erased)
    return record.model_dump_json()
