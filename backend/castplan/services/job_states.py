"""A job's state, as the caller may see it."""

from typing import Any

from castplan.services import job_queue
from castplan.services.context import Context
from castplan.store.tables.jobs import Job

_FAILED = "This could not be finished. A planner can see why."


def shown_state(context: Context, job: Job) -> dict[str, Any]:
    """An error can name a person, and a number of simulations can give away a hidden count."""
    state = job_queue.state_of(job)
    if context.actor.sees_people:
        return state
    has_a_figure = any(letter.isdecimal() for letter in job.stage)
    return state | {
        "stage": "Running simulations" if has_a_figure else job.stage,
        "error": job.error and _FAILED,
    }
