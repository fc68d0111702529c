"""The docs name every setting, link to what exists, and their examples run."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import castplan
from castplan.cli import main
from castplan.config import PREFIX, Config
from castplan.intake.mapping import Mapping, Role
from castplan.planning.schemas.settings import Settings, Transmission
from tests.support.needs import program
from tests.support.shortcuts import example

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page(name))


def test_the_operations_page_lists_exactly_the_settings_that_exist():
    listed = re.findall(rf"(?m)^\| `{PREFIX}(\w+)`", page("operations.md"))

    assert sorted(listed) == sorted(name.upper() for name in Config.model_fields)


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("files.md", [*Mapping.model_fields, *Role]),
        ("scenarios.md", [*Settings.model_fields, *Transmission.model_fields]),
        ("python.md", [*castplan.__all__, *(f"castplan {command}" for command in main.commands)]),
    ],
    ids=["mapping", "settings", "interface"],
)
def test_every_option_is_documented(name, terms):
    assert [term for term in terms if not re.search(rf"`{term}\b", page(name))] == []


def test_every_link_leads_somewhere():
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), (path.name, target)


@pytest.fixture
def with_files(tmp_path):
    for name, content in example().items():
        (tmp_path / name).write_bytes(content)
    return {"cwd": tmp_path, "text": True}


def test_the_python_example_runs(with_files):
    printed = subprocess.check_output(
        [sys.executable, "-c", "".join(blocks("python.md", "python"))], **with_files
    )

    assert len(re.findall(r"X\d{3}", printed)) == 9


@pytest.mark.parametrize("language", ["bash", "python"])
def test_the_integration_guides_examples_run(embedded, with_files, language):
    program("curl")
    token = embedded.run("token", "create", "guide", "--role", "planner")
    path = f"{Path(sys.executable).parent}:{embedded.env['PATH']}"
    env = embedded.env | {"URL": embedded.url, "TOKEN": token, "PATH": path}
    command = (
        [program("bash"), "-euo", "pipefail", "-c"]
        if language == "bash"
        else [sys.executable, "-c"]
    )

    printed = subprocess.check_output(
        [*command, "".join(blocks("api.md", language))], env=env, **with_files
    )

    assert ("1,X" if language == "bash" else "entered ['d'] left ['a']") in printed
