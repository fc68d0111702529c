"""Check how sure a scenario's list is: a job for each case, and one that sums them up."""

from sqlalchemy import delete
from sqlalchemy.exc import IntegrityError

from castplan.errors import ConflictError
from castplan.planning.schemas.sensitivity import CASES, Sensitivity
from castplan.reporting.disclosure import aggregate_sensitivity
from castplan.services import jobs, scenarios
from castplan.services.jobs import JobState
from castplan.services.visit import Visit
from castplan.store.tables import Job, JobKind, JobStatus, Role

KINDS = (JobKind.CASE, JobKind.SENSITIVITY)


class SensitivityView(JobState):
    result: Sensitivity | None


def start(visit: Visit, scenario_id: str) -> None:
    """Does nothing if the check is under way or done."""
    scenarios.stored_result(visit, scenarios.find(visit, scenario_id))
    if (found := state(visit, scenario_id)) and found.status not in (
        JobStatus.FAILED,
        JobStatus.CANCELLED,
    ):
        return
    jobs.check_room(visit, len(CASES) + 1)
    if found:
        visit.session.execute(
            delete(Job).where(Job.scenario_id == scenario_id, Job.kind.in_(KINDS))
        )
    try:
        for case in range(len(CASES)):
            jobs.enqueue(visit, JobKind.CASE, scenario_id, f"{scenario_id},{case}")
        jobs.enqueue(visit, JobKind.SENSITIVITY, scenario_id, scenario_id)
    except IntegrityError:
        visit.session.rollback()  # Someone else started it at the same moment.


def state(visit: Visit, scenario_id: str) -> JobState | None:
    parts = _parts(visit, scenario_id)
    if not parts:
        return None
    *cases, summary = parts
    found = JobState(**jobs.state_of(summary))
    if not found.is_finished:
        done = sum(case.status is JobStatus.DONE for case in cases)
        found.progress = (sum(case.progress for case in cases) / len(cases) + summary.progress) / 2
        if summary.status is JobStatus.QUEUED and any(case.started_at for case in cases):
            found.status, found.stage = JobStatus.RUNNING, f"Planned {done} of {len(cases)} cases"
    return found


def get(visit: Visit, scenario_id: str) -> SensitivityView | None:
    found = state(visit, scenario_id)
    if found is None or found.status is not JobStatus.DONE:
        return SensitivityView(**dict(found), result=None) if found else None
    plan = scenarios.stored_result(visit, scenarios.find(visit, scenario_id)).recommended_plan
    result = Sensitivity.model_validate_json(_parts(visit, scenario_id)[-1].output or "")
    if visit.actor.sees_people:
        visit.audit("viewed a list of people", scenario_id)
    else:
        result = aggregate_sensitivity(result, plan.size, visit.config.small_count)
    return SensitivityView(**dict(found), result=result)


def adopt_robust_plan(visit: Visit, scenario_id: str) -> str:
    """A new scenario whose list is the plan that does best across the cases."""
    visit.actor.require(Role.PLANNER)
    scenario, found = scenarios.find(visit, scenario_id), get(visit, scenario_id)
    if found is None or found.result is None:
        raise ConflictError("The check has not finished.")
    changes = {
        "name": f"{scenario.name[:170]} (robust plan)",
        "include": found.result.robust.people,
    }
    settings = scenarios.stored_settings(scenario).model_copy(update=changes)
    return scenarios.create(visit, scenario.network_id, settings, rerun_of=scenario.id)


def _parts(visit: Visit, scenario_id: str) -> list[Job]:
    """The cases, then the summary."""
    ours = visit.all(Job).where(Job.scenario_id == scenarios.find(visit, scenario_id).id)
    return list(visit.session.scalars(ours.where(Job.kind.in_(KINDS)).order_by(Job.kind)))
