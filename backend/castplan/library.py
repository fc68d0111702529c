"""The functions that programs and notebooks call. They need no server and no database."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from castplan.errors import InputError
from castplan.intake.formats.upload import uploads_from_paths
from castplan.intake.graphs import network_from_graph
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from castplan.network.model import Network
from castplan.planning.schemas.result import Result
from castplan.planning.schemas.settings import Settings
from castplan.reporting.results import result_of

__all__ = ["InputError", "Network", "Result", "from_networkx", "plan", "read_network"]


def read_network(*files: str | PathLike[str], mapping: dict[str, Any] | None = None) -> Network:
    """Read a network from files in any order, or from the files in a folder."""
    uploads = uploads_from_paths([Path(file) for file in files])
    return network_from_uploads(uploads, Mapping.from_fields(mapping), Report())


def from_networkx(graph: Any, *, mapping: dict[str, Any] | None = None) -> Network:
    """Read a graph whose nodes have a `status`, and whose edges may have a `probability`."""
    return network_from_graph(graph, Mapping.from_fields(mapping))


def plan(
    network: Any,
    budget: int | str | None = None,
    *,
    train_on: Sequence[Network] = (),
    threads: int | None = None,
    **settings: Any,
) -> Result:
    """Choose whom to prioritise in a `Network` or a networkx graph, and project the effect.

    `budget` is a head count, or a share of the unsuppressed such as "20%". With
    `complete_forest=True`, missing contacts are learned from the complete networks in `train_on`.
    """
    from castplan.planning.scenario.run import run_scenario  # Only planning needs the kernels.

    checked = Settings.from_fields({**settings, "budget": budget})
    if not isinstance(network, Network):
        network = from_networkx(network)
    training = {f"network {count}": other for count, other in enumerate(train_on, start=1)}
    return result_of(run_scenario(network, checked, training=training, threads=threads).record)
