"""`castplan experiment`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from castplan.cli import planning

if TYPE_CHECKING:
    from castplan.experiments.findings import Findings
    from castplan.network.model import Network

NAMES = ["budgets", "constant", "gaussian", "forest", "mismatch"]


@click.command()
@click.argument("name", type=click.Choice([*NAMES, "all"]))
@planning.files_argument
@click.option(
    "--disease",
    "diseases",
    multiple=True,
    type=click.Choice(["hiv", "syphilis", "hepatitis", "gonorrhoea", "chlamydia"]),
    help="With ICPSR study 22140: run on each, and learn missing contacts from the others.",
)
@planning.training_option
@click.option("--threshold", default=0.25, show_default=True, type=click.FloatRange(0, 1))
@click.option("--graphs", default=10, show_default=True, type=click.IntRange(1, 1_000))
@click.option("--seed", default=0, type=click.IntRange(0, 10**9))
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to write the table, JSON and figure: `experiments` by default, unless --json.",
)
@planning.mapping_option
@planning.threads_option
@planning.json_option
def experiment(
    name: str,
    files: tuple[Path, ...],
    diseases: tuple[str, ...],
    train_on: tuple[Path, ...],
    output: Path | None,
    mapping: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Run one of the paper's experiments, or all of them, by the paper's protocol."""
    from castplan.cli.text import announcer, findings_text
    from castplan.experiments.protocol import run_experiment
    from castplan.library import read_network

    base = planning.json_object(mapping, "--mapping")
    networks: dict[str, Network] = {
        disease: read_network(*files, mapping=base | {"disease": disease}) for disease in diseases
    } or {"": read_network(*files, mapping=base)}
    given = {path.name: read_network(path) for path in train_on}
    for label, network in networks.items():
        training = given | {other: net for other, net in networks.items() if other != label}
        for each in NAMES if name == "all" else [name]:
            findings = run_experiment(
                each, network, training=training, watcher=announcer(), **options
            )
            stem, text = "-".join(filter(None, [label, each])), findings_text(findings)
            click.echo(findings.model_dump_json() if as_json else f"{stem}\n{text}\n")
            if output or not as_json:
                _write(output or Path("experiments"), stem, text, findings)


def _write(folder: Path, stem: str, text: str, findings: "Findings") -> None:
    from castplan.experiments.findings import figure_as_html

    contents = {
        "txt": text,
        "json": findings.model_dump_json(indent=2),
        "html": figure_as_html(findings),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for extension, content in contents.items():
            (folder / f"{stem}.{extension}").write_text(content + "\n", encoding="utf-8")
    except OSError as error:
        raise click.BadParameter(f"{folder}: {error.strerror}", param_hint="--output") from None
    click.echo(f"Wrote {folder / stem}.txt, .json and .html", err=True)
