"""Compile the kernels, or load them from disk, before anyone is waiting on them."""

from castplan.intake.example import example_files
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.settings import Prep, Settings


def warm_up(*, with_prep: bool = False) -> None:
    """PrEP's kernels are slow to compile, so a worker leaves them until they are needed."""
    network = network_from_uploads(example_files(), Mapping(), Report())
    prep = Prep(places=1 if with_prep else None)
    settings = Settings(budget=5, basis="evidence", prep=prep, projection_samples=64)
    run_scenario(network, settings, threads=1)
