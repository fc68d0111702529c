"""Review, store, update, export and delete networks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from functools import partial

from pydantic import BaseModel, Field
from sqlalchemy import delete, exists, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, aliased

from castplan.errors import ConflictError, InputError, NotFoundError
from castplan.intake import amending
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.network.model import Network
from castplan.network.profile import Profile
from castplan.network.summary import LoadCounts, Summary, VersionChanges
from castplan.reporting.audience import Audience
from castplan.reporting.counts import PartialSummary, aggregate_summary
from castplan.reporting.disclosure import aggregate_profile
from castplan.services import erased_people, mappings, network_tasks
from castplan.services.context import Context, checked_name
from castplan.services.job_queue import forget_comparisons
from castplan.services.paging import Page, Window, page_of
from castplan.store.tables.accounts import AccessRole, AuditEvent
from castplan.store.tables.base import new_id
from castplan.store.tables.jobs import Scenario
from castplan.store.tables.networks import ErasedPerson, RemovedVersion, StoredNetwork
from castplan.store.tables.rosters import StoredRoster
from castplan.store.upgrade_copies import remove_upgrade_copies


class Amendment(StrEnum):
    """The ways to make a version without files, as the audit log words them."""

    JOIN = "joined two people"
    PARTING = "parted two people"
    SITES = "chose the column of sites"
    CORRECTION = "corrected a person's record"
    CONFIRMATION = "confirmed how files were read"


class NetworkView(BaseModel):
    id: str
    name: str
    version: int
    is_complete: bool = Field(description="Whether missing contacts may be learned from it")
    created_at: datetime
    created_by: str
    summary: PartialSummary
    changes: VersionChanges | None = Field(
        description="Beside the version before. Not for managers"
    )


@dataclass(frozen=True)
class Submission:
    """Files, and how to read them: as a new network, or as the next version of one."""

    uploads: list[Upload]
    mapping: Mapping
    name: str = ""
    updates: str | None = None
    replaces_all: bool = False
    is_confirmed: bool = False  # a planner has seen how they are read


def review(
    context: Context, submission: Submission, *, is_for_a_page: bool = False
) -> network_tasks.Review:
    """Read the files and store nothing."""
    _, reading = _starting_point(context, submission)
    return context.children.call(
        partial(network_tasks.review, reading, is_for_a_page=is_for_a_page)
    )


def create(context: Context, submission: Submission) -> str:
    latest, reading = _starting_point(context, submission)
    name = checked_name(submission.name.strip() or (latest.name if latest else "Untitled network"))
    task = partial(network_tasks.read, reading, is_confirmed=submission.is_confirmed)
    packed, confirmed = context.children.call(task)
    network_id = _add_version(context, latest, packed, name)
    if confirmed:
        mappings.save_confirmed(context, confirmed)
    context.audit("uploaded a new version" if latest else "uploaded a network", network_id)
    return network_id


def join_people(context: Context, network_id: str, one: str, other: str) -> str:
    """The id of a new version, in which the people with these two ids are one."""
    return amend(context, network_id, partial(amending.joined, one, other), Amendment.JOIN)


def part_people(context: Context, network_id: str, one: str, other: str) -> str:
    """The id of a new version, in which these two ids are different people's."""
    return amend(context, network_id, partial(amending.parted, one, other), Amendment.PARTING)


def choose_sites(context: Context, network_id: str, attribute: str) -> str:
    """The id of a new version, in which this attribute holds the sites."""
    amendment = partial(amending.with_sites_from, attribute)
    return amend(context, network_id, amendment, Amendment.SITES)


def correct_person(context: Context, network_id: str, correction: amending.Correction) -> str:
    """The id of a new version, in which one fact about one person is put right."""
    context.actor.require(AccessRole.PLANNER)
    erased = erased_people.ids(context, find(context, network_id).series)
    if erased.mentions().found_in_cell(correction.value):
        raise InputError("That mentions someone who was erased, so it cannot be kept.", "value")
    amendment = partial(amending.corrected, correction)
    return amend(context, network_id, amendment, Amendment.CORRECTION)


