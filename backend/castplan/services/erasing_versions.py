"""Erase someone from one version of a network, and from the scenarios on it.

The slow work is done first, with no lock. One short transaction then writes it all.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from sqlalchemy import delete, select, update

from castplan.network.withdrawal import Withdrawal
from castplan.reporting.redaction import Redaction
from castplan.services import idempotency, job_queue, network_tasks, networks, scenarios
from castplan.services.context import Context
from castplan.services.network_tasks import ErasedVersion
from castplan.store.records import decode_record
from castplan.store.tables.jobs import UNFINISHED, Job, JobKind, JobStatus, Scenario
from castplan.store.tables.networks import StoredNetwork


def erase_from_version(context: Context, network_id: str, withdrawal: Withdrawal) -> bool:
    """Commits. Returns whether the person was in this version."""
    session = context.session
    while True:
        session.expire_all()
        if (network := session.get(StoredNetwork, network_id)) is None:
            return False
        erased = context.children.call(partial(network_tasks.erase, network.content, withdrawal))
        results = {
            scenario.id: _result_without(context, scenario.job, erased)
            for scenario in _scenarios_on(context, network_id)
            if scenario.job.status is JobStatus.DONE
        }
        if networks.lock_if_unchanged(context, network):
            break
        session.rollback()  # Another erasure came first, so start from what it left.

    session.expire_all()
    affected = _write(context, network, erased, results)
    session.commit()
    # A check or comparison that was queued during that transaction may have read the old rows.
    _forget_what_can_be_redone(context, affected)
    session.commit()
    return erased.redaction.was_in_the_network


def restart(context: Context, scenario_ids: Sequence[str]) -> None:
    """Work in hand starts again, on what is stored now."""
    ours = Job.scenario_id.in_(scenario_ids) & Job.status.in_(UNFINISHED)
    again = job_queue.BACK_IN_THE_QUEUE | {"attempts": 0}
    context.session.execute(update(Job).where(ours).values(again))
    context.queued_work = True


def _write(
    context: Context,
    network: StoredNetwork,
    erased: ErasedVersion,
    results: dict[str, dict[str, Any]],
) -> list[str]:
    """Returns the scenarios whose network or settings have changed."""
    redaction, affected = erased.redaction, []
    # Whatever read this version before now sees the new number, and does not store what it read.
    network.erasures += 1
    network.name = redaction.name(network.name)
    if erased.packed:
        erased.packed.put_in(network)
    for scenario in _scenarios_on(context, network.id):
        if _clear_scenario(scenario, redaction) or erased.packed:
            affected.append(scenario.id)
    _forget_what_can_be_redone(context, affected)
    restart(context, affected)
    idempotency.forget_requests(context, [network.id, *affected])
    context.session.flush()

    # Only now can no job end unseen.
    context.session.expire_all()
    for scenario in _scenarios_on(context, network.id):
        job = scenario.job
        job.error = job.error and redaction.message(job.error)
        if job.status is JobStatus.DONE:
            if scenario.id not in results:
                results[scenario.id] = _result_without(context, job, erased)
            for column, value in results[scenario.id].items():
                setattr(job, column, value)
    return affected


def _clear_scenario(scenario: Scenario, redaction: Redaction) -> bool:
    """Returns whether its settings have changed."""
    scenario.name, scenario.note = redaction.name(scenario.name), redaction.typed(scenario.note)
    before = scenarios.stored_settings(scenario)
    after = redaction.settings(before)
    if changed := after.model_dump() != before.model_dump():
        scenario.settings = after.model_dump_json()
    return changed


def _result_without(context: Context, job: Job, erased: ErasedVersion) -> dict[str, Any]:
    """The columns of a finished job that must change."""
    record, columns = decode_record(job.output or ""), dict[str, Any]()
    if (output := erased.redaction.record(record).model_dump_json()) != record.model_dump_json():
        columns["output"] = output
    if erased.numbers and job.detail is not None:
        columns["detail"] = context.children.call(
            partial(network_tasks.erase_from_detail, job.detail, erased.numbers)
        )
    return columns


def _forget_what_can_be_redone(context: Context, scenario_ids: list[str]) -> None:
    if scenario_ids:
        job_queue.forget_comparisons(context.session, scenario_ids)
        checks = Job.scenario_id.in_(scenario_ids) & (Job.kind != JobKind.SCENARIO)
        context.session.execute(delete(Job).where(checks))


def _scenarios_on(context: Context, network_id: str) -> Sequence[Scenario]:
    return context.session.scalars(select(Scenario).filter_by(network_id=network_id)).all()
