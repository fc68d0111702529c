"""Erase someone who withdraws consent, and delete what has outlived the retention period."""

from datetime import timedelta
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from castplan.errors import InputError
from castplan.network.mentions import Mentions
from castplan.network.withdrawal import IdsByPerson, Withdrawal, withdrawal_of
from castplan.planning.schemas.result import Record
from castplan.processes import stopping_tasks_if
from castplan.services import erased_people, mappings, network_tasks, networks, roster, scenarios
from castplan.services.context import Context, record
from castplan.services.erased_people import ErasedCounts
from castplan.services.erasing_versions import erase_from_version, restart
from castplan.store.columns import now
from castplan.store.records import decode_record
from castplan.store.rosters import erase_from_roster
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.base import Workspace
from castplan.store.tables.jobs import Scenario
from castplan.store.tables.networks import StoredNetwork
from castplan.store.upgrade_copies import remove_upgrade_copies
from castplan.text.cells import cleaned


# It goes on when its client has gone, since stopping would leave the person half erased.
@stopping_tasks_if(lambda: None)
def erase_person(
    context: Context, network_id: str, person: str, *, even_if_absent: bool = False
) -> int:
    """From every version of a network and all that was made from them. Returns how many held them.

    Each version is committed by itself, so that nobody waits long for the database. If that is cut
    short, the erasure stays marked as unfinished, and sending it again finishes it.
    """
    context.actor.require(AccessRole.PLANNER)
    series, person = networks.find(context, network_id).series, _checked_id(person)
    withdrawal = _withdrawal(context, series, person, even_if_absent=even_if_absent)
    roster.bring_up_to_date(context, network_id)  # while the network still says whose each place is
    erased_people.remember(context, series, withdrawal)
    context.audit("erased a person", network_id)
    context.session.commit()

    held_them: dict[str, bool] = {}
    # An upload that was under way may add a version, so look again until there is no new one.
    while waiting := [one for one in _versions(context, series) if one not in held_them]:
        for version in waiting:
            held_them[version] = erase_from_version(context, version, withdrawal)
    _erase_from_what_learned(context, series, withdrawal.mentions())
    _finish(context, series, withdrawal)
    return sum(held_them.values())


def readmit_person(context: Context, network_id: str, person: str) -> None:
    """Let later updates bring someone in again. Nothing that was erased comes back."""
    context.actor.require(AccessRole.PLANNER)
    series = networks.find(context, network_id).series
    rows = erased_people.rows_for(context, series, _checked_id(person))
    if not rows:
        raise InputError("Nobody with that id is being left out of this network.", "person")
    for row in rows:
        context.session.delete(row)
    context.audit("let an erased person back in", network_id)


def counts(context: Context, network_id: str) -> ErasedCounts:
    context.actor.require(AccessRole.PLANNER)
    return erased_people.counts(context, networks.find(context, network_id).series)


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


def _finish(context: Context, series: str, withdrawal: Withdrawal) -> None:
    """The last transaction. Whatever else holds ids, apart from the versions, is cleared here."""
    mappings.erase_mentions(context, withdrawal.mentions())
    erase_from_roster(context.session, series, withdrawal.covers)
    remove_upgrade_copies(context.session)
    for row in erased_people.rows_for(context, series, *withdrawal.ids):
        row.is_finished, row.still_to_erase = True, None


def _checked_id(person: str) -> str:
    """As it would be read from a cell."""
    (person,) = cleaned([person])
    if not person:
        raise InputError("Give the person's id.", "person")
    return person


def _versions(context: Context, series: str) -> list[str]:
    """The newest first, since updates start from it."""
    ours = select(StoredNetwork.id).filter_by(series=series)
    return list(context.session.scalars(ours.order_by(StoredNetwork.version.desc())))


def _withdrawal(context: Context, series: str, person: str, *, even_if_absent: bool) -> Withdrawal:
    """Every id of whoever has this one, in any version. An unknown or unclear id is refused."""
    earlier = erased_people.rows_for(context, series, person)
    for unfinished in filter(None, (row.still_to_erase for row in earlier)):
        if person not in (begun := Withdrawal.model_validate_json(unfinished)).namesakes:
            return begun

    sought, found = set[str](), {person}
    while found != sought:  # An id that one version gives them may lead to more in another.
        sought = found
        versions, are_loose = _people_with(context, series, sought)
        found = sought.union(*(ids for people in versions for ids in people))
    is_gone = any(row.is_finished for row in earlier)
    withdrawal = withdrawal_of(person, versions, is_gone=is_gone)
    if not earlier and not any(ids & withdrawal.ids for people in versions for ids in people):
        if any(versions):
            raise InputError(
                "Several people have that id but for letter case. Write it as theirs is written.",
                "person",
            )
        if not even_if_absent:
            raise InputError("Nobody in any version of this network has that id.", "person")
    return withdrawal.model_copy(update={"are_loose": are_loose})


def _people_with(context: Context, series: str, ids: set[str]) -> tuple[list[IdsByPerson], bool]:
    """Those with ids like these in each version, and whether the newest has loose ids."""
    found = [
        context.children.call(partial(network_tasks.people_with, content, ids))
        for version in _versions(context, series)
        if (content := context.session.scalar(select(StoredNetwork.content).filter_by(id=version)))
    ]
    return [people for people, _ in found], any(are_loose for _, are_loose in found[:1])


def _erase_from_what_learned(context: Context, series: str, mentions: Mentions) -> None:
    """A result on another network holds the names of the networks that it learned from."""
    others = context.all(Scenario).where(Scenario.network.has(StoredNetwork.series != series))
    learners = {
        scenario.id: scenario.network_id
        for scenario in context.session.scalars(others)
        if scenarios.stored_settings(scenario).complete_forest
    }
    for scenario_id, network_id in learners.items():
        if network := context.session.get(StoredNetwork, network_id):
            networks.locked(context, network.id)
            restart(context, [scenario_id])
            context.session.expire_all()
            scenario = context.session.get(Scenario, scenario_id)
            if scenario and scenario.job.output:
                result = decode_record(scenario.job.output)
                if _clear_teachers(result, mentions):
                    scenario.job.output = result.model_dump_json()
            context.session.commit()


def _clear_teachers(result: Record, mentions: Mentions) -> bool:
    if not result.completion or not any(map(mentions.found_in, result.completion.trained_on)):
        return False
    result.completion.trained_on = list(map(mentions.removed_from, result.completion.trained_on))
    return True