def amend(
    context: Context, network_id: str, amendment: Callable[[Network], Network], action: Amendment
) -> str:
    """The id of a new version, which the amendment makes of the newest."""
    context.actor.require(AccessRole.PLANNER)
    latest = latest_version(context, network_id)
    packed = context.children.call(partial(network_tasks.amend, latest.content, amendment))
    version_id = _add_version(context, latest, packed, latest.name)
    context.audit(action.value, version_id)
    return version_id


def amendments(context: Context, version_ids: list[str]) -> dict[str, Amendment]:
    """What made each of these versions, for those that no upload made."""
    events = context.all(AuditEvent).where(
        AuditEvent.subject.in_(version_ids), AuditEvent.action.in_(list(map(str, Amendment)))
    )
    return {event.subject: Amendment(event.action) for event in context.session.scalars(events)}


def find(context: Context, network_id: str) -> StoredNetwork:
    """The id of a version that retention has removed stands for the newest version."""
    try:
        return context.one(StoredNetwork, network_id, "network")
    except NotFoundError:
        series = context.one(RemovedVersion, network_id, "network").series
        return _newest_in(context, series)


def locked(
    context: Context, network_id: str, check: Callable[[StoredNetwork], object] = bool
) -> StoredNetwork:
    """A version that no erasure can change until this transaction ends.

    `check` may be slow, so it runs before the lock is taken, and again if an erasure came between.
    """
    while True:
        network = find(context, network_id)
        check(network)
        if lock_if_unchanged(context, network):
            return network
        context.session.expire_all()


def lock_if_unchanged(context: Context, network: StoredNetwork) -> bool:
    """A write that changes nothing, since SQLite has no other way to lock a row."""
    as_read = update(StoredNetwork).filter_by(id=network.id, erasures=network.erasures)
    locking = as_read.values(erasures=network.erasures).returning(StoredNetwork.id)
    return bool(context.session.scalar(locking.execution_options(synchronize_session=False)))


def get(context: Context, network_id: str) -> NetworkView:
    network = find(context, network_id)
    complete_counts(context, network)
    return view(context, network)


def complete_counts(context: Context, network: StoredNetwork) -> None:
    """Give a version that was stored without its needs or cascade all its counts, and commit.

    Its content stays as it is, and need not be decoded for them again.
    """
    while Profile.model_validate_json(network.profile).cascade is None:
        counts = context.children.call(partial(network_tasks.summary_and_profile, network.content))
        # Were someone erased meanwhile, these would bring back their site or their attributes.
        if lock_if_unchanged(context, network):
            network.summary, network.profile = counts
            context.session.commit()
        else:
            context.session.expire(network)


def view(context: Context, network: StoredNetwork) -> NetworkView:
    summary = Summary.model_validate_json(network.summary)
    shape = Profile.model_validate_json(network.profile)
    # Results grow old while a version stays as it is. Format 1 kept no load at all.
    none_kept = LoadCounts(high=0, missing=summary.unsuppressed, old=0, old_suppressed=0)
    summary.viral_loads = shape.loads.as_of_today() if shape.loads else none_kept
    return NetworkView(
        id=network.id,
        name=network.name,
        version=network.version,
        is_complete=network.is_complete,
        created_at=network.created_at,
        created_by=network.created_by,
        summary=PartialSummary(**dict(summary))
        if context.actor.sees_people
        else aggregate_summary(summary, context.config.small_count),
        changes=shape.changes if context.actor.sees_people else None,
    )


def profile(context: Context, network_id: str) -> Profile:
    """For a manager, only what the scenario form needs and no counts."""
    network = find(context, network_id)
    found = Profile.model_validate_json(network.profile)
    if context.actor.sees_people:
        return found
    return aggregate_profile(found, audience(context, network))


def audience(context: Context, network: StoredNetwork) -> Audience:
    """What of this version may be told to someone who sees aggregates only."""
    census = Profile.model_validate_json(network.profile).census
    if census is None:
        census = context.children.call(partial(network_tasks.census, network.content))
    summary = Summary.model_validate_json(network.summary)
    return Audience(context.config.small_count, summary, census)


