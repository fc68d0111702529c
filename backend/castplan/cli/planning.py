"""The commands that work on files, with no server and no database."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from castplan.planning.schemas.defaults import BASES
from castplan.planning.schemas.methods import METHODS

if TYPE_CHECKING:
    from castplan.network.model import Network

files_argument = click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
mapping_option = click.option(
    "--mapping", metavar="FILE.json", help="How to read the files: a JSON file, or JSON itself."
)
training_option = click.option(
    "--train-on",
    multiple=True,
    type=click.Path(exists=True, resolve_path=True, path_type=Path),
    help="A complete network to learn missing contacts from: one file, or a folder of them.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
threads_option = click.option(
    "--threads", type=click.IntRange(min=1), help="The default is one for each core."
)


@click.command()
@files_argument
@mapping_option
@json_option
def inspect(files: tuple[Path, ...], mapping: str | None, as_json: bool) -> None:
    """Read a network and say what it holds."""
    from castplan.cli.text import summary_text
    from castplan.errors import OpenQuestionsError
    from castplan.intake.formats.upload import uploads_from_paths
    from castplan.intake.mapping import Mapping
    from castplan.intake.pipeline import network_from_uploads
    from castplan.intake.report import Report

    given, report = Mapping.from_fields(json_object(mapping, "--mapping")), Report()
    try:
        summary = network_from_uploads(uploads_from_paths(list(files)), given, report).summary
    except OpenQuestionsError as refusal:
        if as_json:
            questions = [{"question": str(one), "field": one.field} for one in refusal.questions]
            click.echo(json.dumps({"questions": questions, "mapping": refusal.draft}, indent=2))
        raise
    whole = summary.model_dump(mode="json") | {"mapping": report.mapping}
    click.echo(
        json.dumps(whole, indent=2, ensure_ascii=False) if as_json else summary_text(summary)
    )


@click.command()
@files_argument
@click.option("--budget", metavar="16|20%", help="A head count, or a share of the unsuppressed.")
@click.option(
    "--basis",
    type=click.Choice(list(BASES)),
    help="Where assumptions that are left out come from. The default is paper.",
)
@click.option("--method", "methods", type=click.Choice(list(METHODS)), multiple=True)
@click.option(
    "--samples",
    type=int,
    help="Simulations to choose on, even for small clusters.",
)
@click.option("--epsilon", type=float, help="With --delta, use the paper's number of simulations.")
@click.option("--delta", type=float)
@click.option("--seed", type=int)
@click.option("--settings", metavar="FILE.json", help="Any settings. Options override them.")
@click.option(
    "--complete-forest", is_flag=True, default=None, help="Predict missing contacts first."
)
@training_option
@click.option("--sensitivity", is_flag=True, help="Also plan again under other assumptions.")
@mapping_option
@threads_option
@json_option
def plan(
    files: tuple[Path, ...],
    settings: str | None,
    train_on: tuple[Path, ...],
    sensitivity: bool,
    mapping: str | None,
    threads: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Choose whom to prioritise, and project the infections averted."""
    from castplan.cli.streams import libraries_kept_off_stdout
    from castplan.cli.text import announcer, remarks_on, result_text, sensitivity_text
    from castplan.planning.analyses.sensitivity import check_sensitivity
    from castplan.planning.problem.prepared import Problem
    from castplan.planning.scenario.run import run_scenario
    from castplan.planning.schemas.settings import Settings
    from castplan.reporting.results import result_of

    given = {name: value for name, value in options.items() if value not in (None, ())}
    checked = Settings.from_fields(json_object(settings, "--settings") | given)
    network = read(files, mapping)
    for line in remarks_on(network.summary):
        click.echo(line, err=True)
    training, check = {path.name: read((path,), None) for path in train_on}, None
    with libraries_kept_off_stdout():
        outcome = run_scenario(
            network, checked, training=training, threads=threads, watcher=announcer()
        )
        if sensitivity:
            problem = Problem.of(network, checked, threads)
            problem = problem.with_arcs(problem.arcs | outcome.predicted)
            chosen = outcome.record.recommended_plan
            check = check_sensitivity(problem, [*chosen.people, *chosen.prep_people], announcer())
    result = result_of(outcome.record)
    if as_json:
        extra = {"sensitivity": check.model_dump(mode="json")} if check else {}
        click.echo(json.dumps(result.model_dump(mode="json") | extra, indent=2))
        return
    click.echo(result_text(result))
    if check:
        click.echo(f"\n{sensitivity_text(check)}")


@click.command()
@files_argument
@click.option(
    "--output", "-o", required=True, type=click.File("wb"), help="A .zip or .graphml file."
)
@mapping_option
def export(files: tuple[Path, ...], output: Any, mapping: str | None) -> None:
    """Write a network as clean CSV files in a zip, or as GraphML."""
    from castplan.intake.export import as_csv_zip, as_graphml

    write = {".zip": as_csv_zip, ".graphml": as_graphml}.get(Path(output.name).suffix.lower())
    if write is None:
        raise click.BadParameter("must end in .zip or .graphml", param_hint="--output")
    content = write(read(files, mapping))
    output.write(content)


@click.command("compile")
def compile_kernels() -> None:
    """Compile the simulation kernels now, rather than on first use."""
    from castplan.planning.warm_up import warm_up

    warm_up(with_prep=True)


def read(files: tuple[Path, ...], mapping: str | None) -> "Network":
    from castplan.library import read_network

    return read_network(*files, mapping=json_object(mapping, "--mapping"))


def json_object(given: str | None, option: str) -> dict[str, Any]:
    """An option's value: JSON, or the name of a file of it."""
    if given is None:
        return {}
    try:
        value = json.loads(given if given.lstrip().startswith("{") else Path(given).read_bytes())
    except OSError as error:
        raise click.BadParameter(f"{given}: {error.strerror}", param_hint=option) from None
    except (ValueError, RecursionError) as error:
        raise click.BadParameter(f"is not JSON: {error}", param_hint=option) from None
    if not isinstance(value, dict):
        raise click.BadParameter("must be a JSON object", param_hint=option)
    return value


COMMANDS = [inspect, plan, export, compile_kernels]
