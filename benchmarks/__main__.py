"""Run the benchmarks, and print the tables of docs/performance.md. They need Linux."""

import time
from pathlib import Path

import click

from benchmarks import (
    completion,
    erasing,
    load,
    measuring,
    model,
    patterns,
    prep,
    quality,
    reading,
    scale,
    slow_line,
    speed,
)
from benchmarks.generated import stand_in_networks
from castplan.planning.warm_up import warm_up

ON_GIVEN_NETWORKS = {
    "quality": quality.quality,
    "kernels": speed.kernels,
    "scenarios": speed.scenarios,
    "bases": model.bases,
    "prep": prep.with_prep,
    "completion": completion.completion,
}
ON_GENERATED_NETWORKS = {
    "registers": model.registers,
    "scale": scale.scale,
    "prep-scale": prep.prep_scale,
    "reading": reading.reading,
    "second-ids": reading.second_ids,
    "patterns": patterns.patterns,
    "load": load.load,
    "slow-line": slow_line.slow_line,
    "erasing": erasing.erasing,
}
PARTS = [*ON_GIVEN_NETWORKS, *ON_GENERATED_NETWORKS]


@click.command(help=__doc__)
@click.option(
    "--networks",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of folders, each with a people.csv and a contacts.csv. Without it, networks "
    "are generated.",
)
@click.option("--only", type=click.Choice(PARTS), multiple=True)
@click.option(
    "--cpu-time", is_flag=True, help="Count processor time, on a machine that has other work."
)
def main(networks: Path | None, only: tuple[str, ...], cpu_time: bool) -> None:
    if cpu_time:
        measuring.clock = time.process_time
    warm_up(with_prep=True)
    given = measuring.networks_in(networks) if networks else stand_in_networks()
    for part in only or PARTS:
        if part in ON_GENERATED_NETWORKS:
            ON_GENERATED_NETWORKS[part]()
        else:
            ON_GIVEN_NETWORKS[part](given)


if __name__ == "__main__":
    main()