def newest(context: Context, window: Window) -> Page[NetworkView]:
    """The newest version of each network."""
    later = aliased(StoredNetwork)
    superseded = exists().where(
        later.series == StoredNetwork.series, later.version > StoredNetwork.version
    )
    query = context.all(StoredNetwork).where(~superseded).order_by(StoredNetwork.created_at.desc())
    return page_of(context.session, query, window, partial(view, context))


def versions(context: Context, network_id: str, window: Window) -> Page[NetworkView]:
    query = context.all(StoredNetwork).filter_by(series=find(context, network_id).series)
    return page_of(
        context.session,
        query.order_by(StoredNetwork.version.desc()),
        window,
        partial(view, context),
    )


def latest_version(context: Context, network_id: str) -> StoredNetwork:
    return _newest_in(context, find(context, network_id).series)


def latest_versions(context: Context, series: str, most: int) -> list[StoredNetwork]:
    """The newest first."""
    query = context.all(StoredNetwork).filter_by(series=series)
    return list(context.session.scalars(query.order_by(StoredNetwork.version.desc()).limit(most)))


def edit(context: Context, network_id: str, *, name: str | None, is_complete: bool | None) -> None:
    context.actor.require(AccessRole.PLANNER)
    network = locked(context, network_id)
    if name is not None:
        network.name = erased_people.clearer(context, network.series)(checked_name(name))
    network.is_complete = network.is_complete if is_complete is None else is_complete


def export(context: Context, network_id: str, form: network_tasks.NetworkFormat) -> bytes:
    context.actor.require(AccessRole.PLANNER)
    content = context.children.call(
        partial(network_tasks.export, find(context, network_id).content, form)
    )
    context.audit("exported a network", network_id)
    return content


def remove(context: Context, network_id: str) -> None:
    """Every version, with all their scenarios, results and comparisons."""
    context.actor.require(AccessRole.PLANNER)
    series = select(StoredNetwork.id).filter_by(series=find(context, network_id).series)
    delete_versions(context.session, list(context.session.scalars(series)))
    context.audit("deleted a network", network_id)


def delete_versions(session: Session, network_ids: list[str]) -> None:
    scenarios = session.scalars(select(Scenario.id).where(Scenario.network_id.in_(network_ids)))
    forget_comparisons(session, scenarios.all())
    doomed = StoredNetwork.id.in_(network_ids)
    removed = (
        delete(StoredNetwork)
        .where(doomed)
        .returning(StoredNetwork.id, StoredNetwork.workspace_id, StoredNetwork.series)
    )
    # A clinic's system keeps the id that it was given, so that id lasts as long as any version.
    session.add_all(RemovedVersion(**row._asdict()) for row in session.execute(removed).all())
    session.flush()
    for table in (RemovedVersion, ErasedPerson, StoredRoster):
        session.execute(delete(table).where(~exists().where(StoredNetwork.series == table.series)))
    remove_upgrade_copies(session)


def _add_version(
    context: Context, latest: StoredNetwork | None, packed: network_tasks.Packed, name: str
) -> str:
    network = StoredNetwork(series=new_id(), version=1, name=name, created_by=context.actor.name)
    packed.put_in(network)
    if latest:
        network.series, network.version = latest.series, latest.version + 1
        # Were someone erased while this version was being made, it would bring them back.
        if not lock_if_unchanged(context, latest):
            raise _changed_meanwhile()
        network.name = erased_people.clearer(context, latest.series)(name)
    try:
        return context.add(network).id
    except IntegrityError:
        raise _changed_meanwhile() from None


def _newest_in(context: Context, series: str) -> StoredNetwork:
    (newest,) = latest_versions(context, series, 1)
    return newest


def _starting_point(
    context: Context, submission: Submission
) -> tuple[StoredNetwork | None, network_tasks.Reading]:
    context.actor.require(AccessRole.PLANNER)
    latest = None if submission.updates is None else latest_version(context, submission.updates)
    reading = network_tasks.Reading(
        submission.uploads, submission.mapping, profiles=mappings.profiles(context)
    )
    if latest is None:
        return None, reading
    return latest, replace(
        reading,
        earlier=latest.content,
        replaces_all=submission.replaces_all,
        erased=erased_people.ids(context, latest.series),
    )


def _changed_meanwhile() -> ConflictError:
    return ConflictError("The network changed while this was being read. Send it again.")
