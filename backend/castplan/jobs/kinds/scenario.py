"""Run a scenario."""

from dataclasses import dataclass
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from castplan.jobs.kinds.product import Product
from castplan.planning.schemas.settings import Settings
from castplan.processes import report_progress
from castplan.store.blobs import Detail, decode_network, encode_detail
from castplan.store.tables.jobs import Job, Scenario
from castplan.store.tables.networks import StoredNetwork

_MOST_TRAINING_NETWORKS = 5


@dataclass(frozen=True)
class ScenarioPayload:
    network: bytes
    settings: Settings
    training: dict[str, bytes]

    @classmethod
    def load(cls, session: Session, job: Job) -> Self:
        scenario = session.get_one(Scenario, job.scenario_id)
        settings = Settings.model_validate_json(scenario.settings)
        training = _training(session, scenario.network) if settings.complete_forest else {}
        return cls(scenario.network.content, settings, training)

    def run(self, threads: int | None) -> Product:
        from castplan.planning.scenario.run import run_scenario

        outcome = run_scenario(
            decode_network(self.network),
            self.settings,
            training={name: decode_network(content) for name, content in self.training.items()},
            threads=threads,
            watcher=report_progress,
        )
        return Product(
            output=outcome.record.model_dump_json(),
            headline=outcome.record.headline.model_dump_json(),
            detail=encode_detail(Detail(outcome.risks, *outcome.predicted)),
        )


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
