"""Compile the kernels, or load them from disk, before anyone is waiting on them."""

from castplan.intake.example import example_files
from castplan.intake.mapping import Mapping
from castplan.intake.pipeline import network_from_uploads
from castplan.intake.report import Report
from castplan.planning.scenario.run import run_scenario
from castplan.planning.schemas.settings import Settings


def warm_up() -> None:
    network = network_from_uploads(example_files(), Mapping(), Report())
    run_scenario(network, Settings(budget=5, samples=64, projection_samples=64), threads=1)
