"""Adopt a plan, hand out worklists, take outcomes back, and see what came of it all."""

import datetime
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from pydantic import Field

from castplan.errors import ConflictError
from castplan.intake.formats import Upload
from castplan.intake.mapping import Mapping
from castplan.network.loads import today
from castplan.roster.adoption import Adopted
from castplan.roster.aggregates import aggregate_progress, aggregate_totals
from castplan.roster.listing import RosterEntry, totals_of
from castplan.roster.model import Adoption, Help, Roster, State
from castplan.roster.outcomes import Effects, Outcome, Recorded
from castplan.roster.progress import Progress
from castplan.roster.returned import outcomes_in
from castplan.services import erased_people, networks, roster_tasks, scenarios
from castplan.services.context import Context
from castplan.services.networks import Submission
from castplan.services.paging import Page, Window
from castplan.store.rosters import load_roster, save_roster
from castplan.store.tables.accounts import AccessRole
from castplan.store.tables.networks import StoredNetwork

Done = TypeVar("Done")

_ATTEMPTS = 5


class RosterPage(Page[RosterEntry]):
    """For a manager it has totals only."""

    totals: dict[State, int | None] = Field(description="Of support, by state; null if hidden")
    prep_totals: dict[State, int | None]
    scenario_id: str | None = Field(description="Of the plan that was last adopted")
    adopted_on: datetime.date | None


@dataclass(frozen=True)
class Overview:
    page: RosterPage
    progress: Progress
    sites: list[str]


def adopted_scenario(context: Context, network_id: str) -> str | None:
    adoption = load_roster(
        context.session, networks.find(context, network_id).series
    ).roster.adoption
    return adoption.scenario_id if adoption else None


def adopt(context: Context, scenario_id: str) -> Adopted:
    context.actor.require(AccessRole.PLANNER)
    scenario = scenarios.find(context, scenario_id)
    record = scenarios.stored_record(context, scenario)
    _refuse_if_superseded(context, scenario.network)
    plan = Adoption(
        scenario_id=scenario.id,
        network_id=scenario.network_id,
        date=today(),
        people=record.recommended_plan.people,
        waiting=record.waiting,
        prep_people=record.recommended_plan.prep_people,
    )
    task = partial(roster_tasks.adopt, plan, record.settings.use_roster)
    adopted = _change(context, scenario.network_id, task)
    context.audit("adopted a plan", scenario.id)
    return adopted


def record_outcomes(context: Context, network_id: str, outcomes: list[Outcome]) -> Recorded:
    """All of them, or none."""
    context.actor.require(AccessRole.PLANNER)
    return _record(context, network_id, partial(roster_tasks.record, outcomes))


def record_worklists(context: Context, network_id: str, uploads: list[Upload]) -> Recorded:
    context.actor.require(AccessRole.PLANNER)
    erased = erased_people.ids(context, networks.find(context, network_id).series)
    outcomes = context.children.call(partial(outcomes_in, uploads))
    kept = [outcome for outcome in outcomes if outcome.person not in erased]
    recorded = _record(context, network_id, partial(roster_tasks.record_returned, kept))
    recorded.erased_left_out = len(outcomes) - len(kept)
    return recorded


def bring_up_to_date(context: Context, network_id: str) -> None:
    """Store any roster under the ids that the newest version shows."""
    if load_roster(context.session, networks.find(context, network_id).series).revision is not None:
        _change(context, network_id, roster_tasks.under_shown_ids)


def worklists(context: Context, network_id: str, *, by: str | None) -> bytes:
    context.actor.require(AccessRole.PLANNER)
    newest = networks.latest_version(context, network_id)
    roster, revision = load_roster(context.session, newest.series)
    if revision is None:
        raise ConflictError("This network has no roster yet. Adopt a plan first.")
    content = context.children.call(partial(roster_tasks.worklists, roster, newest.content, by))
    context.audit("exported worklists", network_id)
    return content


def overview(
    context: Context, network_id: str, window: Window, *, site: str | None = None
) -> Overview:
    roster, entries, progress = _read(context, network_id)
    if not context.actor.sees_people:
        entries = []
    if entries:
        context.audit("viewed a roster", network_id)
    page = RosterPage(
        **dict(window.of([entry for entry in entries if site in (None, entry.site)])),
        totals=_totals(context, roster, Help.SUPPORT),
        prep_totals=_totals(context, roster, Help.PREP),
        scenario_id=roster.adoption.scenario_id if roster.adoption else None,
        adopted_on=roster.adoption.date if roster.adoption else None,
    )
    return Overview(page, progress, sorted({entry.site for entry in entries if entry.site}))


def progress(context: Context, network_id: str) -> Progress:
    return _read(context, network_id)[2]


def _totals(context: Context, roster: Roster, kind: Help) -> dict[State, int | None]:
    totals = totals_of(roster, kind)
    if context.actor.sees_people:
        return {**totals}
    return aggregate_totals(totals, context.config.small_count)


def _read(context: Context, network_id: str) -> tuple[Roster, list[RosterEntry], Progress]:
    newest = networks.latest_version(context, network_id)
    roster, _ = load_roster(context.session, newest.series)
    roster, entries, found = context.children.call(
        partial(roster_tasks.overview, roster, newest.content)
    )
    if not context.actor.sees_people:
        audience = networks.audience(context, newest)
        sites = {value for group in audience.census.groups.values() for value in group}
        found = aggregate_progress(found, audience.least, sites)
    return roster, entries, found


def _record(
    context: Context, network_id: str, task: Callable[[Roster, bytes], tuple[Roster, Effects]]
) -> Recorded:
    effects = _change(context, network_id, task)
    if effects.departures:
        effects.counts.network_id = _update_network(context, network_id, effects.departures)
    context.audit("recorded outcomes", network_id)
    return effects.counts


def _refuse_if_superseded(context: Context, network: StoredNetwork) -> None:
    """It would withdraw the offers that newer data has led to."""
    last = load_roster(context.session, network.series).roster.adoption
    newer = context.session.get(StoredNetwork, last.network_id) if last else None
    if newer and newer.version > network.version:
        raise ConflictError(
            f"This plan was made on version {network.version}, and one made on version "
            f"{newer.version} has been adopted since. Run it again, and adopt the new result."
        )


def _change(
    context: Context, network_id: str, task: Callable[[Roster, bytes], tuple[Roster, Done]]
) -> Done:
    """No lock is held while the task runs. If someone else got in first, it runs again."""
    for _ in range(_ATTEMPTS):
        newest = networks.latest_version(context, network_id)
        roster, revision = load_roster(context.session, newest.series)
        roster, done = context.children.call(partial(task, roster, newest.content))
        is_unchanged = networks.lock_if_unchanged(context, newest)
        if is_unchanged and save_roster(context.session, newest, roster, over=revision):
            return done
        context.session.expire_all()
    raise ConflictError("Others kept changing the roster meanwhile. Send this again.")


def _update_network(context: Context, network_id: str, departures: dict[str, str]) -> str:
    rows = [
        {"roster_id": person, "roster_outcome": outcome} for person, outcome in departures.items()
    ]
    upload = Upload("the outcomes", json.dumps({"people": rows}).encode())
    # Whatever the network's own files call their columns and values, these mean what they say.
    mapping = Mapping.model_validate(
        {
            "columns": {"roster_id": "id", "roster_outcome": "outcome"},
            "statuses": {"died": "died", "left": "left", "alive": "present"},
            "correction": True,
        }
    )
    return networks.create(context, Submission([upload], mapping, updates=network_id))
