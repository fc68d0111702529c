"""A programme's cascade and needs, by site and across the versions of its network."""

from dataclasses import dataclass
from datetime import datetime

from castplan.network.profile import Profile
from castplan.network.summary import Summary
from castplan.reporting.cascades import (
    CountedVersion,
    ShownCascade,
    aggregate_cascades,
    differs_by_a_few,
    whole_cascade,
)
from castplan.services import networks
from castplan.services.context import Context
from castplan.store.tables.networks import StoredNetwork

_MOST_VERSIONS = 12


@dataclass(frozen=True)
class VersionCascade:
    id: str
    version: int
    created_at: datetime
    cascade: ShownCascade


@dataclass(frozen=True)
class Dashboard:
    cascade: ShownCascade | None  # None for a manager, if the version is not in the history
    history: list[VersionCascade]  # the latest versions, the newest last


def dashboard(context: Context, network_id: str) -> Dashboard:
    network = networks.find(context, network_id)
    rows = networks.latest_versions(context, network.series, _MOST_VERSIONS)[::-1]
    versions = [_counted(context, row) for row in rows]
    if context.actor.sees_people:
        shown = [whole_cascade(version.cascade) for version in versions]
    else:
        shown = aggregate_cascades(versions, networks.audience(context, rows[-1]))
        kept = _far_enough_apart(versions, context.config.small_count)
        rows, shown = [rows[place] for place in kept], [shown[place] for place in kept]
    history = [
        VersionCascade(row.id, row.version, row.created_at, cascade)
        for row, cascade in zip(rows, shown, strict=True)
    ]
    own = next((one.cascade for one in history if one.id == network.id), None)
    if own is None and context.actor.sees_people:
        own = whole_cascade(_counted(context, network).cascade)
    return Dashboard(own, history)


def _far_enough_apart(versions: list[CountedVersion], least: int) -> list[int]:
    """The places of the newest, and of each other that is not within a few people of a later."""
    kept: list[int] = []
    for place, version in reversed(list(enumerate(versions))):
        if not any(differs_by_a_few(version.cascade, versions[k].cascade, least) for k in kept):
            kept.insert(0, place)
    return kept


def _counted(context: Context, network: StoredNetwork) -> CountedVersion:
    networks.complete_counts(context, network)
    profile = Profile.model_validate_json(network.profile)
    assert profile.cascade is not None
    return CountedVersion(profile.cascade, Summary.model_validate_json(network.summary))
