"""Run a scenario."""

from dataclasses import dataclass
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from castplan.jobs.kinds.product import Product
from castplan.planning.schemas.settings import Settings
from castplan.processes import report_progress
from castplan.roster.following import follow_ids
from castplan.roster.model import Roster
from castplan.store.blobs import Detail, decode_network, encode_detail
from castplan.store.records import decode_record, decode_settings
from castplan.store.rosters import load_roster
from castplan.store.tables.jobs import Job, Scenario
from castplan.store.tables.networks import StoredNetwork

_MOST_TRAINING_NETWORKS = 5


@dataclass(frozen=True)
class _EarlierList:
    people: list[str]
    network: bytes | None
    is_the_roster: bool


@dataclass(frozen=True)
class ScenarioPayload:
    network: bytes
    settings: Settings
    training: dict[str, bytes]
    roster: Roster
    follows: _EarlierList | None

    @classmethod
    def load(cls, session: Session, job: Job) -> Self:
        scenario = session.get_one(Scenario, job.scenario_id)
        settings = decode_settings(scenario.settings)
        training = _training(session, scenario.network) if settings.complete_forest else {}
        roster = (
            load_roster(session, scenario.network.series).roster
            if settings.use_roster
            else Roster()
        )
        follows = _roster_list(session, roster) or _list_run_again(session, scenario)
        return cls(scenario.network.content, settings, training, roster, follows)

    def run(self, threads: int | None) -> Product:
        from castplan.planning.scenario.run import run_scenario
        from castplan.planning.scenario.turnover import Before

        before = None
        if earlier := self.follows:
            then = decode_network(earlier.network) if earlier.network else None
            before = Before(earlier.people, then, earlier.is_the_roster)
        network = decode_network(self.network)
        follow_ids(self.roster, network)
        outcome = run_scenario(
            network,
            self.settings,
            training={name: decode_network(content) for name, content in self.training.items()},
            standing=self.roster.standing,
            before=before,
            threads=threads,
            watcher=report_progress,
        )
        return Product(
            output=outcome.record.model_dump_json(),
            headline=outcome.record.headline.model_dump_json(),
            detail=encode_detail(Detail(outcome.risks, *outcome.predicted)),
        )


def _roster_list(session: Session, roster: Roster) -> _EarlierList | None:
    if roster.adoption is None:
        return None
    network = session.get(StoredNetwork, roster.adoption.network_id)
    people = [*roster.adoption.people, *roster.standing.holding]
    return _EarlierList(people, network.content if network else None, is_the_roster=True)


def _list_run_again(session: Session, scenario: Scenario) -> _EarlierList | None:
    earlier = session.get(Scenario, scenario.rerun_of or "")
    if earlier is None or earlier.job.output is None:
        return None
    people = decode_record(earlier.job.output).recommended_plan.people
    return _EarlierList(people, earlier.network.content, is_the_roster=False)


def _training(session: Session, network: StoredNetwork) -> dict[str, bytes]:
    """The newest complete version of each of the workspace's other networks."""
    others = (
        select(StoredNetwork)
        .filter_by(workspace_id=network.workspace_id, is_complete=True)
        .where(StoredNetwork.series != network.series)
        .order_by(StoredNetwork.created_at)
    )
    newest = list({other.series: other for other in session.scalars(others)}.values())
    return {
        f"{other.name}, version {other.version} ({other.id[:6]})": other.content
        for other in newest[-_MOST_TRAINING_NETWORKS:]
    }
