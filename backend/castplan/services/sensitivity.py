"""Check how sure a scenario's list is: jobs that share the cases, and one that sums them up."""

from sqlalchemy import delete
from sqlalchemy.exc import IntegrityError

from castplan.errors import ConflictError
from castplan.planning.schemas.sensitivity import PARTS, Sensitivity
from castplan.reporting.disclosure import aggregate_sensitivity
from castplan.services import job_queue, scenarios
from castplan.services.context import Context
from castplan.services.job_queue import JobState
from castplan.services.job_states import shown_state
from castplan.store.subjects import CaseSubject, SensitivitySubject
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.jobs import Job, JobKind, JobStatus

KINDS = (JobKind.CASE, JobKind.SENSITIVITY)


class SensitivityView(JobState):
    result: Sensitivity | None


def start(context: Context, scenario_id: str) -> None:
    """Does nothing if the check is under way or done."""
    scenarios.stored_record(context, scenarios.find(context, scenario_id))
    if (found := state(context, scenario_id)) and found.status not in (
        JobStatus.FAILED,
        JobStatus.CANCELLED,
    ):
        return
    job_queue.check_room(context, PARTS + 1)
    if found:
        context.session.execute(
            delete(Job).where(Job.scenario_id == scenario_id, Job.kind.in_(KINDS))
        )
    try:
        for part in range(PARTS):
            job_queue.enqueue(context, CaseSubject(scenario_id, part))
        job_queue.enqueue(context, SensitivitySubject(scenario_id))
    except IntegrityError:
        context.session.rollback()  # Someone else started it at the same moment.


def state(context: Context, scenario_id: str) -> JobState | None:
    parts = _parts(context, scenario_id)
    if not parts:
        return None
    *cases, summary = parts
    found = JobState(**shown_state(context, summary))
    if not found.is_finished:
        done = sum(case.status is JobStatus.DONE for case in cases)
        found.progress = (sum(case.progress for case in cases) / len(cases) + summary.progress) / 2
        if summary.status is JobStatus.QUEUED and any(case.started_at for case in cases):
            found.status, found.stage = JobStatus.RUNNING, f"Planned {done} of {len(cases)} parts"
    return found


def get(context: Context, scenario_id: str) -> SensitivityView | None:
    found = state(context, scenario_id)
    if found is None or found.status is not JobStatus.DONE:
        return SensitivityView(**dict(found), result=None) if found else None
    plan = scenarios.stored_record(context, scenarios.find(context, scenario_id)).recommended_plan
    result = Sensitivity.model_validate_json(_parts(context, scenario_id)[-1].output or "")
    if context.actor.sees_people:
        context.audit("viewed a list of people", scenario_id)
    else:
        result = aggregate_sensitivity(result, plan.size, context.config.small_count)
    return SensitivityView(**dict(found), result=result)


def adopt_robust_plan(context: Context, scenario_id: str) -> str:
    """A new scenario whose list is the plan that does best across the cases."""
    context.actor.require(AccessRole.PLANNER)
    scenario, found = scenarios.find(context, scenario_id), get(context, scenario_id)
    if found is None or found.result is None:
        raise ConflictError("The check has not finished.")
    changes = {
        "name": f"{scenario.name[:170]} (robust plan)",
        "include": [*found.result.robust.people, *found.result.robust.prep_people],
    }
    settings = scenarios.stored_settings(scenario).model_copy(update=changes)
    return scenarios.create(context, scenario.network_id, settings, rerun_of=scenario.id)


def _parts(context: Context, scenario_id: str) -> list[Job]:
    """The cases, then the summary."""
    ours = context.all(Job).where(Job.scenario_id == scenarios.find(context, scenario_id).id)
    return list(context.session.scalars(ours.where(Job.kind.in_(KINDS)).order_by(Job.kind)))
