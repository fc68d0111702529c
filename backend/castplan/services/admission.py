"""Whether the caller may run a scenario on a network, and see what it finds."""

from functools import partial

from castplan.errors import ForbiddenError
from castplan.network.summary import Summary
from castplan.planning.problem.sample_size import requested_worlds
from castplan.planning.schemas.settings import Settings
from castplan.planning.schemas.standing import Standing
from castplan.services import job_queue, network_tasks, networks
from castplan.services.context import Context
from castplan.store.tables.networks import StoredNetwork


def check(context: Context, settings: Settings, network: StoredNetwork, *, is_rerun: bool) -> None:
    """A rerun's rules were accepted once. Any that no longer fit will give way."""
    standing = Standing() if is_rerun else None
    check_large_enough(context, network)
    if settings.naming_people and not context.actor.sees_people:
        raise ForbiddenError(
            f"Only a planner may name people, as {settings.naming_people[0]} does."
        )
    job_queue.check_room(context)
    if context.actor.sees_people:
        requested_worlds(Summary.model_validate_json(network.summary), settings)
        task = partial(network_tasks.check_terms, network.content, settings, standing)
    else:
        audience = networks.audience(context, network)
        task = partial(
            network_tasks.check_a_managers_terms, network.content, settings, audience, standing
        )
    context.children.call(task)


def is_large_enough(context: Context, network: StoredNetwork) -> bool:
    if context.actor.sees_people:
        return True
    unsuppressed = Summary.model_validate_json(network.summary).unsuppressed
    # If erasures have left nobody, the old results are still about the few who were there.
    never_had_any = not unsuppressed and not network.erasures
    return never_had_any or unsuppressed >= context.config.small_count


def check_large_enough(context: Context, network: StoredNetwork) -> None:
    if not is_large_enough(context, network):
        raise ForbiddenError("This network is too small for its results to be shown as aggregates.")
