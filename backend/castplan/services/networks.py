"""Review, store, update, export and delete networks."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial

from pydantic import BaseModel, Field
from sqlalchemy import delete, exists, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, aliased

from castplan.errors import ConflictError
from castplan.intake.example import EXAMPLE_NAME, example_files
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.network.model import Summary
from castplan.network.profile import Profile
from castplan.reporting.disclosure import PartialSummary, aggregate_summary
from castplan.services import network_tasks
from castplan.services.context import Context, checked_name
from castplan.services.job_queue import forget_comparisons
from castplan.services.paging import Page, Window, page_of
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.base import new_id
from castplan.store.tables.jobs import Scenario
from castplan.store.tables.networks import StoredNetwork


class NetworkView(BaseModel):
    id: str
    name: str
    version: int
    is_complete: bool = Field(description="Whether missing contacts may be learned from it")
    created_at: datetime
    created_by: str
    summary: PartialSummary


@dataclass(frozen=True)
class Submission:
    """Files, and how to read them: as a new network, or as the next version of one."""

    uploads: list[Upload]
    mapping: Mapping
    name: str = ""
    updates: str | None = None
    replaces_all: bool = False


def review(context: Context, submission: Submission) -> network_tasks.Review:
    """Read the files and store nothing."""
    _, earlier = _starting_point(context, submission)
    return context.children.call(
        partial(network_tasks.review, submission.uploads, submission.mapping, earlier)
    )


def create(context: Context, submission: Submission) -> str:
    latest, earlier = _starting_point(context, submission)
    name = checked_name(submission.name.strip() or (latest.name if latest else "Untitled network"))
    packed = context.children.call(
        partial(network_tasks.read, submission.uploads, submission.mapping, earlier)
    )
    network = StoredNetwork(series=new_id(), version=1, name=name, created_by=context.actor.name)
    packed.put_in(network)
    if latest:
        network.series, network.version = latest.series, latest.version + 1
        # Were someone erased while the files were being read, this version would bring them back.
        unchanged = update(StoredNetwork).filter_by(id=latest.id, erasures=latest.erasures)
        if not context.session.scalar(
            unchanged.values(erasures=latest.erasures).returning(StoredNetwork.id)
        ):
            raise _changed_meanwhile()
    try:
        context.add(network)
    except IntegrityError:
        raise _changed_meanwhile() from None
    context.audit("uploaded a new version" if latest else "uploaded a network", network.id)
    return network.id


def create_example(context: Context) -> str:
    return create(context, Submission(example_files(), Mapping(), EXAMPLE_NAME))


def find(context: Context, network_id: str) -> StoredNetwork:
    return context.one(StoredNetwork, network_id, "network")


def get(context: Context, network_id: str) -> NetworkView:
    return view(context, find(context, network_id))


def view(context: Context, network: StoredNetwork) -> NetworkView:
    least, summary = context.config.small_count, PartialSummary.model_validate_json(network.summary)
    if not context.actor.sees_people:
        summary = aggregate_summary(Summary.model_validate_json(network.summary), least)
    fields = {name: getattr(network, name) for name in NetworkView.model_fields}
    return NetworkView(**fields | {"summary": summary})


def profile(context: Context, network_id: str) -> Profile:
    """For a manager, only what the scenario form needs and no counts."""
    found = Profile.model_validate_json(find(context, network_id).profile)
    if not context.actor.sees_people:
        found.cluster_sizes, found.contacts_per_person = [], []
    return found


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
    query = context.all(StoredNetwork).filter_by(series=find(context, network_id).series)
    return context.session.scalars(query.order_by(StoredNetwork.version.desc()).limit(1)).one()


def edit(context: Context, network_id: str, *, name: str | None, is_complete: bool | None) -> None:
    context.actor.require(AccessRole.PLANNER)
    network = find(context, network_id)
    network.name = network.name if name is None else checked_name(name)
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
    session.execute(delete(StoredNetwork).where(StoredNetwork.id.in_(network_ids)))


def _starting_point(
    context: Context, submission: Submission
) -> tuple[StoredNetwork | None, bytes | None]:
    context.actor.require(AccessRole.PLANNER)
    if submission.updates is None:
        return None, None
    latest = latest_version(context, submission.updates)
    return latest, None if submission.replaces_all else latest.content


def _changed_meanwhile() -> ConflictError:
    return ConflictError("The network changed while this was being read. Send it again.")
